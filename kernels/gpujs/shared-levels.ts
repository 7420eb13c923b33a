// Reduces, on the host and in f64, a matrix that all lines share. What is left for the device is the weights with
// which each level combines right-hand sides.
import type { SweepDescription } from '../backend.js';
import * as block from '../expr/block.js';
import { forEachRow, type Scalars } from '../expr/evaluate.js';
import type { Expr } from '../expr/node.js';
import { hostArray, index } from '../expr/real.js';
import { type Equation, normalised } from '../line-solve.js';
import { restrict, type Triple, wholeBox } from '../space.js';
import { doubled, endUnknowns, Packing, unknownBetween, type View } from './cyclic-reduction.js';

/** One array a plane, with a value for each row. */
export type Planes = Float64Array[];

/** The rows whose right-hand sides have a weight in a level, and in the unknowns of a periodic line. */
export const LEVEL_VIEWS: readonly View[] = ['before', 'own', 'after'];
export const CLOSING_VIEWS: readonly View[] = ['first', 'last'];

export interface Weights {
  readonly start: Planes;
  readonly levels: readonly Planes[];
  /** Empty for an open line. */
  readonly closing: Planes;
}

const F32_ROUNDING = 2 ** -24;
const SMALLEST_F32 = 2 ** -149;

/** The largest sum of magnitudes in one row, over the rows from `from` up to `to`. It bounds the norm of a block. */
function largest(planes: Planes, from: number, to: number): number {
  let most = 0;
  for (let row = from; row < to; row++) {
    most = Math.max(
      most,
      planes.reduce((total, plane) => total + Math.abs(plane[row]), 0),
    );
  }
  return most;
}

export class SharedLevels {
  private readonly packing: Packing;
  private readonly length: number;
  /** The planes of one matrix. */
  private readonly count: number;
  /** The lower, upper and rowSum that each view sees. They are refilled at each level. */
  private readonly seen: Record<View, Planes>;
  /** The first two give lower, upper and rowSum, and then weights. */
  private readonly exprs: { start: Expr[]; level: Expr[]; closing: Expr[] };
  private readonly negligible: number;

  constructor(
    private readonly sweep: SweepDescription,
    private readonly grid: Triple,
  ) {
    const { lower, upper, rowSum, cyclic } = sweep;
    const packing = new Packing(sweep);
    const length = grid[sweep.axis];
    const identity = block.identity(packing.size);
    [this.packing, this.length, this.count] = [packing, length, packing.ofMatrices(identity).length];
    const planes = (): Planes => Array.from({ length: 3 * this.count }, () => new Float64Array(length));
    this.seen = { own: planes(), before: planes(), after: planes(), first: planes(), last: planes() };
    // The solve is linear: the weight of a view is its answer when that view alone has a right-hand side, of I.
    const unitAt = this.equationsWithUnit(identity);
    const levels = LEVEL_VIEWS.map((view) => normalised(doubled({ row: index(2), length, cyclic }, unitAt(view))));
    const closing = (cyclic ? CLOSING_VIEWS : []).map((view) =>
      unknownBetween(endUnknowns(unitAt(view)), unitAt(view)('own')),
    );
    const flat = (all: Equation[]): Expr[] =>
      packing.ofMatrices(all[0].lower, all[0].upper, all[0].rowSum, ...all.map(({ rhs }) => rhs));
    const start = flat([normalised({ lower, upper, rowSum, rhs: identity })]);
    this.exprs = { start, level: flat(levels), closing: packing.ofMatrices(...closing) };
    // Coupled unknowns can differ in size by any factor, so only a tie that f32 would hold as zero is dropped.
    this.negligible = [lower, upper, rowSum].every(block.isDiagonal) ? F32_ROUNDING : SMALLEST_F32;
  }

  /**
   * Stopping at a level misplaces the ties still within the line. That changes the right-hand sides by at most twice
   * the ties' size times the line's largest unknown, and closing a periodic line magnifies this by its weights.
   */
  weights(scalars: Scalars): Weights {
    const { length, count, seen } = this;
    let planes = this.evaluate(this.exprs.start, this.grid, this.sweep.axis, scalars);
    const start = planes.slice(3 * count);
    const levels: Planes[] = [];
    for (let reach = 1; ; reach *= 2) {
      this.look(planes, reach);
      const ties =
        largest(seen.own.slice(0, count), reach, length) + largest(seen.own.slice(count, 2 * count), 0, length - reach);
      if (2 * ties < this.negligible) {
        const closing = this.evaluate(this.exprs.closing, [1, 1, length], 2, {});
        const error = 2 * ties * (1 + largest(closing, 0, length));
        if (reach >= length || error < this.negligible) return { start, levels, closing };
      }
      planes = this.evaluate(this.exprs.level, [1, 1, length], 2, { reach });
      levels.push(planes.slice(3 * count));
    }
  }

  private equationsWithUnit(identity: block.Block): (unit: View) => (view: View) => Equation {
    const shape: Triple = [1, 1, this.length];
    const matrices = new Map(
      Object.entries(this.seen).map(([view, planes]) => {
        const arrays = planes.map((values) => hostArray({ shape, values }));
        const next = (): block.Block => this.packing.matrix(() => arrays.shift() as Expr);
        return [view, { lower: next(), upper: next(), rowSum: next() }];
      }),
    );
    return (unit) => (view) =>
      ({ ...matrices.get(view), rhs: block.scale(Number(view === unit), identity) }) as Equation;
  }

  private look(planes: Planes, reach: number): void {
    const { own, before, after, first, last } = this.seen;
    const end = this.length - 1;
    for (const [at, values] of planes.slice(0, own.length).entries()) {
      own[at].set(values);
      first[at].fill(values[0]);
      last[at].fill(values[end]);
      for (let row = 0; row <= end; row++) {
        before[at][row] = values[Math.max(row - reach, 0)];
        after[at][row] = values[Math.min(row + reach, end)];
      }
    }
  }

  private evaluate(exprs: readonly Expr[], shape: Triple, axis: number, scalars: Scalars): Planes {
    const planes = exprs.map(() => new Float64Array(this.length));
    forEachRow(exprs, { shape, box: wholeBox(restrict(shape, 1 << axis)), scalars }, (rows, i, j) => {
      for (const [at, row] of rows.entries()) planes[at].set(row, i + j);
    });
    return planes;
  }
}
