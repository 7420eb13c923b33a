// Volterra integral equations of the second kind, from callbacks.
import { suggest } from '../errors.js';
import { describe } from '../ode/callbacks.js';
import { badInput, SolverError, type Trajectory } from '../ode/error.js';
import type { OdeSolution } from '../ode/integrate.js';
import { finiteVector, type RunOptions, requireKnownKeys, scheduleOf } from '../ode/options.js';
import type { Schedule } from '../ode/schedule.js';
import { type Derivatives, type Forcing, type KernelFunction, volterraEquations } from './equations.js';
import { type Outcome, refine } from './refine.js';
import { type Job, type Run, runInSteps } from './run.js';
import { checkedScheme, stabilityWarnings } from './scheme.js';

const METHOD = 'hermite-volterra';

export interface VolterraOptions extends Derivatives, Omit<RunOptions, 'stops' | 'firstStep'> {
  readonly method?: 'auto' | typeof METHOD;
  /** How many ends of earlier steps a polynomial passes through: 2 unless given. */
  readonly pastPoints?: number;
  /** Where in a step the equation holds, as shares of it: [0.7, 1] unless given. */
  readonly abscissae?: ArrayLike<number>;
  /** The most steps of one run under error control: 4096 unless given. Work grows with their square. */
  readonly stepLimit?: number;
}

export interface VolterraSolution extends OdeSolution {
  /** Reasons to doubt the result. */
  readonly warnings: readonly string[];
}

const OPTIONS = [
  ...['method', 'pastPoints', 'abscissae', 'gDerivative', 'timeDerivative', 'jacobian', 'timeDerivativeJacobian'],
  ...['rtol', 'atol', 'steps', 'maxStep', 'stepLimit', 'times', 'dense', 'events', 'signal'],
];

const FIRST_STEPS = 8;
const DEFAULT_STEP_LIMIT = 4096;

function checkMethod(method: unknown = METHOD): void {
  const known = ['auto', METHOD];
  if (known.includes(method as string)) return;
  throw badInput(`the method ${describe(method)} does not solve Volterra equations`, suggest(String(method), known));
}

async function outcomeOf(
  job: Omit<Job, 'lever'>,
  schedule: Schedule,
  stepLimit = DEFAULT_STEP_LIMIT,
): Promise<Outcome> {
  if ('steps' in schedule)
    return { run: await runInSteps({ ...job, lever: 'Raise steps' }, schedule.steps), discarded: 0 };
  const { from, to, rtol, maxStep = Number.POSITIVE_INFINITY } = schedule;
  const firstSteps = Math.max(FIRST_STEPS, Math.ceil(Math.abs(to - from) / maxStep));
  if (2 * firstSteps > stepLimit) {
    const reason = `the first two runs take ${firstSteps} and ${2 * firstSteps} steps, but stepLimit is ${stepLimit}`;
    throw badInput(reason, firstSteps > FIRST_STEPS ? 'Raise stepLimit or maxStep.' : 'Raise stepLimit.');
  }
  const settings = { ...job.settings, noise: Math.max(1e-10, rtol / 100) };
  return refine({ ...job, settings, lever: 'Lower maxStep' }, schedule, firstSteps, stepLimit);
}

function trajectoryOf({ history, t, y, terminated, failure }: Run, times?: ArrayLike<number>): Trajectory {
  if (times === undefined || t.length === 0) return { t, y };
  const isWhole = !terminated && !failure;
  const due = Array.from(times).filter((time) => isWhole || (time - t[t.length - 1]) * history.h <= 0);
  return { t: due, y: due.map((time) => (t.length > 1 ? history.valueAt(time) : y[0].slice())) };
}

/** y(t) = g(t) + ∫ kernel(t, τ, y(τ)) dτ, with τ from the start of the span to t. */
export async function solveVolterra(
  kernel: KernelFunction<ArrayLike<number>>,
  span: ArrayLike<number>,
  g: Forcing,
  options: VolterraOptions = {},
): Promise<VolterraSolution> {
  requireKnownKeys('options', options, OPTIONS);
  checkMethod(options.method);
  const settings = checkedScheme(options.pastPoints, options.abscissae);
  const [from, to] = finiteVector('the span', span, 2);
  const equations = volterraEquations(kernel, g, from, options);
  const schedule = scheduleOf(span, equations.size, options);
  const { events = [], signal, stepLimit, times } = options;
  const { run, discarded } = await outcomeOf(
    { equations, span: [from, to], settings, events, signal },
    schedule,
    stepLimit,
  );

  const { history, failure } = run;
  const [reached, trajectory] = [run.t.at(-1), trajectoryOf(run, times)];
  const warnings = stabilityWarnings(settings);
  if (failure) {
    const remedy = [failure.remedy, ...(failure.kind === 'input' ? [] : warnings)].join(' ');
    const error = new SolverError(
      failure.kind,
      failure.reason,
      remedy,
      'cause' in failure ? { cause: failure.cause } : {},
    );
    throw Object.assign(error, { time: reached, solution: trajectory });
  }
  const { evaluations, factorisations } = equations.work;
  const end = reached ?? to;
  return {
    ...trajectory,
    events: run.events,
    terminated: run.terminated,
    method: METHOD,
    warnings,
    work: { evaluations, jacobians: factorisations, factorisations, accepted: history.taken, rejected: discarded },
    at(t): Float64Array {
      if (Math.min(from, end) <= t && t <= Math.max(from, end)) return history.valueAt(t);
      throw badInput(`t = ${t} is outside the run`, `Give a time from ${from} to ${end}.`);
    },
  };
}
