// Gaussian elimination of the matrix of one piece of a line, written once for kernels and for host tables.
import * as block from './expr/block.js';
import * as z from './expr/complex.js';
import { forEachRow, type RowVisitor, type Scalars } from './expr/evaluate.js';
import { restrict, type Triple, wholeBox } from './space.js';

export interface Row<T> {
  readonly lower: T;
  readonly upper: T;
  readonly rowSum: T;
}

/**
 * After elimination, row i of a piece reads x[i] + upper·x[i+1] + left·L = y[i], where L is the last unknown of the
 * piece before and y[i] = inverse·rhs[i] − multiplier·y[i−1].
 */
export interface Pivot<T> {
  readonly multiplier: T;
  readonly inverse: T;
  readonly upper: T;
  readonly left: T;
  /** 1 + upper + left, carried apart so that no step subtracts nearly equal numbers. */
  readonly sum: T;
  /** How much of this row's unknown, and of the one before, is in the first unknown of the piece. */
  readonly weight: T;
  readonly weightBefore: T;
  /** Σ weight·sum over the rows before this one. */
  readonly firstSum: T;
}

export type PivotField = keyof Pivot<unknown>;

/** What precedes a piece: x[−1] − L = 0. Its `upper` serves only to give the first row a weight of 1. */
export const PIVOT_START: Pivot<number> = {
  multiplier: 0,
  inverse: 0,
  upper: -1,
  left: -1,
  sum: 0,
  weight: 1,
  weightBefore: 0,
  firstSum: 0,
};

const PIVOT_FIELDS = Object.keys(PIVOT_START) as PivotField[];

export function pivotOf<T>(field: (name: PivotField) => T): Pivot<T> {
  return Object.fromEntries(PIVOT_FIELDS.map((name) => [name, field(name)])) as Record<PivotField, T>;
}

interface Algebra<T> {
  add(a: T, b: T): T;
  sub(a: T, b: T): T;
  mul(a: T, b: T): T;
  neg(a: T): T;
  invert(a: T): T;
}

export const SYMBOLIC: Algebra<block.Block> = block;

type Pair = readonly [re: number, im: number];

const NUMERIC: Algebra<Pair> = {
  add: (a, b) => [a[0] + b[0], a[1] + b[1]],
  sub: (a, b) => [a[0] - b[0], a[1] - b[1]],
  mul: (a, b) => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]],
  neg: (a) => [-a[0], -a[1]],
  invert: ([re, im]) => [re / (re * re + im * im), -im / (re * re + im * im)],
};

export function nextPivot<T>({ add, sub, mul, neg, invert }: Algebra<T>, before: Pivot<T>, row: Row<T>): Pivot<T> {
  const left = neg(mul(row.lower, before.left));
  const sum = sub(row.rowSum, mul(row.lower, before.sum));
  const inverse = invert(sub(sub(sum, row.upper), left));
  return {
    multiplier: mul(inverse, row.lower),
    inverse,
    upper: mul(inverse, row.upper),
    left: mul(inverse, left),
    sum: mul(inverse, sum),
    weight: neg(mul(before.weight, before.upper)),
    weightBefore: before.weight,
    firstSum: add(before.firstSum, mul(before.weight, before.sum)),
  };
}

/** Piece p of a line starts at row ⌊p·length/pieces⌋. */
export function pieceStart(piece: number, pieces: number, length: number): number {
  return Math.floor((piece * length) / pieces);
}

/** A field of the pivot of one unknown, and its real (0) or imaginary (1) part. */
export type PivotPlane = readonly [field: PivotField, unknown: number, part: number];

export interface SharedMatrix {
  /** One for each unknown: they are not coupled. */
  readonly rows: readonly Row<z.Complex>[];
  readonly shape: Triple;
  readonly axis: number;
  readonly pieces: number;
  readonly planes: readonly PivotPlane[];
}

/** Spikes decay geometrically, and subnormal numbers are slow on many processors. */
const NEGLIGIBLE_SPIKE = 1e-24;
const DECAYING: ReadonlySet<PivotField> = new Set(['left', 'weight', 'weightBefore']);

/** Eliminates, in f64, a matrix that all lines share. */
export function tabulatePivots(matrix: SharedMatrix, scalars: Scalars, accept: RowVisitor): void {
  const { rows, shape, axis, pieces, planes } = matrix;
  const start = pivotOf<Pair>((name) => [PIVOT_START[name], 0]);
  const box = wholeBox(restrict(shape, 1 << axis));
  const out = planes.map(() => new Float64Array(box.to[2]));
  const pivots = rows.map(() => start);
  let piece = 0;
  const exprs = rows.flatMap(({ lower, upper, rowSum }) => z.parts(lower, upper, rowSum));
  forEachRow(exprs, { shape, box, scalars }, (entries, i, j) => {
    for (let k = 0; k < box.to[2]; k++) {
      if (i + j + k === pieceStart(piece, pieces, shape[axis])) {
        pivots.fill(start);
        piece++;
      }
      for (const [unknown, before] of pivots.entries()) {
        const pair = (at: number): Pair => [entries[6 * unknown + at][k], entries[6 * unknown + at + 1][k]];
        pivots[unknown] = nextPivot(NUMERIC, before, { lower: pair(0), upper: pair(2), rowSum: pair(4) });
      }
      planes.forEach(([name, unknown, part], plane) => {
        const value = pivots[unknown][name][part];
        out[plane][k] = DECAYING.has(name) && Math.abs(value) < NEGLIGIBLE_SPIKE ? 0 : value;
      });
    }
    accept(out, i, j);
  });
}
