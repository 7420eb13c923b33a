// Equal steps. Nothing is read back as they go: checks on the state are queued with them, and fetched by `verify`. If
// one has failed, the steps since the last verified state are taken again, to stop just before the one at fault.

import { formatNumber } from '../errors.js';
import { type Memory, rememberContents } from '../memory.js';
import { type StepFailure, stepFailureOf } from '../methods/failure.js';
import type { State } from '../methods/system.js';
import type { Timing } from '../model/time.js';
import { placeOf, type Stretch as Span, stretchesOf as spansOf } from '../ode/schedule.js';
import { overrunCaution } from '../scan/peaks.js';
import type { Measure, Pending } from './gauges.js';
import { type Grading, gradedParts } from './grading.js';
import type { SolveGuard } from './guard.js';
import type { EqualStepGuard } from './lag.js';
import type { PeakWatch } from './peak-watch.js';
import type { Stepper, Workspace } from './stepper.js';

/** A check reads the whole field, which at this rate costs about 1% of the run. */
const STEPS_PER_CHECK = 16;
const TOO_LONG = 'the steps are too long for the growth of the solution';

export interface Stretch extends Span {
  readonly h: number;
}

/** The stretches between stops, each with the length of its steps. */
export function stretchesOf({ from, to, stops }: Timing, steps: number): Stretch[] {
  return spansOf({ from, to, stops, steps }).map((span) => ({ ...span, h: (span.to - span.from) / span.steps }));
}

interface Cursor {
  readonly time: number;
  readonly steps: number;
  readonly stretch: number;
  readonly doneInStretch: number;
  readonly isMidStep: boolean;
}

/** Of the step that starts at `from`. */
interface Check {
  readonly from: Cursor;
  readonly growth?: Pending<number>;
  readonly sizes?: Pending<number[]>;
  /** A warning, if the factors fell short. */
  readonly lag?: Pending<string | undefined>;
  readonly overrun?: Pending<string | undefined>;
}

export interface Guards {
  readonly grading: Grading;
  /** For equations that have changed. It may overwrite `saved`. */
  regrade(): Promise<Grading>;
  /** 1 if the step is long for the growth of the state, and 2 if it is too long to be taken. */
  readonly growth?: Measure;
  readonly lag?: EqualStepGuard;
  readonly peaks?: { readonly watch: PeakWatch; readonly before: State };
  readonly saved: State;
  readonly timeName: string;
}

export class FixedSteps implements Stepper {
  readonly rejected = 0;
  readonly warnings: string[] = [];
  private cursor: Cursor;
  private savedAt: Cursor;
  /** The steps that had been taken when a parameter last changed in mid-run. */
  private jumpAt?: number;
  private checks: Check[] = [];

  constructor(
    private readonly stretches: readonly Stretch[],
    private readonly workspace: Workspace,
    private guards: Guards,
  ) {
    this.cursor = { time: stretches[0].from, steps: 0, stretch: 0, doneInStretch: 0, isMidStep: false };
    this.savedAt = this.save();
  }

  get time(): number {
    return this.cursor.time;
  }

  get steps(): number {
    return this.cursor.steps;
  }

  get guard(): SolveGuard | undefined {
    return this.guards.lag?.guard;
  }

  step(limit: number): Promise<void> | undefined {
    const { lag, grading, timeName } = this.guards;
    const from = this.cursor;
    const { h } = this.stretches[from.stretch];
    const isAbrupt = lag !== undefined && [from.time, from.time - h].some((time) => grading.later(time, h) > 0);
    const isDue = from.time + 1.5 * h > limit || from.doneInStretch === 0 || isAbrupt;
    let check: Check = { from };
    const take = (isFirstExact = false): void => {
      this.cursor = from;
      check = this.checkedStep(limit, (from.steps + 1) % STEPS_PER_CHECK === 0, isFirstExact);
    };
    const keep = (): void => {
      if (check.growth || check.sizes || check.lag || check.overrun) this.checks.push(check);
    };
    const fail = (error: unknown): Promise<never> => {
      this.cursor = from;
      return this.giveUp(stepFailureOf(error));
    };
    if (lag?.canRetake) return lag.take({ from: from.time, h, isDue }, take).then(keep, fail);
    try {
      if (lag && (isDue || from.steps % lag.guard.interval === 0)) {
        const found = lag.defer(`${timeName} = ${formatNumber(Math.min(limit, from.time + h), 3)}`, take);
        check = { ...check, lag: found };
      } else take();
      keep();
      return undefined;
    } catch (error) {
      return fail(error);
    }
  }

  async prepare(): Promise<void> {
    // Judging the state, as for a first step, would compile kernels.
    if (this.steps > 0) {
      this.jumpAt = this.steps;
      return;
    }
    this.guards = { ...this.guards, grading: await this.guards.regrade() };
    this.savedAt = this.save();
  }

