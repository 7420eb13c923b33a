// Chooses the order in space for the general discretisation.
import * as z from '../../../kernels/expr/complex.js';
import { axesOfJet, orderAlong } from '../../model/calculus.js';
import { type Axis, type Face, faceName, facesOf } from '../../model/grid.js';
import type { Analysis } from '../analysis.js';
import { endsAt, isSameFace } from '../ends.js';
import { holdsArray, variesAlong } from '../mesh.js';
import { atTrialValues } from '../terms.js';
import { FEWEST_COMPACT_POINTS } from './compact.js';
import { conservationObstacle, frontObstacle, reflects, varyingFluxes } from './flux-order.js';

export interface SpaceOrder {
  readonly order: 1 | 2 | 4;
  /** Why order 4 was not used, unless the model asked for order 2. */
  readonly limit?: string;
  /** A flux was expanded by the chain rule, and is no longer conserved exactly. */
  readonly expandsFlux?: boolean;
  /** The faces about which the solution is even. */
  readonly mirrors: readonly Face[];
  /** The other walls of a conserved field. Their closures conserve a sum with weights of its own: see wall-weights.ts. */
  readonly weighted?: readonly Face[];
}

function obstacleAlong(analysis: Analysis, axis: Axis): string | undefined {
  const { evolutions, ends, calculus, survey, mesh } = analysis;
  const differentiated = evolutions.filter(({ field }) => analysis.orderOf(field.name, axis) > 0);
  if (differentiated.length === 0) return undefined;
  if (axis.curvature > 0) return `${axis.name} is a radius`;
  if (!axis.periodic && axis.points < FEWEST_COMPACT_POINTS)
    return `${axis.name} has fewer than ${FEWEST_COMPACT_POINTS} points`;
  for (const { field } of differentiated) {
    for (const face of facesOf(axis)) {
      const [end] = endsAt(ends, face, field.name);
      if (analysis.orderOf(field.name, axis) < 2)
        return `${field.name} has no second derivative along ${axis.name}, which has ends`;
      if (!end) return `${field.name} has no condition at ${faceName(face)}`;
      if (calculus.jetsIn(end.data).some(({ directions }) => directions.length > 0))
        return `the condition at ${faceName(face)} ties two derivatives together`;
    }
    const isRough = evolutions.some((each) =>
      [[axis], [axis, axis]].some((directions) =>
        survey.isRough(mesh.sample(atTrialValues(analysis.coefficient(each, directions, field.name), calculus))),
      ),
    );
    if (isRough) return `the coefficient of a derivative along ${axis.name} has a jump or a kink`;
  }
  return undefined;
}

function obstacle(analysis: Analysis): string | undefined {
  for (const jet of analysis.jets) {
    const axes = axesOfJet(jet);
    if (axes.length > 1) return 'the equation has a mixed derivative';
    if (axes.length === 0) continue;
    if (jet.directions.includes('time')) return 'a rate of change is differentiated in space';
    if (jet.directions.length > 2) return 'the equation has a third or fourth derivative';
  }
  return analysis.mesh.axes.map((axis) => obstacleAlong(analysis, axis)).find(Boolean);
}

/** The fluxes of open systems that are more than a derivative with a constant coefficient. */
function trueFluxes({ evolutions, calculus, mesh }: Analysis): z.Complex[] {
  const open = evolutions.filter(({ balance }) => !balance);
  return calculus.unknownsIn(...open.map(({ rate }) => rate)).flatMap((unknown) => {
    if (unknown.kind !== 'divergence') return [];
    const coefficients = calculus.unknownsIn(unknown.flux).map(({ symbol }) => calculus.partial(unknown.flux, symbol));
    const varies =
      calculus.unknownsIn(...coefficients).length > 0 ||
      mesh.axes.some((axis) => axis === unknown.axis && variesAlong(axis, ...coefficients));
    return varies ? [unknown.flux] : [];
  });
}

function isMirror(analysis: Analysis, face: Face): boolean {
  const { ends, jets, evolutions } = analysis;
  return (
    ends.every((end) => !isSameFace(end, face) || (end.order === 1 && z.isZero(end.data))) &&
    jets.every((jet) => orderAlong(jet, face.axis) !== 1) &&
    !variesAlong(face.axis, ...evolutions.map(({ rate }) => analysis.calculus.expand(rate)))
  );
}

export function spaceOrderOf(analysis: Analysis): SpaceOrder {
  const { calculus, survey, mesh, problem } = analysis;
  const { spaceOrder, upwind } = problem.solver;
  const second = (limit?: string): SpaceOrder => ({ order: 2, limit, mirrors: [] });
  if (upwind) return { order: 1, mirrors: [] };
  if (spaceOrder === 2) return second();
  const limit = obstacle(analysis);
  if (limit) return second(limit);
  const fluxes = trueFluxes(analysis);
  if (fluxes.length > 0 && spaceOrder !== 4)
    return second('a flux is differenced whole, to conserve it; spaceOrder 4 would expand it');
  const isRough = (flux: z.Complex): boolean =>
    holdsArray(flux) || survey.isRoughAnywhere(atTrialValues(flux, calculus), mesh.axes);
  const varying = varyingFluxes(analysis);
  if ([...fluxes, ...varying.map(({ flux }) => flux)].some(isRough))
    return second('a flux has a jump or a kink, or is known only at the nodes');
  const obstacles = spaceOrder === 4 ? [conservationObstacle] : [conservationObstacle, frontObstacle];
  const fluxLimit = obstacles.flatMap((find) => varying.map((flux) => find(flux, analysis))).find(Boolean);
  if (fluxLimit) return second(fluxLimit);
  const faces = mesh.axes.flatMap(facesOf);
  const mirrors = mesh.axes.flatMap((axis) => {
    const own = facesOf(axis);
    if (!varying.some((flux) => flux.axis === axis)) return own.filter((face) => isMirror(analysis, face));
    return own.every((face) => reflects(analysis, face)) ? own : [];
  });
  const isWall = (face: Face): boolean =>
    analysis.evolutions.some(({ balance }) => balance?.fluxes.has(face.axis)) &&
    analysis.ends.some((end) => end.order === 1 && isSameFace(end, face));
  const weighted = faces.filter((face) => !mirrors.some((each) => isSameFace(each, face)) && isWall(face));
  return { order: 4, expandsFlux: fluxes.length > 0, mirrors, weighted };
}

/** The factors differ from I − cJ by more than their product does. */
export function isApproximate(analysis: Analysis, space: SpaceOrder): boolean {
  const { jets, mesh, calculus, evolutions } = analysis;
  if (jets.some((jet) => axesOfJet(jet).length > 1)) return true;
  if (space.order !== 4) return false;
  const active = mesh.axes.filter((axis) => jets.some((jet) => orderAlong(jet, axis) > 0));
  const coefficients = evolutions.flatMap((each) =>
    active.flatMap((axis) => evolutions.map(({ field }) => analysis.coefficient(each, [axis, axis], field.name))),
  );
  const isUniform = calculus.unknownsIn(...coefficients).length === 0;
  const isEven = jets.every((jet) => active.every((axis) => orderAlong(jet, axis) !== 1));
  const isMirrored = active
    .flatMap(facesOf)
    .every((face) => space.mirrors.some(({ axis, side }) => axis === face.axis && side === face.side));
  return !(isUniform && isEven && isMirrored);
}
