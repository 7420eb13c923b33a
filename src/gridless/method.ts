// The method for a model with no grid, and the form of the equations that it takes.
import * as real from '../../kernels/expr/real.js';
import { createLu } from '../algebra/linearisation.js';
import { denseLayout, multiply, rowNorm, SingularMatrixError } from '../algebra/matrix.js';
import { factsOf, type MethodName, type ProblemKind } from '../methods/catalogue.js';
import { deposit, valuesOf } from '../methods/host-vectors.js';
import type { Stiffness } from '../methods/system.js';
import type { Problem } from '../model/problem.js';
import { automatic } from '../ode/method-choice.js';
import type { Schedule } from '../ode/schedule.js';
import { requireFit } from '../run/method-fit.js';
import { jacobianOf, programOf } from './equations.js';
import { holds, type Residuals } from './residuals.js';

export interface GridlessMethod {
  readonly name: MethodName;
  readonly reason?: string;
  readonly kind: ProblemKind;
  readonly residuals: Residuals;
  readonly stiffness?: Stiffness;
}

function isSingular(matrix: readonly (readonly number[])[]): boolean {
  try {
    createLu(denseLayout(matrix.length)).factorise(Float64Array.from(matrix.flat()));
    return false;
  } catch (error) {
    if (error instanceof SingularMatrixError) return true;
    throw error;
  }
}

function kindsOf({ unknowns, rates, mass, isImplicit }: Residuals, { fields }: Problem): ProblemKind[] {
  if (isImplicit) return ['implicit'];
  if (mass) return [isSingular(mass) ? 'dae' : 'mass'];
  const values = unknowns.map(({ value }) => value);
  const half = values.length / 2;
  const isUndamped = fields.every(({ velocity }) => velocity) && !holds(rates.slice(half), values.slice(half));
  const isLinear = !holds(jacobianOf(rates, values), values);
  return ['ode', ...(isLinear ? ['linear' as const] : []), ...(isUndamped ? ['second-order' as const] : [])];
}

/**
 * Any M will do in u″ + M·u = g, if its eigenvalues are real and not negative. This is −∂G/∂u at u = 0, where
 * Gershgorin's circles show that; otherwise its diagonal.
 */
function stiffnessOf(residuals: Residuals, { time }: Problem): Stiffness {
  const { rates, unknowns } = residuals;
  const [size, layout] = [rates.length, denseLayout(rates.length)];
  const entries = jacobianOf(
    rates,
    unknowns.slice(0, size).map(({ value }) => value),
  ).map(real.neg);
  const [matrix, product] = [new Float64Array(size * size), new Float64Array(size)];
  programOf(entries, residuals)(matrix, new Float64Array(size), { t: time.from, during: time.from });
  const isSafe = rates.every((_, i) => {
    const row = matrix.subarray(i * size, (i + 1) * size);
    const total = row.reduce((sum, value) => sum + Math.abs(value), 0);
    return 2 * row[i] >= total * (1 - 1e-12) && row.every((value, j) => value === matrix[j * size + i]);
  });
  if (!isSafe) matrix.set(matrix.map((value, at) => (at % (size + 1) === 0 ? Math.max(0, value) : 0)));
  return {
    bound: rowNorm(layout, matrix),
    apply(target, v): void {
      multiply(layout, matrix, product, valuesOf(v));
      deposit(target, product);
    },
  };
}

export function methodFor(whole: Residuals, problem: Problem, schedule: Schedule): GridlessMethod {
  const kinds = kindsOf(whole, problem);
  const { method = 'auto' } = problem.solver;
  const isAutonomous = !holds(whole.rates, [real.scalar('t')]);
  const kind = kinds.includes('second-order') && isAutonomous ? 'second-order' : kinds[0];
  const { method: name, reason } = method === 'auto' ? automatic(kind, schedule) : { method, reason: undefined };
  requireFit(name, kinds, problem);
  if (!factsOf(name).isForSecondOrder) return { name, reason, kind: kinds[0], residuals: whole };
  const half = whole.rates.length / 2;
  const residuals = { ...whole, rates: whole.rates.slice(half), labels: whole.labels.slice(half) };
  const stiffness = name.startsWith('falkner') ? stiffnessOf(residuals, problem) : undefined;
  return { name, reason, kind: 'second-order', residuals, stiffness };
}
