// The largest and smallest values of a signal, by branch and bound.
import { Intervals } from '../../kernels/expr/interval.js';
import type { Box } from '../../kernels/space.js';
import { TIME } from '../model/calculus.js';
import { centreOf, halvesOf, resolutionAt, type Signal, type Span } from './signal.js';

const MOST_SPLITS = 400;
/** In resolutions: about one rounding. */
const FINEST = 1 / 40;

export interface Sample {
  readonly value: number;
  readonly time: number;
  readonly node: Box;
}

interface Region extends Span {
  readonly box: Box;
  readonly lo: number;
  readonly hi: number;
}

/** Both are values that it takes. They span a third of its range or more, unless the search runs out of splits. */
export function extremesOf({ expr, box }: Signal, span: Span): { least: Sample; most: Sample } {
  const intervals = new Intervals(TIME);
  const term = intervals.termOf(expr);
  let least = { value: Number.POSITIVE_INFINITY, time: span.from, node: centreOf(box) };
  let most = { ...least, value: Number.NEGATIVE_INFINITY };
  const regions: Region[] = [];
  const add = (from: number, to: number, box: Box): void => {
    // Off the middle, where a periodic signal may always have the same phase.
    const [time, node] = [from + (to - from) * Math.SQRT1_2, centreOf(box)];
    const value = intervals.over(time, time, node).bound(term).lo;
    if (Number.isFinite(value) && value < least.value) least = { value, time, node };
    if (Number.isFinite(value) && value > most.value) most = { value, time, node };
    const { lo, hi } = intervals.over(from, to, box).bound(term);
    if (to - from > FINEST * resolutionAt(from, span)) regions.push({ from, to, box, lo, hi });
  };
  add(span.from, span.to, box);
  for (let splits = 0; splits < MOST_SPLITS; splits++) {
    let [best, excess] = [-1, Math.max(Number.MIN_VALUE, most.value - least.value)];
    // Among equals the newest wins, so the search goes deep.
    for (let at = 0; at < regions.length; at++) {
      const beyond = Math.max(regions[at].hi - most.value, least.value - regions[at].lo);
      if (beyond >= excess) [best, excess] = [at, beyond];
    }
    if (best < 0) break;
    const [{ from, to, box }] = regions.splice(best, 1);
    for (const half of halvesOf(box, expr.axes)) {
      add((from + to) / 2, to, half);
      add(from, (from + to) / 2, half);
    }
  }
  return { least, most };
}
