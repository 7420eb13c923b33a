// The guard under error control. A lag shortens the step as an error does. Where that would make the steps crawl,
// they are solved exactly instead, for as long as those are enough longer to pay for themselves.
import { formatNumber, RunError } from '../errors.js';
import type { Memory } from '../memory.js';
import type { Timing } from '../model/time.js';
import { type Crawl, crawlFrom, noteAttempt } from './crawl.js';
import type { SolveGuard, Trial, When } from './guard.js';
import type { View } from './plan.js';

/** In tolerances. Unlike the error of a step, a lag does not add up, and its estimate is on the high side. */
const TOLERATED = 10;
/** An exact step costs about this many of the others. */
const EXACT_COST = 16;
/** Exact steps between two tries of the factors; and how many that do not pay are taken in a row. */
const EXACT_RUN = { tried: 8, unpaid: 4 };
/** Attempts that the factors have kept short, before exact ones are tried; and before they are tried again, or the run is given up. */
const PATIENCE = { first: 32, again: 128 };
/** In steps still to go. */
const LONG_RUN = 2e4;
/** With no exact solves, a run is given up that has this many steps to go: kept short by the lag, or by the factors at all. */
const HOPELESS = { lagging: 3e3, limited: 1e5 };

/** By view. Errors are in tolerances. */
export interface Attempt {
  readonly errors: readonly number[];
  readonly sizes: readonly number[];
  /** The error that the tolerances allow, where the field is largest. */
  readonly allowed: readonly number[];
  /** The largest changes, if they were measured. */
  readonly changes?: readonly number[];
}

const errorOf = ({ errors }: Attempt): number => Math.max(...errors);

interface Course {
  /** The lag is near its limit, so every step is checked. */
  isPressed: boolean;
  /** The lag is as large as the error, so it is likely that the factors decide the step. */
  isLimited: boolean;
  crawl: Crawl;
  /** A lag has shortened a step since the crawl began. */
  hasLagged: boolean;
  /** The start of the last attempt, if its lag was too large. */
  refusedAt: number | null;
  /** The length of the exact steps that were last given up, until they are taken up again. */
  forgone: number;
  /** 0 until exact steps have failed to pay. */
  patience: number;
  /** While the steps are exact: the length at which they pay, how many stand, and how many in a row have not paid. */
  exact: { worthwhile: number; steps: number; unpaid: number } | null;
}

export class GuardedAttempts {
  private readonly course: Course = {
    isPressed: false,
    isLimited: false,
    crawl: crawlFrom(0),
    hasLagged: false,
    refusedAt: null,
    forgone: 0,
    patience: 0,
    exact: null,
  };

  /** Of the guard's fields among the views. */
  private readonly indices: readonly number[];
  private readonly hasWaves: boolean;

  constructor(
    readonly guard: SolveGuard,
    private readonly timing: Timing & { rtol: number },
    views: readonly View[],
  ) {
    this.indices = guard.fields.map((view) => views.indexOf(view));
    this.hasWaves = views.some(({ rateOf }) => rateOf);
  }

