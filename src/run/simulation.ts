// The run loop: steps in batches, between which it reports progress and can be stopped.
import { BackendError } from '../../kernels/backend.js';
import { RunError } from '../errors.js';
import { readProblem } from '../model/problem.js';
import type { Model } from '../model/types.js';
import type { Engine } from './engine.js';
import { gridEngine, type Recorder } from './grid-engine.js';
import type { Result } from './result.js';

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
}

export interface AdvanceOptions extends RunOptions {
  /** Take at most this many steps. */
  steps?: number;
  /** Stop at this time, shortening a step if need be. */
  to?: number;
}

/** A run that is advanced piece by piece, with its state left on the device. Await each call before the next. */
export interface Simulation {
  readonly time: number;
  readonly done: boolean;
  /** With neither `steps` nor `to`, runs to the end. */
  advance(options?: AdvanceOptions): Promise<void>;
  /** A copy of the present state. */
  result(): Promise<Result>;
  /** Frees its threads and device memory. */
  dispose(): void;
}

const now = (): number => performance.now() / 1000;

/** Lets timers and events run, so that a signal can fire. */
export function yieldToEvents(): Promise<void> {
  return new Promise((resolve) => (typeof setImmediate === 'function' ? setImmediate(resolve) : setTimeout(resolve)));
}

class Run implements Simulation {
  private state: 'idle' | 'busy' | 'disposed' = 'idle';
  private batchSteps = 1;
  private verifiedAt = now();
  private readonly seconds: { setup: number; stepping: number };

  constructor(
    private readonly engine: Engine,
    setupSeconds: number,
  ) {
    this.seconds = { setup: setupSeconds, stepping: 0 };
  }

  get time(): number {
    return this.engine.time;
  }

  get done(): boolean {
    return this.time >= this.engine.span.to;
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

  private async run({ steps = Number.POSITIVE_INFINITY, to, signal, onProgress }: AdvanceOptions): Promise<void> {
    const { engine } = this;
    const { span } = engine;
    const slack = 1e-12 * (span.to - span.from);
    const limit = to ?? span.to;
    if (!(limit >= this.time - slack && limit <= span.to + slack)) {
      throw new RangeError(`cannot advance to ${to}: give a time from ${this.time} to ${span.to}`);
    }
    if (!(steps >= 0 && steps === Math.floor(steps)))
      throw new RangeError(`cannot take ${steps} steps: give a whole number`);
    const lastStep = engine.steps + steps;
    const isAtEnd = limit >= span.to - slack;
    const goesOn = (): boolean => engine.steps < lastStep && (isAtEnd ? !this.done : this.time < limit - slack);
    while (goesOn()) {
      signal?.throwIfAborted();
      this.requireAlive();
      const started = now();
      let taken = 0;
      for (; taken < this.batchSteps && goesOn(); taken++) {
        const pending = engine.step(isAtEnd ? span.to : limit);
        if (pending) await pending;
      }
      await engine.finish();
      if (this.done || now() - this.verifiedAt > engine.patience) {
        await engine.verify();
        this.verifiedAt = now();
      }
      const elapsed = now() - started;
      this.seconds.stepping += elapsed;
      this.batchSteps = Math.max(1, Math.min(4 * this.batchSteps, Math.round((taken * BATCH_SECONDS) / elapsed)));
      const fraction = (this.time - span.from) / (span.to - span.from);
      onProgress?.({
        time: this.time,
        steps: engine.steps,
        fraction,
        secondsLeft: (this.seconds.stepping * (1 - fraction)) / fraction,
      });
      if (goesOn()) await yieldToEvents();
    }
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
      if (error instanceof RunError) error.result = await this.engine.result(this.seconds);
      throw error instanceof BackendError ? new RunError(error.message, error.remedy) : error;
    } finally {
      if (this.state === 'busy') this.state = 'idle';
    }
  }
}

/** Sets up a model, given as an object or as YAML or JSON text, and takes no step yet. */
export function createSimulation(model: Model | string): Promise<Simulation> {
  return setUp(model);
}

async function setUp(model: Model | string, recorder?: Recorder): Promise<Simulation> {
  const started = now();
  const problem = await readProblem(model);
  const engine = await (problem.axes.length > 0
    ? gridEngine(problem, recorder)
    : (await import('../gridless/engine.js')).gridlessEngine(problem));
  return new Run(engine, now() - started);
}

/** Runs a model, given as an object or as YAML or JSON text, to its end. */
export function solve(model: Model | string, options: RunOptions = {}): Promise<Result> {
  return solveRecording(model, options);
}

export async function solveRecording(
  model: Model | string,
  { signal, onProgress }: RunOptions,
  recorder?: Recorder,
): Promise<Result> {
  signal?.throwIfAborted();
  const simulation = await setUp(model, recorder);
  try {
    await simulation.advance({ signal, onProgress });
    return await simulation.result();
  } finally {
    simulation.dispose();
  }
}
