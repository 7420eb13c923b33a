// The functions and operators of the expression language, built from the few that kernels have.

import * as z from '../../kernels/expr/complex.js';
import { assume, folded, presentValue } from '../../kernels/expr/dial.js';
import type { Expr } from '../../kernels/expr/node.js';
import { abs, add, apply, div, equal, less, mul, neg, select, sign, square, sub } from '../../kernels/expr/real.js';

export interface Definition {
  /** The fewest and the most arguments. */
  readonly arity: readonly [number, number];
  readonly real?: (...args: Expr[]) => Expr;
  /** Used when an argument is complex, or there is no real form. */
  readonly complex?: (...args: z.Complex[]) => z.Complex;
  /** Its value jumps. */
  readonly jumps?: boolean;
}

/** These take a formula, not its value. */
export const DIFFERENTIAL = ['diff', 'grad', 'div', 'laplace'];

const exp = (x: Expr): Expr => apply('exp', x);
const log = (x: Expr): Expr => apply('log', x);
const sqrt = (x: Expr): Expr => apply('sqrt', x);
const sin = (x: Expr): Expr => apply('sin', x);
const cos = (x: Expr): Expr => apply('cos', x);
const atan = (x: Expr): Expr => apply('atan', x);
const floor = (x: Expr): Expr => apply('floor', x);
const sinh = (x: Expr): Expr => mul(0.5, sub(apply('expm1', x), apply('expm1', neg(x))));
const cosh = (x: Expr): Expr => mul(0.5, add(exp(x), exp(neg(x))));
const truth = (x: Expr): Expr => select(x, 1, 0);
const atMost = (a: Expr | number, b: Expr): Expr => apply('lessEqual', a, b);
const isNegative = (x: Expr): boolean => assume([x], () => (presentValue(x) ?? 0) < 0);

function tanh(x: Expr): Expr {
  // Past 20 it is 1 in any precision, and the exponential would overflow.
  const grown = apply('expm1', mul(2, apply('min', x, 20)));
  return div(grown, add(grown, 2));
}

function atan2(y: Expr, x: Expr): Expr {
  const side = select(less(y, 0), -Math.PI, Math.PI);
  const shallow = select(x, add(atan(div(y, x)), select(less(x, 0), side, 0)), 0);
  return select(less(abs(x), abs(y)), sub(mul(0.5, side), atan(div(x, y))), shallow);
}

function asinh(x: Expr): Expr {
  const ofPositive = (value: Expr): Expr => log(add(value, sqrt(add(square(value), 1))));
  return select(less(x, 0), neg(ofPositive(neg(x))), ofPositive(x));
}

const cosineOf = (sine: Expr): Expr => sqrt(mul(sub(1, sine), add(1, sine)));
const complexExp = (a: z.Complex): z.Complex => z.mul(exp(a.re), z.complex(cos(a.im), sin(a.im)));
const complexLog = (a: z.Complex): z.Complex => z.complex(log(z.abs(a)), atan2(a.im, a.re));
const complexSin = ({ re, im }: z.Complex): z.Complex => z.complex(mul(sin(re), cosh(im)), mul(cos(re), sinh(im)));
const complexCos = ({ re, im }: z.Complex): z.Complex => z.complex(mul(cos(re), cosh(im)), neg(mul(sin(re), sinh(im))));
const complexTan = (a: z.Complex): z.Complex => z.div(complexSin(a), complexCos(a));
const turned = (a: z.Complex): z.Complex => z.mul(z.I, a);

function squareRoot(a: z.Complex): z.Complex {
  if (z.isReal(a) && !isNegative(a.re)) return z.complex(sqrt(a.re));
  // The larger part comes from a sum of like signs, and the other from it.
  const left = less(a.re, 0);
  const larger = sqrt(mul(0.5, add(z.abs(a), select(left, neg(a.re), a.re))));
  const smaller = select(larger, div(a.im, mul(2, larger)), 0);
  return z.select(left, z.mul(select(less(a.im, 0), -1, 1), z.complex(smaller, larger)), z.complex(larger, smaller));
}

function wholePower(base: z.Complex, count: number): z.Complex {
  if (count <= 0) return count === 0 ? z.ONE : z.div(1, wholePower(base, -count));
  const half = wholePower(base, Math.floor(count / 2));
  return z.mul(z.mul(half, half), count % 2 ? base : 1);
}

