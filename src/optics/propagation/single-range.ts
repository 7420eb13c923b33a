// What f32 cannot hold of a beam. Lengths reach a kernel only in an index that changes along z, and the amplitude
// only in sums of squares.
import { BackendError } from '../../../kernels/backend.js';
import * as z from '../../../kernels/expr/complex.js';
import { forEachRow } from '../../../kernels/expr/evaluate.js';
import { memoised, nodesOf } from '../../../kernels/expr/node.js';
import { formatNumber } from '../../errors.js';
import { acrossWindow, atPoints } from '../grid/probes.js';
import { largestOf } from '../grid/shape.js';
import type { Medium } from '../model/medium.js';
import type { Reader } from '../model/reader.js';

/** Below this peak intensity, the square of a step's error underflows. */
export const FAINTEST_IN_F32 = 1e-24;
/** Of the largest value that a part of a formula takes, with room for its values elsewhere. */
const RANGE = [1e-34, 1e36];
/** These fade to nothing in their own right. */
const FADING = new Set(['exp', 'expm1', 'erfc', 'pow']);

export const outOfRange = (what: string): BackendError =>
  new BackendError('range', `${what} is outside the range of f32`, 'Use other units, or the cpu back end in f64.');

export function requireLengthsInRange(value: z.Complex, { length, path }: Medium, { window, context }: Reader): void {
  const fades = memoised<boolean>((expr, recurse) => FADING.has(expr.op) || expr.args.some((arg) => recurse(arg)));
  const points = acrossWindow(window, 4);
  const parts = nodesOf(z.parts(value)).flatMap((expr) => (fades(expr) ? [] : atPoints(expr, window, points)));
  const scalars = { t: 0.618 * length, span: length / 100, reference: 1 };
  forEachRow(parts, { shape: [1, 1, points.length], scalars }, (rows) => {
    const sizes = rows.map((row) => largestOf(row.map(Math.abs).filter(Number.isFinite)));
    const size = sizes.find((each) => each > RANGE[1] || (each > 0 && each < RANGE[0]));
    if (size)
      throw outOfRange(`the number ${formatNumber(size, 1)}, which arises in ${context.source.place(path).key}.index,`);
  });
}
