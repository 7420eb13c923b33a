// Quantities against time, cut down to what a screen can show.
import { drawable, padded, rangeOf } from '../../io/plot/ticks.js';
import { formatValue } from '../format.js';
import type { Curve, Picture, Span } from '../protocol.js';

const CHART_COLUMNS = 600;
/** More curves than this share out the columns, which bounds the rows that they keep together. */
const CURVES_IN_FULL = 4;
const MOST_KEPT = 1 << 13;
/** A quantity that varies by less than this share of its size has that said, since its axis magnifies the change. */
const SLIGHT = 1e-3;
/** Less than this share is rounding, and is drawn as a level line. */
const ROUNDING = 1e-12;

/** The ends, and the lowest and highest value of each of `columns` equal runs, in order: no peak is lost. */
export function keptIndices(values: ArrayLike<number>, columns: number): number[] {
  const { length } = values;
  if (length <= 2 * columns) return Array.from({ length }, (_, at) => at);
  const kept = new Set([0]);
  for (let column = 0; column < columns; column++) {
    const [start, end] = [column, column + 1].map((edge) => Math.floor((edge * length) / columns));
    let [lowest, highest] = [start, start];
    for (let at = start; at < end; at++) {
      if (values[at] < values[lowest]) lowest = at;
      if (values[at] > values[highest]) highest = at;
    }
    kept.add(Math.min(lowest, highest)).add(Math.max(lowest, highest));
  }
  return [...kept.add(length - 1)];
}

/** Curves of one series keep the same rows, so that they can be read at one time. */
function thinned(curves: readonly Curve[], columns: number): (Curve & { x: number[]; y: number[] })[] {
  const rows = new Map<Curve['x'], number[]>();
  for (const series of new Set(curves.map(({ x }) => x))) {
    const own = curves.filter(({ x }) => x === series);
    const each = Math.ceil(columns * Math.min(1, CURVES_IN_FULL / own.length));
    rows.set(
      series,
      [...new Set(own.flatMap(({ y }) => keptIndices(y, each)))].sort((a, b) => a - b),
    );
  }
  return curves.map(({ label, unit, x, y }) => {
    const kept = rows.get(x) as number[];
    return { label, unit, x: kept.map((at) => x[at]), y: kept.map((at) => y[at]) };
  });
}

/** A curve that grows as the run goes on, in bounded memory. */
export class Trace implements Curve {
  x: number[] = [];
  y: number[] = [];

  constructor(
    readonly label: string,
    readonly unit?: string,
  ) {}

  /** It replaces any at the same time or later: a run that fails goes back to its last sound state. */
  add(time: number, value: number): void {
    this.keepWhile((each) => each < time);
    this.y.push(value);
    if (this.x.push(time) > MOST_KEPT) [{ x: this.x, y: this.y }] = thinned([this], MOST_KEPT / 4);
  }

  keepWhile(isKept: (time: number) => boolean): void {
    this.x.length = this.y.length = this.x.findLastIndex(isKept) + 1;
  }
}

/** A `positive` quantity starts from 0, or is logarithmic if it spans decades. */
export function chart(title: string, time: Span, all: readonly Curve[], sign: 'positive' | 'any' = 'any'): Picture {
  const curves = thinned(all, CHART_COLUMNS);
  const values = { name: '', unit: all.every(({ unit }) => unit === all[0].unit) ? all[0]?.unit : undefined };
  const { low, high } = rangeOf(curves.flatMap(({ y }) => y));
  const drift = (high - low) / Math.max(-low, high);
  const isSlight = sign === 'any' && drift < SLIGHT && curves[0].x.length > 1;
  const remark = isSlight ? `relative change ${formatValue(drift, 1)}` : undefined;
  const range = drift < ROUNDING ? { low, high: low } : { low, high };
  const y =
    sign === 'any'
      ? padded(drawable(range), 0.08)
      : low > 0 && high > 30 * low
        ? { low: low / 1.5, high: high * 1.5, isLogarithmic: true }
        : { low: 0, high: high > 0 ? 1.15 * high : 1 };
  return { title, remark, x: time, y: { ...values, ...y }, curves };
}

/** Curves of the named columns of a series, whose first column is time. */
export function curvesOf(series: Readonly<Record<string, ArrayLike<number>>>, names: readonly string[]): Curve[] {
  const [x] = Object.values(series);
  return names.filter((name) => name in series).map((label) => ({ label, x, y: series[label] }));
}
