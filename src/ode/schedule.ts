// When a run starts, stops and ends, and what decides its steps.
import type { Remembering } from '../memory.js';
import type { ControlMemory, Tolerance } from './controller.js';

/** What a step under error control may do. */
export interface Stride {
  /** The equations have just switched. */
  readonly isAtSwitch: boolean;
  readonly longest: number;
  /** The length of a step that ends on the next switch or stop, and the time from which the run then goes on. */
  readonly room: number;
  readonly end: number;
}

/** For equations that can be looked into, as callbacks cannot. It keeps `atol` current. Time runs forwards. */
export interface Guide extends Remembering {
  ahead(time: number, limit: number, memory: ControlMemory): Stride;
  /** Sets `atol` for a step that starts from or reaches these values. True if the step was taken with none that fits. */
  weigh(time: number, h: number, values: Float64Array): boolean;
  /** Before a step is rejected: its error may be rounding, which no shorter step would lessen. */
  allowForRounding(time: number, h: number, values: Float64Array): void;
  /** The error of a step between two states, given its estimate: more, where that would hide something. */
  judge(error: number, before: Float64Array, after: Float64Array): number;
  accept(time: number, h: number, values: Float64Array): void;
}

interface Span {
  readonly from: number;
  readonly to: number;
  /** Strictly between the ends, in the order in which they are met. */
  readonly stops: readonly number[];
  readonly firstStep?: number;
  readonly maxStep?: number;
  readonly guide?: Guide;
}

export type Schedule = Span & ({ readonly steps: number } | Tolerance);

export interface Stretch {
  readonly from: number;
  readonly to: number;
  readonly steps: number;
}

/** Between stops. Equal steps are shared in proportion to length, with at least one each. */
export function stretchesOf(schedule: Schedule): Stretch[] {
  const { from, to, stops } = schedule;
  const total = 'steps' in schedule ? schedule.steps : 0;
  const ends = [from, ...stops, to];
  const reached = [0];
  for (let at = 1; at < ends.length; at++) {
    const share = Math.round((total * (ends[at] - from)) / (to - from));
    reached.push(Math.max(reached[at - 1] + 1, Math.min(share, total - (ends.length - 1 - at))));
  }
  return ends.slice(1).map((end, at) => ({ from: ends[at], to: end, steps: reached[at + 1] - reached[at] }));
}

/** Where a time falls among the steps of a run that goes forwards. */
export function placeOf(
  time: number,
  stretches: readonly Stretch[],
): { stretch: number; doneInStretch: number; isMidStep: boolean } {
  const stretch = stretches.findIndex(({ to }) => to > time);
  if (stretch < 0) return { stretch: stretches.length, doneInStretch: 0, isMidStep: false };
  const { from, to, steps } = stretches[stretch];
  const position = (steps * (time - from)) / (to - from);
  // Rounding grows with the count.
  const slack = 1e-9 + 1e-15 * steps;
  const doneInStretch = Math.min(steps - 1, Math.floor(position + slack));
  return { stretch, doneInStretch, isMidStep: position - doneInStretch > slack };
}
