// Terms such as u_r/r, which are 0/0 at the centre of a cylindrical or spherical axis.
import * as z from '../../kernels/expr/complex.js';
import * as real from '../../kernels/expr/real.js';
import { orderAlong } from '../model/calculus.js';
import { type Face, facesOf, isCentre } from '../model/grid.js';
import type { Analysis } from './analysis.js';
import { angleBeside } from './angles.js';
import type { Evolution } from './evolution.js';
import { faceBox, onFace } from './mesh.js';
import { atTrialValues } from './terms.js';
import { freeBox } from './well-posed.js';

/** In spacings: so near the centre that the difference is rounding. */
const NEAR = 2 ** -20;

/** The centre, if the equation is needed there and cannot be evaluated as it stands. */
export function singularCentre(analysis: Analysis, { rate, field }: Evolution): Face | undefined {
  const { mesh, calculus, glance } = analysis;
  const centre = mesh.axes.flatMap(facesOf).find(isCentre);
  const free = freeBox(analysis, field.name);
  if (!centre || free.from[centre.axis.slot] > 0) return undefined;
  const value = mesh.sample(atTrialValues(rate, calculus));
  return glance.findNonFinite([value], faceBox(free, centre)) === undefined ? undefined : centre;
}

/** The equation just off the centre, where a slope is the distance times the curvature. */
export function limitAtCentre(analysis: Analysis, evolution: Evolution, centre: Face): z.Complex {
  const { calculus, mesh, glance } = analysis;
  const { axis } = centre;
  const at = (value: z.Complex, distance: number): z.Complex =>
    calculus.replace(onFace(calculus.expand(value), { axis: { ...axis, from: distance }, side: -1 }), (jet) =>
      jet.kind === 'jet' && orderAlong(jet, axis) === 1
        ? z.mul(distance, calculus.jet(jet.field, [...jet.directions, axis]))
        : undefined,
    );
  const hasNoLimit = (value: z.Complex): boolean => {
    const [near, far] = [NEAR, 2 * NEAR].map((each) =>
      mesh.sample(atTrialValues(at(value, each * axis.spacing), calculus)),
    );
    const settles = real.apply('lessEqual', z.magnitude(near), real.mul(1.01, z.magnitude(far)));
    const isOfHighOrder = calculus.jetsIn(value).some((jet) => orderAlong(jet, axis) > 2);
    const box = faceBox(freeBox(analysis, evolution.field.name), centre);
    return isOfHighOrder || glance.find(real.sub(1, settles), box, 'at first') !== undefined;
  };
  if (hasNoLimit(evolution.rate)) {
    const [r, u] = [axis.name, evolution.field.name];
    // laplace would take an angle for a length.
    const hasAngle = mesh.others(axis).some((other) => {
      const coefficients = [[other], [other, other]].map((directions) => analysis.coefficient(evolution, directions));
      return angleBeside(axis, other) || coefficients.some(hasNoLimit);
    });
    const remedy = hasAngle
      ? `Beside an angle the centre cannot be a node: start ${r} a little above 0, with "${r}.min: ${u}_n = 0". Or, if ${u} is 0 there, give "${r}.min: ${u} = 0".`
      : `Write it with laplace or div, fix the field with "${r}.min: ${u} = 0", or start ${r} above 0.`;
    evolution.formula.refuseTerm(hasNoLimit, `is singular at ${axis.name} = 0`, remedy);
  }
  return at(evolution.rate, NEAR * axis.spacing);
}
