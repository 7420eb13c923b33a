// Elementary functions as polynomials in the operations that every back end has. WebAssembly SIMD has none of its
// own, and a shader's sine may be wrong by 1e-4, enough to change a beam's power at every step.
import type { Precision } from '../backend.js';
import { type Arithmetic, complementaryError } from './erfc.js';
import { type Expr, memoised } from './node.js';
import { abs, add, apply, div, equal, less, lift, mul, neg, rebuild, select, sign, square, sub } from './real.js';

interface Format {
  /** Terms that each series needs to reach rounding error. */
  readonly terms: { exp: number; sin: number; log: number; atan: number; erfc: number };
  /** Constants in pieces, short enough that a whole multiple of each but the last is exact. */
  readonly ln2: readonly number[];
  readonly halfPi: readonly number[];
  readonly largestExponent: number;
}

/** `value + tail` as leading pieces of `bits` binary places each, and a remainder. */
function inPieces(value: number, tail: number, bits: number, count: number): number[] {
  const pieces: number[] = [];
  let rest = value;
  for (let piece = 1; piece < count; piece++) {
    const unit = 2 ** (-bits * piece);
    pieces.push(Math.round(rest / unit) * unit);
    rest -= pieces[piece - 1];
  }
  return [...pieces, rest + tail];
}

const FORMATS: Record<Precision, Format> = {
  f32: {
    terms: { exp: 8, sin: 5, log: 5, atan: 9, erfc: 20 },
    ln2: inPieces(Math.LN2, 0, 12, 2),
    halfPi: inPieces(Math.PI / 2, 0, 9, 3),
    largestExponent: 127,
  },
  f64: {
    terms: { exp: 14, sin: 9, log: 11, atan: 21, erfc: 56 },
    ln2: inPieces(Math.LN2, 2.3190468138462996e-17, 32, 2),
    halfPi: inPieces(Math.PI / 2, Math.cos(Math.PI / 2), 24, 3),
    largestExponent: 1023,
  },
};

const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));
const floor = (x: Expr): Expr => apply('floor', x);
const nearest = (x: Expr): Expr => floor(add(x, 0.5));
const isOdd = (whole: Expr): Expr => sub(whole, mul(2, floor(mul(0.5, whole))));
const reduce = (x: Expr, times: Expr, pieces: readonly number[]): Expr =>
  pieces.reduce((rest, piece) => sub(rest, mul(piece, times)), x);

function series(x: Expr, terms: number, coefficient: (power: number) => number): Expr {
  let total = lift(0);
  for (let power = terms - 1; power >= 0; power--) total = add(coefficient(power), mul(x, total));
  return total;
}

function exponential(x: Expr, format: Format): { exp: Expr; expm1: Expr } {
  // Far enough out to overflow and underflow; 2^k is applied in halves so that each stays a normal number.
  const limit = 1.25 * format.largestExponent;
  const clamped = select(less(limit, x), limit, select(less(x, -limit), -limit, x));
  const k = nearest(mul(Math.LOG2E, clamped));
  const r = reduce(clamped, k, format.ln2);
  const small = mul(
    r,
    series(r, format.terms.exp, (n) => 1 / factorial(n + 1)),
  );
  const half = floor(mul(0.5, k));
  const exp = mul(mul(add(1, small), apply('twoTo', half)), apply('twoTo', sub(k, half)));
  return { exp, expm1: select(k, sub(exp, 1), small) };
}

function sine(x: Expr, quarterTurns: number, format: Format): Expr {
  const k = nearest(mul(2 / Math.PI, x));
  const r = reduce(x, k, format.halfPi);
  const odd = series(square(r), format.terms.sin, (n) => (-1) ** n / factorial(2 * n + 1));
  const even = series(square(r), format.terms.sin + 1, (n) => (-1) ** n / factorial(2 * n));
  const quadrant = add(k, quarterTurns);
  const value = select(isOdd(quadrant), even, mul(r, odd));
  return select(isOdd(floor(mul(0.5, quadrant))), neg(value), value);
}

function logarithm(x: Expr, format: Format): Expr {
  const k = apply('min', apply('exponent', mul(Math.SQRT2, x)), format.largestExponent - 1);
  const mantissa = mul(x, apply('twoTo', neg(k)));
  const ratio = div(sub(mantissa, 1), add(mantissa, 1));
  const tail = series(square(ratio), format.terms.log, (n) => 2 / (2 * n + 1));
  // WGSL has no literal for −∞ or NaN, so they are computed from x.
  const outside = div(-1, apply('sqrt', select(x, x, abs(x))));
  return select(less(0, x), add(mul(Math.LN2, k), mul(ratio, tail)), outside);
}

function arctangent(x: Expr, format: Format): Expr {
  const size = abs(x);
  const [large, middling] = [less(Math.SQRT2 + 1, size), less(Math.SQRT2 - 1, size)];
  const r = select(large, div(-1, size), select(middling, div(sub(size, 1), add(size, 1)), size));
  const tail = series(square(r), format.terms.atan, (n) => (-1) ** n / (2 * n + 1));
  return mul(sign(x), add(mul(Math.PI / 4, add(large, middling)), mul(r, tail)));
}

function power(base: Expr, exponent: Expr, format: Format): Expr {
  const size = exponential(mul(exponent, logarithm(abs(base), format)), format).exp;
  const ofNegative = select(equal(exponent, floor(exponent)), sub(1, mul(2, isOdd(exponent))), apply('sqrt', base));
  const ofZero = select(less(exponent, 0), div(1, abs(base)), equal(exponent, 0));
  return select(base, select(less(base, 0), mul(ofNegative, size), size), ofZero);
}

/** Rewrites expressions so that no elementary function is left in them. */
export function elementaryExpansion(precision: Precision): (expr: Expr) => Expr {
  const format = FORMATS[precision];
  const arithmetic: Arithmetic<Expr> = {
    add,
    mul,
    div,
    abs,
    exp: (x) => exponential(x, format).exp,
    ifBelow: (x, limit, yes, no) => select(less(x, limit), yes, no),
  };
  return memoised<Expr>((original, recurse) => {
    const expr = rebuild(original, recurse);
    const [a, b] = expr.args;
    switch (expr.op) {
      case 'exp':
      case 'expm1':
        return exponential(a, format)[expr.op];
      case 'sin':
      case 'cos':
        return sine(a, expr.op === 'cos' ? 1 : 0, format);
      case 'log':
        return logarithm(a, format);
      case 'atan':
        return arctangent(a, format);
      case 'pow':
        return power(a, b, format);
      case 'erfc':
        return complementaryError(a, arithmetic, format.terms.erfc);
      default:
        return expr;
    }
  });
}
