// A model's functions of time, as the signals that a scan takes.
import * as z from '../../kernels/expr/complex.js';
import type { Expr } from '../../kernels/expr/node.js';
import { type Box, wholeBox } from '../../kernels/space.js';
import type { Analysis } from '../discretise/analysis.js';
import { faceBox, withoutFace } from '../discretise/mesh.js';
import { freeBox } from '../discretise/well-posed.js';
import type { Axis } from '../model/grid.js';
import type { Signal } from '../scan/signal.js';
import { mayHideInState, TimedTerms } from '../scan/terms.js';

export interface Forcing {
  readonly inEquations: readonly Signal[];
  readonly inBoundary: readonly Signal[];
  /** It may have a narrow feature that the fields decide, which cannot be known beforehand. */
  readonly dependsOnState: boolean;
}

/** Expressions in the fields, sampled on the mesh, and where they act. */
type Part = readonly [values: readonly Expr[], box: Box];

export const NO_GRID = wholeBox([1, 1, 1]);

function forcingIn(equations: readonly Part[], boundary: readonly Part[]): Forcing {
  let dependsOnState = false;
  const [inEquations, inBoundary] = [equations, boundary].map((parts) => {
    const known = new Set<Expr>();
    return parts.flatMap(([values, box]) => {
      const found = new TimedTerms();
      for (const value of values) found.add(value);
      dependsOnState ||= found.dependsOnState || mayHideInState(values);
      const terms = [...found.terms].filter((expr) => expr.axes || !known.has(expr));
      for (const expr of terms) known.add(expr);
      return terms.map((expr) => ({ expr, box }));
    });
  });
  return { inEquations, inBoundary, dependsOnState };
}

export const gridlessForcing = (rates: readonly Expr[]): Forcing => forcingIn([[rates, NO_GRID]], []);

export function forcingOf(analysis: Analysis): Forcing {
  const { evolutions, ends, calculus, mesh } = analysis;
  const part = (value: z.Complex, box: Box, halfwayAlong?: Axis): Part => [
    z.parts(mesh.sample(value, halfwayAlong)),
    box,
  ];
  const atNodes = evolutions.map(({ field, rate }) => part(calculus.expand(rate), freeBox(analysis, field.name)));
  // A flux is taken between the nodes.
  const between = calculus.unknownsIn(...evolutions.map(({ rate }) => rate)).flatMap((unknown) => {
    if (unknown.kind !== 'divergence') return [];
    const { axis, flux } = unknown;
    return [part(flux, axis.periodic ? mesh.whole : withoutFace(mesh.whole, { axis, side: 1 }), axis)];
  });
  return forcingIn(
    [...atNodes, ...between],
    ends.map((end) => part(end.data, faceBox(mesh.whole, end))),
  );
}
