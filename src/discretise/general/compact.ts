// First and second derivatives of order 4, each from a tridiagonal solve along its axis:
//   (p₋ + 4p + p₊)/6 = (u₊ − u₋)/2h   and   (q₋ + 10q + q₊)/12 = (u₋ − 2u + u₊)/h².
// S. K. Lele, "Compact finite difference schemes with spectral-like resolution", J. Comput. Phys. 103 (1992).
import * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Row } from '../../../kernels/pivots.js';
import { along } from '../../../kernels/space.js';
import { type Divergence, orderAlong } from '../../model/calculus.js';
import { type Axis, type Face, facesOf } from '../../model/grid.js';
import type { Analysis } from '../analysis.js';
import { endsAt, isSameFace } from '../ends.js';
import { faceBox, isOn } from '../mesh.js';
import { CompactFlux, hasWalls } from './compact-flux.js';
import type { Component, Components } from './components.js';
import { Differences, NOTHING, STATE } from './differences.js';
import type { SpaceOrder } from './order.js';
import { atNodes } from './position.js';
import { conservingMass } from './wall-weights.js';

/** The derivatives along one axis, or the means of fluxes that they are made from, as the planes of `buffer`. */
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

/** A mass matrix whose rows add up to 1. `ends` gives the inward weights of the rows nearest to a face. */
function massOf(axis: Axis, interior: number, ends: (face: Face) => readonly number[]): Row<Expr> {
  const [lower, upper] = [-1, 1].map((towards) =>
    facesOf(axis).reduce(
      (rest, face) =>
        ends(face).reduce(
          (others, weight, row) => real.select(isOn(face, row), towards === face.side ? 0 : weight, others),
          rest,
        ),
      real.constant(interior),
    ),
  );
  return { lower, upper, rowSum: real.ONE };
}

const meansAlong = ({ slot }: Axis): string => `means${slot}`;

type EndKind = 'value' | 'mirror' | 'slope';

/** A field, or the integral of a flux. */
interface Differenced {
  /** Its value so many nodes further, less that at the node. */
  rise(nodes: number): Expr;
  kindAt(face: Face): EndKind;
  slopeAt(face: Face): Expr;
}

function rowOf({ rise, kindAt, slopeAt }: Differenced, axis: Axis, order: number): CompactAxis['rows'][number] {
  const h = axis.spacing;
  const closures = (face: Face): [weight: number, rhs: Expr][] => {
    const { side } = face;
    const oneSided = (twelfths: readonly number[], row: number, unit: number): [number, Expr] => [
      0,
      real.mul(unit / 12, real.sum(twelfths.map((weight, k) => real.mul(weight, rise(side * (row - k)))))),
    ];
    const kind = kindAt(face);
    if (kind === 'value' && order === 1) return [oneSided(SLOPE_AT_END, 0, -side / h)];
    if (kind === 'value') return [oneSided(CURVATURE_AT_END, 0, h ** -2), oneSided(CURVATURE_BESIDE_END, 1, h ** -2)];
    const slope = slopeAt(face);
    if (order === 1) return [[0, slope]];
    // The balance of the half cell, and a fourth difference that makes it exact for quartics.
    const balance = real.add(real.mul(2 / h ** 2, rise(-side)), real.mul((2 * side) / h, slope));
    if (kind === 'mirror') return [[2 / 12, balance]];
    return [[1 / 3, real.add(balance, oneSided(FOURTH_DIFFERENCE, 0, h ** -2)[1])]];
  };
  const interior =
    order === 1 ? real.mul(0.5 / h, real.sub(rise(1), rise(-1))) : real.mul(h ** -2, real.add(rise(-1), rise(1)));
  const rhs = facesOf(axis).reduce(
    (rest, face) =>
      closures(face).reduce((others, [, value], row) => real.select(isOn(face, row), value, others), rest),
    interior,
  );
  return { ...massOf(axis, order === 1 ? 1 / 6 : 1 / 12, (face) => closures(face).map(([weight]) => weight)), rhs };
}

export class Compact {
  /** Each may read those before it. */
  readonly axes: readonly CompactAxis[];
  private readonly differences: Differences;

