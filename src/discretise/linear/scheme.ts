// From a problem to its semi-discrete form, M·u′ = Σ (the other axes' masses)·K·u + M·(potential·u + source).
import * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import type { FieldDefinition, Problem } from '../../model/problem.js';
import type { Analysis } from '../analysis.js';
import { isLosslessWave } from '../conservation/walls.js';
import type { Evolution } from '../evolution.js';
import type { Mesh } from '../mesh.js';
import type { Survey } from '../survey.js';
import { type Conditions, conditionsOf } from './boundary.js';
import { numericalObstacle, numerovScheme, structuralObstacle } from './numerov.js';
import { diffusivity, type Operator, splitOperator } from './operator.js';
import { type AxisScheme, entriesOf, fluxScheme, stencilOf } from './stencil.js';

export interface Scheme {
  readonly problem: Problem;
  readonly field: FieldDefinition;
  readonly mesh: Mesh;
  readonly survey: Survey;
  readonly operator: Operator;
  readonly conditions: Conditions;
  readonly spaceOrder: 2 | 4;
  readonly axes: readonly AxisScheme[];
  /** Sampled on the mesh. */
  readonly potential: z.Complex;
  readonly source: z.Complex;
  /** Why order 4 was not used, unless the model asked for order 2. */
  readonly orderLimit?: string;
}

/** The largest of `size(D)`/spacing² at the start, over the axes: a quarter of the fastest rate on the grid. */
export function stiffestRate(
  { operator, survey, mesh, conditions }: Scheme,
  size: (diffusivity: z.Complex) => Expr,
): number {
  return Math.max(
    ...operator.parts.map(
      (part) =>
        survey.peak(size(mesh.sample(diffusivity(part))), conditions.free, 'at first').value / part.axis.spacing ** 2,
    ),
  );
}

/** One axis has no per-axis form, and needs the symmetric rows all the same to keep the power. */
const withEndMass = (own: AxisScheme): AxisScheme => ({
  ...own,
  mass: { ...own.mass, rowSum: z.add(own.mass.rowSum, own.endMass) },
  endMass: z.ZERO,
});

export function discretise(evolution: Evolution, analysis: Analysis): Scheme {
  const { problem, calculus, mesh, survey } = analysis;
  const { solver } = problem;
  const { field, formula: equation } = evolution;
  const operator = splitOperator(evolution, analysis);
  const conditions = conditionsOf(field.name, analysis);

  /** A coefficient may be singular where a value condition makes it irrelevant, but must not spread NaN from there. */
  const finite = (value: z.Complex, what: string): z.Complex => {
    if (survey.findNonFinite([value], mesh.whole) === undefined) return value;
    const where = survey.findNonFinite([value], conditions.free);
    if (where === undefined) return conditions.zeroAtFixedNodes(value);
    const remedy =
      'Look for a division by zero, a vanishing factor of the time derivative, or the root or log of a negative number.';
    return equation.refuse(`${what} is not finite${where}`, remedy, 0);
  };
  const potential = finite(mesh.sample(operator.potential), `the coefficient of ${field.name}`);
  const source = finite(mesh.sample(operator.source), 'the source term');
  const common = { problem, field, mesh, survey, operator, conditions, potential, source };

  let orderLimit = solver.spaceOrder === 2 ? undefined : structuralObstacle(operator, conditions, survey);
  if (solver.spaceOrder !== 2 && !orderLimit) {
    const axes = operator.parts.map((part) =>
      numerovScheme(part, conditions.along(part.axis), operator, mesh, calculus),
    );
    orderLimit = numericalObstacle(axes, operator, conditions, survey, calculus);
    const isAlone = axes.length === 1 && isLosslessWave(evolution, analysis);
    if (!orderLimit) return { ...common, spaceOrder: 4, axes: isAlone ? axes.map(withEndMass) : axes };
  }
  const axes = operator.parts.map((part): AxisScheme => {
    const scheme = fluxScheme(part, conditions.along(part.axis), mesh);
    if (survey.findNonFinite(entriesOf(scheme.stiffness), mesh.whole) === undefined) return scheme;
    const what = `the coefficient of a derivative along ${part.axis.name}`;
    return { ...scheme, stiffness: stencilOf((key) => finite(scheme.stiffness[key], what)) };
  });
  return { ...common, spaceOrder: 2, axes, orderLimit };
}
