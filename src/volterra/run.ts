// One run over the span in equal steps, which ends there, at a terminal event or at a failure.
import { formatNumber } from '../errors.js';
import { stepFailureOf } from '../methods/failure.js';
import { HermiteVolterra, type Settings } from '../methods/hermite-volterra.js';
import { SolverError } from '../ode/error.js';
import { EventWatch, type OdeEvent } from '../ode/events.js';
import type { VolterraEquations } from './equations.js';
import { History } from './history.js';
import { refuseInfiniteDiagonal, refuseRoughDiagonal } from './singularity.js';

export interface Job {
  readonly equations: VolterraEquations;
  readonly span: readonly [number, number];
  readonly settings: Settings;
  readonly events: readonly OdeEvent[];
  readonly signal?: AbortSignal;
  /** The option that shortens the steps. */
  readonly lever: 'Raise steps' | 'Lower maxStep';
}

export interface Run {
  readonly history: History;
  /** The start and the end of each step, or the terminal event in it. */
  readonly t: number[];
  readonly y: Float64Array[];
  readonly events: { index: number; t: number; y: Float64Array }[];
  terminated: boolean;
  failure?: SolverError;
}

/** Milliseconds between turns of the event loop, in which a signal can be raised. */
const PATIENCE = 25;
/** In roundings of t. Differences sample a ten-thousandth of a step. */
const SHORTEST_STEP = 1e6;

function failureOf(error: unknown, { lever }: Job, t: number): SolverError {
  if (error instanceof SolverError) return error;
  const { kind, reason } = stepFailureOf(error);
  const suspect = {
    newton: 'any derivatives that you gave are right and a step resolves the kernel',
    singular: 'the kernel and its jacobian are well scaled',
    'not-finite': 'the functions are finite along the solution',
  }[kind];
  const remedy = `${lever}, and check that ${suspect}. The solution may cease to exist there.`;
  return new SolverError(kind, `the step from t = ${formatNumber(t)} failed: ${reason}`, remedy);
}

function requireResolvedTime({ span, h }: History): void {
  const furthest = Math.max(...span.map(Math.abs));
  if (Math.abs(h) >= SHORTEST_STEP * Number.EPSILON * furthest) return;
  const reason = `steps of ${formatNumber(Math.abs(h))} are lost in the rounding of t = ${formatNumber(furthest)}`;
  throw new SolverError('step-size', reason, 'Measure time from the start of the span.');
}

async function advance(run: Run, { equations, settings, events, signal }: Job): Promise<void> {
  const { history } = run;
  const [t0, y0] = [history.timeAt(0), new Float64Array(equations.size)];
  equations.g(y0, t0);
  run.t.push(t0);
  run.y.push(y0);
  requireResolvedTime(history);
  refuseInfiniteDiagonal(equations, t0, history.h, y0);
  refuseRoughDiagonal(equations, history.timeAt(1), history.h, y0);
  const method = new HermiteVolterra(equations, history, settings);
  const watch = new EventWatch(events, equations.size, t0, y0);
  const valueAt = (t: number): Float64Array => history.valueAt(t);

  let lastTurn = Number.NEGATIVE_INFINITY;
  while (history.taken < history.steps && !run.terminated) {
    if (signal && Date.now() - lastTurn > PATIENCE) {
      await new Promise((resolve) => setTimeout(resolve));
      lastTurn = Date.now();
    }
    if (signal?.aborted) {
      const reason = `the run was aborted at t = ${formatNumber(history.timeAt(history.taken))}`;
      throw new SolverError('aborted', reason, 'The error holds the solution so far.', { cause: signal.reason });
    }
    let y = method.step();
    let t = history.timeAt(history.taken);
    refuseRoughDiagonal(equations, t, history.h, y);
    for (const crossing of await watch.look(t, y, async () => valueAt)) {
      run.events.push({ ...crossing, y: valueAt(crossing.t) });
      if (events[crossing.index].terminal) [t, y, run.terminated] = [crossing.t, valueAt(crossing.t), true];
    }
    run.t.push(t);
    run.y.push(y.slice());
  }
}

export async function runInSteps(job: Job, steps: number): Promise<Run> {
  const run: Run = { history: new History(job.span, steps), t: [], y: [], events: [], terminated: false };
  try {
    await advance(run, job);
  } catch (error) {
    run.failure = failureOf(error, job, run.t.at(-1) ?? job.span[0]);
  }
  return run;
}
