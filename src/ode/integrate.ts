// The loop of every callback solver: steps, output times, events and the solution so far.
import { formatNumber } from '../errors.js';
import type { HostEquations } from '../methods/host-system.js';
import { DenseOutput } from './dense-output.js';
import { badInput, SolverError, type Trajectory } from './error.js';
import { EventWatch } from './events.js';
import type { RunOptions } from './options.js';
import { type Polynomial, valueAt } from './polynomial.js';
import type { Schedule } from './schedule.js';
import { type MethodMaker, OdeStepper, type Work } from './stepper.js';

export interface OdeSolution extends Trajectory {
  /** In the order in which they happened. `index` is the place in the list of events. */
  readonly events: readonly { index: number; t: number; y: Float64Array; yp?: Float64Array }[];
  /** Whether a terminal event ended the run. */
  readonly terminated: boolean;
  readonly method: string;
  /** Why `auto` chose it. */
  readonly reason?: string;
  readonly work: Readonly<Work>;
  /** y at any time of the run, if `dense` was set. */
  at(t: number): Float64Array;
}

/** From a solver that carries y′ beside y. */
export interface SolutionWithSlopes extends OdeSolution {
  readonly yp: readonly Float64Array[];
  ypAt(t: number): Float64Array;
}

export interface Job {
  readonly equations: HostEquations;
  readonly initial: Float64Array;
  /** How many values of the state are y, if the rest are y′. */
  readonly shown?: number;
  readonly schedule: Schedule;
  readonly method: string;
  readonly reason?: string;
  readonly createMethod: MethodMaker;
  /** Calls of the user's function, where that is more than the driver sees. */
  readonly evaluations?: () => number;
}

/** Milliseconds between turns of the event loop, in which a signal can be raised. */
const PATIENCE = 25;

class Recorder {
  readonly t: number[] = [];
  readonly states: Float64Array[] = [];
  readonly events: { index: number; t: number; state: Float64Array }[] = [];
  readonly pieces: Polynomial[] = [];
  /** The time up to which all is recorded. */
  reached: number;
  terminated = false;
  private readonly output: DenseOutput;
  private readonly times?: readonly number[];
  private watch?: EventWatch;

  constructor(
    private readonly stepper: OdeStepper,
    private readonly options: RunOptions,
  ) {
    this.output = new DenseOutput(stepper);
    this.times = options.times && Array.from(options.times);
    this.reached = stepper.time;
  }

  async start(shown: number): Promise<void> {
    const { stepper, options } = this;
    await this.report(stepper.time);
    if (options.events?.length) this.watch = new EventWatch(options.events, shown, stepper.time, stepper.state.all);
  }

  async afterStep(): Promise<void> {
    const { stepper, options, output } = this;
    let pieces = options.dense ? await output.pieces() : undefined;
    const dense = async (): Promise<(t: number) => Float64Array> => {
      const made = pieces ?? (await output.pieces());
      pieces = made;
      return (t) => valueAt(made, stepper.direction, t);
    };
    let end = stepper.time;
    for (const { index, t } of this.watch ? await this.watch.look(end, stepper.state.all, dense) : []) {
      this.events.push({ index, t, state: (await dense())(t) });
      if (options.events?.[index].terminal) [end, this.terminated] = [t, true];
    }
    if (options.dense && pieces) this.pieces.push(...pieces);
    await this.report(end, pieces);
  }

  private async report(end: number, pieces?: readonly Polynomial[]): Promise<void> {
    const { times, stepper } = this;
    let count = this.t.length;
    const isLast = stepper.isDone && !this.terminated;
    while (times && count < times.length && (isLast || stepper.direction * (times[count] - end) <= 0)) count++;
    const due = times ? times.slice(this.t.length, count) : [end];
    for (const [at, state] of (due.length > 0 ? await this.output.at(due, pieces) : []).entries()) {
      this.t.push(due[at]);
      this.states.push(state);
    }
    this.reached = end;
  }
}

async function run(stepper: OdeStepper, recorder: Recorder, { signal, stepLimit = 1e6 }: RunOptions): Promise<void> {
  let lastTurn = Date.now();
  const when = (): string => `t = ${formatNumber(stepper.time)}`;
  while (!stepper.isDone && !recorder.terminated) {
    if (signal && Date.now() - lastTurn > PATIENCE) {
      await new Promise((resolve) => setTimeout(resolve));
      lastTurn = Date.now();
    }
    if (signal?.aborted) {
      const remedy = 'The error holds the solution so far.';
      throw new SolverError('aborted', `the run was aborted at ${when()}`, remedy, { cause: signal.reason });
    }
    if (stepper.tolerance && stepper.work.accepted >= stepLimit) {
      const remedy = 'Raise stepLimit or the tolerances, or use a method of higher order.';
      throw new SolverError('step-size', `${stepLimit} steps reached only ${when()}`, remedy);
    }
    await stepper.step();
    await recorder.afterStep();
  }
}

/** The options must have passed `scheduleOf`. */
export function integrate(job: Job & { shown: number }, options: RunOptions): Promise<SolutionWithSlopes>;
export function integrate(job: Job, options: RunOptions): Promise<OdeSolution>;
export async function integrate(job: Job, options: RunOptions): Promise<OdeSolution> {
  const { equations, initial, schedule, method, reason, shown = initial.length } = job;
  const stepper = await OdeStepper.create(equations, initial, schedule, job.createMethod);
  const recorder = new Recorder(stepper, options);
  const hasSlopes = shown < initial.length;
  const y = (state: Float64Array): Float64Array => (hasSlopes ? state.slice(0, shown) : state);
  const yp = (state: Float64Array): Float64Array => state.slice(shown);
  const trajectory = (): Trajectory => ({
    t: recorder.t,
    y: recorder.states.map(y),
    ...(hasSlopes && { yp: recorder.states.map(yp) }),
  });
  try {
    await recorder.start(shown);
    await run(stepper, recorder, options);
  } catch (error) {
    if (error instanceof SolverError) [error.time, error.solution] = [recorder.reached, trajectory()];
    throw error;
  }
  const stateAt = (t: number): Float64Array => {
    const { from } = schedule;
    const { reached, pieces } = recorder;
    if (!options.dense) throw badInput('this run kept no dense output', 'Set dense: true, or give times.');
    if (Math.min(from, reached) <= t && t <= Math.max(from, reached)) return valueAt(pieces, stepper.direction, t);
    throw badInput(`t = ${t} is outside the run`, `Give a time from ${from} to ${reached}.`);
  };
  return {
    ...trajectory(),
    events: recorder.events.map(({ index, t, state }) => ({
      index,
      t,
      y: y(state),
      ...(hasSlopes && { yp: yp(state) }),
    })),
    terminated: recorder.terminated,
    method,
    ...(reason && { reason }),
    work: { ...stepper.work, evaluations: job.evaluations?.() ?? stepper.work.evaluations },
    at: (t) => y(stateAt(t)),
    ...(hasSlopes && { ypAt: (t: number) => yp(stateAt(t)) }),
  };
}
