import { formatNumber } from '../errors.js';

export type SolverErrorKind =
  'input' | 'callback' | 'not-finite' | 'singular' | 'newton' | 'step-size' | 'index' | 'aborted';

/** Times, and the unknowns at each. */
export interface Trajectory {
  readonly t: readonly number[];
  readonly y: readonly Float64Array[];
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
