// The fields at one time, as the writers of frames take them.
import type { NdArray } from 'ndarray';
import type { FloatArray } from '../../kernels/backend.js';
import type { Field } from '../model/types.js';
import type { Frame } from '../run/frames.js';

export type { Frame };

/** Frames that are fetched one at a time, so that memory does not grow with them. */
export interface FrameSource {
  readonly length: number;
  at(index: number): Frame;
  timeAt(index: number): number;
}

/** One plane for a real field and two for a complex one, each packed in C order. */
export function planesOf(field: Field): NdArray<FloatArray>[] {
  return ('re' in field ? [field.re, field.im] : [field]) as NdArray<FloatArray>[];
}

export const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

export const floats = (bytes: number, length: number): FloatArray =>
  bytes === 4 ? new Float32Array(length) : new Float64Array(length);
