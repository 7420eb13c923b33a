// The values under the pointer, in words, for the pictures whose data the page has.
import { drawable, rangeOf } from '../../io/plot/ticks.js';
import { digitsFor, formatReading, formatValue } from '../format.js';
import type { Curve, Pair, Picture, Span, Table } from '../protocol.js';
import { valueAt } from './scales.js';

/** Of two samples at one place it takes the later, as a run's result does. */
function nearest(places: ArrayLike<number>, position: number): number {
  let best = 0;
  for (let at = 1; at < places.length; at++)
    if (Math.abs(places[at] - position) <= Math.abs(places[best] - position)) best = at;
  return best;
}

/** With the digits to tell it from its neighbours. */
function placeOf({ name, unit }: Span, places: ArrayLike<number>, at: number): string {
  const gaps = Array.from(places, (each) => Math.abs(each - places[at]) || Number.POSITIVE_INFINITY);
  const gap = gaps.reduce((a, b) => Math.min(a, b));
  const resolution = Number.isFinite(gap) ? 10 * gap : 1e-6 * Math.abs(places[at]);
  return `${name} = ${formatValue(places[at], digitsFor(places[at], resolution, 5), unit)}`;
}

function tableReading({ x, y }: Picture, table: Table, pointer: Pair): string {
  const [column, row] = [nearest(table.x, valueAt(x, pointer[0])), nearest(table.y, valueAt(y, pointer[1]))];
  const value = formatValue(table.values[column * table.y.length + row], 4, table.unit);
  return `${placeOf(x, table.x, column)}, ${placeOf(y, table.y, row)}:  ${table.label} = ${value}`;
}

/** At the sample nearest to the pointer. A curve that has none there says so. */
function curvesReading({ x }: Picture, curves: readonly Curve[], pointer: Pair): string {
  const position = valueAt(x, pointer[0]);
  const samples = curves.map((curve) => nearest(curve.x, position));
  const first = nearest(
    curves.map((curve, at) => curve.x[samples[at]]),
    position,
  );
  const time = curves[first].x[samples[first]];
  const parts = curves.map((curve) => {
    if (time < curve.x[0] || time > curve.x[curve.x.length - 1]) return `${curve.label} not recorded`;
    const at = nearest(curve.x, time);
    const when = curve.x[at] === time ? '' : ` at ${placeOf(x, curve.x, at)}`;
    const range = drawable(rangeOf(Array.from(curve.y)));
    return `${curve.label} = ${formatReading(curve.y[at], range, curve.unit)}${when}`;
  });
  return `${placeOf(x, curves[first].x, samples[first])}:  ${parts.join(', ')}`;
}

/** Undefined if only the worker has the values. */
export function readingOf(picture: Picture, pointer: Pair): string | undefined {
  if (picture.image) return picture.table && tableReading(picture, picture.table, pointer);
  const drawn = (picture.curves ?? []).filter(({ x }) => x.length > 0);
  return drawn.length > 0 ? curvesReading(picture, drawn, pointer) : '';
}