function power(base: z.Complex, given: z.Complex): z.Complex {
  const isSpecial = assume([given.re], () => Number.isInteger(2 * (presentValue(given.re) ?? Number.NaN)));
  const exponent = isSpecial ? z.complex(folded(given.re, 'it is a whole or half power'), given.im) : given;
  const fixed = z.isReal(exponent) && exponent.re.op === 'constant' ? exponent.re.value : undefined;
  const bothReal = z.isReal(base) && z.isReal(exponent);
  if (fixed === 0.5) return squareRoot(base);
  if (
    fixed !== undefined &&
    Number.isInteger(fixed) &&
    Math.abs(fixed) <= 64 &&
    !(bothReal && base.re.op === 'constant')
  ) {
    return wholePower(base, fixed);
  }
  return bothReal ? z.complex(apply('pow', base.re, exponent.re)) : complexExp(z.mul(exponent, complexLog(base)));
}

const one = (real?: Definition['real'], complex?: Definition['complex']): Definition => ({
  arity: [1, 1],
  real,
  complex,
});
const two = (real?: Definition['real'], complex?: Definition['complex']): Definition => ({
  arity: [2, 2],
  real,
  complex,
});
const jump = (definition: Definition): Definition => ({ ...definition, jumps: true });
const fold = (op: 'min' | 'max'): Definition => ({
  arity: [2, Number.POSITIVE_INFINITY],
  real: (...args) => args.reduce((a, b) => apply(op, a, b)),
});
const logarithm = one(undefined, (a) => (z.isReal(a) && !isNegative(a.re) ? z.complex(log(a.re)) : complexLog(a)));

export const OPERATORS: ReadonlyMap<string, Definition> = new Map(
  Object.entries({
    '+': two(undefined, z.add),
    '-': two(undefined, z.sub),
    '*': two(undefined, z.mul),
    '/': two(undefined, z.div),
    '^': two(undefined, power),
    'unary -': one(undefined, z.neg),
    '<': jump(two(less)),
    '>': jump(two((a, b) => less(b, a))),
    '<=': jump(two(atMost)),
    '>=': jump(two((a, b) => atMost(b, a))),
    '==': jump(two(equal)),
    '!=': jump(two((a, b) => select(equal(a, b), 0, 1))),
    and: two((a, b) => select(a, truth(b), 0)),
    or: two((a, b) => select(a, 1, truth(b))),
    not: one((a) => select(a, 0, 1)),
  }),
);

export const FUNCTIONS: ReadonlyMap<string, Definition> = new Map(
  Object.entries({
    if: {
      arity: [3, 3],
      complex: (condition, yes, no) => z.select(z.isReal(condition) ? condition.re : z.abs(condition), yes, no),
    },
    exp: one(exp, complexExp),
    log: logarithm,
    ln: logarithm,
    log10: one((x) => div(log(x), Math.LN10)),
    log2: one((x) => div(log(x), Math.LN2)),
    sqrt: one(undefined, squareRoot),
    pow: two(undefined, power),
    sin: one(sin, complexSin),
    cos: one(cos, complexCos),
    tan: one((x) => div(sin(x), cos(x)), complexTan),
    sinh: one(sinh, (a) => z.neg(turned(complexSin(turned(a))))),
    cosh: one(cosh, (a) => complexCos(turned(a))),
    tanh: one(tanh, (a) => z.neg(turned(complexTan(turned(a))))),
    sech: one(
      (x) => div(1, cosh(x)),
      (a) => z.div(1, complexCos(turned(a))),
    ),
    asin: one((x) => atan2(x, cosineOf(x))),
    acos: one((x) => atan2(cosineOf(x), x)),
    atan: one(atan),
    atan2: two(atan2),
    asinh: one(asinh),
    acosh: one((x) => log(add(x, mul(sqrt(sub(x, 1)), sqrt(add(x, 1)))))),
    atanh: one((x) => mul(0.5, log(div(add(1, x), sub(1, x))))),
    erf: one((x) => sub(1, apply('erfc', x))),
    erfc: one((x) => apply('erfc', x)),
    hypot: two((a, b) => z.abs(z.complex(a, b))),
    min: fold('min'),
    max: fold('max'),
    abs: one(undefined, (a) => z.complex(z.abs(a))),
    arg: one(undefined, (a) => z.complex(atan2(a.im, a.re))),
    re: one(undefined, (a) => z.complex(a.re)),
    im: one(undefined, (a) => z.complex(a.im)),
    conj: one(undefined, z.conj),
    sign: jump(one(sign)),
    heaviside: jump(one((x) => mul(0.5, add(1, sign(x))))),
    floor: jump(one(floor)),
    ceil: jump(one((x) => neg(floor(neg(x))))),
    round: jump(one((x) => floor(add(x, 0.5)))),
    mod: jump(two((a, b) => sub(a, mul(b, floor(div(a, b)))))),
  } satisfies Record<string, Definition>),
);
