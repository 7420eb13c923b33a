// Sums of one field from several runs, on the nodes that they share.
import ndarray, { type NdArray } from 'ndarray';
import ops from 'ndarray-ops';
import type { Result } from '../../run/result.js';

export interface Sample {
  /** The coordinates along each axis. */
  readonly axes: readonly Float64Array[];
  /** One if real, two if complex. */
  readonly planes: readonly NdArray[];
}

export function sampleOf({ fields, coordinates }: Result, name: string): Sample {
  const field = fields[name];
  const planes = 're' in field ? [field.re, field.im] : [field];
  // ndarray-ops needs an axis to loop over.
  const withAxis = (plane: NdArray): NdArray => (plane.dimension > 0 ? plane : ndarray([plane.get()]));
  return { axes: Object.values(coordinates), planes: planes.map(withAxis) };
}

/** Every how many nodes of `fine` there is a node of `coarse`; undefined if the two are not nested. */
function strideBetween(fine: Float64Array, coarse: Float64Array): number | undefined {
  const spacing = fine[1] - fine[0];
  const stride = Math.round((coarse[1] - coarse[0]) / spacing);
  return coarse.every((at, node) => Math.abs(fine[node * stride] - at) < 1e-4 * spacing) ? stride : undefined;
}

export function nodesOf({ planes }: Sample): number {
  return planes[0].size;
}

export function areNested(first: Sample, second: Sample): boolean {
  const [coarse, fine] = [first, second].sort((a, b) => nodesOf(a) - nodesOf(b));
  return coarse.axes.every((axis, at) => strideBetween(fine.axes[at], axis) !== undefined);
}

/** The weighted sum, on the coarsest of the samples' grids, which must be nested. */
export function combine(...terms: (readonly [number, Sample])[]): Sample {
  const [coarsest] = terms.map(([, sample]) => sample).sort((a, b) => nodesOf(a) - nodesOf(b));
  const blank = (): NdArray => ndarray(new Float64Array(nodesOf(coarsest)), coarsest.planes[0].shape);
  const [scaled, planes] = [blank(), coarsest.planes.map(blank)];
  for (const [weight, sample] of terms) {
    const strides = sample.axes.map((axis, at) => strideBetween(axis, coarsest.axes[at]));
    if (strides.includes(undefined)) throw new RangeError('these grids are not nested');
    for (const [at, plane] of planes.entries()) {
      ops.muls(scaled, sample.planes[at].step(...(strides as number[])), weight);
      ops.addeq(plane, scaled);
    }
  }
  return { axes: coarsest.axes, planes };
}

export function largestModulus({ planes: [re, im] }: Sample): number {
  if (!im) return ops.norminf(re);
  const scale = Math.max(ops.norminf(re), ops.norminf(im));
  if (scale === 0) return 0;
  const [squares, part] = [re, im].map((plane) => {
    const square = ndarray(new Float64Array(re.size), re.shape);
    ops.divs(square, plane, scale);
    ops.muleq(square, square);
    return square;
  });
  ops.addeq(squares, part);
  return scale * Math.sqrt(ops.sup(squares));
}

export const distance = (a: Sample, b: Sample): number => largestModulus(combine([1, a], [-1, b]));

export const sizeOf = (result: Result, field: string): number => largestModulus(sampleOf(result, field));
