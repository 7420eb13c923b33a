import ndarray from 'ndarray';
import ops from 'ndarray-ops';
import { LIMITS } from '../limits.js';
import { FileError } from './file-error.js';

/** An array read from a .npy file, in C order. */
export interface NpyArray {
  shape: number[];
  re: Float64Array;
  im?: Float64Array;
  /** How many bytes follow the array, if any do. */
  unreadBytes?: number;
}

/** A file that is not a numeric .npy array. */
export class NpyError extends FileError {
  override readonly name = 'NpyError';
}

type NumberReader = (view: DataView, offset: number, littleEndian: boolean) => number;

interface Header {
  descr: string;
  fortranOrder: boolean;
  shape: number[];
}

const MAGIC = '\x93NUMPY';
const MAX_HEADER_BYTES = 65_535;
const MAX_DIMENSIONS = 64;
const HEADER_ALIGNMENT = 64;
const CHUNK_BYTES = 1 << 20;
const SAVE_AGAIN = 'Write the file again with numpy.save(path, array).';
const SAVE_NUMBERS = 'Save a plain numeric array: numpy.save(path, numpy.asarray(values, dtype=float)).';

/** By NumPy type code. For a complex type, the reader of one of its two parts. */
const READERS: Record<string, NumberReader | undefined> = {
  b1: (view, offset): number => (view.getUint8(offset) === 0 ? 0 : 1),
  i1: (view, offset): number => view.getInt8(offset),
  u1: (view, offset): number => view.getUint8(offset),
  i2: (view, offset, little): number => view.getInt16(offset, little),
  u2: (view, offset, little): number => view.getUint16(offset, little),
  i4: (view, offset, little): number => view.getInt32(offset, little),
  u4: (view, offset, little): number => view.getUint32(offset, little),
  i8: (view, offset, little): number => Number(view.getBigInt64(offset, little)),
  u8: (view, offset, little): number => Number(view.getBigUint64(offset, little)),
  f2: (view, offset, little): number => halfToNumber(view.getUint16(offset, little)),
  f4: (view, offset, little): number => view.getFloat32(offset, little),
  f8: (view, offset, little): number => view.getFloat64(offset, little),
  c8: (view, offset, little): number => view.getFloat32(offset, little),
  c16: (view, offset, little): number => view.getFloat64(offset, little),
};

const UNSUPPORTED_KINDS: Record<string, string | undefined> = {
  O: 'pickled Python objects',
  S: 'strings',
  U: 'strings',
  V: 'raw records',
  M: 'dates',
  m: 'time spans',
};

/** Reads a numeric .npy file of format version 1 to 3. Throws NpyError for anything else. */
export function decodeNpy(bytes: Uint8Array): NpyArray {
  const { text, data } = splitFile(bytes);
  const { descr, fortranOrder, shape } = parseHeader(text);
  const [, byteOrder, kind = '', size = ''] = /^([<>|=]?)([A-Za-z])(\d*)$/.exec(descr) ?? [];
  const read = READERS[kind + size];
  if (!read) {
    const content = UNSUPPORTED_KINDS[descr.replace(/^[<>|=]/, '').charAt(0)] ?? 'an unsupported type';
    throw new NpyError(`the array holds ${content} (dtype '${descr}')`, SAVE_NUMBERS);
  }
  const itemBytes = Number(size);
  const count = elementCount(shape);
  if (count * itemBytes > data.byteLength) {
    throw new NpyError(
      `the file is truncated: shape (${shape.join(', ')}) needs ${count * itemBytes} bytes of data, ` +
        `but there are ${data.byteLength}`,
      SAVE_AGAIN,
    );
  }
  if (count > LIMITS.arrayValues) {
    throw new NpyError(`the array has ${count} values, over the limit of ${LIMITS.arrayValues}`, 'Use a coarser grid.');
  }
  const littleEndian = byteOrder !== '>';
  const readPart = (start: number): Float64Array => {
    const values = new Float64Array(count);
    for (let i = 0; i < count; i++) values[i] = read(data, start + i * itemBytes, littleEndian);
    return fortranOrder ? toCOrder(values, shape) : values;
  };
  const array: NpyArray = { shape, re: readPart(0) };
  if (kind === 'c') array.im = readPart(itemBytes / 2);
  if (data.byteLength > count * itemBytes) array.unreadBytes = data.byteLength - count * itemBytes;
  return array;
}

/**
 * Yields a .npy file: the header, then the C-order data in chunks of at most 1 MiB.
 * A chunk is a view of the input or of one reused buffer, so write or copy it before asking for the next.
 */
export function* encodeNpy(array: {
  shape: readonly number[];
  re: Float32Array | Float64Array;
  im?: Float32Array | Float64Array;
}): Generator<Uint8Array> {
  const { shape, re, im } = array;
  const count = elementCount(shape);
  if (re.length !== count || (im && im.length !== count)) {
    throw new RangeError(`shape (${shape.join(', ')}) needs ${count} values in each part of the array`);
  }
  const partBytes = Math.max(re.BYTES_PER_ELEMENT, im?.BYTES_PER_ELEMENT ?? 0);
  const itemBytes = im ? 2 * partBytes : partBytes;
  // Typed arrays have the host's byte order, which is little-endian wherever WebGPU or WebAssembly SIMD runs.
  yield encodeHeader(`<${im ? 'c' : 'f'}${itemBytes}`, shape);

  const chunkLength = Math.min(count, CHUNK_BYTES / itemBytes);
  const pairs = new (partBytes === 4 ? Float32Array : Float64Array)(im ? 2 * chunkLength : 0);
  for (let start = 0; start < count; start += chunkLength) {
    const end = Math.min(count, start + chunkLength);
    const chunk = im ? interleave(re.subarray(start, end), im.subarray(start, end), pairs) : re.subarray(start, end);
    yield new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  }
}

