import { SingularMatrixError } from '../algebra/matrix.js';

/**
 * A step that could not be taken at this length. The method has left the state as it was, if it was asked for an
 * `attempt`. Under error control the driver tries a shorter step; in equal steps the run ends.
 */
export class StepFailure extends Error {
  override readonly name = 'StepFailure';

  constructor(
    readonly kind: 'newton' | 'singular' | 'not-finite',
    readonly reason: string,
  ) {
    super(reason);
  }
}

/** What a driver makes of anything that a step throws. Other errors are thrown on. */
export function stepFailureOf(error: unknown): StepFailure {
  if (error instanceof StepFailure) return error;
  if (!(error instanceof SingularMatrixError)) throw error;
  return new StepFailure('singular', `the matrix of a step is singular in column ${error.column}`);
}
