// Elements that have a length. An index n is held as its contrast n² − n0², which keeps a weak guide's digits in f32.
import * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { atTime, dependsOnTime } from '../../discretise/mesh.js';
import { formatNumber } from '../../errors.js';
import type { FileArray } from '../../model/array-fit.js';
import { arrayOnGrid } from '../../model/arrays.js';
import type { Path } from '../../model/source.js';
import type { Data } from '../../model/types.js';
import { inBranches } from '../grid/soften.js';
import type { Reader } from './reader.js';
import type { BeamElement } from './types.js';

export interface Medium {
  readonly kind: 'medium';
  readonly path: Path;
  readonly length: number;
  readonly steps?: number;
  /** One function of the coordinates and z, or several planes evenly spread from the entrance to the exit. */
  readonly contrasts: readonly z.Complex[];
  readonly n2: number;
}

/** The equation diffracts as if the index were n0, so it is wrong by about the share by which the two differ. */
const LARGEST_MISMATCH = 0.02;

export const isUniform = ({ contrasts }: Medium): boolean =>
  contrasts.length === 1 && z.parts(contrasts[0]).every(({ op }) => op === 'constant');

export const variesAlongZ = ({ contrasts }: Medium): boolean => contrasts.length > 1 || dependsOnTime(contrasts[0]);

/** An array with one more axis than the grid is a stack of planes along z. */
function indexPlanes(index: Data, path: Path, reader: Reader): z.Complex[] {
  const { axes } = reader.window;
  const array: FileArray | undefined = reader.context.arrays.get(index);
  // On one axis, a table or a single row is a profile across the beam.
  const isProfile = array?.origin?.isText || `${array?.shape}` === `1,${axes[0].points}`;
  if (array?.shape.length !== axes.length + 1 || isProfile) return [reader.profile(index, path)];
  const [shape, count] = [array.shape.slice(0, -1), array.shape[axes.length]];
  if (count === 0 || axes.some(({ points }, at) => shape[at] !== points && shape[at] !== 1)) {
    const wanted = axes.map(({ points }) => points).join(', ');
    const reason = `the array has shape (${array.shape.join(', ')}), but the grid has (${wanted})`;
    reader.refuse(path, reason, `Save one value a node, as (${wanted}), or as (${wanted}, planes) with z last.`);
  }
  return Array.from({ length: count }, (_, plane) => {
    const cut = (values: Float64Array): Float64Array =>
      new Float64Array(values.length / count).map((_, node) => values[node * count + plane]);
    return arrayOnGrid({ shape, re: cut(array.re), im: array.im && cut(array.im) }, axes, path, reader.context.source);
  });
}

/** What multiplies n² in the straight guide to which a bend maps. */
function bendFactor(given: Extract<BeamElement, { type: 'medium' }>, path: Path, reader: Reader): Expr {
  const { bendRadius, bendDirection } = given;
  if (bendRadius === undefined) {
    if (bendDirection === undefined) return real.ONE;
    reader.refuse([...path, 'bendDirection'], 'this medium is straight', 'Give bendRadius too.');
  }
  reader.requireCartesian([...path, 'bendRadius'], 'a bend');
  const radius = reader.length(bendRadius, [...path, 'bendRadius'], 'along', 'non-zero');
  const angle = reader.number(bendDirection ?? 0, [...path, 'bendDirection']);
  const { axes, widths } = reader.window;
  const shares = [Math.cos(angle), Math.sin(angle)].map((share) => (Math.abs(share) < 1e-15 ? 0 : share));
  if (axes.length === 1 && shares[1] !== 0)
    reader.refuse([...path, 'bendDirection'], 'a slab bends only along x', 'Use geometry: cartesian.');
  if (Math.abs(radius) <= Math.max(...widths) / 2)
    reader.refuse([...path, 'bendRadius'], 'the centre of the bend is inside the window', 'Check its unit.');
  return real.apply('exp', real.sum(axes.map(({ coordinate }, at) => real.mul((2 * shares[at]) / radius, coordinate))));
}

export function readContrasts(index: Data, path: Path, reader: Reader, bend = real.ONE): z.Complex[] {
  const n0 = reader.referenceIndex;
  const planes = indexPlanes(index, path, reader);
  const [values] = reader.window.evaluate(reader.finite(atTime(planes[0], 0), path));
  const [lowest, highest] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  if (highest <= 0) reader.refuse(path, 'this index is nowhere positive', 'Give the whole index, not its change.');
  if (highest < n0 * (1 - LARGEST_MISMATCH) || lowest > n0 * (1 + LARGEST_MISMATCH)) {
    const nearest = formatNumber(highest < n0 ? highest : lowest);
    const text = `this index comes no nearer to the reference index ${n0} than ${nearest}, but light diffracts here`;
    reader.warn(path, `${text} as it would at the reference index. Set beam.index to ${nearest}.`);
  }
  return planes.map((plane) => {
    const straight = inBranches(plane, (n) => z.mul(z.sub(n, n0), z.add(n, n0)));
    return z.add(z.mul(bend, straight), real.mul(n0 ** 2, real.sub(bend, 1)));
  });
}

export function readMedium(
  element: Extract<BeamElement, { type: 'space' | 'medium' }>,
  path: Path,
  reader: Reader,
): Medium {
  const given = { ...element, type: 'medium' } as Extract<BeamElement, { type: 'medium' }>;
  const length = reader.length(given.length, [...path, 'length'], 'along', 'any');
  if (length < 0) reader.refuse([...path, 'length'], `length cannot be ${length}`, 'Give a positive value.');
  const bend = bendFactor(given, path, reader);
  const isEmpty = given.index === undefined && bend === real.ONE;
  return {
    kind: 'medium',
    path,
    length,
    steps: given.steps === undefined ? undefined : reader.count(given.steps, [...path, 'steps'], 1),
    contrasts: isEmpty
      ? [z.ZERO]
      : readContrasts(given.index ?? reader.referenceIndex, [...path, 'index'], reader, bend),
    n2: reader.number(given.n2 ?? 0, [...path, 'n2']),
  };
}