function interleave<Floats extends Float32Array | Float64Array>(
  re: Floats,
  im: Floats,
  pairs: Floats,
): Float32Array | Float64Array {
  for (let i = 0; i < re.length; i++) {
    pairs[2 * i] = re[i];
    pairs[2 * i + 1] = im[i];
  }
  return pairs.subarray(0, 2 * re.length);
}

function encodeHeader(descr: string, shape: readonly number[]): Uint8Array {
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const dictionary = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${tuple}), }`;
  const prefixBytes = MAGIC.length + 4;
  const length = Math.ceil((prefixBytes + dictionary.length + 1) / HEADER_ALIGNMENT) * HEADER_ALIGNMENT - prefixBytes;
  const header = `${MAGIC}${String.fromCharCode(1, 0, length & 255, length >> 8)}${dictionary.padEnd(length - 1)}\n`;
  return Uint8Array.from(header, (character) => character.charCodeAt(0));
}

function splitFile(bytes: Uint8Array): { text: string; data: DataView } {
  const signature = String.fromCharCode(...bytes.subarray(0, MAGIC.length));
  if (signature.startsWith('PK')) {
    throw new NpyError(
      'the file is a zip archive (.npz), not a single array',
      "Save one of its arrays: numpy.save(path, numpy.load(archive)['name']).",
    );
  }
  if (signature.startsWith('\x80')) throw new NpyError('the file is a Python pickle, not a .npy array', SAVE_NUMBERS);
  if (bytes.length === 0) throw new NpyError('the file is empty', SAVE_AGAIN);
  if (!MAGIC.startsWith(signature)) throw new NpyError('the file does not start with the .npy signature', SAVE_AGAIN);
  const truncated = (): NpyError => new NpyError('the file is truncated inside its header', SAVE_AGAIN);
  if (bytes.length < 12) throw truncated();

  const [major, minor] = bytes.subarray(MAGIC.length);
  if (major < 1 || major > 3 || minor !== 0) {
    throw new NpyError(`.npy format version ${major}.${minor} is not one of 1.0, 2.0 and 3.0`, SAVE_AGAIN);
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [start, length] = major === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  const end = start + length;
  if (end > bytes.length) throw truncated();
  if (length > MAX_HEADER_BYTES) {
    throw new NpyError(`the header is ${length} bytes long, too long for a plain numeric array`, SAVE_NUMBERS);
  }
  return {
    text: new TextDecoder().decode(bytes.slice(start, end)),
    data: new DataView(bytes.buffer, bytes.byteOffset + end, bytes.length - end),
  };
}

function parseHeader(text: string): Header {
  if (/['"]descr['"]\s*:\s*[[(]/.test(text)) {
    throw new NpyError(
      'the array is structured: it has named columns',
      "Save one column: numpy.save(path, array['name']).",
    );
  }
  const entry = (key: string, value: RegExp): string => {
    const match = new RegExp(`[{,]\\s*['"]${key}['"]\\s*:\\s*${value.source}\\s*[,}]`).exec(text);
    if (!match) throw new NpyError(`the header has no valid '${key}' entry`, SAVE_AGAIN);
    return match[1];
  };
  return {
    descr: entry('descr', /['"]([\w<>|=[\]]{1,32})['"]/),
    fortranOrder: entry('fortran_order', /(True|False)/) === 'True',
    shape: parseShape(entry('shape', /\(([^()]*)\)/)),
  };
}

function parseShape(tuple: string): number[] {
  const items = tuple.split(',').map((item) => item.trim());
  if (items.at(-1) === '') items.pop();
  // Python 2 wrote long integers with an L.
  if (!items.every((item) => /^\d+L?$/.test(item))) {
    throw new NpyError("the header's shape is not a tuple of non-negative integers", SAVE_AGAIN);
  }
  if (items.length > MAX_DIMENSIONS) {
    throw new NpyError(`the header's shape has ${items.length} dimensions, more than ${MAX_DIMENSIONS}`, SAVE_AGAIN);
  }
  const shape = items.map((item) => Number.parseInt(item, 10));
  if (!Number.isSafeInteger(elementCount(shape.filter((length) => length > 0)))) {
    throw new NpyError("the header's shape is impossibly large", SAVE_AGAIN);
  }
  return shape;
}

function elementCount(shape: readonly number[]): number {
  return shape.reduce((product, length) => product * length, 1);
}

function toCOrder(values: Float64Array, shape: number[]): Float64Array {
  const lengths = shape.filter((length) => length > 1);
  if (lengths.length < 2 || values.length === 0) return values;
  const fortranStrides = lengths.map((_, axis) => elementCount(lengths.slice(0, axis)));
  const reordered = new Float64Array(values.length);
  ops.assign(ndarray(reordered, lengths), ndarray(values, lengths, fortranStrides));
  return reordered;
}

function halfToNumber(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 0x1f;
  const fraction = bits & 0x3ff;
  if (exponent === 0x1f) return fraction === 0 ? sign * Infinity : NaN;
  return exponent === 0 ? sign * fraction * 2 ** -24 : sign * (1024 + fraction) * 2 ** (exponent - 25);
}
