// The run loop: steps in batches, between which it reports progress and can be stopped.

import { BackendError } from '../../kernels/backend.js';
import { RunError } from '../errors.js';
import type { Memory, Remembering } from '../memory.js';
import { readProblem } from '../model/problem.js';
import { admitModel } from '../model/source.js';
import type { Model } from '../model/types.js';
import type { BeamModel } from '../optics/model/types.js';
import type { BeamResult } from '../optics/run/result.js';
import type { DeviceFacts, Engine } from './engine.js';
import type { Frame } from './frames.js';
import { gridEngine, type Recorder } from './grid-engine.js';
import type { Result } from './result.js';

type AnyModel = Model | BeamModel | string;

const BATCH_SECONDS = 0.05;

export interface Progress {
  time: number;
  steps: number;
  /** Of the whole run, from 0 to 1. */
  fraction: number;
  secondsLeft: number;
}

export interface RunOptions {
  /** Stops the run between steps. The promise then rejects with the signal's reason. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Is given each of the model's `output.frames`, and awaited. They are not kept. */
  onFrame?: (frame: Frame) => unknown;
}

export interface AdvanceOptions extends RunOptions {
  /** Take at most this many steps. */
  steps?: number;
  /** Stop at this time, shortening a step if need be. */
  to?: number;
}

/** A run that is advanced piece by piece, with its state left on the device. Await each call before the next. */
export interface Simulation<Outcome extends Result = Result> {
  readonly time: number;
  readonly done: boolean;
  /** With neither `steps` nor `to`, runs to the end. */
  advance(options?: AdvanceOptions): Promise<void>;
  /** A copy of the present state. */
  result(): Promise<Outcome>;
  /** Frees its threads and device memory. */
  dispose(): void;
}

/** What the command needs besides, to save a run and take it up again. */
export interface ResumableSimulation extends Simulation, Remembering<Promise<void>> {
  readonly device: DeviceFacts;
}

const now = (): number => performance.now() / 1000;

/** Lets timers and events run, so that a signal can fire. */
function yieldToEvents(): Promise<void> {
  return new Promise((resolve) => (typeof setImmediate === 'function' ? setImmediate(resolve) : setTimeout(resolve)));
}

class Run implements ResumableSimulation {
  private state: 'idle' | 'busy' | 'disposed' = 'idle';
  private batchSteps = 1;
  private framesTaken = 0;
  private readonly slack: number;
  private verifiedAt = now();
  private readonly seconds: { setup: number; stepping: number };

  constructor(
    readonly engine: Engine,
    setupSeconds: number,
  ) {
    this.slack = 1e-12 * (engine.span.to - engine.span.from);
    this.seconds = { setup: setupSeconds, stepping: 0 };
  }

  get time(): number {
    return this.engine.time;
  }

  get done(): boolean {
    return this.engine.isDone;
  }

  get device(): DeviceFacts {
    return this.engine.device;
  }

  /** Only a state that has been verified is saved. */
  remember(memory: Memory): Promise<void> {
    return this.exclusively(async () => {
      const { engine, seconds } = this;
      await engine.verify();
      await engine.remember(memory);
      seconds.stepping = memory.value('seconds', seconds.stepping);
      // As a time, since a later end brings other frames.
      const latest = Math.min(engine.time, engine.frameTimes[this.framesTaken - 1] ?? Number.NEGATIVE_INFINITY);
      const framedTo = memory.value('framed to', latest);
      if (memory.isLoading) this.framesTaken = engine.frameTimes.filter((due) => due <= framedTo + this.slack).length;
    });
  }

  advance(options: AdvanceOptions = {}): Promise<void> {
    return this.exclusively(() => this.run(options));
  }

  result(): Promise<Result> {
    return this.exclusively(async () => {
      await this.engine.verify();
      return this.engine.result(this.seconds);
    });
  }

  dispose(): void {
    this.state = 'disposed';
    this.engine.dispose();
  }

