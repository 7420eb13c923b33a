// Boundary data that move, in a product of factors. A sweep solves for the later factors applied to the increment, so
// its boundary data must be those factors applied to the increment of the data. Leaving that out costs an order at a
// value, and more at a slope.
import * as block from '../../../kernels/expr/block.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { along } from '../../../kernels/space.js';
import type { Moment, Vector } from '../../methods/system.js';
import { type Axis, faceIndex, facesOf } from '../../model/grid.js';
import type { KernelBuilder, Launch } from '../kernel-builder.js';
import { dependsOnTime, isOn } from '../mesh.js';
import { finiteOrZero } from '../switches.js';
import type { Evaluate, Evaluation } from './evaluation.js';
import {
  applyBands,
  type Bands,
  C,
  eliminated,
  type Jacobian,
  jacobianOf,
  type Matrix,
  pointwiseFactor,
} from './jacobian.js';
import type { SemiDiscrete } from './semi-discrete.js';

/** The change of the slope data over a stage is these weights times their rates at the two ends of the step. */
const WEIGHTS = ['early', 'late'];
/** 0 to take a layer out of the right-hand side, and 1 to put it back. */
const IS_RETURNED = real.scalar('isReturned');

/** `value`, continued in a straight line over the nodes within `margin` of the ends of an axis. */
function inset(value: Expr, axis: Axis, margin: number): Expr {
  const rows = facesOf(axis).flatMap((face) => Array.from({ length: margin }, (_, row) => ({ face, row })));
  return rows.reduce((rest, { face, row }) => {
    const isThere = real.equal(real.index(axis.slot), faceIndex(face) - face.side * row);
    const [near, far] = [0, 1].map((more) => real.shift(value, along(axis.slot, -face.side * (margin - row + more))));
    return real.select(isThere, real.add(near, real.mul(margin - row, real.sub(near, far))), rest);
  }, value);
}

export class BoundaryCorrection {
  /** The axes whose conditions on a derivative have data that move. */
  readonly layered: readonly Axis[];
  private onFaces?: Jacobian;

  /** `axes` are those of the sweeps, in order. Their factors hold the pointwise part if it `isShared`. */
  constructor(
    private readonly system: SemiDiscrete,
    private readonly builder: KernelBuilder,
    private readonly axes: readonly Axis[],
    private readonly isShared: boolean,
  ) {
    const moving = system.analysis.ends.filter(({ order, data }) => order > 0 && dependsOnTime(data));
    const hasRoom = axes.length > 1 && axes.every(({ periodic, points }) => periodic || points > 7);
    this.layered = hasRoom ? axes.filter((axis) => moving.some((end) => end.axis === axis)) : [];
  }

  /** What to launch before each sweep, to give its fixed nodes their values. */
  async values(): Promise<Launch[][]> {
    const { system, builder, axes } = this;
    const { all, fields, fixedFaces } = system.components;
    const moves = fields.some((own) => system.components.valuesOf(own, 1).some(({ data }) => data !== real.ZERO));
    if (!moves || axes.length < 2) return axes.map(() => []);
    const k = all.map(({ plane }) => real.load('k', plane));
    const known = fields.map(({ plane }) => real.load('spare', plane));
    const launches: Launch[][] = [];
    for (const axis of axes) {
      const later = this.throughLaterFactors(known, axis, 0);
      const values = fields.map((own, i) =>
        system.components
          .valuesOf(own, 0)
          .toSorted((a, b) => Number(b.face.axis === axis) - Number(a.face.axis === axis))
          .reduce((rest, { face }) => real.select(isOn(face), (face.axis === axis ? later : known)[i], rest), k[i]),
      );
      launches.push([await builder.map('boundary rows', 'k', [...values, ...k.slice(fields.length)], fixedFaces)]);
    }
    launches[0].unshift(await builder.map('boundary increment', 'spare', k, fixedFaces));
    return launches;
  }

  /**
   * The change of an axis's slope data stands in the right-hand side as a thin layer at its ends, which earlier factors
   * would smear. `move` takes that layer out, or returns it just before the axis's own sweep.
   */
  async layer(
    axis: Axis,
    evaluation: Evaluation,
  ): Promise<{ measure(u: Vector, ends: readonly Moment[]): void; move: Launch }> {
    const { system, builder } = this;
    const { all, fields } = system.components;
    const rateOfData = (await evaluation.derivative(axis)) as Evaluate | undefined;
    const rates = Object.fromEntries(WEIGHTS.map((name) => [name, builder.allocate()]));
    const layer = fields.map((own) => {
      const velocity = system.components.velocityOf(own);
      const change = real.sum(
        WEIGHTS.map((name) => real.mul(real.scalar(name), real.load(name, (velocity ?? own).plane))),
      );
      return real.mul(velocity ? real.square(C) : C, change);
    });
    const returned = this.throughLaterFactors(layer, axis, 1);
    const values = all.map((own, i) => {
      const change = own.isVelocity
        ? 0
        : system.unlessFixed(own, real.select(IS_RETURNED, returned[i], real.neg(layer[i])), 0);
      return real.add(real.load('k', i), change);
    });
    const move = await builder.map('boundary layer', 'k', values);
    return {
      measure(u, ends): void {
        for (const [at, name] of WEIGHTS.entries()) rateOfData?.({ out: rates[name] }, u, ends[at]);
      },
      move: (vectors, scalars) => move({ ...vectors, ...rates }, scalars),
    };
  }

  /** `x` is unknown at this many nodes from an end. */
  private throughLaterFactors(x: readonly Expr[], own: Axis, unknownRows: number): readonly Expr[] {
    const { system, axes } = this;
    const { all, fields } = system.components;
    this.onFaces ??= jacobianOf(system, () => system.analysis.mesh.whole);
    const { pointwise, axes: bands } = this.onFaces;
    // Only increments that are known at the same nodes may act on each other.
    const isAlike = (i: number, j: number): boolean => JSON.stringify(all[j].free) === JSON.stringify(fields[i].free);
    const alike = (matrix: Matrix): Matrix =>
      matrix.map((row, i) => row.map((entry, j) => (isAlike(i, j) ? entry : real.ZERO)));
    const inverse = this.isShared
      ? block.invert(pointwiseFactor(alike(pointwise), system.components))
      : block.identity(fields.length);
    const scaled = (matrix: Matrix): Matrix =>
      block.mul(inverse, eliminated(alike(matrix), system.components)).map((row) => row.map(({ re }) => re));
    return axes.slice(axes.indexOf(own) + 1).reduceRight((inner, axis) => {
      const { rowSum, at } = bands.find((each) => each.axis === axis) as Bands;
      const change = applyBands({ axis, rowSum: scaled(rowSum), at: (offset) => scaled(at(offset)) }, inner);
      // The end rows know nothing of data that move, so the rows further in stand for them.
      const reach = fields.some(({ evolution }) => system.analysis.orderOf(evolution.field.name, axis) > 2) ? 2 : 1;
      const margin = unknownRows > 0 || this.layered.includes(axis) ? unknownRows + reach : 0;
      return inner.map((value, i) => real.sub(value, inset(system.finished(finiteOrZero(change[i])), axis, margin)));
    }, x);
  }
}
