// How a field's power is shared among the eigenvalues of Δ⊥ + potential, without finding a mode: Lanczos's recurrence
// from the field gives a Gauss rule for that distribution. This is on the host, on no more nodes than the field needs.
import type { Planes, Window } from './window.js';

export interface Line {
  /** In 1/m². */
  readonly value: number;
  readonly share: number;
}

/** In radians a node: how fast the field may turn on the coarser grid, and how fast its tails may fall. */
const COARSEST = { turn: 0.06, decay: 0.4 };
/** On two axes the work goes as the cube of the points along each, so the grid is this much coarser still. */
const ON_TWO_AXES = 2.5;
const FEWEST_POINTS = 64;
/** Rounds grow as the root of the operator's range over the field's own. */
const ROUNDS = { factor: 5, fewest: 24, most: 300 };

interface Side {
  readonly points: number;
  readonly spacing: number;
}

/** Averages each row under tents about `to` even nodes, and transposes. */
function coarsened(values: Float64Array, from: number, to: number): Float64Array {
  const [rows, ratio] = [values.length / from, from === to ? 1 : (from - 1) / (to - 1)];
  const result = new Float64Array(rows * to);
  for (let row = 0; row < rows; row++) {
    for (let at = 0; at < to; at++) {
      let [sum, weights] = [0, 0];
      for (let node = Math.floor((at - 1) * ratio) + 1; node < (at + 1) * ratio; node++) {
        const weight = 1 - Math.abs(node / ratio - at);
        sum += weight * values[row * from + Math.min(from - 1, Math.abs(node))];
        weights += weight;
      }
      result[at * rows + row] = sum / weights;
    }
  }
  return result;
}

/** out ← out + weight·δ²u along lines whose nodes are `stride` apart. Past an open end, u is its own mirror image. */
function addCurvature(
  out: Float64Array,
  weight: number,
  u: Float64Array,
  [points, stride]: readonly number[],
  { isRadial, isOpen }: Window,
): void {
  for (let start = 0; start < u.length; start += points * stride) {
    for (let at = isOpen || isRadial ? 0 : 1; at < (isOpen ? points : points - 1); at++) {
      const lean = at === 0 ? 1 : at === points - 1 ? -1 : isRadial ? 0.5 / at : 0;
      const [lower, upper] = [weight * (1 - lean), weight * (1 + lean) * (isRadial && at === 0 ? 2 : 1)];
      const [back, on] = [at > 0 ? stride : 0, at < points - 1 ? stride : 0];
      for (let node = start + at * stride, end = node + stride; node < end; node++)
        out[node] += lower * (u[node - back] - u[node]) + upper * (u[node + on] - u[node]);
    }
  }
}

/** The weights under which that operator is symmetric. A wall has none. */
function weightsAlong({ points }: Side, { isRadial, isOpen }: Window): Float64Array {
  const end = isOpen ? 0.5 : 0;
  const weights = new Float64Array(points).map((_, at) => (isRadial ? at : 1));
  [weights[0], weights[points - 1]] = isRadial ? [1 / 8, end * (points - 1.5)] : [end, end];
  return weights;
}

/** The eigenvalues of a symmetric tridiagonal matrix and the squares of its vectors' first entries, by implicit QL. */
function gaussRule(diagonal: number[], beside: number[]): Line[] {
  const first = diagonal.map((_, at) => Number(at === 0));
  const count = diagonal.length;
  beside[count - 1] = 0;
  for (let low = 0; low < count; low++) {
    for (let round = 0; round < 60; round++) {
      let high = low;
      while (high < count - 1 && Math.abs(beside[high]) > 1e-14) high++;
      if (high === low) break;
      const gap = (diagonal[low + 1] - diagonal[low]) / (2 * beside[low]);
      let pivot = diagonal[high] - diagonal[low] + beside[low] / (gap + (gap < 0 ? -1 : 1) * Math.hypot(gap, 1));
      let [sin, cos, shift] = [1, 1, 0];
      for (let at = high - 1; at >= low; at--) {
        const [bulge, kept] = [sin * beside[at], cos * beside[at]];
        beside[at + 1] = Math.sqrt(bulge ** 2 + pivot ** 2);
        [sin, cos] = [bulge / beside[at + 1], pivot / beside[at + 1]];
        const next = diagonal[at + 1] - shift;
        const turned = (diagonal[at] - next) * sin + 2 * cos * kept;
        shift = sin * turned;
        diagonal[at + 1] = next + shift;
        pivot = cos * turned - kept;
        [first[at], first[at + 1]] = [cos * first[at] - sin * first[at + 1], sin * first[at] + cos * first[at + 1]];
      }
      diagonal[low] -= shift;
      [beside[low], beside[high]] = [pivot, 0];
    }
  }
  return diagonal.map((value, at) => ({ value, share: first[at] ** 2 }));
}

