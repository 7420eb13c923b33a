// Elements that have a length.
import * as z from '../../../kernels/expr/complex.js';
import { type Expr, Uses } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { atTime, dependsOnTime } from '../../discretise/mesh.js';
import type { FileArray } from '../../model/array-fit.js';
import { arrayOnGrid } from '../../model/arrays.js';
import type { Path } from '../../model/source.js';
import type { Data } from '../../model/types.js';
import { inBranches } from '../grid/soften.js';
import { type Range, rangeOf } from '../numbers.js';
import type { Reader } from './reader.js';
import type { BeamElement } from './types.js';

export interface IndexProfile {
  /** One function of the coordinates and z, or several planes evenly spread from the entrance to the exit. */
  readonly indices: readonly z.Complex[];
  /** What multiplies n in the straight guide to which a bend maps. */
  readonly bend: Expr;
  /** Of the real part over the window, at the entrance. */
  readonly range: Range;
}

export interface Medium extends IndexProfile {
  readonly kind: 'medium';
  readonly path: Path;
  readonly length: number;
  readonly steps?: number;
  readonly n2: number;
}

export const isUniform = ({ indices, bend }: IndexProfile): boolean =>
  indices.length === 1 && [...z.parts(indices[0]), bend].every(({ op }) => op === 'constant');

export const variesAcross = ({ indices, bend }: IndexProfile): boolean =>
  [...z.parts(...indices), bend].some(({ uses, axes }) => uses & Uses.variable || axes);

export const variesAlongZ = ({ indices }: IndexProfile): boolean => indices.length > 1 || dependsOnTime(indices[0]);

/** n − reference. The terms that are the same across the beam cancel first, on the host, so f32 keeps the rest. */
function excess(n: z.Complex, reference: real.Operand): z.Complex {
  const termsOf = (expr: Expr): Expr[] => {
    if (expr.op === 'sub') return [...termsOf(expr.args[0]), ...termsOf(expr.args[1]).map(real.neg)];
    if (expr.op === 'mul' && expr.args[0].op === 'constant')
      return termsOf(expr.args[1]).map((term) => real.mul(expr.args[0], term));
    return expr.op === 'add' ? expr.args.flatMap(termsOf) : [expr];
  };
  const terms = termsOf(n.re);
  const varying = terms.filter(({ uses, axes }) => uses & Uses.variable || axes);
  const level = real.sum(terms.filter((term) => !varying.includes(term)));
  return z.complex(real.sum([real.sub(level, reference), ...varying]), n.im);
}

/** n² − reference², plane by plane. */
export function contrastsOf({ indices, bend }: IndexProfile, reference: number): z.Complex[] {
  const squared = real.square(bend);
  return indices.map((plane) => {
    const straight = inBranches(plane, (n) => z.mul(excess(n, reference), z.add(n, reference)));
    return z.add(z.mul(squared, straight), real.mul(reference ** 2, real.sub(squared, 1)));
  });
}

/** n − reference, plane by plane. */
export function excessesOf({ indices, bend }: IndexProfile, reference: real.Operand): z.Complex[] {
  return indices.map((plane) => {
    const straight = inBranches(plane, (n) => excess(n, reference));
    return z.add(z.mul(bend, straight), real.mul(reference, real.sub(bend, 1)));
  });
}

/** The index at a distance into a medium, without its bend. */
export function complexIndexAt({ indices, length }: Pick<Medium, 'indices' | 'length'>, distance: number): z.Complex {
  if (indices.length === 1) return atTime(indices[0], distance);
  const [plane, share] = planeAt(indices.length, distance / length);
  return z.add(z.mul(1 - share, indices[plane]), z.mul(share, indices[plane + 1]));
}

/** Its real part. */
export const indexAt = (medium: Pick<Medium, 'indices' | 'length'>, distance: number): Expr =>
  complexIndexAt(medium, distance).re;

/** The last of `count` planes before a share of the length, and how far it is from there to the next. */
export function planeAt(count: number, shareOfLength: number): [plane: number, share: number] {
  const position = shareOfLength * (count - 1);
  const plane = Math.max(0, Math.min(count - 2, Math.floor(position)));
  return [plane, position - plane];
}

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
  return real.apply('exp', real.sum(axes.map(({ coordinate }, at) => real.mul(shares[at] / radius, coordinate))));
}

export function readIndex(index: Data, path: Path, reader: Reader, bend = real.ONE): IndexProfile {
  const indices = indexPlanes(index, path, reader);
  const entrance = z.mul(bend, reader.finite(atTime(indices[0], 0), path)).re;
  const range = rangeOf(entrance.op === 'constant' ? [entrance.value] : reader.window.evaluate(z.complex(entrance))[0]);
  if (range[1] <= 0) reader.refuse(path, 'this index is nowhere positive', 'Give the whole index, not its change.');
  return { indices, bend, range };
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
  return {
    kind: 'medium',
    path,
    length,
    steps: given.steps === undefined ? undefined : reader.count(given.steps, [...path, 'steps'], 1),
    ...readIndex(given.index ?? reader.referenceIndex, [...path, 'index'], reader, bend),
    n2: reader.number(given.n2 ?? 0, [...path, 'n2']),
  };
}