  /** `rates` are the equations at order 4, in which a Divergence is one that must be conserved. */
  constructor(
    private readonly analysis: Analysis,
    private readonly components: Components,
    private readonly space: SpaceOrder,
    rates: readonly z.Complex[],
  ) {
    const { calculus, mesh } = analysis;
    this.differences = new Differences(analysis, components);
    const unknowns = calculus.unknownsIn(...rates);
    this.axes = mesh.axes.flatMap((axis) => {
      const wanted = unknowns
        .filter((each) => (each.kind === 'jet' ? orderAlong(each, axis) > 0 : each.axis === axis))
        .flatMap((unknown) =>
          z.toPlanes(unknown.symbol, z.isReal(unknown.symbol) ? 1 : 2).map((leaf) => ({ leaf, unknown })),
        );
      const means: Expr[] = [];
      const rows = wanted.map(({ leaf, unknown }) =>
        unknown.kind === 'jet'
          ? rowOf(this.fieldAlong(components.ofLeaf(leaf), axis), axis, orderAlong(unknown, axis))
          : this.fluxRow(unknown, leaf === unknown.symbol.re ? 're' : 'im', means),
      );
      const given = means.map((rhs) => ({ lower: real.ZERO, upper: real.ZERO, rowSum: real.ONE, rhs }));
      return [
        { axis, buffer: meansAlong(axis), leaves: [], rows: given },
        { axis, buffer: `along${axis.slot}`, leaves: wanted.map(({ leaf }) => leaf), rows },
      ].filter((each) => each.rows.length > 0);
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
    // A field with no conditions of its own may still be conserved, by those of the fields in its flux.
    const kindAt = (face: Face): EndKind =>
      own.evolution.balance && this.components.endsOf(own, face).length === 0
        ? this.kindFor(own.evolution.rate, face)
        : this.fieldAlong(own, axis).kindAt(face);
    const mass = massOf(axis, order === 1 ? 1 / 6 : 1 / 12, (face) => weights[kindAt(face)]);
    const walls = (this.space.weighted ?? []).filter((face) => face.axis === axis && kindAt(face) === 'slope');
    return walls.reduce(conservingMass, mass);
  }

  /** What multiplies an equation's compact derivatives along an axis, after they are found. */
  multiplier({ evolution }: Component, axis: Axis): Expr {
    const { analysis } = this;
    if (evolution.balance) return real.abs(evolution.balance.weight);
    return real.sum(
      analysis.evolutions.map(({ field }) => z.magnitude(analysis.coefficient(evolution, [axis, axis], field.name))),
    );
  }

  /** That of the fields which `value` differentiates across the face. */
  private kindFor(value: z.Complex, face: Face): EndKind {
    const { calculus, ends } = this.analysis;
    const slopes = calculus.jetsIn(value).filter((jet) => orderAlong(jet, face.axis) > 0);
    return this.kindOf(
      slopes.every(({ field }) => endsAt(ends, face, field)[0]?.order === 1),
      face,
    );
  }

  private kindOf(hasSlope: boolean, face: Face): EndKind {
    if (!hasSlope) return 'value';
    return this.space.mirrors.some((each) => isSameFace(each, face)) ? 'mirror' : 'slope';
  }

  private onWall(value: Expr, face: Face): Expr {
    return this.differences.evaluate(value, atNodes(faceBox(this.analysis.mesh.whole, face)), NOTHING);
  }

  private fieldAlong(own: Component, axis: Axis): Differenced {
    const endAt = (face: Face) => this.components.endsOf(own, face)[0];
    return {
      rise: (nodes) => real.sub(real.load(STATE, own.plane, along(axis.slot, nodes)), real.load(STATE, own.plane)),
      kindAt: (face) => this.kindOf(endAt(face)?.order === 1, face),
      slopeAt: (face) => this.onWall(endAt(face).data[own.part], face),
    };
  }

  /** Adds to `means` the one that it reads. */
  private fluxRow({ axis, flux }: Divergence, part: 're' | 'im', means: Expr[]): CompactAxis['rows'][number] {
    const { analysis, components, space } = this;
    const { walls } = analysis;
    const own = new CompactFlux(flux[part], axis, analysis, components, space.mirrors);
    // With no slope in it, the formula for a first derivative is the more accurate.
    if (!hasWalls(axis, space.mirrors) && !z.parts(flux).some(walls.identities.isDifferential))
      return { ...massOf(axis, 1 / 6, () => [2 / 6]), rhs: own.centralDifference };
    const plane = means.push(own.mean) - 1;
    const integral: Differenced = {
      rise(nodes) {
        const intervals = Array.from({ length: Math.abs(nodes) }, (_, k) => (nodes < 0 ? -1 - k : k));
        const passed = intervals.map((at) => real.load(meansAlong(axis), plane, along(axis.slot, at)));
        return real.mul(Math.sign(nodes) * axis.spacing, real.sum(passed));
      },
      kindAt: (face) => this.kindFor(flux, face),
      slopeAt: (face) => (walls.stops(flux, face) ? real.ZERO : this.onWall(flux[part], face)),
    };
    return rowOf(integral, axis, 2);
  }
}
