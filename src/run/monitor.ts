// Follows a run on a grid: keeps the series of its readings, and says when it is to stop.

import { EPSILON } from '../../kernels/backend.js';
import * as z from '../../kernels/expr/complex.js';
import { scalarEvaluator } from '../../kernels/expr/evaluate.js';
import type { Memory } from '../memory.js';
import type { State } from '../methods/system.js';
import { columnsOf, type Recording, readingName } from '../model/output.js';
import type { Assembly } from './assemble.js';
import type { Measure, Pending } from './gauges.js';
import { compileReadings, inState } from './readings.js';
import type { Summary } from './result.js';
import { Settling } from './settling.js';

/** Past this, every other row is dropped, and from then on rows are taken at half the rate. */
const MOST_ROWS = 2048;

type Distances = (a: State, b: State, scales: readonly number[], rtol: number) => Pending<number[]>;

export class Monitor {
  /** All that it remembers, besides the state before the last step. A row starts with its time. */
  readonly memory: { rows: number[][]; stride: number; peaks: number[]; stopped?: Summary['stopped'] } = {
    rows: [],
    stride: 1,
    peaks: [],
  };
  private readonly queued: Pending<number[]>[] = [];

  private constructor(
    private readonly assembly: Assembly,
    private readonly recording: Recording,
    private readonly read: (state: State, t: number) => Pending<number[]>,
    private readonly until?: Measure,
    private readonly steady?: { readonly before: State; readonly distances: Distances; readonly settling: Settling },
  ) {}

  /** Undefined if the model asks for nothing. */
  static async create(assembly: Assembly): Promise<Monitor | undefined> {
    const { analysis, plan, gauges } = assembly;
    const { recording } = analysis.problem;
    const { readings, until, steady } = recording;
    if (readings.length === 0 && !until && !steady) return undefined;
    const condition = until && inState(z.complex(until), analysis, plan.views).re;
    const isOnHost = until && condition === until;
    const settling = new Settling(analysis.problem.time, EPSILON[assembly.backend.precision]);
    const monitor = new Monitor(
      assembly,
      recording,
      await compileReadings(readings, analysis, plan, gauges),
      isOnHost
        ? (_, scalars = {}) =>
            async () =>
              scalarEvaluator(scalars)(until)
        : condition && (await gauges.measure('condition', condition)),
      steady ? { before: plan.createState(), distances: await gauges.distances(), settling } : undefined,
    );
    await monitor.afterStep(0);
    return monitor;
  }

  beforeStep(): void {
    if (this.steady) this.assembly.gauges.copy(this.steady.before, this.assembly.plan.state);
  }

  /** It waits for the device only if the run may have to stop. */
  afterStep(h: number): Promise<void> | undefined {
    const { recording, memory, assembly } = this;
    const isDue = recording.readings.length > 0 && assembly.stepper.steps % memory.stride === 0;
    const row = isDue || this.until ? this.row() : undefined;
    if (isDue && row) this.queued.push(row);
    if (this.until || this.steady) return this.decide(h, row);
    return this.queued.length + memory.rows.length >= MOST_ROWS ? this.fetch() : undefined;
  }

  /** Brings the queued rows to the host. */
  async fetch(): Promise<void> {
    const { memory } = this;
    for (const row of this.queued.splice(0)) memory.rows.push(await row());
    if (memory.rows.length < MOST_ROWS) return;
    memory.rows = memory.rows.filter((_, at) => at % 2 === 0);
    memory.stride *= 2;
  }

  /** A run may gain or lose its monitor when it is resumed with another condition. */
  static async remember(monitor: Monitor | undefined, memory: Memory): Promise<void> {
    await monitor?.fetch();
    const saved = memory.value('monitor', monitor?.memory);
    monitor?.steady?.settling.remember(memory);
    if (!monitor || !memory.isLoading) return;
    Object.assign(monitor.memory, { peaks: [] }, saved, { stopped: memory.isRetimed ? undefined : saved?.stopped });
  }

  get warnings(): string[] {
    return (this.memory.stopped === 'steady' && this.steady?.settling.warnings(this.assembly.stepper.time)) || [];
  }

  /** Up to the present state; undefined if there are no readings. */
  async series(): Promise<Record<string, Float64Array> | undefined> {
    const { stepper, analysis } = this.assembly;
    if (this.recording.readings.length === 0) return undefined;
    await this.fetch();
    const rows = [...this.memory.rows.filter(([time]) => time < stepper.time), await this.row()()];
    const names = [analysis.problem.time.name, ...this.recording.readings.flatMap(columnsOf)];
    return Object.fromEntries(names.map((name, at) => [name, Float64Array.from(rows, (row) => row[at])]));
  }

  private row(): Pending<number[]> {
    const { time } = this.assembly.stepper;
    const values = this.read(this.assembly.plan.state, time);
    let fetched: Promise<number[]> | undefined;
    return () => {
      fetched ??= values().then((all) => [time, ...all]);
      return fetched;
    };
  }

  private async decide(h: number, row?: Pending<number[]>): Promise<void> {
    const { recording, memory, steady, until } = this;
    const { plan, gauges, stepper } = this.assembly;
    await this.fetch();
    if (until && row) {
      const [t, ...values] = await row();
      const names = recording.readings.flatMap(({ planes }, at) =>
        [0, 1].slice(0, planes).map((plane) => readingName(at, plane)),
      );
      const scalars = { t, ...Object.fromEntries(names.map((name, at) => [name, values[at]])) };
      if ((await until(plan.state, scalars)()) > 0) memory.stopped = 'until';
    }
    if (!steady) return;
    memory.peaks = (await gauges.sizes(plan.state)()).map((size, at) => Math.max(size, memory.peaks[at] ?? 0));
    if (h === 0 || memory.peaks.every((peak) => peak === 0)) return;
    const changes = await steady.distances(
      plan.state,
      steady.before,
      memory.peaks.map((peak) => peak || 1),
      0,
    )();
    for (const [at, peak] of memory.peaks.entries())
      steady.settling.note(plan.views[at].name, stepper.time, h, changes[at] * peak, peak);
    if (Math.max(...changes) <= h * (recording.steady ?? 0)) memory.stopped ??= 'steady';
  }
}
