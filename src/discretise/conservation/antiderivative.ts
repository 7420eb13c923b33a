// Antiderivatives in closed form, of the functions that fluxes are usually made of.
import * as z from '../../../kernels/expr/complex.js';
import { type Expr, nodesOf } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Calculus } from '../../model/calculus.js';
import type { Identities } from './identities.js';
import { type Monomial, productOf, timesPowers } from './monomials.js';

export const holds = (expr: Expr, leaf: Expr): boolean => nodesOf([expr]).includes(leaf);

const raised = (base: Expr, power: number): Expr =>
  productOf({ coefficient: real.ONE, powers: new Map([[base, power]]) });

/** Of factor^power by its argument, for a function that has one. */
function primitiveOf(factor: Expr, power: number): Expr | undefined {
  const [argument, exponent] = factor.args;
  if (factor.op === 'exp') return real.div(raised(factor, power), power);
  if (factor.op === 'abs' && power > 0) return real.div(real.mul(raised(factor, power), argument), power + 1);
  if (power !== 1) return undefined;
  if (factor.op === 'pow') return real.div(real.apply('pow', argument, real.add(exponent, 1)), real.add(exponent, 1));
  if (factor.op === 'cos') return real.apply('sin', argument);
  return factor.op === 'sin' ? real.neg(real.apply('cos', argument)) : undefined;
}

const primitiveOfPower = (base: Expr, power: number): Expr =>
  power === -1 ? real.apply('log', real.abs(base)) : real.div(raised(base, power + 1), power + 1);

/** Of w^degree·base^power by w, where the base is a + b·w or a + b·w², or a function of a + b·w. */
function primitiveOfProduct(w: Expr, degree: number, base: Expr, power: number, calculus: Calculus): Expr | undefined {
  const slopeOf = (inner: Expr): Expr => calculus.partial(z.complex(inner), z.complex(w)).re;
  const atZero = real.substitution(new Map([[w, real.ZERO]]));
  const [a, slope] = [atZero(base), slopeOf(base)];
  if (!holds(slope, w)) {
    if (degree === 0) return real.div(primitiveOfPower(base, power), slope);
    if (degree < 0 || !Number.isInteger(degree)) return undefined;
    const [higher, same] = [power + 1, power].map((each) => primitiveOfProduct(w, degree - 1, base, each, calculus));
    return higher && same && real.div(real.sub(higher, real.mul(a, same)), slope);
  }
  const b = real.div(slopeOf(slope), 2);
  if (!holds(b, w) && atZero(slope) === real.ZERO) {
    if (degree === 1) return real.div(primitiveOfPower(base, power), real.mul(2, b));
    if (degree === 0 && power === -1.5) return real.div(w, real.mul(a, raised(base, 0.5)));
    const scale = raised(real.div(b, a), 0.5);
    const isAngle = degree === 0 && power === -1;
    return isAngle ? real.div(real.apply('atan', real.mul(scale, w)), real.mul(a, scale)) : undefined;
  }
  const primitive = degree === 0 ? primitiveOf(base, power) : undefined;
  const inner = slopeOf(base.args[0]);
  return primitive && !holds(inner, w) ? real.div(primitive, inner) : undefined;
}

function antiderivative(term: Monomial, w: Expr, calculus: Calculus): Expr | undefined {
  const own = new Map([...term.powers].filter(([factor]) => holds(factor, w)));
  const [degree, functions] = [own.get(w) ?? 0, [...own].filter(([factor]) => factor !== w)];
  if (functions.length > 1) return undefined;
  const primitive = functions[0]
    ? primitiveOfProduct(w, degree, ...functions[0], calculus)
    : primitiveOfPower(w, degree);
  return primitive && real.mul(productOf({ ...term, powers: timesPowers(term.powers, own, -1) }), primitive);
}

/** Undefined if no rule gives it, or if rounding would hide its changes, as it does those of exp(u) at a tiny u. */
export function integral(
  integrand: Expr,
  variable: Expr,
  calculus: Calculus,
  identities: Identities,
): Expr | undefined {
  if (!holds(integrand, variable)) return real.mul(integrand, variable);
  const terms = identities.termsOf(integrand).map((term) => antiderivative(term, variable, calculus));
  const found = terms.every((term) => term !== undefined) ? real.sum(terms) : undefined;
  return found && identities.resolves(found, real.mul(integrand, variable)) ? found : undefined;
}
