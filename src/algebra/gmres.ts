// GMRES with no restart, for an operator that is near the identity.
import { mix } from './mix.js';
import { dot } from './schur.js';

/** Overwrites b with the x for which |A·x − b| ≤ reduction·|b|, or with the best of `most` dimensions. */
export function gmres(
  apply: (out: Float64Array, v: Float64Array) => void,
  b: Float64Array,
  reduction: number,
  most: number,
): void {
  const length = Math.sqrt(dot(b, b));
  if (length === 0) return;
  const basis = [b.map((value) => value / length)];
  const columns: number[][] = [];
  const rotations: (readonly [cosine: number, sine: number])[] = [];
  const right = [length];
  for (let k = 0; k < most && Math.abs(right[k]) > reduction * length; k++) {
    const next = new Float64Array(b.length);
    apply(next, basis[k]);
    const column = basis.map((v) => {
      const share = dot(v, next);
      for (let i = 0; i < next.length; i++) next[i] -= share * v[i];
      return share;
    });
    const rest = Math.sqrt(dot(next, next));
    basis.push(next.map((value) => value / rest));
    for (const [j, [c, s]] of rotations.entries()) {
      [column[j], column[j + 1]] = [c * column[j] + s * column[j + 1], c * column[j + 1] - s * column[j]];
    }
    const radius = Math.hypot(column[k], rest);
    const [c, s] = [column[k] / radius, rest / radius];
    rotations.push([c, s]);
    columns.push(column.with(k, radius));
    right.splice(k, 1, c * right[k], -s * right[k]);
  }
  for (let k = columns.length - 1; k >= 0; k--) {
    right[k] /= columns[k][k];
    for (let j = 0; j < k; j++) right[j] -= columns[k][j] * right[k];
  }
  mix(b, right, basis.slice(0, -1));
}
