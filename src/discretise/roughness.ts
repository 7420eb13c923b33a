// Finds out whether a state changes faster than a step can follow: at a jump, a kink, or a boundary condition that
// it contradicts. The method would flip the sign of such detail at every step instead of damping it.
import * as z from '../../kernels/expr/complex.js';
import type { Expr } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import type { Stage, Vector } from '../methods/system.js';
import type { Axis } from '../model/grid.js';
import type { Condition } from './boundary.js';
import type { FieldKernels } from './kernels.js';
import { isOn } from './mesh.js';
import { diffusivity } from './operator.js';
import type { Scheme } from './scheme.js';
import { applyStencil, measuredData } from './stencil.js';

/** Relative to the largest value: above f32's rounding in a fourth difference, and too little to matter. */
const NEGLIGIBLE = 1e-5;

export const sizeOf = (value: z.Complex): Expr => real.add(real.abs(value.re), real.abs(value.im));

const largestOf = (values: readonly Expr[]): Expr => values.reduce((a, b) => real.apply('max', a, b));

function inside({ slot, periodic, points }: Axis, margin: number, value: z.Complex): Expr {
  const fromMiddle = real.abs(real.sub(real.index(slot), (points - 1) / 2));
  return real.select(periodic ? 1 : real.less(fromMiddle, points / 2 - margin), sizeOf(value), 0);
}

function slopeMismatch(end: Condition, { mesh }: Scheme, u: z.Complex): z.Complex {
  return z.select(isOn(end), z.mul(end.axis.spacing, z.sub(measuredData(end, u, mesh), mesh.sample(end.data))), 0);
}

/** How often the start of a step must be halved for diffusion to damp the state's detail; 0 if it is smooth. */
export async function halvingsNeeded(
  scheme: Scheme,
  kernels: FieldKernels,
  state: Vector,
  size: number,
  { t, h }: Stage,
): Promise<number> {
  const { operator, survey, mesh, conditions } = scheme;
  const stiffness = operator.parts.map((part) => {
    const fastest = survey.peak(mesh.sample(diffusivity(part)).re, conditions.free, 'at first').value;
    return (h * fastest) / part.axis.spacing ** 2;
  });
  const stiffest = Math.max(...stiffness);
  if (stiffest <= 1) return 0;
  const { u } = kernels;
  const parts = scheme.axes.map(({ axis, stiffness: stencil, gains }) => {
    const coupling = sizeOf(z.add(stencil.lower, stencil.upper));
    const rate = applyStencil(stencil, axis, u);
    const unlessNegligible = (amount: Expr, unit: Expr): Expr =>
      real.select(real.less(real.mul(NEGLIGIBLE * size, unit), amount), amount, 0);
    // One factor of h goes in early, to keep the square of the stencil within the range of f32.
    const change = inside(axis, 2, applyStencil(stencil, axis, z.mul(h, rate)));
    // A smooth state misses a slope condition by O(spacing³), so its weight must not grow as the grid is refined.
    const weight = real.mul(coupling, real.apply('min', real.mul(h, coupling), 4));
    const mismatches = [...gains.keys()].map((end) =>
      real.mul(weight, unlessNegligible(sizeOf(slopeMismatch(end, scheme, u)), real.ONE)),
    );
    return {
      rate: inside(axis, 1, rate),
      detail: [unlessNegligible(change, real.mul(h / 4, real.square(coupling))), ...mismatches],
    };
  });
  const measure = async (label: string, values: Expr[]): Promise<number> =>
    (await kernels.largest(label, largestOf(values), conditions.free))({ u: state }, { t })();
  const fine = await measure(
    'detail',
    parts.flatMap(({ detail }) => detail),
  );
  const curvature = await measure(
    'rate',
    parts.map(({ rate }) => rate),
  );
  // fine/curvature estimates the step times the decay rate, and above 2 the amplification is negative.
  return fine <= 2 * curvature ? 0 : Math.ceil(Math.log2(6 * stiffest));
}
