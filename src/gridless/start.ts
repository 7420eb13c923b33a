// What a model with no grid starts from: its values, checked and made consistent.
import { scalarEvaluator } from '../../kernels/expr/evaluate.js';
import { formatNumber } from '../errors.js';
import { StepFailure } from '../methods/failure.js';
import type { HostEquations } from '../methods/host-system.js';
import type { Problem } from '../model/problem.js';
import { SolverError } from '../ode/error.js';
import { requireReachable } from '../run/choose-backend.js';
import type { Residuals } from './residuals.js';

export function requireHost(problem: Problem): void {
  const { solver, source } = problem;
  for (const [key, allowed] of [
    ['backend', ['auto', 'cpu']],
    ['precision', ['f64']],
  ] as const) {
    if (solver[key] === undefined || allowed.some((each) => each === solver[key])) continue;
    throw source.error(['solver', key], 'a model with no grid runs on the cpu, in f64', `Remove ${key}.`);
  }
  requireReachable(problem, 'f64');
}

/** An implicit system holds y′ too, for which 0 is the first guess. */
export function initialOf({ unknowns, isImplicit }: Residuals, { time, source }: Problem): Float64Array {
  const initial = new Float64Array(unknowns.length * (isImplicit ? 2 : 1));
  for (const [at, { quantity, part }] of unknowns.entries()) {
    initial[at] = scalarEvaluator({ t: time.from })(quantity.initial[part]);
    if (Number.isFinite(initial[at])) continue;
    const remedy = 'Look for a division by zero, or the root or log of a negative number.';
    throw source.error(['initial', quantity.name], 'the initial value is not finite', remedy);
  }
  return initial;
}

/** Makes a state consistent, and returns the unit of each unknown. */
export type Mend = (state: Float64Array, t: number) => Float64Array;

/** Refuses equations that cannot start, makes `initial` consistent if it can be `mend`ed, and says what that changed. */
export function requireStart(
  { source, time }: Problem,
  { unknowns }: Residuals,
  equations: HostEquations,
  initial: Float64Array,
  mend?: Mend,
): string[] {
  const given = initial.slice();
  let units: Float64Array = given;
  try {
    if (mend) units = mend(initial, time.from);
    else
      equations.rate(new Float64Array(equations.size), initial.subarray(0, equations.size), {
        t: time.from,
        during: time.from,
      });
  } catch (error) {
    if (error instanceof SolverError) throw source.error(['equations'], error.reason, error.remedy);
    if (!(error instanceof StepFailure)) throw error;
    const remedy = 'Look for a division by zero, or the root or log of a negative number.';
    throw source.error(['equations'], `at the initial state, ${error.reason}`, remedy);
  }
  const changes = unknowns.flatMap(({ quantity, part }, at) =>
    Math.abs(initial[at] - given[at]) > 1e-12 * Math.abs(units[at])
      ? `${quantity.planes > 1 ? `${part}(${quantity.name})` : quantity.name} = ${formatNumber(initial[at], 10)}`
      : [],
  );
  return changes.length > 0 ? [`To meet the algebraic equations, the run starts from ${changes.join(', ')}.`] : [];
}
