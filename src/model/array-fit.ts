// Lays an array from a file on the grid: a row or a column on one axis, and a table without its column of positions.
import type { NpyArray } from '../io/npy.js';
import { type Axis, coordinates } from './grid.js';
import type { Path, Source } from './source.js';

export interface FileArray extends NpyArray {
  readonly origin?: {
    readonly name: string;
    readonly isText: boolean;
    readonly doubts: readonly string[];
    /** Which lines were taken for titles or headings, as a clause. */
    readonly skipped?: string;
  };
}

const COUNT = 'a count';

/** What `values` are to the axis, if they do no more than label its nodes. */
function labelsOf(values: Float64Array, axis: Axis): string | undefined {
  if (values.length !== axis.points) return undefined;
  // Printed coordinates are rounded.
  const isCoordinate = coordinates(axis).every((at, node) => Math.abs(values[node] - at) < 0.01 * axis.spacing);
  if (isCoordinate) return `the coordinates of ${axis.name}`;
  return [0, 1].some((first) => values.every((value, node) => value === first + node)) ? COUNT : undefined;
}

/** A table that is one column or one row too large, without that column or row if it only labels the nodes. */
function withoutLabels(table: FileArray, axes: readonly Axis[], warn: (doubt: string) => void): NpyArray {
  let array: NpyArray = table;
  for (const side of [1, 0]) {
    const { shape, re, im } = array;
    const [size, labelled] = axes.length === 1 ? [1, axes[0]] : [axes[side].points, axes[1 - side]];
    if (shape[side] !== size + 1) continue;
    const isLabel = (_: number, at: number): boolean => (side === 1 ? at % shape[1] === 0 : at < shape[1]);
    const labels = im?.filter(isLabel).some(Boolean) ? undefined : labelsOf(re.filter(isLabel), labelled);
    // On two axes, the edge of u = x + y is as like the coordinates as a label is, so more evidence is needed.
    const isSetApart =
      side === 1 ? table.origin?.skipped !== undefined : labels === COUNT && !re.every(Number.isInteger);
    if (!labels || (axes.length === 2 && !isSetApart)) continue;
    warn(`the first ${side === 1 ? 'column' : 'row'} is ${labels}, and was not read as data`);
    const rest = (values: Float64Array): Float64Array => values.filter((value, at) => !isLabel(value, at));
    array = { shape: shape.with(side, size), re: rest(re), im: im && rest(im) };
  }
  return array;
}

export function fitToGrid(
  given: FileArray,
  axes: readonly Axis[],
  path: Path,
  source: Source,
  warnings: Set<string>,
): NpyArray {
  const { origin } = given;
  if (!origin) return given;
  const warn = (doubt: string): void => void warnings.add(`${origin.name}: ${doubt}.`);
  origin.doubts.forEach(warn);
  const array = origin.isText && [1, 2].includes(axes.length) ? withoutLabels(given, axes, warn) : given;
  const isVector = array.shape.length === 2 && array.shape.includes(1);
  const shape = axes.length === 1 && isVector ? [array.re.length] : array.shape;
  const fits = shape.length === axes.length && axes.every(({ points }, at) => [points, 1].includes(shape[at]));
  if (fits || shape.length === 0) {
    // Text cannot say that it means one row, and may have been cut short.
    const repeated = axes.filter((_, at) => origin.isText && shape[at] === 1).map(({ name }) => name);
    if (repeated.length > 0) warn(`it has one value along ${repeated.join(' and ')}, which is repeated at every node`);
    return { ...array, shape };
  }
  const grid = axes.map(({ points }) => points).join(', ');
  const shapes = `the array has shape (${given.shape.join(', ')}), but the grid has (${grid})`;
  const order = axes.map(({ name }) => name).join(', ');
  const remedy =
    origin.isText && axes.length > 2
      ? 'Text holds only rows and columns: save the array as .npy.'
      : shape.toReversed().join(', ') === grid
        ? `Transpose it: its axes must be in the order ${order}.`
        : `Save one value a node, boundary nodes included, ${axes.length === 1 ? 'as one column or row' : `with axes in the order ${order}`}.`;
  throw source.error(path, `${origin.name}: ${shapes}${origin.skipped ? `; ${origin.skipped}` : ''}`, remedy);
}
