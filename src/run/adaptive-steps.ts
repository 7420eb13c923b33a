// Error control by step doubling: each step is taken whole and in two halves, and their difference estimates the
// error of the halves. They are not extrapolated, since that would spoil stability and the conservation of power.
import { formatNumber, RunError } from '../errors.js';
import type { Method, Norms, Vector } from '../methods/system.js';
import type { Timing } from '../model/time.js';
import { nonFinite, type SizeProbe, type Stepper } from './stepper.js';

/** Shares of the whole run. The cap keeps a quiet solution from stepping over a source that has yet to act. */
const FIRST_STEP = 1e-3;
const LONGEST_STEP = 1 / 50;
const SHORTEST_STEP = 1e-15;

export interface Workspace {
  readonly state: Vector;
  readonly whole: Vector;
  readonly halves: Vector;
  readonly norms: Norms;
  readonly probe: SizeProbe;
}

export class AdaptiveSteps implements Stepper {
  time: number;
  steps = 0;
  rejected = 0;
  private proposed: number;

  constructor(
    private readonly timing: Timing & { rtol: number },
    private readonly method: Method,
    private readonly workspace: Workspace,
    private readonly field: string,
  ) {
    this.time = timing.from;
    this.proposed = FIRST_STEP * (timing.to - timing.from);
  }

  async step(limit: number): Promise<void> {
    const { timing, method, time } = this;
    const { state, whole, halves, norms, probe } = this.workspace;
    const span = timing.to - timing.from;
    const stop = Math.min(limit, timing.stops.find((each) => each > time) ?? limit);
    // Kept over rejections, so that a field that starts from nothing has a scale to be measured against.
    let scale = 0;
    for (;;) {
      const reachesStop = 1.01 * this.proposed >= stop - time;
      const h = reachesStop ? stop - time : this.proposed;
      norms.copy(whole, state);
      norms.copy(halves, state);
      method.step(whole, time, h);
      method.step(halves, time, h / 2);
      method.step(halves, time + h / 2, h / 2);
      const size = await probe(halves)();
      scale = Number.isFinite(size) ? Math.max(scale, size) : scale;
      const atol = timing.atol ?? (timing.rtol * scale || 1);
      const error = (await norms.distance(halves, whole, atol, timing.rtol)) / (2 ** method.order - 1);
      const factor = Number.isFinite(error)
        ? Math.min(4, Math.max(0.2, 0.9 * error ** (-1 / (method.order + 1))))
        : 0.2;
      if (error <= 1) {
        norms.copy(state, halves);
        this.time = reachesStop ? stop : time + h;
        this.proposed = Math.min(LONGEST_STEP * span, Math.max(factor * h, reachesStop ? this.proposed : 0));
        this.steps++;
        if (!reachesStop) this.requireProgress(h, error);
        return;
      }
      this.rejected++;
      this.proposed = factor * h;
      this.requireProgress(h, error);
    }
  }

  /** Every step has been checked already. */
  async verify(): Promise<void> {}

  private requireProgress(h: number, error: number): void {
    const { time, timing } = this;
    if (this.proposed > SHORTEST_STEP * Math.max(timing.to - timing.from, 10 * Math.abs(time))) return;
    if (!Number.isFinite(error)) throw nonFinite(this.field, timing.name, time, time + h, `in step ${this.steps + 1}`);
    const reason = `the step shrank to ${formatNumber(h, 2)} at ${timing.name} = ${formatNumber(time)} without meeting the tolerance`;
    throw new RunError(reason, `Look for a term that is singular at that time, or loosen rtol and atol.`, time);
  }
}
