// Fields on the host. One with no imaginary part costs a quarter of the arithmetic.
import type { Scalar } from '../numbers.js';

export interface Vector {
  readonly re: Float64Array;
  readonly im?: Float64Array;
}

export const zerosLike = ({ re, im }: Vector): Vector => ({
  re: new Float64Array(re.length),
  im: im && new Float64Array(re.length),
});

/** The sum of conj(a)·b. */
export function dot({ re: a, im: b }: Vector, { re: c, im: d }: Vector): Scalar {
  let [re, im] = [0, 0];
  if (b && d) {
    for (let at = 0; at < a.length; at++) {
      re += a[at] * c[at] + b[at] * d[at];
      im += a[at] * d[at] - b[at] * c[at];
    }
  } else {
    for (let at = 0; at < a.length; at++) re += a[at] * c[at];
  }
  return [re, im];
}

export const norm = (vector: Vector): number => Math.sqrt(dot(vector, vector)[0]);

/** target ← target + factor·vector. */
export function addTo({ re: a, im: b }: Vector, [re, im]: Scalar, { re: c, im: d }: Vector): void {
  if (b && d) {
    for (let at = 0; at < a.length; at++) {
      a[at] += re * c[at] - im * d[at];
      b[at] += re * d[at] + im * c[at];
    }
  } else {
    for (let at = 0; at < a.length; at++) a[at] += re * c[at];
  }
}

export function combination(factors: readonly Scalar[], vectors: readonly Vector[]): Vector {
  const total = zerosLike(vectors[0]);
  for (const [at, factor] of factors.entries()) addTo(total, factor, vectors[at]);
  return total;
}

/** Node by node. */
export function product(factors: Float64Array, vector: Vector): Vector {
  const scale = (plane: Float64Array): Float64Array => {
    const result = new Float64Array(plane.length);
    for (let at = 0; at < plane.length; at++) result[at] = factors[at] * plane[at];
    return result;
  };
  return { re: scale(vector.re), im: vector.im && scale(vector.im) };
}
