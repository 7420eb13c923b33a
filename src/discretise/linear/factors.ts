import * as z from '../../../kernels/expr/complex.js';
import { div } from '../../../kernels/expr/real.js';
import { implicitMatrix, STEP } from './field-kernels.js';
import type { Scheme } from './scheme.js';
import type { Splitting } from './splitting.js';
import {
  type AxisScheme,
  applyStencil,
  NOTHING,
  neighbour,
  type Stencil,
  scaled,
  stencilOf,
  withEnds,
} from './stencil.js';

export const HALF_STEP = div(STEP, 2);

/** Each K is scaled before it is applied: in SI units, K³ can be past the range of f32. */
export const tripleFactor = ({ stiffness }: AxisScheme): Stencil => scaled(stiffness, HALF_STEP);

export interface Factors {
  /** M − γhK for an axis. */
  matrix(axis: AxisScheme): Stencil;
  /** The potential is either in the last factor, which keeps steady states exact, or in half steps outside. */
  readonly inside: z.Complex;
  readonly outside: z.Complex;
  /** The right-hand side has the term 2·(h/2)³·Kx·Ky·Kz·u, which makes a step the product of three Cayley transforms. */
  readonly hasTripleTerm: boolean;
}

export function factorsOf({ axes, conditions, potential }: Scheme, { threeWaveFactors }: Splitting): Factors {
  const [inside, outside] = threeWaveFactors ? [z.ZERO, potential] : [potential, z.ZERO];
  const last = axes[axes.length - 1];
  const { axis, mass } = last;
  // An end potential offsets part of the potential, and apart from it could make its own factor singular.
  const moved = (each: AxisScheme): z.Complex => (threeWaveFactors || each === last ? z.ZERO : each.endPotential);
  const whole = z.add(inside, ...axes.map(moved));
  const massTimesPotential = withEnds(
    {
      lower: z.mul(mass.lower, neighbour(whole, axis, -1)),
      upper: z.mul(mass.upper, neighbour(whole, axis, 1)),
      rowSum: applyStencil(mass, axis, whole),
    },
    conditions.along(axis, 'value'),
    () => NOTHING,
  );
  const stiffnessOf = (each: AxisScheme): Stencil =>
    each === last
      ? stencilOf((key) => z.add(each.stiffness[key], massTimesPotential[key]))
      : { ...each.stiffness, rowSum: z.sub(each.stiffness.rowSum, moved(each)) };
  return {
    matrix: (each) => implicitMatrix(each.mass, stiffnessOf(each)),
    inside,
    outside,
    hasTripleTerm: threeWaveFactors,
  };
}
