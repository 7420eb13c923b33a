import { zlibSync } from 'fflate';

/** Pixels are 0xRRGGBB, row by row from the top. */
interface Image {
  width: number;
  height: number;
  pixels: Int32Array;
}

/** Each row of `bytes` starts with a zero, which means that it is not filtered. */
interface Scanlines {
  bytes: Uint8Array;
  palette?: Uint8Array;
}

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
const BIT_DEPTH = 8;
const COLOUR_TYPE_RGB = 2;
const COLOUR_TYPE_INDEXED = 3;
const MAX_PALETTE_SIZE = 256;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

/** Node's own zlib, where there is one, is done before fflate has warmed up. */
function deflate(bytes: Uint8Array): Uint8Array {
  const zlib = globalThis.process?.getBuiltinModule?.('node:zlib');
  return zlib ? zlib.deflateSync(bytes, { level: 1 }) : zlibSync(bytes, { level: 1, mem: 0 });
}

/** Encodes an image as a PNG file, without loss. */
export function encodePng(image: Image): Uint8Array {
  const { bytes, palette } = indexedScanlines(image) ?? rgbScanlines(image);
  const parts = [
    pngStart(image, palette ? COLOUR_TYPE_INDEXED : COLOUR_TYPE_RGB),
    ...(palette ? [pngChunk('PLTE', palette)] : []),
    pngChunk('IDAT', deflate(bytes)),
    pngChunk('IEND', new Uint8Array(0)),
  ];
  const file = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let start = 0;
  for (const part of parts) {
    file.set(part, start);
    start += part.length;
  }
  return file;
}

/** The signature and the header. */
export function pngStart({ width, height }: Omit<Image, 'pixels'>, colourType = COLOUR_TYPE_RGB): Uint8Array {
  const header = Uint8Array.of(...bigEndian(width), ...bigEndian(height), BIT_DEPTH, colourType, 0, 0, 0);
  return Uint8Array.of(...SIGNATURE, ...pngChunk('IHDR', header));
}

export function pngChunk(type: string, data: Uint8Array): Uint8Array {
  const chunk = new Uint8Array(12 + data.length);
  chunk.set([...bigEndian(data.length), ...new TextEncoder().encode(type)]);
  chunk.set(data, 8);
  chunk.set(bigEndian(crc32(chunk.subarray(4, -4))), chunk.length - 4);
  return chunk;
}

/** Compression takes most of a picture's time, and a palette leaves it a third of the bytes. */
function indexedScanlines({ width, height, pixels }: Image): Scanlines | undefined {
  const bytes = new Uint8Array((width + 1) * height);
  const palette = new Map<number, number>();
  for (let row = 0; row < height; row++) {
    indexRow(pixels.subarray(row * width, (row + 1) * width), palette, bytes.subarray(row * (width + 1) + 1));
    if (palette.size > MAX_PALETTE_SIZE) return undefined;
  }
  return { bytes, palette: Uint8Array.from([...palette.keys()].flatMap((colour) => bigEndian(colour).slice(1))) };
}

function indexRow(colours: Int32Array, palette: Map<number, number>, indices: Uint8Array): void {
  let index = 0;
  for (let x = 0; x < colours.length; x++) {
    if (x === 0 || colours[x] !== colours[x - 1]) {
      index = palette.get(colours[x]) ?? palette.size;
      if (index === palette.size) palette.set(colours[x], index);
    }
    indices[x] = index;
  }
}

export function rgbScanlines({ width, height, pixels }: Image): Scanlines {
  const bytes = new Uint8Array((3 * width + 1) * height);
  for (let row = 0; row < height; row++) {
    for (let pixel = row * width; pixel < (row + 1) * width; pixel++) {
      const at = 3 * pixel + row + 1;
      bytes[at] = pixels[pixel] >> 16;
      bytes[at + 1] = pixels[pixel] >> 8;
      bytes[at + 2] = pixels[pixel];
    }
  }
  return { bytes };
}

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  return ~crc;
}

export function bigEndian(value: number): number[] {
  return [value >>> 24, (value >>> 16) & 255, (value >>> 8) & 255, value & 255];
}
