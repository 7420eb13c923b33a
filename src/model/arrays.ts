// Data given node by node.
import ndarray, { type NdArray } from 'ndarray';
import * as z from '../../kernels/expr/complex.js';
import type { Expr, HostArray } from '../../kernels/expr/node.js';
import { constant, hostArray } from '../../kernels/expr/real.js';
import { stridesOf, triple, wrap } from '../../kernels/space.js';
import type { NpyArray } from '../io/npy.js';
import type { Axis } from './grid.js';
import { isNdArray } from './schema.js';
import type { Path, Source } from './source.js';
import type { Data, Expression } from './types.js';

/** A file is looked for beside the model that names it, or else `beside` another file. */
export async function readArray(
  data: Exclude<Data, Expression>,
  path: Path,
  source: Source,
  beside = '',
): Promise<NpyArray> {
  if ('file' in data) return (await import('./array-file.js')).readArrayFile(data, path, source, beside);
  const { default: ops } = await import('ndarray-ops');
  const packed = (view: NdArray): Float64Array => {
    const values = new Float64Array(view.size);
    ops.assign(ndarray(values, view.shape), view);
    return values;
  };
  if (isNdArray(data)) return { shape: data.shape, re: packed(data) };
  if (`${data.re.shape}` !== `${data.im.shape}`) {
    throw source.error(path, `re has shape (${data.re.shape}) and im (${data.im.shape})`, 'Give both the same shape.');
  }
  return { shape: data.re.shape, re: packed(data.re), im: packed(data.im) };
}

/** An axis of length 1 is repeated over the grid, as in NumPy. */
export function arrayOnGrid({ shape, re, im }: NpyArray, axes: readonly Axis[], path: Path, source: Source): z.Complex {
  const fits = shape.length === axes.length && axes.every(({ points }, at) => shape[at] === points || shape[at] === 1);
  if (!fits && shape.length > 0) {
    const reason = `the array has shape (${shape.join(', ')}), but the grid has (${axes.map(({ points }) => points).join(', ')})`;
    throw source.error(
      path,
      reason,
      `Save one value a node, boundary nodes included, with axes in the order ${axes.map(({ name }) => name).join(', ')}.`,
    );
  }
  const part = (values: Float64Array): Expr => {
    const bad = values.findIndex((value) => !Number.isFinite(value));
    if (bad >= 0) throw source.error(path, `element ${bad} of the array is ${values[bad]}`, 'Save finite values only.');
    if (values.every((value) => value === values[0]) && (values === re || values[0] !== 0)) return constant(values[0]);
    return hostArray({ shape: triple((slot) => shape[slot - axes[0].slot] ?? 1), values });
  };
  return z.complex(part(re), im ? part(im) : 0);
}

/** Weights of the first derivative at each position among five equally spaced points, or three. */
const FIVE_POINTS = [
  [-25, 48, -36, 16, -3],
  [-3, -10, 18, -6, 1],
  [1, -8, 0, 8, -1],
  [-1, 6, -18, 10, 3],
  [3, -16, 36, -48, 25],
].map((row) => row.map((weight) => weight / 12));
const THREE_POINTS = [
  [-1.5, 2, -0.5],
  [-0.5, 0, 0.5],
  [0.5, -2, 1.5],
];

/** The derivative of an array along an axis, by differences of order 4. */
export function differenced({ shape, values }: HostArray, { slot, points, periodic, spacing }: Axis): Expr {
  const stride = stridesOf(shape)[slot];
  if (stride === 0) return constant(0);
  const stencils = points < 5 ? THREE_POINTS : FIVE_POINTS;
  const slopes = values.map((own, at) => {
    const node = Math.floor(at / stride) % points;
    const centred = node - (stencils.length - 1) / 2;
    const first = periodic ? centred : Math.max(0, Math.min(centred, points - stencils.length));
    const value = (which: number): number => values[at + (wrap(first + which, points) - node) * stride];
    return stencils[node - first].reduce((total, weight, which) => total + weight * (value(which) - own), 0) / spacing;
  });
  return slopes.every((slope) => slope === 0) ? constant(0) : hostArray({ shape, values: slopes });
}
