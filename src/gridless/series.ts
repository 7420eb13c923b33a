// The time series of a model with no grid: the end of every step, and enough between them for a smooth plot.
import type { Memory } from '../memory.js';
import { DenseOutput } from '../ode/dense-output.js';
import type { OdeStepper } from '../ode/stepper.js';

/** No two rows are further apart than this share of the run, unless the steps are equal. */
const WIDEST_GAP = 1 / 1000;
/** Past this, every other row is dropped, and from then on rows are kept at half the rate. */
const MOST_ROWS = 1 << 17;

export class Series {
  private rows: { readonly t: number; readonly y: Float64Array }[] = [];
  private readonly dense: DenseOutput;
  private stride = 1;

  constructor(private readonly stepper: OdeStepper) {
    this.dense = new DenseOutput(stepper);
    this.rows.push({ t: stepper.time, y: stepper.state.all.slice() });
  }

  async afterStep(): Promise<void> {
    const { previous, time, state, schedule, work, tolerance } = this.stepper;
    if (work.accepted % this.stride !== 0) return;
    const h = time - previous.time;
    const parts = tolerance ? Math.ceil(h / (WIDEST_GAP * (schedule.to - schedule.from))) : 1;
    const inside = Array.from({ length: parts - 1 }, (_, at) => previous.time + (h * (at + 1)) / parts);
    for (const [at, y] of parts > 1 ? (await this.dense.at(inside)).entries() : [])
      this.rows.push({ t: inside[at], y });
    this.rows.push({ t: time, y: state.all.slice() });
    if (this.rows.length < MOST_ROWS) return;
    this.rows = this.rows.filter((_, at) => at % 2 === 0);
    this.stride *= 2;
  }

  remember(memory: Memory): void {
    const width = 1 + this.stepper.state.all.length;
    const packed = new Float64Array(this.rows.length * width);
    for (const [at, { t, y }] of this.rows.entries()) {
      packed[at * width] = t;
      packed.set(y, at * width + 1);
    }
    const table = memory.value('rows', packed);
    this.stride = memory.value('stride', this.stride);
    if (!memory.isLoading) return;
    // A condition moves the run back from the end of its last step.
    this.rows = Array.from({ length: table.length / width }, (_, at) => ({
      t: table[at * width],
      y: table.subarray(at * width + 1, (at + 1) * width),
    })).filter(({ t }) => t <= this.stepper.time);
  }

  /** The first name is that of time, and the rest those of the `values` of a state. */
  columns(
    [time, ...names]: readonly string[],
    values: (t: number, y: Float64Array) => number[],
  ): Record<string, Float64Array> {
    const { stepper } = this;
    const rows = [...this.rows.filter(({ t }) => t < stepper.time), { t: stepper.time, y: stepper.state.all }];
    const table = rows.map(({ t, y }) => [t, ...values(t, y)]);
    return Object.fromEntries([time, ...names].map((name, at) => [name, Float64Array.from(table, (row) => row[at])]));
  }
}
