// Gaussian elimination of the matrix of one piece of a line, written once for kernels and for host tables.
import { ComplexTape } from './complex-tape.js';
import * as block from './expr/block.js';
import * as z from './expr/complex.js';
import { type RowVisitor, rowProgram, type Scalars } from './expr/evaluate.js';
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
/** Those that the next row's pivot depends on. */
const CARRIED_FIELDS: readonly PivotField[] = ['upper', 'left', 'sum', 'weight', 'firstSum'];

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

/** Returns a function that eliminates, in f64, a matrix that all lines share. Under error control it runs at every step. */
export function pivotTabulator(matrix: SharedMatrix): (scalars: Scalars, accept: RowVisitor) => void {
  const { rows, shape, axis, pieces, planes } = matrix;
  const length = shape[axis];
  const turned = alongLastAxis(axis);
  const exprs = rows.flatMap(({ lower, upper, rowSum }) => z.parts(lower, upper, rowSum)).map((expr) => turned(expr));
  const evaluate = rowProgram(exprs, { shape: [1, 1, length] });

  // The entries of a row come first on the tape, in the order of `exprs`.
  const tape = new ComplexTape();
  const given = rows.map(() => ({ lower: tape.input(), upper: tape.input(), rowSum: tape.input() }));
  const before = rows.map(() => pivotOf(tape.input));
  const after = given.map((row, unknown) => nextPivot(tape, before[unknown], row));
  const values = tape.createValues();
  const start = tape.createValues();
  for (const pivot of before) for (const name of PIVOT_FIELDS) start[pivot[name]] = PIVOT_START[name];
  const [carriedTo, carriedFrom] = [before, after].map((pivots) =>
    pivots.flatMap((pivot) => CARRIED_FIELDS.flatMap((name) => [pivot[name], pivot[name] + 1])),
  );
  const sources = planes.map(([name, unknown, part]) => after[unknown][name] + part);
  const floors = Float64Array.from(planes, ([name]) => (DECAYING.has(name) ? NEGLIGIBLE_SPIKE : 0));
  const out = planes.map(() => new Float64Array(axis === 2 ? length : 1));

  return (scalars, accept) =>
    evaluate(scalars, (entries) => {
      for (let k = 0, piece = 0; k < length; k++) {
        if (k === pieceStart(piece, pieces, length)) {
          values.set(start);
          piece++;
        }
        for (let at = 0; at < entries.length; at++) values[at] = entries[at][k];
        tape.run(values);
        for (let plane = 0; plane < planes.length; plane++) {
          const value = values[sources[plane]];
          out[plane][axis === 2 ? k : 0] = Math.abs(value) < floors[plane] ? 0 : value;
        }
        for (let at = 0; at < carriedTo.length; at++) values[carriedTo[at]] = values[carriedFrom[at]];
        if (axis !== 2) accept(out, axis === 0 ? k : 0, axis === 1 ? k : 0);
      }
      if (axis === 2) accept(out, 0, 0);
    });
}
