// Guards the steps of a factorised method with the true residual of its last stage solve. Where two axes are stiff, a
// product of factors hardly moves the state, and error control sees nothing: both its solutions lag alike.
//
// A residual costs about as much as a stage, so it is taken only now and then. In between, the size of the stage's
// right-hand side stands watch, since a mode that starts to lag makes that grow.
import { SUM_TO_BOUND, shiftsFor } from '../discretise/stage-matrix.js';
import type { SolveMode } from '../discretise/stage-solve.js';
import { formatNumber } from '../errors.js';
import type { Memory } from '../memory.js';
import type { Vector } from '../methods/system.js';
import { type Gauges, type Pending, together } from './gauges.js';
import type { Plan, View } from './plan.js';
import type { StageSolves } from './stage-solves.js';

/** On a GPU the estimate is queued unseen, so it always covers the stiffness that f32 can resolve. */
const QUEUED_SHIFTS = 6;
const MOST_SHIFTS = 20;
/** Growth of the right-hand side since the last check, at which the next step is checked; and at which this one is. */
const GROWTH = { next: 2, now: 8 };

/** A step, and whether it must be checked. */
export interface When {
  readonly from: number;
  readonly h: number;
  readonly isDue: boolean;
}

export interface Trial<Outcome> {
  /** Takes the step, from the same state each time. */
  run(): Promise<Outcome>;
  /** How far each of the guard's fields may lag; undefined if the step is thrown away in any case. */
  limits(outcome: Outcome): Promise<number[] | undefined>;
}

interface Schedule {
  /** Steps until the next check, and since the last. */
  wait: number;
  since: number;
  /** As of the last check that passed. */
  last: { h: number; excess: number; limits: number[]; rightSides: number[] };
  exactSteps: number;
  firstExact: number;
}

export class SolveGuard {
  /** A velocity that lags shows in its field. */
  readonly fields: readonly View[];
  private schedule: Schedule = {
    wait: 0,
    since: 0,
    last: { h: 0, excess: 0, limits: [], rightSides: [] },
    exactSteps: 0,
    firstExact: 0,
  };
  private rightSides?: Pending<number[]>;
  /** By part of the state, on a GPU. */
  private readonly queued: Pending<number[]>[] = [];

  private constructor(
    readonly solves: StageSolves,
    private readonly views: readonly View[],
    private readonly gauges: Gauges,
    private readonly isQueued: boolean,
  ) {
    this.fields = views.filter(({ rateOf }) => !rateOf);
  }

  /** Undefined if the plan's solves need no guard. */
  static async create(plan: Plan, gauges: Gauges, hasTolerance: boolean): Promise<SolveGuard | undefined> {
    const { solves, views, state } = plan;
    if (!solves) return undefined;
    const guard = new SolveGuard(solves, views, gauges, !state[0].direct || (!hasTolerance && !solves.allowExact));
    for (const [part, stage] of solves.stages.entries()) {
      if (hasTolerance || solves.allowExact) {
        stage.onRightSide = (b, c) => {
          guard.rightSides = guard.bounds(part, b, c);
        };
      }
      if (!guard.isQueued) continue;
      await stage.prepare();
      stage.onResidual = () => {
        guard.queued[part] = guard.estimate(part, QUEUED_SHIFTS);
      };
    }
    return guard;
  }

  get interval(): number {
    return this.solves.stepsPerCheck * (this.isQueued ? 4 : 1);
  }

  get exactSteps(): number {
    return this.schedule.exactSteps;
  }

  /** Whether a step that is not checked may yet have to be taken again. */
  mayRetake(when: When): boolean {
    return this.solves.showsRightSide || this.isChecked(when);
  }

  notes(timeName: string): string[] {
    const { exactSteps, firstExact } = this.schedule;
    if (exactSteps === 0) return [];
    return [
      `From ${timeName} = ${formatNumber(firstExact, 3)}, line sweeps alone fell short where several axes were stiff, so GMRES solved ${exactSteps} of the steps.`,
    ];
  }

  /** Takes a step with a check that is not waited for. Only for a guard whose estimates are queued. */
  defer(step: () => void): Pending<number[]> {
    this.setMode('checked');
    try {
      step();
    } finally {
      this.setMode('factors');
    }
    return joined([...this.queued]);
  }

