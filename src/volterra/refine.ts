// Error control. The method needs equal steps, so the whole run is repeated in twice as many until two runs agree.
import { formatNumber } from '../errors.js';
import type { Tolerance } from '../ode/controller.js';
import { SolverError, type SolverErrorKind } from '../ode/error.js';
import { type Job, type Run, runInSteps } from './run.js';

export interface Outcome {
  /** If it has a failure, only its sound part is left. */
  readonly run: Run;
  /** The steps of the other runs. */
  readonly discarded: number;
}

interface Comparison {
  /** How many of the finer run's first points are within the tolerance. */
  readonly agreed: number;
  /** The largest difference, in tolerances. */
  readonly excess: number;
  /** The same, as a share of the largest magnitude of its component. */
  readonly share: number;
}

/** Shorter steps may cure these. */
const CURABLE: readonly SolverErrorKind[] = ['newton', 'singular', 'not-finite'];
/** A failure that recurs after this many steps is taken to belong to the equation. */
const ENOUGH_STEPS = 256;
/** Differences below this share that have stopped falling are rounding. */
const ROUNDING = 1e-11;

/** Half of the points lie inside the coarser steps, so the polynomials are checked too. */
function compare(coarse: Run, fine: Run, { rtol, atol }: Tolerance): Comparison {
  const shared = Math.min(fine.t.length, coarse.failure ? 2 * coarse.t.length - 1 : Number.POSITIVE_INFINITY);
  const peaks = atol.map((_, i) => fine.y.reduce((peak, y) => Math.max(peak, Math.abs(y[i])), Number.MIN_VALUE));
  let [agreed, excess, share] = [Math.min(1, fine.t.length), 0, 0];
  for (let at = 1; at < shared; at++) {
    for (const [i, value] of coarse.history.valueAt(fine.t[at]).entries()) {
      const difference = Math.abs(value - fine.y[at][i]);
      const size = Math.max(Math.abs(fine.y[at][i]), Math.abs(fine.y[at - 1][i]));
      const allowed = atol[i] + rtol * size;
      excess = Math.max(excess, difference / allowed);
      if (difference > allowed) share = Math.max(share, difference / peaks[i]);
    }
    if (excess <= 1) agreed = at + 1;
  }
  return { agreed, excess, share };
}

function unmetTolerance({ history, t }: Run, { agreed, excess }: Comparison, remedy: string): SolverError {
  const runs = `runs of ${history.steps / 2} and ${history.steps} steps`;
  const gap = excess > 1 ? `differ by up to ${formatNumber(excess, 2)} times the tolerance` : 'cannot be compared';
  return new SolverError('step-size', `after t = ${formatNumber(t[agreed - 1])}, ${runs} ${gap}`, remedy);
}

const firstPoints = (run: Run, count: number): Run => ({ ...run, t: run.t.slice(0, count), y: run.y.slice(0, count) });

const progressOf = ({ t }: Run): number => (t.length > 0 ? Math.abs(t[t.length - 1] - t[0]) : 0);

/** The difference is not divided by 2^order − 1, so it is still an estimate where a rough problem lowers the order. */
export async function refine(job: Job, tolerance: Tolerance, firstSteps: number, stepLimit: number): Promise<Outcome> {
  const isFinal = ({ failure }: Run): boolean => failure !== undefined && !CURABLE.includes(failure.kind);
  let coarse = await runInSteps(job, firstSteps);
  if (isFinal(coarse)) return { run: coarse, discarded: 0 };
  let sound = firstPoints(coarse, 1);
  let [discarded, shareBefore] = [0, Number.POSITIVE_INFINITY];
  for (let steps = 2 * firstSteps; ; steps *= 2) {
    discarded += coarse.history.taken;
    const fine = await runInSteps(job, steps);
    const comparison = compare(coarse, fine, tolerance);
    const { agreed, share } = comparison;
    if (!fine.failure && agreed === fine.t.length) return { run: fine, discarded };

    const agreeing = firstPoints(fine, agreed);
    if (progressOf(agreeing) >= progressOf(sound)) sound = agreeing;
    const failed = (failure: SolverError): Outcome => ({ run: { ...sound, failure }, discarded });
    const isLast = 2 * steps > stepLimit;
    if (fine.failure) {
      if (isFinal(fine) || isLast || (coarse.failure && fine.history.taken >= ENOUGH_STEPS))
        return failed(fine.failure);
    } else if (share < ROUNDING && share > shareBefore / 2) {
      return failed(unmetTolerance(fine, comparison, 'That is rounding: raise rtol or atol, or give the derivatives.'));
    } else if (isLast) {
      const check = 'Check that g and the kernel are smooth, and that any derivatives that you gave are right.';
      return failed(unmetTolerance(fine, comparison, `Raise stepLimit or the tolerances. ${check}`));
    }
    [coarse, shareBefore] = [fine, share || Number.POSITIVE_INFINITY];
  }
}
