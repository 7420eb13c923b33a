/** Enough arithmetic to write a function once, for numbers and for expressions. */
export interface Arithmetic<T> {
  add(a: T | number, b: T | number): T;
  mul(a: T | number, b: T | number): T;
  div(a: T | number, b: T | number): T;
  abs(a: T): T;
  exp(a: T): T;
  ifBelow(a: T, limit: number, yes: T, no: T): T;
}

export const NUMBERS: Arithmetic<number> = {
  add: (a, b) => a + b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  abs: Math.abs,
  exp: Math.exp,
  ifBelow: (a, limit, yes, no) => (a < limit ? yes : no),
};

/** erfc by its power series below 2 and its continued fraction above. */
export function complementaryError<T>(x: T, { add, mul, div, abs, exp, ifBelow }: Arithmetic<T>, terms: number): T {
  const size = abs(x);
  const square = mul(x, x);
  const weight = mul(1 / Math.sqrt(Math.PI), exp(mul(-1, square)));
  let series: T | number = 1;
  let fraction = size;
  for (let n = terms; n > 0; n--) {
    series = add(1, mul(mul(2 / (2 * n + 1), square), series));
    fraction = add(size, div(n / 2, fraction));
  }
  const positive = ifBelow(size, 2, add(1, mul(mul(-2, size), mul(weight, series))), div(weight, fraction));
  return ifBelow(x, 0, add(2, mul(-1, positive)), positive);
}
