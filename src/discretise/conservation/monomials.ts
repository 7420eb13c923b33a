// An expression as a sum of products of powers, the form in which like terms can be collected and integrated.
import { type Expr, memoised } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';

/** The exponent of each factor. */
export type Powers = ReadonlyMap<Expr, number>;

export interface Monomial {
  readonly coefficient: Expr;
  readonly powers: Powers;
}

export const ROUNDING = 64 * Number.EPSILON;
/** A product that would have more terms than this is left as one factor. */
const MOST_TERMS = 512;

const single = (factor: Expr): Monomial => ({ coefficient: real.ONE, powers: new Map([[factor, 1]]) });

/** a·b^exponent. */
export function timesPowers(a: Powers, b: Powers, exponent = 1): Powers {
  const powers = new Map(a);
  for (const [factor, power] of b) powers.set(factor, (a.get(factor) ?? 0) + exponent * power);
  return new Map([...powers].filter(([, power]) => power !== 0));
}

function raised(base: Expr, exponent: number): Expr {
  if (exponent === 1) return base;
  if (exponent === 0.5) return real.apply('sqrt', base);
  return Number.isInteger(exponent) ? real.mul(raised(base, exponent - 1), base) : real.apply('pow', base, exponent);
}

export function productOf({ coefficient, powers }: Monomial): Expr {
  return [...powers]
    .filter(([, power]) => power !== 0)
    .reduce(
      (product, [factor, power]) => real.apply(power > 0 ? 'mul' : 'div', product, raised(factor, Math.abs(power))),
      coefficient,
    );
}

export const sumOf = (terms: readonly Monomial[]): Expr => real.sum(terms.map(productOf));

const times = (a: Monomial, b: Monomial): Monomial => ({
  coefficient: real.mul(a.coefficient, b.coefficient),
  powers: timesPowers(a.powers, b.powers),
});

const over = (a: Monomial, b: Monomial): Monomial => ({
  coefficient: real.div(a.coefficient, b.coefficient),
  powers: timesPowers(a.powers, b.powers, -1),
});

const negated = (term: Monomial): Monomial => ({ ...term, coefficient: real.neg(term.coefficient) });

export const isConstant = ({ op }: Expr): boolean => op === 'constant';

/** As one product, with no sum multiplied out. */
export function factorsOf(expr: Expr, isCoefficient: (expr: Expr) => boolean = isConstant): Monomial {
  return memoised<Monomial>((each, recurse) => {
    const [a, b] = each.args;
    if (isCoefficient(each)) return { coefficient: each, powers: new Map() };
    if (each.op === 'neg') return negated(recurse(a));
    if (each.op === 'mul' || each.op === 'div') return (each.op === 'mul' ? times : over)(recurse(a), recurse(b));
    const exponent = each.op === 'sqrt' ? 0.5 : each.op === 'pow' && b.op === 'constant' ? b.value : undefined;
    return exponent ? { coefficient: real.ONE, powers: new Map([[a, exponent]]) } : single(each);
  })(expr);
}

/** With products of sums multiplied out, but like terms not yet collected. */
export function monomialsOf(expr: Expr, isCoefficient: (expr: Expr) => boolean): Monomial[] {
  return memoised<Monomial[]>((each, recurse) => {
    if (each === real.ZERO) return [];
    const isArithmetic = ['add', 'sub', 'neg', 'mul', 'div'].includes(each.op);
    if (isCoefficient(each) || !isArithmetic) return [factorsOf(each, isCoefficient)];
    const left = recurse(each.args[0]);
    if (each.op === 'neg') return left.map(negated);
    if (each.op === 'div') {
      const divisor = factorsOf(each.args[1], isCoefficient);
      return left.map((term) => over(term, divisor));
    }
    const right = recurse(each.args[1]);
    if ((each.op === 'mul' ? left.length * right.length : left.length + right.length) > MOST_TERMS)
      return [single(each)];
    if (each.op === 'mul') return left.flatMap((a) => right.map((b) => times(a, b)));
    return [...left, ...(each.op === 'add' ? right : right.map(negated))];
  })(expr);
}

/** The same for terms with the same powers of the factors that count. */
export function keyOf({ powers }: Monomial, counts: (factor: Expr) => boolean = () => true): string {
  const factors = [...powers].filter(([factor]) => counts(factor));
  return `${factors.map(([{ id }, power]) => `${id}^${power}`).sort()}`;
}

export function likeTerms(terms: readonly Monomial[], counts?: (factor: Expr) => boolean): Monomial[][] {
  const groups = new Map<string, Monomial[]>();
  for (const term of terms) {
    const key = keyOf(term, counts);
    groups.set(key, [...(groups.get(key) ?? []), term]);
  }
  return [...groups.values()];
}

/** Terms whose coefficients are numbers, collected, and without those that cancel but for rounding. */
export function uncancelled(terms: readonly Monomial[]): Monomial[] {
  return likeTerms(terms).flatMap((like) => {
    const values = like.map(({ coefficient }) => (coefficient.op === 'constant' ? coefficient.value : Number.NaN));
    const [sum, size] = [values, values.map(Math.abs)].map((each) => each.reduce((a, b) => a + b));
    const cancels = Math.abs(sum) <= ROUNDING * size && Number.isFinite(size);
    return cancels ? [] : [{ coefficient: real.constant(sum), powers: like[0].powers }];
  });
}

/** With only numbers multiplied into sums, since a power of one that is multiplied out loses digits. */
function summandsOf(expr: Expr): Monomial[] {
  const term = factorsOf(expr);
  const [[factor, power] = []] = term.powers;
  if (term.powers.size !== 1 || power !== 1 || !(factor?.op === 'add' || factor?.op === 'sub')) return [term];
  const [left, right] = factor.args.map(summandsOf);
  const number = { ...term, powers: new Map() };
  return [...left, ...(factor.op === 'add' ? right : right.map(negated))].map((each) => times(number, each));
}

export function collected(like: readonly Monomial[]): Monomial {
  if (like.length === 1) return like[0];
  return { ...like[0], coefficient: sumOf(uncancelled(like.flatMap((term) => summandsOf(term.coefficient)))) };
}

/** expr·by^exponent, with the factors that they share cancelled. */
export function timesFactors(expr: Expr, by: Powers, exponent = 1): Expr {
  if (by.size === 0) return expr;
  const { coefficient, powers } = factorsOf(expr);
  return productOf({ coefficient, powers: timesPowers(powers, by, exponent) });
}