  async attempt(when: When, run: () => Promise<Attempt>): Promise<Attempt> {
    const { guard, course, timing, indices } = this;
    // Short first steps would set a stiff wave ringing, which must then be followed. So a lag is looked for at once.
    const isOpening = this.hasWaves && when.from === timing.from && course.patience === 0;
    const trial: Trial<Attempt> = {
      run,
      limits: async (attempt) =>
        errorOf(attempt) <= 1 || (isOpening && errorOf(attempt) > 1)
          ? indices.map((at) => TOLERATED * attempt.allowed[at])
          : undefined,
    };
    if (course.exact) {
      const isTried = (course.exact.steps + 1) % EXACT_RUN.tried === 0;
      const tried = isTried ? await guard.check({ ...when, isDue: true }, trial) : undefined;
      if (!tried || (tried.excess ?? 1) > 1 / (4 * TOLERATED)) return this.exactly(when, run, course.exact);
      course.exact = null;
      return tried.outcome;
    }
    const { outcome, excess } = await guard.check({ ...when, isDue: when.isDue || course.isPressed }, trial);
    const error = errorOf(outcome);
    if (excess !== undefined) {
      course.isPressed = excess > (course.isPressed ? 1 / 8 : 1);
      course.isLimited = TOLERATED * excess > Math.max(error, 1 / 2) / 2;
    }
    const lag = course.isPressed ? (excess ?? 0) : 0;
    if (this.needsExact(when, error, lag)) {
      course.exact = { worthwhile: (EXACT_COST * when.h) / Math.max(1, lag), steps: 0, unpaid: 0 };
      Object.assign(course, { isPressed: false, isLimited: false, forgone: 0, crawl: crawlFrom(when.from) });
      return this.exactly(when, run, course.exact);
    }
    return lag > error ? { ...outcome, errors: outcome.errors.map(() => lag) } : outcome;
  }

  remember(memory: Memory): void {
    Object.assign(this.course, memory.optional('course', this.course));
    if (!this.guard.solves.allowExact) this.course.exact = null;
    this.guard.remember(memory);
  }

  /** Throws if they are needed and cannot be had. */
  private needsExact({ from, h }: When, error: number, lag: number): boolean {
    const { course, timing } = this;
    const { allowExact, otherwise } = this.guard.solves;
    const { crawl } = course;
    noteAttempt(crawl, from, course.isLimited);
    course.hasLagged = (course.hasLagged && crawl.limited > 0) || lag > Math.max(1, error);
    if (allowExact && EXACT_COST * h < course.forgone) return true;
    if (!(error <= 1)) return allowExact !== undefined && from === timing.from && lag > 1;
    // The factors have all but stopped a mode, and error control has no inkling of it.
    if (allowExact && course.patience === 0 && lag > Math.max(1, 10 * error)) return true;
    // A lag that a shorter step has not cured is in the state already, and would take ever shorter ones.
    const isStubborn = course.refusedAt === from;
    course.refusedAt = lag > 1 ? from : null;
    if (lag > 1) return allowExact !== undefined && isStubborn;
    const [ahead, patience] = [(timing.to - from) / crawl.pace.last, course.patience || PATIENCE.first];
    // The factors may hold a velocity back with no lag to show for it. In so long a run, a trial costs nothing.
    if (allowExact && this.hasWaves && ahead > LONG_RUN && crawl.attempts >= 4 * patience) return true;
    if (crawl.limited < (allowExact ? patience : PATIENCE.again)) return false;
    if (allowExact) return ahead > EXACT_COST * PATIENCE.first;
    if (ahead < HOPELESS[course.hasLagged ? 'lagging' : 'limited']) return false;
    const reason = `at ${timing.name} = ${formatNumber(from, 3)} the equation is so stiff along several axes that line sweeps would need about ${formatNumber(ahead, 1)} more steps to keep up; ${otherwise.obstacle}`;
    throw new RunError(reason, `Use ${otherwise.remedy}.`, from);
  }

  private async exactly(
    when: When,
    run: () => Promise<Attempt>,
    exact: NonNullable<Course['exact']>,
  ): Promise<Attempt> {
    const { course, guard } = this;
    const found = await guard.exactly(run);
    // The first one removes the lag that the factors left, which an estimate takes for its own error.
    const outcome = exact.steps > 0 ? found : { ...found, errors: found.errors.map((error) => error / TOLERATED) };
    const error = errorOf(outcome);
    if (!(error <= 1)) return outcome;
    guard.countExact(when.from);
    exact.steps++;
    exact.unpaid = error > 1 / EXACT_COST && when.h < exact.worthwhile ? exact.unpaid + 1 : 0;
    if (exact.unpaid >= EXACT_RUN.unpaid) {
      const patience = 2 * course.patience || PATIENCE.again;
      Object.assign(course, { exact: null, isPressed: true, forgone: when.h, patience });
    }
    return outcome;
  }
}
