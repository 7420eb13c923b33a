// Gaussian elimination of the matrix of one piece of a line, written once for kernels and for host tables.
import * as block from './expr/block.js';
import * as z from './expr/complex.js';
import { forEachRow, type RowVisitor, type Scalars } from './expr/evaluate.js';
import { type Expr, memoised } from './expr/node.js';
import { hostArray, index, rebuild, shift } from './expr/real.js';
import { along, type Triple } from './space.js';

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

/** A function of one axis, as a function of the last: the host evaluates a whole row of that at once. */
function alongLastAxis(axis: number): (expr: Expr) => Expr {
  return memoised<Expr>((expr, recurse) => {
    if (expr.op === 'index') return index(2);
    if (expr.op === 'array') return hostArray({ shape: [1, 1, expr.array.values.length], values: expr.array.values });
    return expr.op === 'shift' ? shift(recurse(expr.args[0]), along(2, expr.offset[axis])) : rebuild(expr, recurse);
  });
}

/** Returns a function that eliminates, in f64, a matrix that all lines share. */
export function pivotTabulator(matrix: SharedMatrix): (scalars: Scalars, accept: RowVisitor) => void {
  const { rows, shape, axis, pieces, planes } = matrix;
  const length = shape[axis];
  const start = pivotOf<Pair>((name) => [PIVOT_START[name], 0]);
  const turned = alongLastAxis(axis);
  const exprs = rows.flatMap(({ lower, upper, rowSum }) => z.parts(lower, upper, rowSum)).map((expr) => turned(expr));
  const eliminate = (entries: readonly Float64Array[]): Float64Array[] => {
    const out = planes.map(() => new Float64Array(length));
    const pivots = rows.map(() => start);
    for (let [k, piece] = [0, 0]; k < length; k++) {
      if (k === pieceStart(piece, pieces, length)) {
        pivots.fill(start);
        piece++;
      }
      for (let unknown = 0; unknown < pivots.length; unknown++) {
        const pair = (at: number): Pair => [entries[6 * unknown + at][k], entries[6 * unknown + at + 1][k]];
        pivots[unknown] = nextPivot(NUMERIC, pivots[unknown], { lower: pair(0), upper: pair(2), rowSum: pair(4) });
      }
      for (let plane = 0; plane < planes.length; plane++) {
        const [name, unknown, part] = planes[plane];
        const value = pivots[unknown][name][part];
        out[plane][k] = Math.abs(value) < NEGLIGIBLE_SPIKE && DECAYING.has(name) ? 0 : value;
      }
    }
    return out;
  };
  return (scalars, accept) =>
    forEachRow(exprs, { shape: [1, 1, length], scalars }, (entries) => {
      const out = eliminate(entries);
      if (axis === 2) return accept(out, 0, 0);
      const cells = planes.map(() => new Float64Array(1));
      for (let k = 0; k < length; k++) {
        for (let plane = 0; plane < cells.length; plane++) cells[plane][0] = out[plane][k];
        accept(cells, axis === 0 ? k : 0, axis === 1 ? k : 0);
      }
    });
}
