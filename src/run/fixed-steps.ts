// Equal steps. Nothing is read back as they go: checks on the state are queued with them, and fetched by `verify`.
import type { Method, Vector } from '../methods/system.js';
import type { Timing } from '../model/time.js';
import { nonFinite, type SizeProbe, type Stepper } from './stepper.js';

/** A check reads the whole field, which at this rate costs about 1% of the run. */
const STEPS_PER_CHECK = 16;

export interface Stretch {
  readonly from: number;
  readonly to: number;
  readonly steps: number;
  readonly h: number;
}

/** Shares the steps among the stretches between stops, in proportion to their lengths. */
export function stretchesOf({ from, to, stops }: Timing, steps: number): Stretch[] {
  let [start, taken] = [from, 0];
  return [...stops, to].map((end, at) => {
    const due = Math.round((steps * (end - from)) / (to - from));
    const count = Math.min(Math.max(due, taken + 1), steps - (stops.length - at)) - taken;
    const stretch = { from: start, to: end, steps: count, h: (end - start) / count };
    [start, taken] = [end, taken + count];
    return stretch;
  });
}

/** Parts that add up to h. A mode is damped best by a step near its own decay time, so every length comes twice. */
function gradedParts(h: number, halvings: number): number[] {
  const lengths = Array.from({ length: halvings }, (_, level) => h / 2 ** (halvings - Math.max(0, level - 1)));
  return lengths.flatMap((each) => [each, each]);
}

export class FixedSteps implements Stepper {
  time: number;
  steps = 0;
  readonly rejected = 0;
  private stretch = 0;
  private doneInStretch = 0;
  private isMidStep = false;
  private sound: { time: number; steps: number };
  private checks: { time: number; steps: number; size: () => Promise<number> }[] = [];

  constructor(
    private readonly stretches: readonly Stretch[],
    /** How often the start of the first step is to be halved. */
    private readonly halvings: number,
    private readonly method: Method,
    private readonly state: Vector,
    private readonly probe: SizeProbe,
    private readonly names: { field: string; time: string },
  ) {
    this.time = stretches[0].from;
    this.sound = { time: this.time, steps: 0 };
  }

  step(limit: number): void {
    const { from, to, steps, h } = this.stretches[this.stretch];
    const planned = this.doneInStretch + 1 === steps ? to : from + (this.doneInStretch + 1) * h;
    const isCutShort = limit < planned - 1e-9 * h;
    const end = isCutShort ? limit : planned;
    // The very same h each time lets the back end keep its pivots.
    this.take(isCutShort || this.isMidStep ? end - this.time : h);
    [this.time, this.isMidStep] = [end, isCutShort];
    if (!isCutShort && ++this.doneInStretch === steps) [this.stretch, this.doneInStretch] = [this.stretch + 1, 0];
    if (++this.steps % STEPS_PER_CHECK === 0) this.queueCheck();
  }

  async verify(): Promise<void> {
    if ((this.checks.at(-1) ?? this.sound).steps < this.steps) this.queueCheck();
    for (const check of this.checks) {
      if (!Number.isFinite(await check.size())) {
        const steps = `in steps ${this.sound.steps + 1} to ${check.steps}`;
        throw nonFinite(this.names.field, this.names.time, this.sound.time, check.time, steps);
      }
      this.sound = check;
    }
    this.checks = [];
  }

  private take(h: number): void {
    // Every piece of a first step that is cut short is graded: the earliest may be too brief to damp anything.
    const isGraded = this.halvings > 0 && this.stretch === 0 && this.doneInStretch === 0;
    let time = this.time;
    for (const length of isGraded ? gradedParts(h, this.halvings) : [h]) {
      this.method.step(this.state, time, length);
      time += length;
    }
  }

  private queueCheck(): void {
    this.checks.push({ time: this.time, steps: this.steps, size: this.probe(this.state) });
  }
}
