// Runs a DAE from stop to stop. Algebraic unknowns jump with the equations, so each stretch has a consistent start.
import { makeConsistent } from './dae-start.js';
import { badInput, SolverError, type Trajectory } from './error.js';
import { EventWatch } from './events.js';
import { integrate, type Job, type OdeSolution } from './integrate.js';
import type { RunOptions } from './options.js';
import { type Schedule, type Stretch, stretchesOf } from './schedule.js';

export interface DaeSolution extends OdeSolution {
  /** The consistent values from which the run started. */
  readonly initial: { readonly y: Float64Array; readonly yp: Float64Array };
}

type Event = OdeSolution['events'][number];

/** Of a stretch: the step that differences for a consistent start may assume. */
const NOMINAL_STEP = 1e-6;

class DaeRun {
  readonly t: number[] = [];
  /** Whole states, which for an implicit system hold y′ too. */
  readonly states: Float64Array[] = [];
  readonly events: Event[] = [];
  readonly stretches: { readonly to: number; readonly solution: OdeSolution }[] = [];
  readonly work = { evaluations: 0, jacobians: 0, factorisations: 0, accepted: 0, rejected: 0 };
  terminated = false;
  private state: Float64Array;
  private readonly direction: number;

  constructor(
    private readonly job: Job,
    private readonly shown: number,
    private readonly options: RunOptions,
  ) {
    this.state = job.initial.slice();
    this.direction = Math.sign(job.schedule.to - job.schedule.from);
  }

  /** Makes the state consistent for a stretch, and returns it with its derivative. */
  begin({ from, to }: Stretch): DaeSolution['initial'] {
    const yp = makeConsistent(this.job.equations, this.state, { t: from, during: from + NOMINAL_STEP * (to - from) });
    return { y: this.state.slice(0, this.shown), yp };
  }

  /** An event function may change sign in the jump itself. */
  async jump(stretch: Stretch): Promise<void> {
    const { events = [], times } = this.options;
    const watch = new EventWatch(this.eventsOfStates(), this.state.length, stretch.from, this.state);
    this.begin(stretch);
    for (const { index, t } of await watch.look(stretch.from, this.state, async () => () => this.state)) {
      this.events.push({ index, t, y: this.state.slice() });
      this.terminated ||= events[index].terminal === true;
    }
    if (this.terminated && !times) this.keep({ t: [stretch.from], y: [this.state.slice()] });
  }

  async advance({ from, to, steps }: Stretch): Promise<void> {
    const { job, options, direction } = this;
    const { schedule } = job;
    const isLast = to === schedule.to;
    const due =
      options.times &&
      Array.from(options.times)
        .slice(this.t.length)
        .filter((t) => isLast || direction * (t - to) <= 0);
    const part: Schedule = {
      ...schedule,
      ...('steps' in schedule && { steps }),
      ...(from !== schedule.from && { firstStep: undefined }),
      from,
      to,
      stops: [],
    };
    const keep = ({ t, y }: Trajectory): void => this.keep({ t: t.slice(0, due?.length), y });
    try {
      // The end is asked for whatever the times, since the next stretch starts from it.
      const solution = await integrate(
        { ...job, initial: this.state, schedule: part },
        { ...options, events: this.eventsOfStates(), times: due && [...due, to] },
      );
      keep(solution);
      this.stretches.push({ to, solution });
      for (const event of solution.events) this.events.push(event);
      for (const key of ['jacobians', 'factorisations', 'accepted', 'rejected'] as const)
        this.work[key] += solution.work[key];
      this.terminated = solution.terminated;
      if (!this.terminated) this.state = solution.y[solution.y.length - 1].slice();
    } catch (error) {
      if (error instanceof SolverError && error.solution) keep(error.solution);
      throw error;
    }
  }

  private keep({ t, y }: Trajectory): void {
    for (const [at, time] of t.entries()) {
      this.t.push(time);
      this.states.push(y[at]);
    }
  }

  private eventsOfStates(): NonNullable<RunOptions['events']> {
    const { shown } = this;
    return (this.options.events ?? []).map((event) => ({
      ...event,
      when: (t, state) => event.when(t, state.subarray(0, shown), state.subarray(shown)),
    }));
  }
}

/** The first `shown` values of the state are y. `evaluations` counts all calls, those of the consistent starts too. */
export async function integrateDae(
  job: Job & { evaluations: () => number },
  shown: number,
  options: RunOptions,
): Promise<DaeSolution> {
  const { schedule, method, reason } = job;
  const run = new DaeRun(job, shown, options);
  const y = (state: Float64Array): Float64Array => (state.length === shown ? state : state.slice(0, shown));
  const trajectory = (): Trajectory => ({ t: run.t, y: run.states.map(y) });
  const stretches = stretchesOf(schedule);
  let [initial, reached]: [DaeSolution['initial'] | undefined, number] = [undefined, schedule.from];
  try {
    initial = run.begin(stretches[0]);
    for (const stretch of stretches) {
      reached = stretch.from;
      if (stretch !== stretches[0]) await run.jump(stretch);
      if (!run.terminated) await run.advance(stretch);
      if (run.terminated) break;
    }
  } catch (error) {
    if (error instanceof SolverError) [error.time, error.solution] = [error.time ?? reached, trajectory()];
    throw error;
  }
  const { from, to } = schedule;
  const end = run.terminated ? run.events[run.events.length - 1].t : to;
  return {
    ...trajectory(),
    initial,
    events: run.events.map((event) => ({ ...event, y: y(event.y) })),
    terminated: run.terminated,
    method,
    ...(reason && { reason }),
    work: { ...run.work, evaluations: job.evaluations() },
    at(t): Float64Array {
      const isInside = Math.min(from, end) <= t && t <= Math.max(from, end);
      const holder = run.stretches.find((each) => (each.to - t) * Math.sign(to - from) >= 0);
      if (isInside && holder) return y(holder.solution.at(t));
      throw badInput(`t = ${t} is outside the run`, `Give a time from ${from} to ${end}.`);
    },
  };
}
