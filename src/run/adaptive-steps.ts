// Error control. A method with no estimate of its own takes each step whole and in two halves, and their difference
// estimates the error of the halves. They are not extrapolated: that would spoil stability and the conservation of power.
import type { State } from '../methods/system.js';
import type { Timing } from '../model/time.js';
import type { Gauges } from './gauges.js';
import type { Plan } from './plan.js';
import type { Stepper, Workspace } from './stepper.js';
import type { Tolerances } from './tolerances.js';

/** Shares of the whole run. The cap keeps a quiet solution from stepping over a source that has yet to act. */
const LONGEST_FIRST_STEP = 1e-3;
const LONGEST_STEP = 1 / 50;
const SHORTEST_STEP = 1e-15;

export interface Control {
  readonly result: State;
  readonly check: State;
  readonly tolerances: Tolerances;
  readonly distances: Awaited<ReturnType<Gauges['distances']>>;
}

export class AdaptiveSteps implements Stepper {
  time: number;
  steps = 0;
  rejected = 0;
  readonly warnings = [];
  private proposed: number;
  /** The power of the step in the estimate, and what the difference is divided by to give it. */
  private readonly power: number;
  private readonly divisor: number;

  constructor(
    private readonly timing: Timing & { rtol: number },
    private readonly workspace: Workspace,
    private readonly control: Control,
  ) {
    const { order, attempt } = workspace.method;
    [this.power, this.divisor] = attempt ? [order, 1] : [order + 1, 2 ** order - 1];
    this.time = timing.from;
    this.proposed = LONGEST_FIRST_STEP * (timing.to - timing.from);
  }

  /** Shortens the first step to the share rtol^(1/power) of the time in which the state would change by its own size. */
  async chooseFirstStep(euler: Plan['euler']): Promise<void> {
    if (!euler) return;
    const { rtol, from, to } = this.timing;
    const { result, tolerances, distances } = this.control;
    const h = this.proposed;
    euler(result, this.workspace.state, from, h);
    const change = rtol * Math.max(...(await distances(this.workspace.state, result, tolerances.atols(h), rtol)()));
    if (change > 0) this.proposed = Math.max(h * Math.min(1, rtol ** (1 / this.power) / change), 1e-12 * (to - from));
  }

  async step(limit: number): Promise<void> {
    const { timing, time } = this;
    const { state, gauges } = this.workspace;
    const span = timing.to - timing.from;
    const stop = Math.min(limit, timing.stops.find((each) => each > time + 1e-13 * span) ?? limit);
    for (let mostGrowth = 4; ; mostGrowth = 1) {
      const reachesStop = 1.01 * this.proposed >= stop - time;
      const h = reachesStop ? stop - time : this.proposed;
      const { errors, sizes } = await this.attempt(h);
      const error = Math.max(...errors);
      const factor = Number.isFinite(error)
        ? Math.min(mostGrowth, Math.max(0.2, 0.9 * error ** (-1 / this.power)))
        : 0.2;
      const isAccepted = error <= 1;
      this.proposed = Math.min(
        LONGEST_STEP * span,
        Math.max(factor * h, isAccepted && reachesStop ? this.proposed : 0),
      );
      if (this.proposed <= SHORTEST_STEP * Math.max(span, 10 * Math.abs(time))) throw await this.failure(h, errors);
      if (isAccepted) {
        gauges.copy(state, this.control.result);
        this.control.tolerances.accept(sizes);
        this.time = reachesStop ? stop : time + h;
        this.steps++;
        return;
      }
      this.rejected++;
    }
  }

  /** Every step has been checked already. */
  async verify(): Promise<void> {}

  private async attempt(h: number): Promise<{ errors: number[]; sizes: number[] }> {
    const { time, timing } = this;
    const { method, state, gauges } = this.workspace;
    const { result, check, tolerances, distances } = this.control;
    if (method.attempt) {
      method.attempt(state, result, check, time, h);
    } else {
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
    // The scales of the step before usually serve, and then one download brings everything.
    const assumed = tolerances.atols(h);
    const pending = [gauges.sizes(result), distances(result, check, assumed, timing.rtol)];
    const [sizes, measured] = await Promise.all(pending.map((each) => each()));
    const atols = tolerances.atols(h, sizes);
    const served = atols.every((atol, at) => atol < 2 * assumed[at] && assumed[at] < 2 * atol);
    const errors = served ? measured : await distances(result, check, atols, timing.rtol)();
    return {
      errors: errors.map((error, at) => (Number.isFinite(sizes[at]) ? error / this.divisor : Number.NaN)),
      sizes,
    };
  }

  private failure(h: number, errors: readonly number[]): Promise<Error> {
    const { state, views, diagnosis } = this.workspace;
    const { result, check, tolerances } = this.control;
    const broken = errors.findIndex((error) => !Number.isFinite(error));
    if (broken >= 0) return diagnosis.failedStep(state, this.time, h, this.steps + 1, views[broken]);
    const worst = errors.indexOf(Math.max(...errors));
    return diagnosis.stalled(state, [result, check], views[worst], this.time, h, tolerances.growthOf(worst));
  }
}
