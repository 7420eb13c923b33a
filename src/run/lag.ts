// How far the factors may leave a field behind in equal steps, which have no tolerance. It is measured against the
// variation of the field and not its size, since an offset such as 300 K tells nothing of the answer.
import { formatNumber } from '../errors.js';
import type { Memory } from '../memory.js';
import type { State } from '../methods/system.js';
import { type Gauges, type Measure, type Pending, type Spread, together } from './gauges.js';
import type { SolveGuard, When } from './guard.js';

/** Shares of the variation: past which a step is solved exactly, or where it cannot be, earns a warning. */
const TOLERATED = 2e-3;
const WARNED = 1e-2;
/** Factors that have failed are trusted again once they lose less than this share of a step's change, or of all. */
const REGAINED = { change: 0.25, variation: 3e-5 };
const ROUNDINGS = 64;
/** Exact steps between two tries of the factors. */
const EXACT_RUN = 4;

interface Extent extends Spread {
  /** The most that the step changed the field. */
  readonly change: number;
}

export class EqualStepGuard {
  /** The largest variation of each field so far, and the steps since the factors were last trusted. */
  private readonly course = { variations: [] as number[], exactRun: 0, hasWarned: false };

  private constructor(
    readonly guard: SolveGuard,
    private readonly gauges: Gauges,
    private readonly states: { readonly present: State; readonly before: State },
    private readonly measures: readonly { spread(state: State): Pending<Spread>; change: Measure }[],
    private readonly epsilon: number,
  ) {}

  static async create(
    guard: SolveGuard,
    gauges: Gauges,
    states: EqualStepGuard['states'],
    epsilon: number,
  ): Promise<EqualStepGuard> {
    const measures: EqualStepGuard['measures'][number][] = [];
    for (const view of guard.fields) {
      const change = await gauges.change(view);
      measures.push({ spread: await gauges.spread(view), change });
    }
    return new EqualStepGuard(guard, gauges, states, measures, epsilon);
  }

  get canRetake(): boolean {
    return this.guard.solves.allowExact !== undefined;
  }

  /** `step` may be called again, with the state put back. If it throws, the state is put back too. */
  async take(given: When, step: (isFirstExact: boolean) => void): Promise<void> {
    const { guard, gauges, course } = this;
    const { present, before } = this.states;
    const haveFailed = course.exactRun > 0;
    const when = { ...given, isDue: given.isDue || haveFailed };
    let isFirst = true;
    const run = async (isFirstExact = false): Promise<void> => {
      if (!isFirst) gauges.copy(present, before);
      isFirst = false;
      try {
        step(isFirstExact);
      } catch (error) {
        gauges.copy(present, before);
        throw error;
      }
    };
    if (guard.mayRetake(when)) gauges.copy(before, present);
    if (course.exactRun % EXACT_RUN === 0) {
      const limits = async (): Promise<number[]> =>
        this.limits(await this.extents()(), haveFailed ? undefined : TOLERATED);
      const { excess = 0 } = await guard.check(when, { run, limits });
      if (excess <= 1) {
        course.exactRun = 0;
        return;
      }
    }
    await guard.exactly(() => run(!haveFailed));
    guard.countExact(when.from);
    course.exactRun++;
  }

  /** Takes a step with a check that is fetched later, and gives a warning if it is the first to fail. */
  defer(when: string, step: () => void): Pending<string | undefined> {
    this.gauges.copy(this.states.before, this.states.present);
    const [lags, extents] = [this.guard.defer(step), this.extents()];
    return async () => {
      const [found, limits] = [await lags(), this.limits(await extents(), WARNED)];
      const at = found.findIndex((lag, field) => lag > limits[field]);
      if (at < 0 || this.course.hasWarned) return undefined;
      this.course.hasWarned = true;
      const { obstacle, remedy } = this.guard.solves.otherwise;
      return `At ${when} the steps are too stiff along several axes for line sweeps, which leave ${this.guard.fields[at].name} behind by about ${formatNumber(found[at], 2)}, and later perhaps by more; ${obstacle}. Use ${remedy}, or many more steps.`;
    };
  }

  remember(memory: Memory): void {
    Object.assign(this.course, memory.optional('lag', this.course));
    this.guard.remember(memory);
  }

  private extents(): Pending<Extent[]> {
    const { present, before } = this.states;
    return together(
      this.measures.map((each) => {
        const [spread, change] = [each.spread(present), each.change(present, {}, before)];
        return async () => ({ ...(await spread()), change: await change() });
      }),
    );
  }

  /** With no `share`, the limits for factors that have failed. */
  private limits(extents: readonly Extent[], share?: number): number[] {
    return extents.map(({ size, spread, change }, at) => {
      const variation = Math.max(this.course.variations[at] ?? 0, spread, change);
      this.course.variations[at] = variation;
      const least = Math.min(TOLERATED * variation, Math.max(REGAINED.variation * variation, REGAINED.change * change));
      if (this.guard.solves.oscillates && change > variation / 2) return Number.POSITIVE_INFINITY;
      // Any step of order 2 that changes a field this much is about as far off.
      const truncation = (change * (change / variation)) / 4 || 0;
      return Math.max(share ? share * variation : least, truncation, ROUNDINGS * this.epsilon * size);
    });
  }
}
