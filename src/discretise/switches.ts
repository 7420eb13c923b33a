// What keeps an expression usable at the awkward moments of a step.

import { type Expr, memoised, Uses } from '../../kernels/expr/node.js';
import { isStepped } from '../../kernels/expr/operations.js';
import * as real from '../../kernels/expr/real.js';
import { TIME } from '../model/calculus.js';

/** Switches such as if(t < 5, ...) are read at this time, inside the step, so that each stage sees the same side. */
export const DURING = real.scalar('during');

/** A derivative may be infinite where the function is not, as that of sqrt(t) is at 0. It is then left out. */
export const finiteOrZero = (expr: Expr): Expr =>
  real.select(real.less(real.abs(expr), Number.POSITIVE_INFINITY), expr, 0);

/** `expr` with DURING in its conditions on time, at any node. The derivative of a kink is such a condition too. */
export function switchesDuring(): (expr: Expr) => Expr {
  const during = real.substitution(new Map([[TIME, DURING]]));
  const infinity = real.constant(Number.POSITIVE_INFINITY);
  return memoised<Expr>((expr, recurse) => {
    const isSwitch = isStepped(expr) && expr.uses === Uses.scalar && expr.args[1] !== infinity;
    return isSwitch ? during(expr) : real.rebuild(expr, recurse);
  });
}
