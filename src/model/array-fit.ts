// Lays an array from a file on the grid: a row or a column on one axis, and a table without its column of positions.
import { FileError } from '../io/file-error.js';
import type { NpyArray } from '../io/npy.js';
import type { ModelNames } from './array-headings.js';
import type { Axis } from './grid.js';
import type { Path, Source } from './source.js';

/** For a grid of one or two axes. It throws FileError. */
export type WithoutLabels = (axes: readonly Axis[], names: ModelNames, warn: (doubt: string) => void) => NpyArray;

export interface FileArray extends NpyArray {
  readonly origin?: {
    readonly name: string;
    readonly isText: boolean;
    readonly doubts: readonly string[];
    /** Which lines were taken for titles or headings, as a clause. */
    readonly skipped?: string;
    /** It comes with a table, so that a model with none does not load the code. */
    readonly withoutLabels?: WithoutLabels;
  };
}

export function fitToGrid(
  given: FileArray,
  axes: readonly Axis[],
  names: ModelNames,
  path: Path,
  source: Source,
  warnings: Set<string>,
): NpyArray {
  const { origin } = given;
  if (!origin) return given;
  const warn = (doubt: string): void => void warnings.add(`${origin.name}: ${doubt}.`);
  origin.doubts.forEach(warn);
  let array: NpyArray = given;
  try {
    if (origin.withoutLabels && [1, 2].includes(axes.length)) array = origin.withoutLabels(axes, names, warn);
  } catch (error) {
    throw error instanceof FileError ? source.error(path, `${origin.name}: ${error.message}`, error.remedy) : error;
  }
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
  const unlabelled = `${array.shape}` === `${given.shape}` ? '' : ' without its labels';
  const shapes = `the array has shape (${array.shape.join(', ')})${unlabelled}, but the grid has (${grid})`;
  const order = axes.map(({ name }) => name).join(', ');
  const remedy =
    origin.isText && axes.length > 2
      ? 'Text holds only rows and columns: save the array as .npy.'
      : shape.toReversed().join(', ') === grid
        ? `Transpose it: its axes must be in the order ${order}.`
        : `Save one value a node, boundary nodes included, ${axes.length === 1 ? 'as one column or row' : `with axes in the order ${order}`}.`;
  throw source.error(path, `${origin.name}: ${shapes}${origin.skipped ? `; ${origin.skipped}` : ''}`, remedy);
}
