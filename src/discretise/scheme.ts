// From a problem to its semi-discrete form, M·u′ = Σ (the other axes' masses)·K·u + M·(potential·u + source).
import type * as z from '../../kernels/expr/complex.js';
import type { Expr } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import type { FieldDefinition, Problem } from '../model/problem.js';
import { type Conditions, readConditions } from './boundary.js';
import { requireLinear } from './linear.js';
import { Mesh } from './mesh.js';
import { numericalObstacle, numerovScheme, structuralObstacle } from './numerov.js';
import { type AxisOperator, diffusivity, type Operator, splitOperator } from './operator.js';
import { type AxisScheme, entriesOf, fluxScheme, stencilOf } from './stencil.js';
import { Survey } from './survey.js';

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

function requireOneField({ fields, equations, source }: Problem): void {
  if (fields.length > 1) {
    throw source.error(
      ['initial', fields[1].name],
      `there are ${fields.length} fields`,
      'Only one is supported, real or complex.',
    );
  }
  if (equations.length !== 1) {
    throw source.error(['equations'], `there are ${equations.length} equations for one field`, 'Give one equation.');
  }
}

function requireForward(
  part: AxisOperator,
  { equations, fields }: Problem,
  { free }: Conditions,
  survey: Survey,
): void {
  const value = survey.mesh.sample(diffusivity(part));
  const where = survey.find(real.less(value.re, real.mul(-1e-12, real.abs(value.im))), free);
  if (where === undefined) return;
  const derivative = `${fields[0].name}_${part.axis.name.repeat(2)}`;
  equations[0].refuse(
    `this is backward diffusion, which has no stable solution: the coefficient of ${derivative} has a negative real part${where}`,
    `Check the signs: with the time derivative alone on the left, ${derivative} needs a positive or imaginary coefficient.`,
    0,
  );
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

export function discretise(problem: Problem): Scheme {
  requireOneField(problem);
  const { calculus, solver } = problem;
  const [equation] = problem.equations;
  const mesh = new Mesh(problem.axes);
  const survey = new Survey(mesh, problem.time);
  requireLinear(equation, calculus, survey);
  const operator = splitOperator(equation, problem);
  const conditions = readConditions(operator, problem, survey);
  for (const part of operator.parts) requireForward(part, problem, conditions, survey);

  /** A coefficient may be singular where a value condition makes it irrelevant, but must not spread NaN from there. */
  const finite = (value: z.Complex, what: string): z.Complex => {
    if (survey.findNonFinite([value], mesh.whole) === undefined) return value;
    const where = survey.findNonFinite([value], conditions.free);
    if (where === undefined) return conditions.zeroAtFixedNodes(value);
    const remedy =
      'Look for a division by zero, a vanishing factor of the time derivative, or the root or log of a negative number.';
    return equation.refuse(`${what} is not finite${where}`, remedy, 0);
  };
  const potential = finite(mesh.sample(operator.potential), `the coefficient of ${problem.fields[0].name}`);
  const source = finite(mesh.sample(operator.source), 'the source term');
  const common = { problem, field: problem.fields[0], mesh, survey, operator, conditions, potential, source };

  let orderLimit = solver.spaceOrder === 2 ? undefined : structuralObstacle(operator, conditions, survey);
  if (solver.spaceOrder !== 2 && !orderLimit) {
    const axes = operator.parts.map((part) =>
      numerovScheme(part, conditions.along(part.axis), operator, mesh, calculus),
    );
    orderLimit = numericalObstacle(axes, operator, conditions, survey, calculus);
    if (!orderLimit) return { ...common, spaceOrder: 4, axes };
  }
  const axes = operator.parts.map((part): AxisScheme => {
    const scheme = fluxScheme(part, conditions.along(part.axis), mesh);
    if (survey.findNonFinite(entriesOf(scheme.stiffness), mesh.whole) === undefined) return scheme;
    const what = `the coefficient of a derivative along ${part.axis.name}`;
    return { ...scheme, stiffness: stencilOf((key) => finite(scheme.stiffness[key], what)) };
  });
  return { ...common, spaceOrder: 2, axes, orderLimit };
}
