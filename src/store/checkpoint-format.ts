// The layout of checkpoint.bin, all little-endian:
//
//   signature | version (u32) | arrays of floats, one after another | index (JSON) | its length (u32) | SHA-256 of all that
import { createHash } from 'node:crypto';
import { closeSync, fstatSync } from 'node:fs';
import type { FloatArray } from '../../kernels/backend.js';
import type { Box } from '../../kernels/space.js';
import { openFile, readInto } from '../io/disk.js';

export const SIGNATURE = Buffer.from('linesweep checkpoint');
export const VERSION = 1;
export const DIGEST_BYTES = 32;
export const BLOCK_BYTES = 1 << 20;

export interface StoredArray {
  readonly offset: number;
  readonly length: number;
  /** Of one number. */
  readonly bytes: number;
}

/** The nodes in `box` are in a result's file, as one of its `planes`, and only the others in the checkpoint. */
export interface SharedPart {
  readonly file: string;
  readonly box: Box;
  readonly plane: number;
  readonly planes: number;
}

export interface Index {
  /** The digest of the recorded model and its arrays. */
  readonly model: string;
  readonly values: Record<string, unknown>;
  readonly planes: Record<string, StoredArray & { readonly shared?: SharedPart }>;
  /** The digest of each file that holds a shared part. */
  readonly files: Record<string, string>;
}

export const planeName = (vector: string, plane: number): string => `${vector}/${plane}`;
export const fieldName = (name: string): string => `fields/${name}`;

/** The stretch of row (i, j) that is in a box. */
export function partInside(box: Box | undefined, i: number, j: number): [from: number, to: number] {
  const isInside = box && i >= box.from[0] && i < box.to[0] && j >= box.from[1] && j < box.to[1];
  return isInside ? [box.from[2], box.to[2]] : [0, 0];
}

function mapInside(value: object, map: (inner: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map((inner) => map(inner));
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, map(inner)]));
}

/** What JSON cannot hold becomes an object with the one key `$`. */
export function encodeValue(value: unknown, store: (array: FloatArray) => StoredArray): unknown {
  if (value instanceof Float64Array || value instanceof Float32Array) return { $: store(value) };
  if (Object.is(value, -0)) return { $: '-0' };
  if (value === undefined || (typeof value === 'number' && !Number.isFinite(value))) return { $: `${value}` };
  if (typeof value !== 'object' || value === null) return value;
  if (!Array.isArray(value) && Object.getPrototypeOf(value) !== Object.prototype)
    throw new TypeError(`a checkpoint holds plain data, not a ${value.constructor.name}`);
  return mapInside(value, (inner) => encodeValue(inner, store));
}

export function decodeValue(value: unknown, load: (array: StoredArray) => FloatArray): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (!('$' in value)) return mapInside(value, (inner) => decodeValue(inner, load));
  if (typeof value.$ !== 'string') return load(value.$ as StoredArray);
  return value.$ === 'undefined' ? undefined : Number(value.$);
}

/** Of the first `length` bytes of an open file. */
export function digestOfStart(descriptor: number, length: number): Buffer {
  const [hash, block] = [createHash('sha256'), Buffer.allocUnsafe(Math.min(length, BLOCK_BYTES))];
  for (let position = 0; position < length; position += block.length) {
    const part = block.subarray(0, length - position);
    readInto(descriptor, part, position);
    hash.update(part);
  }
  return hash.digest();
}

export function digestOf(path: string): string {
  const descriptor = openFile(path, 'r');
  try {
    return digestOfStart(descriptor, fstatSync(descriptor).size).toString('hex');
  } finally {
    closeSync(descriptor);
  }
}
