// Where one material meets another. A field has a kink or a jump there on any grid, which is no sign of too few nodes.
import * as z from '../../kernels/expr/complex.js';
import type { Expr } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import { along } from '../../kernels/space.js';
import type { Analysis } from '../discretise/analysis.js';
import { holdsArray, variesAlong } from '../discretise/mesh.js';
import { atTrialValues, isLinearIn } from '../discretise/terms.js';
import type { Axis } from '../model/grid.js';

/** A second difference of a coefficient, as a share of its size, that no smooth one has. */
const ABRUPT = 0.25;
/** The diffusivity times the length of the run, in squared spacings, below which nothing reaches the next node. */
const INSULATING = 0.01;

/** What multiplies the field and its derivatives in the fluxes along an axis, where that varies along it. */
function fluxCoefficients({ evolutions, calculus }: Analysis, field: string, axis: Axis): z.Complex[] {
  const fluxes = calculus
    .unknownsIn(...evolutions.map(({ rate }) => rate))
    .flatMap((each) => (each.kind === 'divergence' && each.axis === axis ? [each.flux] : []));
  return fluxes
    .flatMap((flux) =>
      calculus.jetsIn(flux).flatMap((jet) => (jet.field === field ? [calculus.partial(flux, jet.symbol)] : [])),
    )
    .map((coefficient) => atTrialValues(coefficient, calculus))
    .filter((coefficient) => variesAlong(axis, coefficient));
}

function jumpsNearby(coefficient: z.Complex, axis: Axis, { mesh }: Analysis): Expr {
  const isOnNodes = holdsArray(coefficient);
  const sampled = mesh.sample(coefficient, isOnNodes ? undefined : axis);
  const values = [-2, -1, 0, 1, ...(isOnNodes ? [2] : [])].map((by) => z.shift(sampled, along(axis.slot, by)));
  const bends = values
    .slice(2)
    .map((next, at) => z.magnitude(z.sub(z.add(values[at], next), z.mul(2, values[at + 1]))));
  return real.less(real.mul(ABRUPT, real.largest(values.map(z.magnitude))), real.largest(bends));
}

/** An insulator keeps its values, whatever its neighbour does. */
function insulates(analysis: Analysis, field: string, axis: Axis): Expr {
  const { evolutions, calculus, mesh, problem } = analysis;
  const own = evolutions.find((each) => each.field.name === field);
  if (!own || own.field.velocity || analysis.orderOf(field, axis) !== 2) return real.ZERO;
  const sizeOf = (...directions: Axis[]): Expr =>
    z.magnitude(mesh.sample(atTrialValues(analysis.coefficient(own, directions), calculus)));
  const reach = real.add(real.div(sizeOf(axis, axis), axis.spacing), sizeOf(axis));
  // Trial values say little of a nonlinear equation, unless they give 0.
  const limit = isLinearIn(own.rate, calculus, () => true) ? INSULATING : 0;
  return real.apply('lessEqual', reach, (limit * axis.spacing) / (problem.time.to - problem.time.from));
}

/** Not 0 at the nodes whose two neighbours on each side, along the axis, are not all in one material that conducts. */
export function atInterface(analysis: Analysis, field: string, axis: Axis): Expr {
  const jumps = fluxCoefficients(analysis, field, axis).map((each) => jumpsNearby(each, axis, analysis));
  return jumps.length > 0 ? real.sum([...jumps, insulates(analysis, field, axis)]) : real.ZERO;
}