  /** Takes a step with the factors. If it was checked, `excess` is its lag in limits. */
  async check<Outcome>(when: When, trial: Trial<Outcome>): Promise<{ outcome: Outcome; excess?: number }> {
    const { schedule } = this;
    const isChecked = this.isChecked(when);
    let outcome = await this.run(trial.run, isChecked ? 'checked' : 'factors');
    if (!isChecked) {
      const growth = await this.growth();
      if (growth < GROWTH.now) {
        schedule.wait = growth < GROWTH.next ? schedule.wait - 1 : 0;
        schedule.since++;
        // With nothing on watch, steps that grow again after a jump or a pulse must be checked again.
        if (!this.solves.showsRightSide) schedule.last.h = Math.min(schedule.last.h, when.h);
        return { outcome };
      }
      if (!(await trial.limits(outcome))) return { outcome };
      outcome = await this.run(trial.run, 'checked');
    }
    const limits = await trial.limits(outcome);
    if (!limits) return { outcome };
    const excess = await this.excess(limits);
    if (excess > 1) schedule.wait = 0;
    else this.pass({ h: when.h, excess, limits, rightSides: (await this.rightSides?.()) ?? [] });
    return { outcome, excess };
  }

  async exactly<Outcome>(step: () => Promise<Outcome>): Promise<Outcome> {
    await this.solves.allowExact?.();
    Object.assign(this.schedule, { wait: 0, since: 0, last: { ...this.schedule.last, excess: 0 } });
    return this.run(step, 'exact');
  }

  /** An exact step from this time stands. */
  countExact(from: number): void {
    if (this.schedule.exactSteps++ === 0) this.schedule.firstExact = from;
  }

  remember(memory: Memory): void {
    this.schedule = memory.optional('guard', this.schedule);
  }

  private isChecked({ h, isDue }: When): boolean {
    return isDue || this.schedule.wait <= 0 || h > 2 * this.schedule.last.h;
  }

  /** The next check comes before the lag, growing as it has, could reach its limit. */
  private pass(last: Schedule['last']): void {
    const { schedule } = this;
    const perStep = (last.excess - schedule.last.excess) / (schedule.since + 1);
    const wait = Math.min(this.interval - 1, perStep > 0 ? Math.floor((1 - last.excess) / perStep) : this.interval);
    Object.assign(schedule, { last, wait, since: 0 });
  }

  private async run<Outcome>(step: () => Promise<Outcome>, mode: SolveMode): Promise<Outcome> {
    this.setMode(mode);
    try {
      return await step();
    } finally {
      this.setMode('factors');
    }
  }

  private setMode(mode: SolveMode): void {
    for (const stage of this.solves.stages) stage.mode = mode;
  }

  /** No field lags by more than its right-hand side, so one within its limit has not grown. */
  private async growth(): Promise<number> {
    const { limits, rightSides } = this.schedule.last;
    const sizes = (await this.rightSides?.()) ?? [];
    return Math.max(0, ...sizes.map((size, at) => (size > limits[at] ? size / rightSides[at] : 0)));
  }

  /** The residual itself bounds the error, but overstates it by the stiffness; so if it is large, it is solved for. */
  private async excess(limits: readonly number[]): Promise<number> {
    const { stages } = this.solves;
    const inLimits = async (parts: Pending<number[]>[]): Promise<number> =>
      Math.max(0, ...(await joined(parts)()).map((lag, at) => lag / limits[at] || 0));
    if (this.isQueued) return inLimits(this.queued);
    const bound = await inLimits(stages.map(({ residual, c }, part) => this.bounds(part, residual, c)));
    if (bound <= 1) return bound;
    for (const stage of stages) await stage.prepare();
    return inLimits(stages.map((_, part) => this.estimate(part, Math.min(MOST_SHIFTS, shiftsFor(8 * bound)))));
  }

  private estimate(part: number, shifts: number): Pending<number[]> {
    const stage = this.solves.stages[part];
    const [error, own] = [stage.error(shifts), this.fields.filter((view) => view.part === part)];
    const sizes = together(own.map((view) => this.gauges.size(view, error)));
    const unit = SUM_TO_BOUND * stage.unit;
    return async () => (await sizes()).map((size) => unit * size);
  }

  /** On each field's share of A⁻¹·r. The rows of its velocity move it by c times their size. */
  private bounds(part: number, r: Vector, c: number): Pending<number[]> {
    const { unit } = this.solves.stages[part];
    const own = this.views.filter((view) => view.part === part);
    const pending = together(own.map((view) => this.gauges.size(view, r)));
    return async () => {
      const sizes = await pending();
      const ofVelocity = (name: string): number => sizes[own.findIndex(({ rateOf }) => rateOf === name)] ?? 0;
      return own.flatMap(({ name, rateOf }, at) => (rateOf ? [] : [unit * (sizes[at] + c * ofVelocity(name))]));
    };
  }
}

function joined(parts: readonly Pending<number[]>[]): Pending<number[]> {
  return async () => (await together(parts)()).flat();
}
