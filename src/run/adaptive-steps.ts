// Error control. A method with no estimate of its own takes each step whole and in two halves, and their difference
// estimates the error of the halves. They are not extrapolated: that would spoil stability and the conservation of power.
import { type Memory, rememberContents } from '../memory.js';
import { type StepFailure, stepFailureOf } from '../methods/failure.js';
import type { State } from '../methods/system.js';
import type { Timing } from '../model/time.js';
import { Controller } from '../ode/controller.js';
import { OVERRUN } from '../scan/peaks.js';
import { resolutionAt } from '../scan/signal.js';
import type { Detail } from './detail.js';
import { type Gauges, together } from './gauges.js';
import type { SolveGuard } from './guard.js';
import type { Attempt, GuardedAttempts } from './guarded-attempts.js';
import type { Pace } from './pace.js';
import type { PeakWatch } from './peak-watch.js';
import type { Plan } from './plan.js';
import type { Stepper, Workspace } from './stepper.js';
import type { Tolerances } from './tolerances.js';
import type { Variations } from './variation.js';

/** A share of the whole run. */
const LONGEST_FIRST_STEP = 1e-3;

export interface Control {
  readonly result: State;
  readonly check: State;
  readonly tolerances: Tolerances;
  readonly pace: Pace;
  readonly detail?: Detail;
  readonly expect: Plan['expect'];
  /** Brings the boundary values past a switch. */
  readonly start?: Plan['start'];
  readonly guarded?: GuardedAttempts;
  /** Given unless the model sets atol. */
  readonly variations?: Variations;
  readonly peaks?: PeakWatch;
  /** Is shown the steps so far, before the next. */
  readonly checkPace?: (steps: number, time: number, h: number) => void;
  readonly distances: Awaited<ReturnType<Gauges['distances']>>;
}

export class AdaptiveSteps implements Stepper {
  time: number;
  steps = 0;
  rejected = 0;
  private readonly controller: Controller;
  /** What last kept a step from being taken at all. */
  private obstacle?: StepFailure;
  /** The power of the step in the estimate, and what the difference is divided by to give it. */
  private readonly power: number;
  private readonly divisor: number;

  constructor(
    private readonly timing: Timing & { rtol: number },
    private readonly workspace: Workspace,
    private readonly control: Control,
  ) {
    const { order, attempt, estimatePower = order } = workspace.method;
    [this.power, this.divisor] = attempt ? [estimatePower, 1] : [order + 1, 2 ** order - 1];
    this.time = timing.from;
    this.controller = new Controller(this.power);
    this.controller.memory.proposed = LONGEST_FIRST_STEP * (timing.to - timing.from);
  }

  get warnings(): readonly string[] {
    return this.control.pace.warnings;
  }

  get guard(): SolveGuard | undefined {
    return this.control.guarded?.guard;
  }

  /** Shortens the first step to the share rtol^(1/power) of the time in which the state would change by its own size. */
  async chooseFirstStep(euler: Plan['euler']): Promise<void> {
    if (!euler) return;
    const { rtol, from, to } = this.timing;
    const { result, tolerances, distances } = this.control;
    const { memory } = this.controller;
    const h = memory.proposed;
    euler(result, this.workspace.state, from, h);
    const change =
      rtol * Math.max(...(await distances(this.workspace.state, result, tolerances.atols(from, h), rtol)()));
    if (change > 0) memory.proposed = Math.max(h * Math.min(1, rtol ** (1 / this.power) / change), 1e-12 * (to - from));
  }

  async step(limit: number): Promise<void> {
    const { timing, time, controller } = this;
    const { state, gauges, method } = this.workspace;
    const { guarded } = this.control;
    const { memory } = controller;
    const { pace, detail, tolerances, result } = this.control;
    if (this.steps > 0) this.control.checkPace?.(this.steps, time, memory.proposed);
    const shortest = resolutionAt(time, timing);
    const { isAtSwitch, longest, room, end } = pace.ahead(time, limit, memory);
    if (isAtSwitch) {
      method.restart?.();
      memory.lastLength = 0;
      this.control.start?.(state, time + shortest);
    }
    let before = Number.POSITIVE_INFINITY;
    for (let mayGrow = true; ; mayGrow = false) {
      const proposed = Math.min(memory.proposed, longest);
      const reachesStop = 1.01 * proposed >= room;
      // As time will round it, or the steps through a brief pulse would not add up to its length.
      const h = reachesStop ? room : time + proposed - time;
      const when = { from: time, h, isDue: reachesStop && end === limit };
      const { errors, sizes, changes } = await (guarded?.attempt(when, () => this.attempt(h)) ?? this.attempt(h));
      const error = Math.max(...errors);
      const allowed = detail?.longest(h, sizes, changes) ?? Number.POSITIVE_INFINITY;
      const isAccepted = error <= 1 && h <= 2 * allowed;
      if (!(error <= 1)) controller.reject(h, error);
      // A step that was cut short says little about the next.
      else if (h < proposed / 2) memory.lastLength = 0;
      else controller.accept(h, error, mayGrow, method.keepsFactors?.() ?? false);
      // What the last step left in a stiff mode shows in the estimate until the step is as short as that mode's decay.
      const isStuck = error > 1 && error > 0.8 * before;
      memory.proposed = Math.min(memory.proposed, allowed, isStuck ? h / 10 : Number.POSITIVE_INFINITY);
      before = error > 1 ? error : Number.POSITIVE_INFINITY;
      if (memory.proposed <= shortest) throw await this.failure(h, errors);
      if (!isAccepted) {
        this.rejected++;
        continue;
      }
      gauges.copy(state, result);
      method.accept?.();
      if (method.stableStep)
        memory.proposed = Math.min(memory.proposed, await method.stableStep(Math.max(h, proposed)));
      tolerances.accept(time, h, sizes);
      detail?.accept(changes);
      this.time = reachesStop ? end : time + h;
      this.steps++;
      return;
    }
  }

