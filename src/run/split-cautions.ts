// Warnings about the one-stage scheme for a linear field.
import type { Precision } from '../../kernels/backend.js';
import * as z from '../../kernels/expr/complex.js';
import { advects, diffusivity } from '../discretise/linear/operator.js';
import { type Scheme, stiffestRate } from '../discretise/linear/scheme.js';
import { type Splitting, splitsOffPotential } from '../discretise/linear/splitting.js';
import { atTime } from '../discretise/mesh.js';
import { formatNumber } from '../errors.js';
import { roundingCautions } from './cautions.js';
import { stretchesOf } from './fixed-steps.js';
import { pecletCautions } from './peclet.js';

/** Why order 4 in space does not hold; undefined if it does, or if order 2 was chosen. */
export function orderCaution(scheme: Scheme): string | undefined {
  const { orderLimit, spaceOrder, survey, mesh, conditions, field, problem } = scheme;
  if (orderLimit) return `Order 4 in space cannot hold, since ${orderLimit}. Order 2 was used.`;
  if (spaceOrder === 2) return undefined;
  const data: [string, z.Complex][] = [
    ['the potential has', scheme.potential],
    ['the source has', scheme.source],
    ['the initial data have', atTime(mesh.sample(field.initial), problem.time.from)],
    ...conditions.all.map(({ data }): [string, z.Complex] => ['the boundary data have', mesh.sample(data)]),
  ];
  const rough = data.find(([, value]) => survey.isRough(value));
  return (
    rough &&
    `Numerov's stencil was used, but the error will not fall at order 4: ${rough[0]} a jump or a kink at the scale of the grid.`
  );
}

function advectionCautions({ operator, survey, mesh, conditions }: Scheme): string[] {
  return operator.parts.filter(advects).flatMap((part) => {
    const { axis, drift, fluxes } = part;
    const speed = z.add(drift, ...fluxes.map(({ weight, velocity }) => z.mul(weight, velocity)));
    // At r = 0 the area vanishes, and the diffusivity with it.
    if (z.isZero(diffusivity(part)) || (axis.curvature > 0 && axis.from === 0)) return [];
    const terms = { speed: mesh.sample(speed), diffusivity: mesh.sample(diffusivity(part)) };
    return pecletCautions(terms, axis, mesh.axes, (value) => survey.peak(value, conditions.free));
  });
}

function fixedStepCautions(scheme: Scheme, splitting: Splitting, h: number): string[] {
  const { problem, survey, conditions, potential } = scheme;
  const { from, to } = problem.time;
  const cautions: string[] = [];
  const isImplicit = !splitsOffPotential(splitting);
  // In a third factor, or split from a source, a stiff potential spoils the balance between terms.
  const isFragile =
    splitting.form === 'factorised' &&
    scheme.axes.length === 3 &&
    (!isImplicit || (potential.re.axes | potential.im.axes) !== 0);
  const stiffness = isFragile ? survey.peak(z.abs(potential), conditions.free).value : 0;
  if (h * stiffness > (isImplicit ? 100 : 1)) {
    cautions.push(
      `On three axes, the steps are too long for a potential of size ${formatNumber(stiffness, 3)}. Use more, or rtol.`,
    );
  }
  const rate = isImplicit ? survey.peak(potential.re, conditions.free).value : 0;
  if (h * rate > 1) {
    const steps = Math.ceil(10 * rate * (to - from));
    cautions.push(
      `The steps are too long for a growth rate of ${formatNumber(rate, 3)}, and the result may be meaningless. Use ${steps} or more, or rtol.`,
    );
  }
  return cautions;
}

export function splitCautions(scheme: Scheme, splitting: Splitting, precision: Precision): string[] {
  const { time } = scheme.problem;
  if (time.steps === undefined) return advectionCautions(scheme);
  const longest = Math.max(...stretchesOf(time, time.steps).map(({ h }) => h));
  return [
    ...advectionCautions(scheme),
    ...(precision === 'f32' ? roundingCautions(longest * stiffestRate(scheme, z.magnitude)) : []),
    ...fixedStepCautions(scheme, splitting, longest),
  ];
}
