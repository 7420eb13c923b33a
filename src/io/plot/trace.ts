import type { Polyline } from './canvas.js';
import type { Range } from './ticks.js';

/** A curve as points of (index, value), with the range of its finite values. */
export interface Trace extends Range {
  runs: Polyline[];
  /** For each pixel column, whether it holds a point that is not finite. */
  gaps: Uint8Array;
}

/**
 * Thins a curve, in one pass, to the first, lowest, highest and last point in each pixel column, which draws the
 * same as all of its points. The curve breaks at values that are not finite and at jumps above `maxJump`.
 */
export function traceCurve(
  length: number,
  valueAt: (index: number) => number,
  columns: number,
  maxJump = Infinity,
): Trace {
  const trace: Trace = { low: Infinity, high: -Infinity, runs: [], gaps: new Uint8Array(columns) };
  let previous = NaN;
  let index = 0;
  for (let column = 0; column < columns; column++) {
    const end = column === columns - 1 ? length : Math.ceil(((column + 1) * (length - 1)) / columns);
    let kept: Polyline = [];
    let broken = false;
    for (; index < end; index++) {
      const value = valueAt(index);
      if (!Number.isFinite(value)) {
        trace.gaps[column] = 1;
        previous = NaN;
        continue;
      }
      // More than one break in a column cannot be seen, and would let the trace grow with the grid.
      if (!broken && !(Math.abs(value - previous) <= maxJump)) {
        append(trace, kept);
        trace.runs.push([]);
        kept = [];
        broken = true;
      }
      previous = value;
      const point = [index, value] as const;
      if (kept.length === 0) kept = [point, point, point, point];
      if (value < kept[1][1]) kept[1] = point;
      if (value > kept[2][1]) kept[2] = point;
      kept[3] = point;
    }
    append(trace, kept);
  }
  return trace;
}

function append(trace: Trace, kept: Polyline): void {
  for (const point of [...new Set(kept)].sort((a, b) => a[0] - b[0])) {
    trace.runs[trace.runs.length - 1].push(point);
    trace.low = Math.min(trace.low, point[1]);
    trace.high = Math.max(trace.high, point[1]);
  }
}
