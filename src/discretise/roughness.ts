// Finds out whether a state changes faster than a step can follow: at a jump, a kink, or a boundary condition that
// it contradicts. The method would flip the sign of such detail at every step instead of damping it.
import * as z from '../../kernels/expr/complex.js';
import type { Expr } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import { along } from '../../kernels/space.js';
import type { Stage, Vector } from '../methods/system.js';
import type { Axis } from '../model/grid.js';
import type { Condition } from './boundary.js';
import type { FieldKernels } from './kernels.js';
import { isOn } from './mesh.js';
import { diffusivity } from './operator.js';
import type { Scheme } from './scheme.js';
import { secondDifference } from './survey.js';

/** Relative to the largest value: above f32's rounding in a fourth difference, and too little to matter. */
const NEGLIGIBLE = 1e-5;

export const sizeOf = (value: z.Complex): Expr => real.add(real.abs(value.re), real.abs(value.im));

const largestOf = (values: readonly Expr[]): Expr => values.reduce((a, b) => real.apply('max', a, b));

function inside({ slot, periodic, points }: Axis, margin: number, value: z.Complex): Expr {
  const fromMiddle = real.abs(real.sub(real.index(slot), (points - 1) / 2));
  return real.select(periodic ? 1 : real.less(fromMiddle, points / 2 - margin), sizeOf(value), 0);
}

function slopeMismatch(end: Condition, { mesh }: Scheme, u: z.Complex): z.Complex {
  const inward = (nodes: number): z.Complex => z.sub(z.shift(u, along(end.axis.slot, -end.side * nodes)), u);
  const slopeTimesSpacing = z.mul(end.side, z.sub(z.mul(0.5, inward(2)), z.mul(2, inward(1))));
  const wanted = z.sub(mesh.sample(end.data), z.mul(mesh.sample(end.transfer), u));
  return z.select(isOn(end), z.sub(slopeTimesSpacing, z.mul(end.axis.spacing, wanted)), 0);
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
  const second = mesh.axes.map(({ slot }) => secondDifference(u, slot));
  const weighted = (weight: number, amount: Expr): Expr =>
    real.select(real.less(NEGLIGIBLE * size, amount), real.mul(weight, amount), 0);
  const detail = mesh.axes.flatMap((axis, at) => [
    weighted(stiffness[at], inside(axis, 2, secondDifference(second[at], axis.slot))),
    // A smooth state misses a slope condition by O(h³), so its weight must not grow as the grid is refined.
    ...conditions.slopes
      .filter((end) => end.axis === axis)
      .map((end) => weighted(Math.min(stiffness[at], 8), sizeOf(slopeMismatch(end, scheme, u)))),
  ]);
  const measure = async (label: string, values: Expr[]): Promise<number> =>
    (await kernels.largest(label, largestOf(values)))({ u: state }, { t })();
  const fine = await measure('detail', detail);
  const curvature = await measure(
    'curvature',
    mesh.axes.map((axis, at) => inside(axis, 1, second[at])),
  );
  // fine/curvature estimates the step times the decay rate, and above 2 the amplification is negative.
  return fine <= 2 * curvature ? 0 : Math.ceil(Math.log2(6 * stiffest));
}
