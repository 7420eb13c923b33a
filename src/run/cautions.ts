// What a user should know about a run that is valid but may be less accurate than it looks.
import * as z from '../../kernels/expr/complex.js';
import * as real from '../../kernels/expr/real.js';
import { advects, diffusivity } from '../discretise/operator.js';
import { type Scheme, stiffestRate } from '../discretise/scheme.js';
import { type Splitting, splitsOffPotential } from '../discretise/splitting.js';
import { formatNumber } from '../errors.js';
import type { Stretch } from './fixed-steps.js';
import { jumpsOf } from './jumps.js';

/** Below this, f32 loses digits of a field's differences to underflow. */
const SMALLEST_F32_FIELD = 1e-25;
/** A sweep's rounding error can reach ε·√(hD/spacing²) of the increment: here, a thousandth. */
const STIFFEST_F32_STEP = 1e8;

/** `size` is the largest initial value as the device holds it. */
export function singlePrecisionCautions(scheme: Scheme, initial: z.Complex, size: number): string[] {
  const { field, survey, conditions, problem } = scheme;
  const { from, to, steps } = problem.time;
  const cautions: string[] = [];
  if (size < SMALLEST_F32_FIELD && survey.peak(z.magnitude(initial), conditions.free).value > 0) {
    cautions.push(
      `${field.name} is too small for f32, which loses digits below ${SMALLEST_F32_FIELD}. Rescale it, or use f64.`,
    );
  }
  if (steps && ((to - from) / steps) * stiffestRate(scheme, z.magnitude) > STIFFEST_F32_STEP) {
    cautions.push(
      'On so fine a grid, steps this long may lose all but three digits in f32. Use more steps, fewer points, or f64.',
    );
  }
  return cautions;
}

/** Why order 4 in space does not hold; undefined if it does, or if order 2 was chosen. */
export function orderCaution(scheme: Scheme, initial: z.Complex): string | undefined {
  const { orderLimit, spaceOrder, survey, mesh, conditions } = scheme;
  if (orderLimit) return `Order 4 in space cannot hold, since ${orderLimit}. Order 2 was used.`;
  if (spaceOrder === 2) return undefined;
  const data: [string, z.Complex][] = [
    ['the potential has', scheme.potential],
    ['the source has', scheme.source],
    ['the initial data have', initial],
    ...conditions.all.map(({ data }): [string, z.Complex] => ['the boundary data have', mesh.sample(data)]),
  ];
  const rough = data.find(([, value]) => survey.isRough(value));
  return (
    rough &&
    `Numerov's stencil was used, but the error will not fall at order 4: ${rough[0]} a jump or a kink at the scale of the grid.`
  );
}

export function advectionCautions({ operator, survey, mesh, conditions }: Scheme): string[] {
  return operator.parts.filter(advects).flatMap((part) => {
    const { axis, drift, fluxes } = part;
    const speed = z.add(drift, ...fluxes.map(({ weight, velocity }) => z.mul(weight, velocity)));
    if (z.isZero(diffusivity(part))) return [];
    const ratio = real.div(real.mul(axis.spacing, z.abs(speed)), z.abs(diffusivity(part)));
    const { value } = survey.peak(mesh.sample(z.complex(ratio)).re, conditions.free);
    if (!(value > 2)) return [];
    const remedy = Number.isFinite(value) ? ` ${Math.ceil((axis.points * value) / 2)} points would bring it to 2.` : '';
    return [
      `The cell Péclet number along ${axis.name} reaches ${formatNumber(value, 3)}, so steep fronts will wiggle.${remedy}`,
    ];
  });
}

export function fixedStepCautions(scheme: Scheme, splitting: Splitting, stretches: readonly Stretch[]): string[] {
  const { problem, survey, conditions, potential } = scheme;
  const { name, from, to } = problem.time;
  const cautions: string[] = [];
  const isImplicit = !splitsOffPotential(splitting);
  // In a third factor, or split from a source, a stiff potential spoils the balance between terms.
  const isFragile =
    splitting.form === 'factorised' &&
    scheme.axes.length === 3 &&
    (!isImplicit || (potential.re.axes | potential.im.axes) !== 0);
  const stiffness = isFragile ? survey.peak(z.abs(potential), conditions.free).value : 0;
  if (stretches.some(({ h }) => h * stiffness > (isImplicit ? 100 : 1))) {
    cautions.push(
      `On three axes, the steps are too long for a potential of size ${formatNumber(stiffness, 3)}. Use more, or rtol.`,
    );
  }
  const rate = isImplicit ? survey.peak(potential.re, conditions.free).value : 0;
  if (stretches.some(({ h }) => h * rate > 1)) {
    const steps = Math.ceil(10 * rate * (to - from));
    cautions.push(
      `The steps are too long for a growth rate of ${formatNumber(rate, 3)}, and the result may be meaningless. Use ${steps} or more, or rtol.`,
    );
  }
  const endsAStep = (time: number): boolean =>
    stretches.some((stretch) => {
      const steps = (time - stretch.from) / stretch.h;
      return Math.abs(steps - Math.min(stretch.steps, Math.max(0, Math.round(steps)))) < 1e-6;
    });
  const { inBoundary, inEquation } = jumpsOf(scheme);
  const [jump] = [...inBoundary, ...inEquation.filter((time) => !endsAStep(time))];
  if (jump !== undefined) {
    const remedy = inBoundary.length > 0 ? 'Use rtol instead of steps.' : 'Add it to time.stops, or use rtol.';
    cautions.push(
      `The model jumps at ${name} = ${formatNumber(jump)}, which equal steps follow only to order 1. ${remedy}`,
    );
  }
  return cautions;
}
