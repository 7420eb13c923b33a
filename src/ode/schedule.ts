// When a run starts, stops and ends, and what decides its steps.
import type { Tolerance } from './controller.js';

interface Span {
  readonly from: number;
  readonly to: number;
  /** Strictly between the ends, in the order in which they are met. */
  readonly stops: readonly number[];
  readonly firstStep?: number;
  readonly maxStep?: number;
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
