// Three-point stencils of order 2, in flux form.
import * as z from '../../../kernels/expr/complex.js';
import type { Row } from '../../../kernels/pivots.js';
import { along } from '../../../kernels/space.js';
import type { Axis, Side } from '../../model/grid.js';
import { holdsArray, isOn, type Mesh, onFace } from '../mesh.js';
import type { Condition } from './boundary.js';
import type { AxisOperator } from './operator.js';

/** lower·(u₋ − u) + upper·(u₊ − u) + rowSum·u at each node. Differences of differences keep f32 accurate. */
export type Stencil = Row<z.Complex>;

export const IDENTITY: Stencil = { lower: z.ZERO, upper: z.ZERO, rowSum: z.ONE };
export const NOTHING: Stencil = { lower: z.ZERO, upper: z.ZERO, rowSum: z.ZERO };

/** One axis's part of the equation, as mass⁻¹·(stiffness·u + boundary terms). Fixed nodes have mass 1, stiffness 0. */
export interface AxisScheme {
  readonly axis: Axis;
  readonly mass: Stencil;
  readonly stiffness: Stencil;
  /** What the data of each slope condition are multiplied by in the row of its end node. */
  readonly gains: ReadonlyMap<Condition, z.Complex>;
  /** The part of the stiffness's row sums that comes from the slope of the potential, at order 4. */
  readonly endPotential: z.Complex;
  /** Added to the mass's row sums, it keeps the rows exactly symmetric beside `endPotential`. It is O(spacing³). */
  readonly endMass: z.Complex;
}

export function stencilOf(entry: (key: keyof Stencil) => z.Complex): Stencil {
  return { lower: entry('lower'), upper: entry('upper'), rowSum: entry('rowSum') };
}

export function scaled(stencil: Stencil, factor: z.Operand): Stencil {
  return stencilOf((key) => z.mul(factor, stencil[key]));
}

export function entriesOf({ lower, upper, rowSum }: Stencil): z.Complex[] {
  return [lower, upper, rowSum];
}

export function neighbour(value: z.Complex, axis: Axis, side: Side): z.Complex {
  return z.shift(value, along(axis.slot, side));
}

export function applyStencil({ lower, upper, rowSum }: Stencil, axis: Axis, value: z.Complex): z.Complex {
  const [below, above] = ([-1, 1] as const).map((side) => z.sub(neighbour(value, axis, side), value));
  const differences = z.same(lower, upper)
    ? z.mul(lower, z.add(below, above))
    : z.add(z.mul(lower, below), z.mul(upper, above));
  return z.add(differences, z.mul(rowSum, value));
}

/** One stencil for each of several axes, the last applied first. */
export function applyAll(
  axes: readonly AxisScheme[],
  stencil: (axis: AxisScheme) => Stencil,
  value: z.Complex,
): z.Complex {
  return axes.reduceRight((inner, each) => applyStencil(stencil(each), each.axis, inner), value);
}

export function throughMasses(axes: readonly AxisScheme[], value: z.Complex): z.Complex {
  return applyAll(axes, ({ mass }) => mass, value);
}

/** u′ + transfer·u at a face, from one-sided differences. */
export function measuredData(end: Condition, value: z.Complex, mesh: Mesh): z.Complex {
  const inward = (nodes: number): z.Complex => z.sub(z.shift(value, along(end.axis.slot, -end.side * nodes)), value);
  const slope = z.mul(end.side / end.axis.spacing, z.sub(z.mul(0.5, inward(2)), z.mul(2, inward(1))));
  return z.add(slope, z.mul(mesh.sample(end.transfer), value));
}

/** The row of an end node, which has a neighbour on one side only. */
export function endRow(side: Side, inward: z.Complex, rowSum: z.Complex): Stencil {
  return side < 0 ? { lower: z.ZERO, upper: inward, rowSum } : { lower: inward, upper: z.ZERO, rowSum };
}

export function withEnds(interior: Stencil, ends: readonly Condition[], row: (end: Condition) => Stencil): Stencil {
  return ends.reduce((rest, end) => {
    const own = row(end);
    return stencilOf((key) => z.select(isOn(end), own[key], rest[key]));
  }, interior);
}

/** A coefficient midway between each node and the next. An array has no values there, so they are averaged. */
function midway(value: z.Complex, axis: Axis, mesh: Mesh, mean: 'harmonic' | 'arithmetic'): z.Complex {
  if (!holdsArray(value)) return mesh.sample(value, axis);
  const [own, next] = [mesh.sample(value), neighbour(mesh.sample(value), axis, 1)];
  const sum = z.add(own, next);
  return mean === 'arithmetic' ? z.mul(0.5, sum) : z.select(z.abs(sum), z.mul(z.mul(2, own), z.div(next, sum)), 0);
}

/** `conductivityMidway` replaces the midpoint value of the conductivity. */
export function fluxScheme(
  { axis, fluxes, drift, skew }: AxisOperator,
  ends: readonly Condition[],
  mesh: Mesh,
  conductivityMidway?: z.Complex,
): AxisScheme {
  const h = axis.spacing;
  const bothSides = (above: z.Complex): Record<Side, z.Complex> => ({ [-1]: neighbour(above, axis, -1), 1: above });
  const terms = fluxes.map((flux) => ({
    flux,
    conductivity: bothSides(conductivityMidway ?? midway(flux.conductivity, axis, mesh, 'harmonic')),
    velocity: bothSides(midway(flux.velocity, axis, mesh, 'arithmetic')),
  }));
  const total = (of: (term: (typeof terms)[number]) => z.Complex): z.Complex =>
    z.add(...terms.map((term) => z.mul(mesh.sample(term.flux.weight), of(term))));
  const turning = bothSides(mesh.sample(skew, axis));
  const towards = (side: Side): z.Complex =>
    z.add(
      total(({ conductivity, velocity }) =>
        z.add(z.mul(1 / h ** 2, conductivity[side]), z.mul(side / (2 * h), velocity[side])),
      ),
      z.mul(side / (2 * h), turning[side]),
    );
  const carried = z.mul(1 / (2 * h), mesh.sample(drift));
  const interior = {
    lower: z.sub(towards(-1), carried),
    upper: z.add(towards(1), carried),
    rowSum: z.add(
      total(({ velocity }) => z.mul(1 / h, z.sub(velocity[1], velocity[-1]))),
      z.mul(0.5 / h, z.sub(turning[1], turning[-1])),
    ),
  };

  // An end node balances the fluxes of its half cell, the outer one being known from the condition.
  const gains = new Map<Condition, z.Complex>();
  const stiffness = withEnds(interior, ends, (end) => {
    if (end.kind === 'value') return NOTHING;
    const inward = -end.side as Side;
    const atEnd = (value: z.Complex): z.Complex => mesh.sample(onFace(value, end));
    const perHalfCell = (of: Parameters<typeof total>[0]): z.Complex => z.mul((2 * end.side) / h, total(of));
    const gain = z.add(
      perHalfCell(({ flux }) => atEnd(flux.conductivity)),
      atEnd(drift),
    );
    gains.set(end, gain);
    const outflow = z.add(
      perHalfCell(({ flux, velocity }) => z.sub(atEnd(flux.velocity), velocity[inward])),
      z.mul(end.side / h, z.sub(atEnd(skew), turning[inward])),
    );
    return endRow(end.side, z.mul(2, towards(inward)), z.sub(outflow, z.mul(gain, mesh.sample(end.transfer))));
  });
  return { axis, mass: IDENTITY, stiffness, gains, endPotential: z.ZERO, endMass: z.ZERO };
}
