// Finds out whether a state changes faster than a step can follow: at a jump, a kink, or a boundary condition that
// it contradicts. The method would flip the sign of such detail at every step instead of damping it.
import { EPSILON } from '../../../kernels/backend.js';
import * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Stage, Vector } from '../../methods/split-system.js';
import type { Axis } from '../../model/grid.js';
import { awayFromEnds, isOn, type Mesh } from '../mesh.js';
import { type FieldKernels, STEP } from './field-kernels.js';
import { type Scheme, stiffestRate } from './scheme.js';
import { type Splitting, splitsOffPotential } from './splitting.js';
import { type AxisScheme, applyStencil, measuredData, scaled } from './stencil.js';

/** Relative to the largest value: above f32's rounding in a fourth difference, and too little to matter. */
const NEGLIGIBLE = 1e-5;
const ROUNDINGS = 64;
/** The share of the state's variation that a smooth mode may have, and be left ringing. */
const SLIGHT = 1e-3;

function inside(axis: Axis, margin: number, value: z.Complex): Expr {
  return real.select(awayFromEnds(axis, margin), z.magnitude(value), 0);
}

/** |h·K·u| and |(h·K)²·u| for one axis. Their ratio estimates the step times the decay rate of the detail. */
function changes({ axis, stiffness, gains }: AxisScheme, u: z.Complex, mesh: Mesh): { first: Expr; second: Expr } {
  const stencil = scaled(stiffness, STEP);
  const coupling = z.magnitude(z.add(stencil.lower, stencil.upper));
  const first = applyStencil(stencil, axis, u);
  const unlessNegligible = (amount: Expr, unit: real.Operand): Expr =>
    real.select(real.less(real.mul(real.scalar('floor'), unit), amount), amount, 0);
  const second = unlessNegligible(
    inside(axis, 2, applyStencil(stencil, axis, first)),
    real.square(real.mul(0.5, coupling)),
  );
  // A smooth state misses a slope condition by O(spacing³), so its weight must not grow as the grid is refined.
  const weight = real.mul(coupling, real.apply('min', coupling, 4));
  const mismatches = [...gains.keys()].map((end) => {
    const missed = z.select(
      isOn(end),
      z.mul(axis.spacing, z.sub(measuredData(end, u, mesh), mesh.sample(end.data))),
      0,
    );
    return real.mul(weight, unlessNegligible(z.magnitude(missed), 1));
  });
  return { first: inside(axis, 1, first), second: real.largest([second, ...mismatches]) };
}

/** Of the finest mode, by diffusion and by a sink that is inside the factors. */
export function decayRate(scheme: Scheme, splitting: Splitting): number {
  const { survey, potential, conditions } = scheme;
  const sink = splitsOffPotential(splitting)
    ? 0
    : survey.peak(real.neg(potential.re), conditions.free, 'at first').value;
  return Math.max(
    stiffestRate(scheme, ({ re }) => re),
    sink / 4,
  );
}

/** Enough for every mode, given the step times D/spacing². */
export const halvingsToDamp = (stiffest: number): number => (stiffest > 1 ? Math.ceil(Math.log2(6 * stiffest)) : 0);

/** How often the start of a step must be halved for diffusion to damp the state's detail; 0 if it is smooth. */
export async function halvingsNeeded(
  scheme: Scheme,
  kernels: FieldKernels,
  state: Vector,
  extent: () => Promise<{ size: number; spread: number }>,
  { t, h }: Stage,
): Promise<number> {
  const { mesh, conditions } = scheme;
  const stiffest = h * stiffestRate(scheme, ({ re }) => re);
  if (stiffest <= 1) return 0;
  const byAxis = scheme.axes.map((axis) => changes(axis, kernels.u, mesh));
  const { size, spread } = await extent();
  const [first, second] = await Promise.all(
    (['first', 'second'] as const).map(async (which) => {
      const value = real.largest(byAxis.map((each) => each[which]));
      const launch = await kernels.largest(`${which} change`, value, conditions.free);
      return (share: number) => launch({ u: state }, { t, h, floor: share * size })();
    }),
  );
  const [change, plain, fine] = await Promise.all([
    first(0),
    second(NEGLIGIBLE),
    second(ROUNDINGS * EPSILON[kernels.backend.precision]),
  ]);
  // Above 2, the amplification is negative. On a fine grid, a smooth mode can be that stiff with tiny differences.
  const isSmoothAndStiff = change > 2 * spread || (fine > 2 * change && change * (change / fine) > SLIGHT * spread);
  return plain > 2 * change || (isSmoothAndStiff && spread > 0) ? halvingsToDamp(stiffest) : 0;
}
