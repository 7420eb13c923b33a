// What ends a run with no grid early, and the quantities that it derives from its fields.
import * as z from '../../kernels/expr/complex.js';
import * as real from '../../kernels/expr/real.js';
import { columnsOf, readingName } from '../model/output.js';
import type { Problem } from '../model/problem.js';
import { DenseOutput } from '../ode/dense-output.js';
import { valueAt } from '../ode/polynomial.js';
import type { OdeStepper } from '../ode/stepper.js';
import type { Summary } from '../run/result.js';
import { Settling } from '../run/settling.js';
import { type Program, programOf } from './equations.js';
import type { Residuals } from './residuals.js';

/** The condition is tried this often in a step, and more often in a long one. */
const [TRIALS, TRIALS_IN_A_RUN] = [8, 400];

export class Ending {
  readonly memory: { peaks: number[]; stopped?: Summary['stopped'] };
  readonly names: readonly string[];
  readonly settling: Settling;
  private readonly fields: readonly string[];
  private readonly readings: Program;
  private readonly until?: Program;
  private readonly dense: DenseOutput;
  private readonly size: number;

  constructor(
    private readonly problem: Problem,
    residuals: Residuals,
    private readonly stepper: OdeStepper,
  ) {
    const { readings, until } = problem.recording;
    const parts = readings.map(({ value, planes }) => z.toPlanes(value, planes));
    const named = parts.flatMap((planes, at) =>
      planes.map((part, plane) => [real.scalar(readingName(at, plane)), part] as const),
    );
    this.names = readings.flatMap(columnsOf);
    this.readings = programOf(parts.flat(), residuals);
    this.until = until && programOf([real.substitution(new Map(named))(until)], residuals);
    this.dense = new DenseOutput(stepper);
    this.size = residuals.unknowns.length;
    this.fields = residuals.unknowns.map(({ quantity }) => quantity.name);
    this.settling = new Settling(problem.time, Number.EPSILON);
    this.memory = { peaks: [...stepper.state.all.subarray(0, this.size)].map(Math.abs) };
    if (this.holds(stepper.time, stepper.state.all)) this.memory.stopped = 'until';
  }

  get warnings(): string[] {
    return this.memory.stopped === 'steady' ? this.settling.warnings(this.stepper.time) : [];
  }

  read(t: number, state: Float64Array): Float64Array {
    const values = new Float64Array(this.names.length);
    this.readings(values, state.subarray(0, this.size), { t, during: t });
    return values;
  }

  /** If the condition came to hold within the last step, the run is moved back to that moment. */
  async afterStep(): Promise<void> {
    const { stepper, memory } = this;
    const { previous, state, time } = stepper;
    const { steady } = this.problem.recording;
    memory.peaks = memory.peaks.map((peak, at) => Math.max(peak, Math.abs(state.all[at])));
    const isStill = (peak: number, at: number): boolean =>
      Math.abs(state.all[at] - previous.all[at]) <= (steady ?? 0) * (time - previous.time) * peak;
    if (steady && memory.peaks.some((peak) => peak > 0) && memory.peaks.every(isStill)) memory.stopped = 'steady';
    if (steady) this.noteChanges();
    if (!this.until) return;
    const pieces = await this.dense.pieces();
    const holdsAt = (t: number): boolean => this.holds(t, valueAt(pieces, 1, t));
    const { from, to } = this.problem.time;
    const length = Math.max(TRIALS, Math.ceil((TRIALS_IN_A_RUN * (time - previous.time)) / (to - from)));
    const trials = Array.from({ length }, (_, at) => time - ((time - previous.time) * (length - 1 - at)) / length);
    let [before, after] = [previous.time, trials.find(holdsAt)];
    if (after === undefined) return;
    for (let middle = (before + after) / 2; before < middle && middle < after; middle = (before + after) / 2)
      [before, after] = holdsAt(middle) ? [before, middle] : [middle, after];
    state.all.set(valueAt(pieces, 1, after));
    stepper.cursor.time = after;
    memory.stopped = 'until';
  }

  private noteChanges(): void {
    const { previous, state, time } = this.stepper;
    for (const field of new Set(this.fields)) {
      const parts = this.fields.flatMap((name, at) => (name === field ? [at] : []));
      const change = Math.hypot(...parts.map((at) => state.all[at] - previous.all[at]));
      const peak = Math.hypot(...parts.map((at) => this.memory.peaks[at]));
      this.settling.note(field, time, time - previous.time, change, peak);
    }
  }

  private holds(t: number, state: Float64Array): boolean {
    const value = new Float64Array(1);
    this.until?.(value, state.subarray(0, this.size), { t, during: t });
    return value[0] > 0;
  }
}
