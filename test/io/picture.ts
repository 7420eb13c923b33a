import { inflateSync } from 'node:zlib';
import type { Box } from '../../src/io/plot/canvas.js';
import { INK } from '../../src/io/plot/canvas.js';

export interface Picture {
  width: number;
  height: number;
  at(x: number, y: number): number;
}

/** Decodes the unfiltered 8-bit PNG files that encodePng writes. */
export function decodePng(bytes: Uint8Array): Picture {
  const file = Buffer.from(bytes);
  const chunks: Record<string, Buffer> = {};
  for (let start = 8; start < file.length; start += 12 + file.readUInt32BE(start)) {
    chunks[file.toString('latin1', start + 4, start + 8)] = file.subarray(
      start + 8,
      start + 8 + file.readUInt32BE(start),
    );
  }
  const width = chunks.IHDR.readUInt32BE(0);
  const rows = inflateSync(chunks.IDAT);
  const indexed = chunks.IHDR[9] === 3;
  const at = (x: number, y: number): number =>
    indexed
      ? chunks.PLTE.readUIntBE(3 * rows[y * (width + 1) + 1 + x], 3)
      : rows.readUIntBE(y * (3 * width + 1) + 1 + 3 * x, 3);
  return { width, height: chunks.IHDR.readUInt32BE(4), at };
}

/** The insides of the frames of panels and colour bars, in reading order. */
export function framesOf({ width, height, at }: Picture): Box[] {
  const frames: Box[] = [];
  for (let y = 0; y < height - 1; y++) {
    for (let x = 0; x < width - 1; x++) {
      if (at(x, y) !== INK || at(x + 1, y) !== INK || at(x, y + 1) !== INK) continue;
      let bottom = y + 1;
      while (at(x, bottom) === INK && at(x + 1, bottom) !== INK) bottom++;
      let right = x + 1;
      while (at(right, y) === INK && at(right, y + 1) !== INK) right++;
      if (bottom - y > 50 && right - x > 15 && at(right, bottom) === INK) {
        frames.push({ left: x + 1, top: y + 1, width: right - x - 1, height: bottom - y - 1 });
      }
    }
  }
  return frames;
}

/** The colour at a position in a frame, given as fractions of the way across and up. */
export function colourIn(picture: Picture, frame: Box, across: number, up: number): number {
  const x = frame.left + Math.round(across * (frame.width - 1));
  return picture.at(x, frame.top + Math.round((1 - up) * (frame.height - 1)));
}

/** The positions, as fractions across and up, of a frame's pixels that pass a test. */
export function findIn(picture: Picture, frame: Box, test: (colour: number) => boolean): [number, number][] {
  const found: [number, number][] = [];
  for (let y = 0; y < frame.height; y++) {
    for (let x = 0; x < frame.width; x++) {
      if (test(picture.at(frame.left + x, frame.top + y)))
        found.push([x / (frame.width - 1), 1 - y / (frame.height - 1)]);
    }
  }
  return found;
}

/** The largest difference between two colours in any channel. */
export function colourDistance(a: number, b: number): number {
  const channel = (shift: number): number => Math.abs(((a >> shift) & 255) - ((b >> shift) & 255));
  return Math.max(channel(0), channel(8), channel(16));
}