  remember(memory: Memory): void {
    const { detail } = this.control;
    const { time, steps, rejected } = this;
    const { paths = [], ...cursor } = memory.value('cursor', { time, steps, rejected, paths: detail?.paths ?? [] });
    Object.assign(this, cursor);
    if (detail) detail.paths = paths;
    rememberContents(memory, 'controller', this.controller.memory);
    this.control.tolerances.remember(memory);
    this.control.variations?.remember(memory, this.workspace.views);
    this.control.guarded?.remember(memory);
    this.control.pace.remember(memory);
  }

  /** Every step has been checked already. */
  async verify(): Promise<void> {}

  private trySteps(h: number): void {
    const { time } = this;
    const { method, state, gauges } = this.workspace;
    const { result, check } = this.control;
    if (method.attempt) {
      method.attempt(state, result, check, time, h);
      return;
    }
    for (const trial of [check, result]) gauges.copy(trial, state);
    for (const [trial, from, length] of [
      [check, time, h],
      [result, time, h / 2],
      [result, time + h / 2, h / 2],
    ] as const) {
      method.restart?.();
      method.step(trial, from, length);
    }
  }

  /** The scales of the step before usually serve, and then one download brings everything. */
  private async attempt(h: number, scales?: readonly number[]): Promise<Attempt> {
    const { timing, time } = this;
    const { gauges, state } = this.workspace;
    const { result, check, tolerances, distances, expect, detail, variations, peaks } = this.control;
    const assumed = tolerances.atols(time, h, scales);
    const least = Math.min(1, ...(variations?.shares ?? []));
    expect?.(
      assumed.map((atol) => least * atol),
      least * timing.rtol,
    );
    try {
      this.obstacle = undefined;
      this.trySteps(h);
    } catch (error) {
      this.obstacle = stepFailureOf(error);
      return { errors: [Number.NaN], sizes: [], allowed: [] };
    }
    const pending = [gauges.sizes(result), distances(result, check, assumed, timing.rtol)];
    if (detail?.measures(h)) pending.push(distances(result, state, assumed, 0));
    const [observed, overrun] = [variations?.observe(result), peaks?.overrun(state, result)];
    const [[sizes, measured, moved], isOverrun] = await Promise.all([together(pending)(), overrun?.(), observed?.()]);
    const atols = tolerances.atols(time, h, sizes);
    const served = atols.every((atol, at) => atol < 2 * assumed[at] && assumed[at] < 2 * atol);
    if (expect && !scales && atols.some((atol, at) => 10 * atol < assumed[at])) return this.attempt(h, sizes);
    const errors = served ? measured : await distances(result, check, atols, timing.rtol)();
    const shares = variations?.shares ?? sizes.map(() => 1);
    return {
      errors: errors.map((error, at) =>
        Number.isFinite(sizes[at])
          ? Math.max(error / (this.divisor * shares[at]), isOverrun ? OVERRUN : 0)
          : Number.NaN,
      ),
      sizes,
      allowed: atols.map((atol, at) => shares[at] * (atol + timing.rtol * sizes[at])),
      // One within the tolerance may be rounding.
      changes: moved?.map((change, at) => (change * assumed[at] > shares[at] * atols[at] ? change * assumed[at] : 0)),
    };
  }

  private failure(h: number, errors: readonly number[]): Promise<Error> {
    const { state, views, diagnosis } = this.workspace;
    const { result, check, tolerances } = this.control;
    if (this.obstacle) return diagnosis.obstructed(state, this.obstacle, this.time, h);
    const broken = errors.findIndex((error) => !Number.isFinite(error));
    if (broken >= 0) return diagnosis.failedStep(state, this.time, h, this.steps + 1, views[broken]);
    const worst = errors.indexOf(Math.max(...errors));
    return diagnosis.stalled(state, [result, check], views[worst], this.time, h, tolerances.growthOf(worst));
  }
}
