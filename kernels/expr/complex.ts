// A complex expression is a pair of real ones, so printers and derivatives deal in real numbers only.
import type { Triple } from '../space.js';
import type { Expr } from './node.js';
import * as real from './real.js';

export interface Complex {
  readonly re: Expr;
  readonly im: Expr;
}

export type Operand = Complex | real.Operand;

export const complex = (re: real.Operand, im: real.Operand = 0): Complex => ({ re: real.lift(re), im: real.lift(im) });
export const lift = (z: Operand): Complex => (typeof z === 'object' && 're' in z ? z : complex(z));

export const ZERO = complex(0);
export const ONE = complex(1);
export const I = complex(0, 1);

export const isReal = (z: Complex): boolean => z.im === real.ZERO;
export const isZero = (z: Complex): boolean => z.re === real.ZERO && isReal(z);
export const same = (a: Complex, b: Complex): boolean => a.re === b.re && a.im === b.im;
export const parts = (...values: Complex[]): Expr[] => values.flatMap((z) => [z.re, z.im]);
export const mapParts = (z: Complex, change: (part: Expr) => Expr): Complex => complex(change(z.re), change(z.im));

function partwise(a: Operand, b: Operand, combine: (a: Expr, b: Expr) => Expr): Complex {
  return complex(combine(lift(a).re, lift(b).re), combine(lift(a).im, lift(b).im));
}

export const add = (...terms: Operand[]): Complex =>
  terms.reduce<Complex>((total, term) => partwise(total, term, real.add), ZERO);
export const sub = (a: Operand, b: Operand): Complex => partwise(a, b, real.sub);
export const neg = (z: Operand): Complex => mapParts(lift(z), real.neg);
export const conj = (z: Complex): Complex => complex(z.re, real.neg(z.im));
export const select = (condition: Expr, yes: Operand, no: Operand): Complex =>
  partwise(yes, no, (a, b) => real.select(condition, a, b));
export const shift = (z: Complex, offset: Triple): Complex => mapParts(z, (part) => real.shift(part, offset));
const normSquared = (z: Complex): Expr => real.add(real.square(z.re), real.square(z.im));

/** |re| + |im|: within √2 of the modulus, and with no square to overflow. */
export const magnitude = (z: Complex): Expr => real.add(real.abs(z.re), real.abs(z.im));

export function abs(z: Complex): Expr {
  if (z.re === real.ZERO) return real.abs(z.im);
  return isReal(z) ? real.abs(z.re) : real.apply('sqrt', normSquared(z));
}

export function mul(left: Operand, right: Operand): Complex {
  const [a, b] = [lift(left), lift(right)];
  if (same(a, conj(b))) return complex(normSquared(a));
  return complex(
    real.sub(real.mul(a.re, b.re), real.mul(a.im, b.im)),
    real.add(real.mul(a.re, b.im), real.mul(a.im, b.re)),
  );
}

export function div(left: Operand, right: Operand): Complex {
  const [a, b] = [lift(left), lift(right)];
  if (isReal(b)) return mapParts(a, (part) => real.div(part, b.re));
  if (b.re === real.ZERO) return complex(real.div(a.im, b.im), real.neg(real.div(a.re, b.im)));
  return mul(mul(a, conj(b)), real.div(1, normSquared(b)));
}

/** e^z − 1, with no cancellation at small z. */
export function expm1(z: Complex): Complex {
  const growth = real.apply('expm1', z.re);
  const versine = real.mul(2, real.square(real.apply('sin', real.mul(0.5, z.im))));
  const size = real.add(1, growth);
  return complex(real.sub(growth, real.mul(size, versine)), real.mul(size, real.apply('sin', z.im)));
}

/** A value held in `planes` real numbers: one for a real value, two for a complex one. */
export function fromPlanes(planes: number, plane: (which: number) => Expr): Complex {
  return complex(plane(0), planes > 1 ? plane(1) : 0);
}

export function toPlanes(z: Complex, planes: number): Expr[] {
  return parts(z).slice(0, planes);
}

export const load = (buffer: string, planes: number): Complex =>
  fromPlanes(planes, (plane) => real.load(buffer, plane));
