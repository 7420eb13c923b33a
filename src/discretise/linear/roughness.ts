// Finds out whether a state changes faster than a step can follow: at a jump, a kink, or a boundary condition that
// it contradicts. The method would flip the sign of such detail at every step instead of damping it.
import * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Stage, Vector } from '../../methods/split-system.js';
import type { Axis } from '../../model/grid.js';
import { awayFromEnds, isOn, type Mesh } from '../mesh.js';
import { type FieldKernels, STEP } from './field-kernels.js';
import { type Scheme, stiffestRate } from './scheme.js';
import { type AxisScheme, applyStencil, measuredData, scaled } from './stencil.js';

/** Relative to the largest value: above f32's rounding in a fourth difference, and too little to matter. */
const NEGLIGIBLE = 1e-5;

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

/** How often the start of a step must be halved for diffusion to damp the state's detail; 0 if it is smooth. */
export async function halvingsNeeded(
  scheme: Scheme,
  kernels: FieldKernels,
  state: Vector,
  size: number,
  { t, h }: Stage,
): Promise<number> {
  const { mesh, conditions } = scheme;
  const stiffest = h * stiffestRate(scheme, ({ re }) => re);
  if (stiffest <= 1) return 0;
  const byAxis = scheme.axes.map((axis) => changes(axis, kernels.u, mesh));
  const measure = async (which: 'first' | 'second'): Promise<number> => {
    const launch = await kernels.largest(
      `${which} change`,
      real.largest(byAxis.map((each) => each[which])),
      conditions.free,
    );
    return launch({ u: state }, { t, h, floor: NEGLIGIBLE * size })();
  };
  // Above 2, the amplification is negative.
  return (await measure('second')) <= 2 * (await measure('first')) ? 0 : Math.ceil(Math.log2(6 * stiffest));
}
