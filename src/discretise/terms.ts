// Questions about how an expression depends on the unknowns.
import * as z from '../../kernels/expr/complex.js';
import { type Expr, memoised } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import type { Calculus, Unknown } from '../model/calculus.js';
import type { Survey } from './survey.js';

export interface Split<T> {
  /** Linear in the chosen unknowns, or free of all unknowns. */
  readonly linear: T;
  readonly rest: T;
}

/** Sorts the terms of a sum. Those that hold unknowns which are not `chosen` go in the rest, unless `othersAreKnown`. */
export function splitLinear(
  value: z.Complex,
  calculus: Calculus,
  chosen: (unknown: Unknown) => boolean,
  othersAreKnown = false,
): Split<z.Complex> {
  const isKnown = memoised<boolean>((expr, recurse) => {
    const unknown = calculus.unknownAt(expr);
    return unknown ? othersAreKnown && !chosen(unknown) : expr.args.every((arg) => recurse(arg));
  });
  const split = memoised<Split<Expr>>((expr, recurse) => {
    const unknown = calculus.unknownAt(expr);
    if (isKnown(expr) || (unknown && chosen(unknown))) return { linear: expr, rest: real.ZERO };
    const known = expr.args.map(isKnown);
    const isSum = ['add', 'sub', 'neg'].includes(expr.op);
    const factor = expr.op === 'mul' ? known.indexOf(true) : expr.op === 'div' ? 1 : expr.op === 'select' ? 0 : -1;
    if (!isSum && !known[factor]) return { linear: real.ZERO, rest: expr };
    const of = (which: keyof Split<Expr>): Expr =>
      real.apply(expr.op as 'add', ...expr.args.map((arg, at) => (at === factor ? arg : recurse(arg)[which])));
    return { linear: of('linear'), rest: of('rest') };
  });
  return {
    linear: z.mapParts(value, (part) => split(part).linear),
    rest: z.mapParts(value, (part) => split(part).rest),
  };
}

/** Linear in the chosen unknowns, with coefficients that may hold the others. */
export function isLinearIn(value: z.Complex, calculus: Calculus, chosen: (unknown: Unknown) => boolean): boolean {
  return z.isZero(splitLinear(value, calculus, chosen, true).rest);
}

/** `value` with unremarkable numbers for its unknowns, at which an identity can be tried. */
export function atTrialValues(value: z.Complex, calculus: Calculus): z.Complex {
  const numberFor = (leaf: Expr): number => {
    const name = leaf.op === 'variable' ? leaf.name : '';
    return 0.3 + ([...name].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) % 1009, 7) / 1009) * 0.6;
  };
  return calculus.replace(value, ({ symbol }) =>
    z.mapParts(symbol, (leaf) => (leaf === real.ZERO ? leaf : real.constant(numberFor(leaf)))),
  );
}

export function areEqual(a: z.Complex, b: z.Complex, calculus: Calculus, survey: Survey): boolean {
  const size = (value: z.Complex): Expr => z.abs(survey.mesh.sample(atTrialValues(value, calculus)));
  return (
    z.same(a, b) || survey.find(real.less(real.mul(1e-12, size(a)), size(z.sub(a, b))), survey.mesh.whole) === undefined
  );
}

/** The Cauchy-Riemann equations hold for these unknowns. conj(u) and re(u) break them. */
export function isAnalytic(
  value: z.Complex,
  unknowns: readonly Unknown[],
  calculus: Calculus,
  survey: Survey,
): boolean {
  return unknowns.every(({ symbol }) => {
    if (z.isReal(symbol)) return true;
    const turned = z.mul(z.I, calculus.partial(value, symbol));
    return areEqual(turned, calculus.partial(value, z.complex(symbol.im)), calculus, survey);
  });
}