  /** After `verify`, and once the state has been loaded. */
  remember(memory: Memory): void {
    this.cursor = memory.value('cursor', this.cursor);
    rememberContents(memory, 'warnings', this.warnings);
    this.guards.lag?.remember(memory);
    if (memory.isRetimed) this.cursor = { ...this.cursor, ...placeOf(this.time, this.stretches) };
    if (memory.isLoading) this.savedAt = this.save();
  }

  /** An earlier fault that has not been fetched yet comes first. */
  private async giveUp(failure: StepFailure): Promise<never> {
    const { diagnosis, state } = this.workspace;
    const { steps } = this;
    // A method that can fail in mid-step takes only its first step in parts, of which some may stand.
    if (steps === 0) this.restore();
    else await this.verify();
    throw await diagnosis.obstructed(state, failure, this.time, this.stretches[this.cursor.stretch].h);
  }

  async verify(): Promise<void> {
    if (this.cursor === this.savedAt) return;
    const { gauges, state } = this.workspace;
    let sound = this.savedAt;
    for (const check of [...this.checks.splice(0), { from: this.cursor, sizes: gauges.sizes(state) }]) {
      if (await this.faultOf(check)) throw await this.retrace(sound);
      if (check.sizes) sound = check.from;
    }
    this.savedAt = this.save();
  }

  private async faultOf({ from, growth, sizes, lag, overrun }: Check): Promise<{ view?: number } | undefined> {
    const level = (await growth?.()) ?? 0;
    if (level >= 2) return {};
    const [lagging, peak] = [await lag?.(), await overrun?.()];
    if (lagging) this.warnings.push(lagging);
    const when = (): string => `${this.guards.timeName} = ${formatNumber(from.time, 3)}`;
    const isNew = (cause: string): boolean => !this.warnings.some((each) => each.includes(cause));
    if (level >= 1 && isNew(TOO_LONG))
      this.warnings.push(`At ${when()} ${TOO_LONG}, which may be meaningless after that. Use more, or rtol.`);
    if (peak && isNew(peak)) this.warnings.push(overrunCaution(when(), peak));
    const view = (await sizes?.())?.findIndex((size) => !Number.isFinite(size)) ?? -1;
    return view >= 0 ? { view } : undefined;
  }

  private async retrace(sound: Cursor): Promise<Error> {
    const { diagnosis, state, views } = this.workspace;
    const end = this.time;
    this.restore();
    while (this.time < sound.time) this.advance(sound.time);
    for (;;) {
      this.savedAt = this.save();
      const fault = await this.faultOf(this.checkedStep(end, true));
      if (!fault && this.time < end) continue;
      const h = this.time - this.savedAt.time;
      this.restore();
      return diagnosis.failedStep(state, this.time, h, this.steps + 1, views[fault ? (fault.view ?? -1) : 0]);
    }
  }

  private save(): Cursor {
    this.workspace.gauges.copy(this.guards.saved, this.workspace.state);
    return this.cursor;
  }

  private restore(): void {
    this.workspace.gauges.copy(this.workspace.state, this.guards.saved);
    this.workspace.method.restart?.();
    this.cursor = this.savedAt;
  }

  private checkedStep(limit: number, isSized: boolean, isFirstExact = false): Check {
    const { gauges, state } = this.workspace;
    const from = this.cursor;
    const { h } = this.stretches[from.stretch];
    const growth = this.guards.growth?.(state, { t: from.time + h / 2, h });
    const { peaks } = this.guards;
    if (peaks) gauges.copy(peaks.before, state);
    this.advance(limit, isFirstExact);
    return {
      from,
      growth,
      overrun: peaks?.watch.overrun(peaks.before, state),
      sizes: isSized ? gauges.sizes(state) : undefined,
    };
  }

  private advance(limit: number, isFirstExact = false): void {
    const { method, state } = this.workspace;
    const { time, stretch, doneInStretch, isMidStep } = this.cursor;
    const { from, to, steps, h } = this.stretches[stretch];
    const isLast = doneInStretch + 1 === steps;
    const planned = isLast ? to : from + (doneInStretch + 1) * h;
    const isCutShort = limit < planned - 1e-9 * h;
    const end = isCutShort ? limit : planned;
    // The very same h each time lets the back end keep its pivots.
    const length = isCutShort || isMidStep ? end - time : h;
    // Every piece of a first step that is cut short is graded: the earliest may be too brief to damp anything.
    const { first, firstExact, later, afterJump } = this.guards.grading;
    const halvings = Math.max(
      isFirstExact ? firstExact : 0,
      this.steps === this.jumpAt ? afterJump(length) : 0,
      stretch === 0 && doneInStretch === 0 ? first : later(from + doneInStretch * h, h),
    );
    if (doneInStretch === 0) method.restart?.();
    let start = time;
    for (const part of gradedParts(length, halvings)) {
      method.step(state, start, part);
      start += part;
    }
    const next = isCutShort
      ? { stretch, doneInStretch }
      : isLast
        ? { stretch: stretch + 1, doneInStretch: 0 }
        : { stretch, doneInStretch: doneInStretch + 1 };
    this.cursor = { ...next, time: end, steps: this.steps + 1, isMidStep: isCutShort };
  }
}
