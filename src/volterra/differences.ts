// Derivatives by t that the user did not give, from the polynomial through Chebyshev points of a window inside one step.
//
// The method needs only h times a derivative. A window that shrinks with h therefore keeps the order of the method, and
// the rounding error does not grow as h falls: it stays near 2·degree² roundings of the function itself.

/** out ← a function of t. */
export type Curve = (out: Float64Array, t: number) => void;

export type Window = readonly [from: number, to: number];

export type Differentiator = (curve: Curve, window: Window, times: readonly number[]) => Float64Array[];

/** The derivative at t of the polynomial that is 1 at `nodes[which]` and 0 at the others. */
export function lagrangeSlope(nodes: ArrayLike<number>, which: number, t: number): number {
  let [product, slope] = [1, 0];
  for (let at = 0; at < nodes.length; at++) {
    if (at === which) continue;
    const reciprocal = 1 / (nodes[which] - nodes[at]);
    slope = (slope * (t - nodes[at]) + product) * reciprocal;
    product *= (t - nodes[at]) * reciprocal;
  }
  return slope;
}

/** The curve is sampled at degree + 1 times, none of them outside the window. */
export function differentiator(size: number, degree: number): Differentiator {
  const shares = Array.from({ length: degree + 1 }, (_, k) => Math.sin((Math.PI * k) / (2 * degree)) ** 2);
  const samples = shares.map(() => new Float64Array(size));
  const nodes = new Float64Array(degree + 1);
  return (curve, [from, to], times) => {
    for (let k = 0; k <= degree; k++) {
      nodes[k] = k === degree ? to : from + shares[k] * (to - from);
      curve(samples[k], nodes[k]);
    }
    return times.map((t) => {
      const out = new Float64Array(size);
      for (let k = 1; k <= degree; k++) {
        // From the nodes as they were rounded, which matters where t is far larger than the window.
        const weight = lagrangeSlope(nodes, k, t);
        for (let i = 0; i < size; i++) out[i] += weight * (samples[k][i] - samples[0][i]);
      }
      return out;
    });
  };
}
