// How wrongly the grid has carried a field. A wave that turns by θ a node lags by a phase that grows as θ⁶ (θ⁴ at order
// 2), so giving that phase back to the field shows the error, wherever such waves have got to. This is on the host.
import { minus, over, polar, type Scalar, scaled, times } from '../numbers.js';
import type { SpaceOrder } from './laplacian.js';
import { forEachLine } from './shape.js';
import type { Planes, Window } from './window.js';

/** The lag of a wave over a distance of 2k·dx², as a multiple of θ^(order + 2). */
export const LAG = { 4: 1 / 240, 2: 1 / 12 };

/** A wave that lags by much counts twice this: once for being astray, and in part for being missed where it belongs. */
const WEIGHT = 0.7;

/** The weights of a node's neighbours in its second difference. Past the ends the field is its own mirror image. */
function neighbours(points: number, isRadial: boolean): [lower: Float64Array, upper: Float64Array] {
  const [lower, upper] = [-1, 1].map((side) =>
    new Float64Array(points).map((_, at) => (isRadial ? 1 + side / (2 * at) : 1)),
  );
  [lower[0], upper[0], lower[points - 1], upper[points - 1]] = [0, isRadial ? 4 : 2, 2, 0];
  return [lower, upper];
}

/** u ← (1 + pδ²)/(1 − pδ²)·u along one axis, by the Thomas algorithm. */
function cayley([re, im]: Planes, window: Window, axis: number, p: Scalar): void {
  const { slot, points } = window.axes[axis];
  const [lower, upper] = neighbours(points, window.isRadial);
  const [inverses, ratios]: Scalar[][] = [[], []];
  for (let at = 0; at < points; at++) {
    const carried = times(p, scaled(ratios[at - 1] ?? [0, 0], lower[at]));
    inverses.push(over([1, 0], minus(minus([1, 0], scaled(p, -lower[at] - upper[at])), carried)));
    ratios.push(times(inverses[at], scaled(p, upper[at])));
  }
  const [partRe, partIm] = [0, 1].map(() => new Float64Array(points));
  forEachLine(window, slot, (first, stride) => {
    let [a, b] = [0, 0];
    for (let at = 0; at < points; at++) {
      const c = re[first + at * stride] + lower[at] * (p[0] * a - p[1] * b);
      const d = im[first + at * stride] + lower[at] * (p[0] * b + p[1] * a);
      a = partRe[at] = c * inverses[at][0] - d * inverses[at][1];
      b = partIm[at] = c * inverses[at][1] + d * inverses[at][0];
    }
    for (let at = points - 1; at >= 0; at--) {
      const next = partRe[at] + ratios[at][0] * a - ratios[at][1] * b;
      b = partIm[at] + ratios[at][0] * b + ratios[at][1] * a;
      a = next;
      re[first + at * stride] = 2 * a - re[first + at * stride];
      im[first + at * stride] = 2 * b - im[first + at * stride];
    }
  });
}

/** u ← u + weight·δ²v along one axis. */
export function addCurvature(
  u: Float64Array,
  weight: number,
  v: Float64Array,
  window: Window,
  axis: number,
): Float64Array {
  const { slot, points } = window.axes[axis];
  const [lower, upper] = neighbours(points, window.isRadial);
  forEachLine(window, slot, (first, stride) => {
    for (let at = 0, node = first; at < points; at++, node += stride) {
      const [before, after] = [at > 0 ? v[node - stride] : 0, at < points - 1 ? v[node + stride] : 0];
      u[node] += weight * (lower[at] * (before - v[node]) + upper[at] * (after - v[node]));
    }
  });
  return u;
}

/** Undoes what averaging does to an edge: u ← u − δ²u/24, and on a radius + δ⁴u/16 too. */
function unblur(plane: Float64Array, window: Window, axis: number): void {
  const before = plane.slice();
  addCurvature(plane, -1 / 24, before, window, axis);
  if (window.isRadial)
    addCurvature(plane, 1 / 16, addCurvature(new Float64Array(plane.length), 1, before, window, axis), window, axis);
}

/**
 * Roughly what the field would be without the grid's errors. Along each axis, `lags` holds the lag at θ = 1, and
 * `isBlurred` says whether the blur of an edge has spread beyond its own cells.
 */
export function withoutLag(
  field: Planes,
  window: Window,
  order: SpaceOrder,
  axes: readonly { lag: number; isBlurred: boolean }[],
): Planes {
  const mended: Planes = [field[0].slice(), field[1].slice()];
  for (const [axis, { lag, isBlurred }] of axes.entries()) {
    // exp(−iφ) ≈ 1 − w + w·(1 − iψ)/(1 + iψ), with ψ = φ/2w. For φ = −lag·(δ²)³ the fraction is a product over three
    // cube roots. At order 2, a cubic with the same knee stands in.
    const size = (lag / (2 * WEIGHT)) ** (2 / (order + 2));
    const turned: Planes = [mended[0].slice(), mended[1].slice()];
    for (let root = 0; root < 3; root++) cayley(turned, window, axis, polar(size, (Math.PI * (1 + 4 * root)) / 6));
    for (const [part, plane] of mended.entries())
      for (let node = 0; node < plane.length; node++) plane[node] += WEIGHT * (turned[part][node] - plane[node]);
    for (const plane of isBlurred ? mended : []) unblur(plane, window, axis);
  }
  return mended;
}
