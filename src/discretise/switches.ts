// What keeps an expression usable at the awkward moments of a step.
import { type Expr, memoised, Uses } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import { TIME } from '../model/calculus.js';
import type { Findings } from '../model/formula.js';

/** Switches such as if(t < 5, ...) are read at this time, inside the step, so that each stage sees the same side. */
export const DURING = real.scalar('during');

/** A derivative may be infinite where the function is not, as that of sqrt(t) is at 0. It is then left out. */
export const finiteOrZero = (expr: Expr): Expr =>
  real.select(real.less(real.abs(expr), Number.POSITIVE_INFINITY), expr, 0);

/** Makes the model's switches in time read DURING. */
export function switchesDuring({ jumps }: Findings): (expr: Expr) => Expr {
  return memoised<Expr>((expr, recurse) => {
    const isSwitch =
      ['less', 'lessEqual', 'equal', 'floor'].includes(expr.op) && expr.uses === Uses.scalar && expr.axes === 0;
    return isSwitch && jumps.has(expr)
      ? real.substitution(new Map([[TIME, DURING]]))(expr)
      : real.rebuild(expr, recurse);
  });
}
