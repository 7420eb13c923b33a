// Square matrices in a Float64Array, row after row, either whole or as a band.

/** Entry (i, j), for i − lower ≤ j ≤ i + upper, is at i·stride + offset + j. */
export interface Layout {
  readonly size: number;
  readonly lower: number;
  readonly upper: number;
  readonly stride: number;
  readonly offset: number;
  /** How many numbers a row takes. */
  readonly width: number;
  readonly isBanded: boolean;
}

export function denseLayout(size: number): Layout {
  return { size, lower: size - 1, upper: size - 1, stride: size, offset: 0, width: size, isBanded: false };
}

/** Row i holds columns i − lower to i + upper. Places outside the matrix are never read. */
export function bandedLayout(size: number, lower: number, upper: number): Layout {
  return { size, lower, upper, stride: lower + upper, offset: lower, width: lower + upper + 1, isBanded: true };
}

export const createMatrix = ({ size, width }: Layout): Float64Array => new Float64Array(size * width);

export const entryOf = ({ stride, offset }: Layout, row: number, column: number): number =>
  row * stride + offset + column;

/** out ← A·v. `out` must not be `v`. */
export function multiply(layout: Layout, a: Float64Array, out: Float64Array, v: Float64Array): void {
  const { size, lower, upper, stride, offset } = layout;
  for (let i = 0; i < size; i++) {
    const row = i * stride + offset;
    const last = Math.min(size - 1, i + upper);
    let sum = 0;
    for (let j = Math.max(0, i - lower); j <= last; j++) sum += a[row + j] * v[j];
    out[i] = sum;
  }
}

/** The largest sum of magnitudes in a row, which bounds the eigenvalues. */
export function rowNorm(layout: Layout, a: Float64Array): number {
  const { size, lower, upper, stride, offset } = layout;
  let norm = 0;
  for (let i = 0; i < size; i++) {
    const row = i * stride + offset;
    const last = Math.min(size - 1, i + upper);
    let sum = 0;
    for (let j = Math.max(0, i - lower); j <= last; j++) sum += Math.abs(a[row + j]);
    norm = Math.max(norm, sum);
  }
  return norm;
}

export class SingularMatrixError extends Error {
  override readonly name = 'SingularMatrixError';

  /** `column` counts from 0. */
  constructor(readonly column: number) {
    super(`the matrix is singular: column ${column} has no pivot that is finite and not zero`);
  }
}

/** An LU factorisation with partial pivoting, whose storage serves one matrix after another. */
export interface Lu {
  /** Of weight·A + (re + i·im)·M. M has the layout of A, and is the identity if it is not given. */
  factorise(a: Float64Array, weight?: number, re?: number, im?: number, mass?: Float64Array): void;
  /** In place. `im` is given exactly if the matrix is complex. */
  solve(re: Float64Array, im?: Float64Array): void;
}

/** Writes 1/(re + i·im) to `out` at `at`, without overflow on the way. */
export function storeReciprocal(out: Float64Array, at: number, re: number, im: number): void {
  const square = re * re + im * im;
  if (square > 1e-290 && square < 1e290) {
    const scale = 1 / square;
    out[at] = re * scale;
    out[at + 1] = -im * scale;
  } else {
    const length = Math.hypot(re, im);
    out[at] = re / length / length;
    out[at + 1] = -im / length / length;
  }
}
