// Finds out whether each equation is a linear one in its own field, of second order in space, plus pointwise terms.
import * as z from '../../../kernels/expr/complex.js';
import { axesOfJet, type Jet, type Unknown } from '../../model/calculus.js';
import { facesOf } from '../../model/grid.js';
import type { Analysis } from '../analysis.js';
import { singularCentre } from '../centre.js';
import { endsAt } from '../ends.js';
import type { Evolution } from '../evolution.js';
import { variesAlong } from '../mesh.js';
import { isAnalytic, splitLinear } from '../terms.js';

export interface Separated {
  readonly linear: Evolution;
  /** What is left of the rate. It holds no derivative. */
  readonly interaction: z.Complex;
}

function separated(evolution: Evolution, analysis: Analysis): Separated | undefined {
  const { calculus, glance, ends, mesh } = analysis;
  const { field, rate } = evolution;
  const isSimple = (jet: Jet): boolean =>
    jet.field === field.name && axesOfJet(jet).length < 2 && jet.directions.length < 3;
  const isProper = (value: z.Complex): boolean => isAnalytic(value, calculus.unknownsIn(value), calculus, glance);
  const isLinear = (value: z.Complex): boolean => z.isZero(splitLinear(value, calculus, isOwn).rest) && isProper(value);
  const isOwn = (unknown: Unknown): boolean =>
    calculus.jetsIn(unknown.symbol).every(isSimple) && (unknown.kind === 'jet' || isLinear(unknown.flux));
  const isValue = (unknown: Unknown): boolean => unknown.kind === 'jet' && unknown.directions.length === 0;

  const hasItsConditions = mesh.axes.flatMap(facesOf).every((face) => {
    const order = analysis.orderOf(field.name, face.axis);
    return order === 0 || (order === 2 && endsAt(ends, face, field.name).length === 1);
  });
  const isTied = ends.some((end) => end.field === field.name && (end.order > 1 || !isLinear(end.data)));
  // The part of a flux that is free of the field would be a source here, by the chain rule, and not be conserved.
  const hasKnownFlux = [...(evolution.balance?.fluxes ?? [])].some(
    ([axis, flux]) =>
      variesAlong(axis, calculus.withoutUnknowns(flux)) ||
      (axis.curvature > 0 && !z.isZero(calculus.withoutUnknowns(flux))),
  );
  if (hasKnownFlux) return undefined;
  if (field.velocity || isTied || !hasItsConditions || singularCentre(analysis, evolution)) return undefined;
  // conj(u) is linear in the parts of u, but is no potential.
  const { linear, rest } =
    [isOwn, (each: Unknown) => isOwn(each) && !isValue(each)]
      .map((chosen) => splitLinear(rate, calculus, chosen))
      .find((split) => isProper(split.linear)) ?? {};
  if (!linear || !rest || !calculus.unknownsIn(rest).every(isValue)) return undefined;
  return { linear: { ...evolution, rate: linear }, interaction: rest };
}

export function separate(analysis: Analysis): Separated[] | undefined {
  const all = analysis.evolutions.map((evolution) => separated(evolution, analysis));
  return !analysis.problem.solver.upwind && all.every((each) => each !== undefined) ? all : undefined;
}
