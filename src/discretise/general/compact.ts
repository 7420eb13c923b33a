// First and second derivatives of order 4, each from a tridiagonal solve along its axis:
//   (p₋ + 4p + p₊)/6 = (u₊ − u₋)/2h   and   (q₋ + 10q + q₊)/12 = (u₋ − 2u + u₊)/h².
// S. K. Lele, "Compact finite difference schemes with spectral-like resolution", J. Comput. Phys. 103 (1992).
import * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Row } from '../../../kernels/pivots.js';
import { along } from '../../../kernels/space.js';
import { orderAlong } from '../../model/calculus.js';
import { type Axis, type Face, faceIndex, facesOf } from '../../model/grid.js';
import type { Analysis } from '../analysis.js';
import { isSameFace } from '../ends.js';
import { faceBox } from '../mesh.js';
import type { Component, Components } from './components.js';
import { Differences, NOTHING, STATE } from './differences.js';
import { atNodes } from './position.js';

/** The derivatives along one axis, which are the planes of `buffer`. */
export interface CompactAxis {
  readonly axis: Axis;
  readonly buffer: string;
  readonly leaves: readonly Expr[];
  readonly rows: readonly (Row<Expr> & { readonly rhs: Expr })[];
}

/** One-sided formulas in twelfths, from the end node inwards: u′ and u″ at that node, and u″ at the next. */
const SLOPE_AT_END = [-25, 48, -36, 16, -3];
const CURVATURE_AT_END = [45, -154, 214, -156, 61, -10];
const CURVATURE_BESIDE_END = [10, -15, -4, 14, -6, 1];
const FOURTH_DIFFERENCE = [1, -4, 6, -4, 1];
export const FEWEST_COMPACT_POINTS = 7;

const isAt = (face: Face, inward: number): Expr =>
  real.equal(real.index(face.axis.slot), faceIndex(face) - face.side * inward);

/** A mass matrix whose rows add up to 1. `ends` gives the inward weights of the rows nearest to a face. */
function massOf(axis: Axis, interior: number, ends: (face: Face) => readonly number[]): Row<Expr> {
  const [lower, upper] = [-1, 1].map((towards) =>
    facesOf(axis).reduce(
      (rest, face) =>
        ends(face).reduce(
          (others, weight, row) => real.select(isAt(face, row), towards === face.side ? 0 : weight, others),
          rest,
        ),
      real.constant(interior),
    ),
  );
  return { lower, upper, rowSum: real.ONE };
}

export class Compact {
  readonly axes: readonly CompactAxis[];
  private readonly differences: Differences;

  /** At `mirrors`, the solution is even. */
  constructor(
    private readonly analysis: Analysis,
    private readonly components: Components,
    private readonly mirrors: readonly Face[],
  ) {
    const { calculus, evolutions, mesh } = analysis;
    this.differences = new Differences(analysis, components);
    const jets = calculus.jetsIn(...evolutions.map(({ rate }) => rate));
    this.axes = mesh.axes.flatMap((axis) => {
      const wanted = jets
        .filter((jet) => orderAlong(jet, axis) > 0)
        .flatMap((jet) =>
          z.toPlanes(jet.symbol, z.isReal(jet.symbol) ? 1 : 2).map((leaf) => ({ leaf, order: orderAlong(jet, axis) })),
        );
      const rows = wanted.map(({ leaf, order }) => this.rowOf(components.ofLeaf(leaf), axis, order));
      return rows.length ? [{ axis, buffer: `along${axis.slot}`, leaves: wanted.map(({ leaf }) => leaf), rows }] : [];
    });
  }

  get stored(): Map<Expr, Expr> {
    return new Map(
      this.axes.flatMap(({ buffer, leaves }) => leaves.map((leaf, plane) => [leaf, real.load(buffer, plane)] as const)),
    );
  }

  /**
   * The M for which M⁻¹ times an equation's Jacobian of order 2 stands in for that of order 4. The eigenvalues of their
   * ratio lie between 0.83 and 1.02 for diffusion, whatever the ends.
   */
  jacobianMass(own: Component, axis: Axis): Row<Expr> {
    const jets = this.analysis.calculus.jetsIn(own.evolution.rate);
    const order = Math.max(0, ...jets.map((jet) => orderAlong(jet, axis)));
    const weights = { value: [0, 0], mirror: [2 / 12], slope: [1 / 3] };
    if (order === 0) return massOf(axis, 0, () => []);
    return massOf(axis, order === 1 ? 1 / 6 : 1 / 12, (face) => weights[this.kindAt(own, face)]);
  }

  private kindAt(own: Component, face: Face): 'value' | 'mirror' | 'slope' {
    if (this.components.endsOf(own, face)[0]?.order !== 1) return 'value';
    return this.mirrors.some((each) => isSameFace(each, face)) ? 'mirror' : 'slope';
  }

  private rowOf(own: Component, axis: Axis, order: number): CompactAxis['rows'][number] {
    const h = axis.spacing;
    const rise = (nodes: number): Expr =>
      real.sub(real.load(STATE, own.plane, along(axis.slot, nodes)), real.load(STATE, own.plane));
    const closures = (face: Face): [weight: number, rhs: Expr][] => {
      const { side } = face;
      const oneSided = (twelfths: readonly number[], row: number, unit: number): [number, Expr] => [
        0,
        real.mul(unit / 12, real.sum(twelfths.map((weight, k) => real.mul(weight, rise(side * (row - k)))))),
      ];
      const kind = this.kindAt(own, face);
      if (kind === 'value' && order === 1) return [oneSided(SLOPE_AT_END, 0, -side / h)];
      if (kind === 'value') return [oneSided(CURVATURE_AT_END, 0, h ** -2), oneSided(CURVATURE_BESIDE_END, 1, h ** -2)];
      const { data } = this.components.endsOf(own, face)[0];
      const slope = this.differences.evaluate(
        data[own.part],
        atNodes(faceBox(this.analysis.mesh.whole, face)),
        NOTHING,
      );
      if (order === 1) return [[0, slope]];
      if (kind === 'mirror') return [[2 / 12, real.mul(2 / h ** 2, rise(-side))]];
      // The balance of the half cell, and a fourth difference that makes it exact for quartics.
      const balance = real.add(real.mul(2 / h ** 2, rise(-side)), real.mul((2 * side) / h, slope));
      return [[1 / 3, real.add(balance, oneSided(FOURTH_DIFFERENCE, 0, h ** -2)[1])]];
    };
    const interior =
      order === 1 ? real.mul(0.5 / h, real.sub(rise(1), rise(-1))) : real.mul(h ** -2, real.add(rise(-1), rise(1)));
    const rhs = facesOf(axis).reduce(
      (rest, face) =>
        closures(face).reduce((others, [, value], row) => real.select(isAt(face, row), value, others), rest),
      interior,
    );
    return { ...massOf(axis, order === 1 ? 1 / 6 : 1 / 12, (face) => closures(face).map(([weight]) => weight)), rhs };
  }
}
