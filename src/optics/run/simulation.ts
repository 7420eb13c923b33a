// A beam's run, behind the interface of every other simulation. Its time is z.
import { BackendError } from '../../../kernels/backend.js';
import { RunError } from '../../errors.js';
import { type AdvanceOptions, type Simulation, yieldToEvents } from '../../run/simulation.js';
import { readStudy } from '../model/study.js';
import type { BeamModel } from '../model/types.js';
import { coordinatesOf, fieldOn } from '../modes/find-modes.js';
import { onChosenDevice } from '../propagation/open.js';
import { Journey } from './journey.js';
import { type BeamResult, seriesOf, sideViewOf } from './result.js';

export interface BeamSimulation extends Simulation {
  result(): Promise<BeamResult>;
}

/** Between reports of progress, in milliseconds. */
const REPORT_INTERVAL = 50;

class BeamRun implements BeamSimulation {
  private state: 'idle' | 'busy' | 'disposed' = 'idle';
  private stepping = 0;

  constructor(
    private readonly journey: Journey,
    private readonly setup: number,
  ) {}

  get time(): number {
    return this.journey.z;
  }

  get done(): boolean {
    return this.journey.isDone;
  }

  /** Thin elements at the z where it stops are passed. */
  advance({ steps = Number.POSITIVE_INFINITY, to, signal, onProgress }: AdvanceOptions = {}): Promise<void> {
    const { journey } = this;
    const { length } = journey.study;
    return this.alone(async () => {
      const slack = 1e-12 * length;
      if (to !== undefined && !(to >= journey.z - slack && to <= length + slack))
        throw new RangeError(`cannot advance to ${to}: give a z from ${journey.z} to ${length}`);
      if (!(steps >= 0 && steps === Math.floor(steps)))
        throw new RangeError(`cannot take ${steps} steps: give a whole number`);
      const limit = to === undefined || to > length - slack ? Number.POSITIVE_INFINITY : to;
      const last = journey.steps + steps;
      const goesOn = (): boolean =>
        journey.isAtThinElement || (!journey.isDone && journey.steps < last && journey.z < limit - slack);
      while (goesOn()) {
        signal?.throwIfAborted();
        this.refuseIfDisposed();
        const started = performance.now();
        do {
          await journey.advance(limit, last - journey.steps);
          await journey.stage.device.backend.finish();
        } while (goesOn() && performance.now() - started < REPORT_INTERVAL);
        this.stepping += (performance.now() - started) / 1000;
        const fraction = length > 0 ? journey.z / length : 1;
        const secondsLeft = fraction > 0 ? this.stepping * (1 / fraction - 1) : 0;
        onProgress?.({ time: journey.z, steps: journey.steps, fraction, secondsLeft });
        await yieldToEvents();
      }
    });
  }

  result(): Promise<BeamResult> {
    return this.alone(() => this.collect());
  }

  dispose(): void {
    this.state = 'disposed';
    this.journey.stage.device.backend.dispose();
  }

  private async collect(): Promise<BeamResult> {
    const { stage, study, choice, steps, z, warnings } = this.journey;
    const samples = await this.journey.samplesToHere();
    const { window } = stage.reader;
    const { name, adapter, software, threads, precision } = stage.device.backend;
    const geometry = window.isRadial ? { geometry: 'cylindrical' } : {};
    return {
      fields: { A: fieldOn(window, await stage.field.read()) },
      coordinates: coordinatesOf(window),
      summary: {
        formatVersion: 1,
        ...{ backend: name, adapter, software, ...(threads === undefined ? {} : { threads }), precision },
        method: 'adi-rosenbrock',
        form: 'per-axis',
        spaceOrder: study.spaceOrder,
        grid: Object.fromEntries(
          window.axes.map(({ name, from, to, points }) => [name, { from, to, points, periodic: false, ...geometry }]),
        ),
        time: { name: 'z', from: 0, reached: z },
        steps,
        rejected: 0,
        seconds: { setup: this.setup, stepping: this.stepping },
        beam: structuredClone(samples[samples.length - 1].measures),
        warnings,
        notes: choice.reason ? [`The back end is ${choice.name}, since ${choice.reason}.`] : [],
      },
      series: seriesOf(samples),
      sideView: sideViewOf(samples),
    };
  }

  private refuseIfDisposed(): void {
    if (this.state === 'disposed') throw new Error('this simulation has been disposed of');
  }

  private async alone<Value>(work: () => Promise<Value>): Promise<Value> {
    this.refuseIfDisposed();
    if (this.state !== 'idle') throw new Error('this simulation is busy: await the last call before the next');
    this.state = 'busy';
    try {
      return await work();
    } catch (error) {
      // A field that is no longer finite cannot be measured, and leaves no result.
      if (error instanceof RunError) error.result = await this.collect().catch(() => undefined);
      throw error instanceof BackendError ? new RunError(error.message, error.remedy, this.time) : error;
    } finally {
      if (this.state === 'busy') this.state = 'idle';
    }
  }
}

export function isBeamModel(model: unknown): model is BeamModel {
  return typeof model === 'object' && (model as Partial<BeamModel> | null)?.beam != null;
}

/** Sets up a beam model, given as an object or as YAML or JSON text, and launches its source. */
export async function createBeamSimulation(model: BeamModel | string): Promise<BeamSimulation> {
  const started = performance.now();
  const study = await readStudy(model);
  const journey = await onChosenDevice(study, (choice) => Journey.start(study, choice));
  return new BeamRun(journey, (performance.now() - started) / 1000);
}
