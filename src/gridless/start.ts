// What a model with no grid starts from: its values, its tolerances and its stops.
import * as z from '../../kernels/expr/complex.js';
import { scalarEvaluator } from '../../kernels/expr/evaluate.js';
import { dependsOnTime } from '../discretise/mesh.js';
import { formatNumber } from '../errors.js';
import { StepFailure } from '../methods/failure.js';
import type { HostEquations } from '../methods/host-system.js';
import type { Problem } from '../model/problem.js';
import { SolverError } from '../ode/error.js';
import type { Schedule } from '../ode/schedule.js';
import { DEFAULT_RTOL, requireReachable } from '../run/choose-backend.js';
import { jumpTimes } from '../run/jumps.js';
import { DEEPEST_DECAY, LONGEST_STEP } from '../run/tolerances.js';
import { holds, type Residuals } from './residuals.js';

const ROUNDINGS = 100;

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

export function jumpsIn({ rates }: Residuals, problem: Problem): number[] {
  return jumpTimes(
    rates.map((rate) => z.complex(rate)),
    problem,
  );
}

export function scheduleOf(
  { unknowns, rates, mass, isImplicit }: Residuals,
  { time }: Problem,
  initial: Float64Array,
  jumps: readonly number[],
): Schedule {
  const { from, to, steps, rtol = DEFAULT_RTOL.f64 } = time;
  if (steps !== undefined) return { from, to, stops: time.stops, steps };
  const stops = [...time.stops, ...jumps]
    .sort((a, b) => a - b)
    .filter((stop, at, all) => at === 0 || stop - all[at - 1] > 1e-13 * (to - from));
  const largest = Math.max(...initial.map(Math.abs)) || 1;
  const atol = initial.map((value, at) => {
    if (at >= unknowns.length) return Number.POSITIVE_INFINITY;
    // A field that starts from 0 is measured against the others, and an algebraic one feels their rounding.
    const wanted = time.atol ?? Math.max(rtol * DEEPEST_DECAY, Number.EPSILON) * (Math.abs(value) || largest);
    const isAlgebraic = mass ? mass.every((row) => row[at] === 0) : isImplicit && !holds(rates, [unknowns[at].slope]);
    return Math.max(wanted, isAlgebraic ? ROUNDINGS * Number.EPSILON * largest : 0);
  });
  const isDriven = rates.some((rate) => dependsOnTime(z.complex(rate)));
  return { from, to, stops, rtol, atol, maxStep: isDriven ? LONGEST_STEP * (to - from) : undefined };
}

/** Refuses equations that cannot start, makes `initial` consistent if it can be `mend`ed, and says what that changed. */
export function requireStart(
  { source, time }: Problem,
  { unknowns }: Residuals,
  equations: HostEquations,
  initial: Float64Array,
  mend?: (state: Float64Array, t: number) => void,
): string[] {
  const given = initial.slice();
  try {
    if (mend) mend(initial, time.from);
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
    Math.abs(initial[at] - given[at]) > 1e-12 * Math.max(...given.map(Math.abs))
      ? `${quantity.planes > 1 ? `${part}(${quantity.name})` : quantity.name} = ${formatNumber(initial[at], 10)}`
      : [],
  );
  return changes.length > 0 ? [`To meet the algebraic equations, the run starts from ${changes.join(', ')}.`] : [];
}