/** `wavenumber` is the field's root mean square, and `depth` the range of the potential. */
export function spectrumOf(
  field: Planes,
  potential: Float64Array,
  window: Window,
  { wavenumber, depth }: Record<'wavenumber' | 'depth', number>,
): Line[] {
  const widest =
    Math.min(COARSEST.turn / wavenumber, COARSEST.decay / Math.sqrt(depth)) *
    (window.axes.length > 1 ? ON_TWO_AXES : 1);
  const sides = window.axes.map(({ points: given, from, to }): Side => {
    const points = Math.min(given, Math.max(FEWEST_POINTS, Math.ceil((to - from) / widest)));
    return { points, spacing: (to - from) / (points - 1) };
  });
  const [re, im, added] = [...field, potential].map((values) =>
    sides.reduceRight((each, { points }, at) => coarsened(each, window.axes[at].points, points), values),
  );
  const size = re.length;
  const [across, along = [1]] = sides.map((side) => weightsAlong(side, window));
  const weights = re.map((_, node) => across[Math.floor(node / along.length)] * along[node % along.length]);
  // In units of the operator's range, so that nothing depends on the scale of lengths.
  const range = sides.reduce((sum, { spacing }) => sum + 16 / 3 / spacing ** 2, depth);
  const curvature = new Float64Array(size);
  const apply = (out: Float64Array, u: Float64Array): void => {
    for (let node = 0; node < size; node++) out[node] += (added[node] / range) * u[node];
    for (const [at, { points, spacing }] of sides.entries()) {
      const line = [points, at === 0 ? along.length : 1];
      curvature.set(u);
      addCurvature(curvature, -1 / 12, u, line, window);
      addCurvature(out, 1 / (range * spacing ** 2), curvature, line, window);
    }
  };
  const dot = (a: Planes, b: Planes): number => {
    let sum = 0;
    for (let node = 0; node < size; node++) sum += weights[node] * (a[0][node] * b[0][node] + a[1][node] * b[1][node]);
    return sum;
  };
  const combine = (a: number, u: Planes, b: number, v: Planes): void => {
    for (const [part, plane] of u.entries())
      for (let node = 0, other = v[part]; node < size; node++)
        plane[node] = weights[node] > 0 ? a * plane[node] + b * other[node] : 0;
  };
  const rounds = Math.max(ROUNDS.fewest, Math.min(ROUNDS.most, (ROUNDS.factor * Math.sqrt(range)) / wavenumber));
  let present: Planes = [re, im];
  let other: Planes = [new Float64Array(size), new Float64Array(size)];
  const [diagonal, beside]: number[][] = [[], []];
  let norm = Math.sqrt(dot(present, present));
  do {
    combine(1 / norm, present, 0, other);
    combine(-norm, other, 0, present);
    for (const [part, plane] of other.entries()) apply(plane, present[part]);
    const mean = dot(present, other);
    combine(1, other, -mean, present);
    norm = Math.sqrt(dot(other, other));
    diagonal.push(mean);
    beside.push(norm);
    [present, other] = [other, present];
  } while (diagonal.length < rounds && norm > 1e-12);
  return gaussRule(diagonal, beside).map(({ value, share }) => ({ value: value * range, share }));
}