  private async run({
    steps = Number.POSITIVE_INFINITY,
    to,
    signal,
    onProgress,
    onFrame,
  }: AdvanceOptions): Promise<void> {
    const { engine, slack } = this;
    const { span } = engine;
    if (to !== undefined && !(to >= this.time - slack && to <= span.to + slack)) {
      throw new RangeError(`cannot advance to ${to}: give a time from ${this.time} to ${span.to}`);
    }
    if (!(steps >= 0 && steps === Math.floor(steps)))
      throw new RangeError(`cannot take ${steps} steps: give a whole number`);
    const lastStep = engine.steps + steps;
    const before = (time = span.to): number => (time < span.to - slack ? time : span.to);
    const goesOn = (limit: number): boolean =>
      !engine.isDone &&
      (engine.isMidMoment || (engine.steps < lastStep && (limit === span.to || this.time < limit - slack)));
    await this.takeFrame(onFrame);
    while (goesOn(before(to))) {
      signal?.throwIfAborted();
      this.requireAlive();
      const [started, first] = [now(), engine.steps];
      const limit = Math.min(before(to), before(engine.frameTimes[this.framesTaken]));
      const batchEnd = Math.min(lastStep, first + this.batchSteps);
      while ((engine.steps < batchEnd || engine.isMidMoment) && goesOn(limit)) {
        // Not the end of the batch, which depends on the clock: a beam's rounding depends on how its steps are grouped.
        const pending = engine.step(limit, lastStep - engine.steps);
        if (pending) await pending;
      }
      await engine.finish();
      if (this.done || now() - this.verifiedAt > engine.patience) await this.verify();
      const elapsed = now() - started;
      this.seconds.stepping += elapsed;
      const affordable = Math.round(((engine.steps - first) * BATCH_SECONDS) / elapsed) || 1;
      this.batchSteps = Math.min(4 * this.batchSteps, affordable);
      await this.takeFrame(onFrame);
      const fraction = this.done ? 1 : (this.time - span.from) / (span.to - span.from) || 0;
      const secondsLeft = fraction > 0 ? (this.seconds.stepping * (1 - fraction)) / fraction : 0;
      onProgress?.({ time: this.time, steps: engine.steps, fraction, secondsLeft });
      if (goesOn(before(to))) await yieldToEvents();
    }
  }

  private async verify(): Promise<void> {
    await this.engine.verify();
    this.verifiedAt = now();
  }

  /** If one is due. A run that stops early ends with a frame too. */
  private async takeFrame(onFrame: RunOptions['onFrame']): Promise<void> {
    const { frameTimes, isDone, isMidMoment, time, span } = this.engine;
    const isPast = (due: number): boolean => isDone || (due <= time + this.slack && due < span.to - this.slack);
    const first = this.framesTaken;
    while (!isMidMoment && this.framesTaken < frameTimes.length && isPast(frameTimes[this.framesTaken]))
      this.framesTaken++;
    if (this.framesTaken === first || !onFrame) return;
    await this.verify();
    await onFrame(await this.engine.frame());
  }

  private requireAlive(): void {
    if (this.state === 'disposed') throw new Error('this simulation has been disposed of');
  }

  private async exclusively<T>(work: () => Promise<T>): Promise<T> {
    this.requireAlive();
    if (this.state === 'busy') throw new Error('this simulation is busy: await the last call before the next');
    this.state = 'busy';
    try {
      return await work();
    } catch (error) {
      if (error instanceof RunError) error.result = await this.engine.result(this.seconds).catch(() => undefined);
      throw error instanceof BackendError ? new RunError(error.message, error.remedy, this.time) : error;
    } finally {
      if (this.state === 'busy') this.state = 'idle';
    }
  }
}

export const engineOf = (simulation: Simulation): Engine => (simulation as Run).engine;

export function isBeamModel(model: unknown): model is BeamModel {
  return typeof model === 'object' && (model as Partial<BeamModel> | null)?.beam != null;
}

async function engineFor(given: AnyModel, recorder?: Recorder): Promise<Engine> {
  const model = admitModel(given as Model | string);
  if (isBeamModel(model)) return (await import('../optics/run/engine.js')).beamEngine(model);
  const problem = await readProblem(model);
  if (problem.axes.length > 0) return gridEngine(problem, recorder);
  return (await import('../gridless/engine.js')).gridlessEngine(problem);
}

export async function setUp(model: AnyModel, recorder?: Recorder): Promise<ResumableSimulation> {
  const started = now();
  const engine = await engineFor(model, recorder);
  return new Run(engine, now() - started);
}

/** Sets up a model, given as an object or as YAML or JSON text, and takes no step yet. */
export function createSimulation(model: BeamModel): Promise<Simulation<BeamResult>>;
export function createSimulation(model: AnyModel): Promise<Simulation>;
export function createSimulation(model: AnyModel): Promise<Simulation> {
  return setUp(model);
}

/** Runs a model, given as an object or as YAML or JSON text, to its end. */
export function solve(model: BeamModel, options?: RunOptions): Promise<BeamResult>;
export function solve(model: AnyModel, options?: RunOptions): Promise<Result>;
export async function solve(model: AnyModel, { signal, onProgress, onFrame }: RunOptions = {}): Promise<Result> {
  signal?.throwIfAborted();
  const simulation = await setUp(model);
  try {
    await simulation.advance({ signal, onProgress, onFrame });
    return await simulation.result();
  } finally {
    simulation.dispose();
  }
}
