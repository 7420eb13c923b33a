import { formatNumber } from '../errors.js';
import type { StepFailure } from '../methods/failure.js';
import type { Schedule } from './schedule.js';

export type SolverErrorKind =
  'input' | 'callback' | 'not-finite' | 'singular' | 'newton' | 'step-size' | 'index' | 'aborted';

/** Times, and the unknowns at each. */
export interface Trajectory {
  readonly t: readonly number[];
  readonly y: readonly Float64Array[];
  /** y′, from the solvers that carry it. */
  readonly yp?: readonly Float64Array[];
}

/** Any failure of a solver that takes callbacks. What a callback threw is the `cause`. */
export class SolverError extends Error {
  override readonly name = 'SolverError';
  /** The last time at which the solution is sound, if the run had started. */
  time?: number;
  /** The solution up to then. */
  solution?: Trajectory;

  constructor(
    readonly kind: SolverErrorKind,
    readonly reason: string,
    readonly remedy: string,
    options?: ErrorOptions,
  ) {
    super(`${reason}. ${remedy}`, options);
  }
}

export const badInput = (reason: string, remedy: string): SolverError => new SolverError('input', reason, remedy);

/** For what a user's function threw. */
export function callbackError(name: string, t: number, cause: unknown): SolverError {
  const text = cause instanceof Error ? cause.message : String(cause);
  const reason = `${name} threw at t = ${formatNumber(t)}: ${text}`;
  return new SolverError('callback', reason, 'Mend it, or return NaN to ask for a shorter step.', { cause });
}

const REMEDIES = {
  newton: 'Check the Jacobian, and whether the solution goes on past this time',
  singular: 'Check the Jacobian and the mass matrix: the equations must decide every unknown',
  'not-finite': 'Check that the equations are defined there, and that the solution stays finite',
};

/** For a step that cannot be taken from `time`. With no `obstacle`, it was its error that shrank it to nothing. */
export function stepError(obstacle: StepFailure | undefined, time: number, schedule: Schedule): SolverError {
  const when = `t = ${formatNumber(time, 12)}`;
  if (!obstacle) {
    const remedy =
      'The solution may blow up there. If the equations jump there, give that time as a stop; if atol is near rounding, raise it.';
    return new SolverError('step-size', `the step shrank to nothing at ${when}`, remedy);
  }
  const remedy = `${REMEDIES[obstacle.kind]}${'steps' in schedule ? '; or use more steps, or rtol' : ''}.`;
  return new SolverError(obstacle.kind, `no step could be taken from ${when}: ${obstacle.reason}`, remedy);
}
