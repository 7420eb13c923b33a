// Numbers on the host: complex ones, and ranges.

export type Scalar = readonly [re: number, im: number];

export const plus = (a: Scalar, b: Scalar): Scalar => [a[0] + b[0], a[1] + b[1]];
export const minus = (a: Scalar, b: Scalar): Scalar => [a[0] - b[0], a[1] - b[1]];
export const times = (a: Scalar, b: Scalar): Scalar => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
export const scaled = (a: Scalar, factor: number): Scalar => [factor * a[0], factor * a[1]];
export const over = (a: Scalar, b: Scalar): Scalar => scaled(times(a, [b[0], -b[1]]), 1 / (b[0] ** 2 + b[1] ** 2));
export const polar = (size: number, angle: number): Scalar => [size * Math.cos(angle), size * Math.sin(angle)];

export type Range = readonly [lowest: number, highest: number];

/** NaN is passed over. */
export function rangeOf(values: ArrayLike<number>): Range {
  let [lowest, highest] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let at = 0; at < values.length; at++) {
    if (values[at] < lowest) lowest = values[at];
    if (values[at] > highest) highest = values[at];
  }
  return [lowest, highest];
}
