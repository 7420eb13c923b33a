// The smooth pulses that given equal steps do not resolve.
import { Intervals } from '../../kernels/expr/interval.js';
import { TIME } from '../model/calculus.js';
import { extremesOf } from './extremes.js';
import { centreOf, resolutionAt, type Signal, type Span } from './signal.js';
import { type Confirm, Smoothness } from './smoothness.js';

export interface Steps extends Span {
  readonly steps: number;
}

export interface Miss {
  /** `jumps`: the first of several. `unchecked`: the scan gave up there. */
  readonly kind: 'pulse' | 'jumps' | 'jump' | 'unchecked';
  readonly time: number;
}

/** A step misses a function that leaves the parabola through its ends and middle by this share of its range. */
const MOST_DEPARTURE = 0.05;
/** A factor below this share of its range hides what it multiplies. */
const MASKED = 1e-4;
/** In interval evaluations: some seconds, which only a run of very many steps can need. */
export const MOST_WORK = 1e7;

export function valuesOf({ expr, box }: Signal): (time: number) => number {
  const intervals = new Intervals(TIME);
  const [term, node] = [intervals.termOf(expr), centreOf(box)];
  return (time) => intervals.over(time, time, node).bound(term).lo;
}

/** When in a step a signal at one node peaks, if it strays too far from what the step sees of it. */
function departureIn(suspect: Signal, range: number, { from, to }: Span): number | undefined {
  const at = valuesOf(suspect);
  const [first, middle, last] = [from, (from + to) / 2, to].map(at);
  const { least, most } = extremesOf(suspect, { from, to });
  const times = [least.time, most.time, ...[0.21, 0.79].map((share) => from + share * (to - from))];
  const departures = times.map((time) => {
    const s = (2 * time - from - to) / (to - from);
    return Math.abs(at(time) - middle - (s * (last - first)) / 2 - s * s * ((first + last) / 2 - middle));
  });
  const worst = Math.max(...departures);
  const peak = most.value + least.value >= first + last ? most : least;
  return Number.isFinite(worst) && worst > MOST_DEPARTURE * range ? peak.time : undefined;
}

export function smoothMiss(signal: Signal, stretches: readonly Steps[], span: Span): Miss | undefined {
  const smoothness = new Smoothness(signal, span, { flat: MOST_DEPARTURE, masked: MASKED });
  const search = ({ from, to, steps }: Steps): Miss | undefined => {
    const h = (to - from) / steps;
    if (smoothness.work > MOST_WORK) return { kind: 'unchecked', time: from };
    if (steps > 1) {
      if (smoothness.isResolved({ from, to }, h)) return undefined;
      const half = Math.floor(steps / 2);
      const middle = from + half * h;
      return search({ from, to: middle, steps: half }) ?? search({ from: middle, to, steps: steps - half });
    }
    // A switch at either end is no part of the step.
    const margin = Math.min(h / 4, resolutionAt(Math.max(-from, to), span));
    const step = { from: from + margin, to: to - margin };
    let time: number | undefined;
    const confirm: Confirm = (suspect, range) => {
      const found = departureIn(suspect, range, step);
      time ??= found;
      return found !== undefined;
    };
    return smoothness.isResolved(step, step.to - step.from, confirm)
      ? undefined
      : { kind: 'pulse', time: time ?? from };
  };
  for (const stretch of stretches) {
    const miss = search(stretch);
    if (miss) return miss;
  }
  return undefined;
}
