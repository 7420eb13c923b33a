// Refuses the terms of a residual that its derivatives by the unknowns would not describe exactly.
import * as z from '../../kernels/expr/complex.js';
import { memoised } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import type { Calculus } from '../model/calculus.js';
import type { Formula } from '../model/formula.js';
import type { Survey } from './survey.js';

/** 0 if free of the unknowns, 1 if linear in them, more otherwise. */
function degree(value: z.Complex, calculus: Calculus): number {
  const of = memoised<number>((expr, recurse) => {
    if (expr.args.length === 0) return Number(calculus.isUnknown(expr));
    const degrees = expr.args.map((arg) => recurse(arg));
    const highest = Math.max(...degrees);
    if (expr.op === 'mul') return degrees[0] + degrees[1];
    const keepsDegree =
      ['add', 'sub', 'neg'].includes(expr.op) ||
      (expr.op === 'div' && !degrees[1]) ||
      (expr.op === 'select' && !degrees[0]);
    return keepsDegree ? highest : 2 * highest;
  });
  return Math.max(of(value.re), of(value.im));
}

/** Checks `value` and every flux inside it. */
function anyPart(value: z.Complex, calculus: Calculus, guilty: (part: z.Complex) => boolean): boolean {
  return (
    guilty(value) || calculus.unknownsIn(value).some((unknown) => unknown.kind === 'divergence' && guilty(unknown.flux))
  );
}

export function requireLinear(formula: Formula, calculus: Calculus, survey: Survey): void {
  const { mesh } = survey;
  // The Cauchy-Riemann equations, which conj(u) and re(u) break.
  const splitsParts = (value: z.Complex): boolean =>
    calculus.unknownsIn(value).some(({ symbol }) => {
      if (z.isReal(symbol)) return false;
      const turned = z.mul(z.I, calculus.partial(value, symbol));
      const mismatch = z.abs(mesh.sample(z.sub(calculus.partial(value, z.complex(symbol.im)), turned)));
      return survey.find(real.less(real.mul(1e-12, z.abs(mesh.sample(turned))), mismatch), mesh.whole) !== undefined;
    });
  const faults: [(value: z.Complex) => boolean, string][] = [
    [(value) => degree(value, calculus) > 1, 'is not linear in the field'],
    [splitsParts, 'treats the real and imaginary parts of the field differently'],
  ];
  for (const [fault, complaint] of faults) {
    const guilty = (value: z.Complex): boolean => anyPart(value, calculus, fault);
    if (guilty(formula.scalar))
      formula.refuseTerm(
        guilty,
        complaint,
        'Only linear equations and conditions are supported: remove or linearise it.',
      );
  }
}
