// Compares the labels of a table's rows or columns with the nodes of an axis.
import { formatNumber } from '../errors.js';
import { type Axis, coordinates } from './grid.js';

/** Of the spacing: printed coordinates are rounded. */
const TOLERANCE = 0.01;

const firstMiss = (values: Float64Array, wanted: Float64Array, spacing: number): number =>
  values.findIndex((value, at) => !(Math.abs(value - wanted[at]) < TOLERANCE * Math.abs(spacing)));

export const areCoordinates = (values: Float64Array, axis: Axis): boolean =>
  values.length === axis.points && firstMiss(values, coordinates(axis), axis.spacing) < 0;

/** How labels differ from the coordinates of an axis, as a clause about "they", and what to do. */
export function mismatchOf(values: Float64Array, axis: Axis): [cause: string, remedy: string] {
  const { name, points } = axis;
  const [nodes, last] = [coordinates(axis), values.length - 1];
  const span = (all: Float64Array): string => `from ${formatNumber(all[0])} to ${formatNumber(all[all.length - 1])}`;
  const resample = `Interpolate the table to the nodes of ${name}`;
  if (areCoordinates(values.toReversed(), axis))
    return [`they run backwards, ${span(values)}`, `Sort the table so that ${name} increases.`];
  const step = (values[last] - values[0]) / last;
  const even = values.map((_, at) => values[0] + at * step);
  const uneven = last > 0 ? firstMiss(values, even, step) : -1;
  if (uneven > 0) {
    const cause = `they are not evenly spaced, as ${formatNumber(values[uneven])} shows`;
    return [cause, `${resample}, or save them with more digits if they are only rounded.`];
  }
  const ratio = step / axis.spacing;
  const scaled = values.map((value) => value / ratio);
  const cause =
    values.length === points
      ? `they run ${span(values)}, and its nodes ${span(nodes)}`
      : `there are ${values.length} ${span(values)}, and it has ${points} nodes ${span(nodes)}`;
  return areCoordinates(scaled, axis)
    ? [`${cause}: ${formatNumber(ratio, 4)} times as far`, `Give them in the units of ${name}, or change its range.`]
    : [cause, `${resample}, or change the grid to match it.`];
}
