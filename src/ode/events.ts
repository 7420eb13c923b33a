// Zeros of a user's functions along the solution.
import { formatNumber } from '../errors.js';
import { describe } from './callbacks.js';
import { badInput, callbackError, SolverError } from './error.js';

export interface OdeEvent {
  /** The event happens where this changes sign. `yp` is y′, for the solvers that carry it. */
  readonly when: (t: number, y: Float64Array, yp: Float64Array) => number;
  /** Only where it rises (1) or falls (−1) as the run goes on. */
  readonly direction?: -1 | 0 | 1;
  /** Ends the run. */
  readonly terminal?: boolean;
}

export interface Crossing {
  /** Its place in the list of events. */
  readonly index: number;
  readonly t: number;
}

/** By false position with the Illinois rule, and a bisection at every third round. Returns a time not before the zero. */
function findZero(g: (t: number) => number, [a, ga]: readonly number[], [b, gb]: readonly number[]): number {
  const rounding = 2 * Number.EPSILON * Math.max(Math.abs(a), Math.abs(b));
  for (let round = 1, side = 0; gb !== 0 && Math.abs(b - a) > rounding; round++) {
    const guess = a + ((b - a) * ga) / (ga - gb);
    const t = round % 3 !== 0 && (guess - a) * (b - guess) > 0 ? guess : (a + b) / 2;
    const value = g(t);
    if (Math.sign(value) === Math.sign(ga)) [a, ga, gb, side] = [t, value, side < 0 ? gb / 2 : gb, -1];
    else [b, gb, ga, side] = [t, value, side > 0 ? ga / 2 : ga, 1];
  }
  return b;
}

export class EventWatch {
  private last: { t: number; values: number[] };

  /** The first `shown` values of a state are y. */
  constructor(
    private readonly events: readonly OdeEvent[],
    private readonly shown: number,
    t: number,
    state: Float64Array,
  ) {
    this.last = { t, values: events.map((_, index) => this.value(index, t, state)) };
  }

  /**
   * The events since the last look, in order, up to the first terminal one. A zero at the very start is not one, so
   * that a run can go on from the event that ended another.
   */
  async look(t: number, state: Float64Array, dense: () => Promise<(t: number) => Float64Array>): Promise<Crossing[]> {
    const { events, last } = this;
    const values = events.map((_, index) => this.value(index, t, state));
    this.last = { t, values };
    const found: Crossing[] = [];
    for (const [index, { direction }] of events.entries()) {
      const side = Math.sign(last.values[index]);
      if (side === 0 || side === Math.sign(values[index]) || side === direction) continue;
      const stateAt = await dense();
      const g = (time: number): number => this.value(index, time, stateAt(time));
      found.push({ index, t: findZero(g, [last.t, last.values[index]], [t, values[index]]) });
    }
    found.sort((a, b) => Math.abs(a.t - last.t) - Math.abs(b.t - last.t));
    const end = found.find(({ index }) => events[index].terminal)?.t ?? t;
    return found.filter((each) => Math.abs(each.t - last.t) <= Math.abs(end - last.t));
  }

  private value(index: number, t: number, state: Float64Array): number {
    const name = `events[${index}].when`;
    let value: unknown;
    try {
      value = this.events[index].when(t, state.slice(0, this.shown), state.slice(this.shown));
    } catch (error) {
      throw callbackError(name, t, error);
    }
    if (typeof value !== 'number') throw badInput(`the value of ${name} is ${describe(value)}`, 'Return a number.');
    if (Number.isFinite(value)) return value;
    const reason = `${name} gave ${value} at t = ${formatNumber(t)}`;
    throw new SolverError('not-finite', reason, 'Make it finite all along the solution.');
  }
}
