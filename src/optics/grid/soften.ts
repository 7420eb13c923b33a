// The cell average of a function that changes at every step, in a form that a kernel can evaluate: each comparison
// becomes the share of the cell in which it holds. That also makes a moving edge continuous in z. Across a surface
// that faces the beam, it is the share of the step, so the sag of a lens counts even if it is far less than one.
import * as z from '../../../kernels/expr/complex.js';
import { derivative } from '../../../kernels/expr/derivative.js';
import { type Expr, memoised, Uses } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { TIME } from '../../model/calculus.js';
import type { Axis } from '../../model/grid.js';

/** How much an expression changes from one node to the next. */
export const changeAlong = ({ coordinate, spacing }: Axis): ((expr: Expr) => Expr) =>
  derivative((leaf) => (leaf === coordinate ? real.constant(spacing) : real.ZERO));

/** Applies `change` to each branch of the choices at the top of `value`, so that a step averages the changed values. */
export function inBranches(value: z.Complex, change: (branch: z.Complex) => z.Complex): z.Complex {
  const choice = z.parts(value).find(({ op }) => op === 'select');
  if (!choice) return change(value);
  const [condition] = choice.args;
  const branch = (which: number): z.Complex =>
    z.mapParts(value, (part) => (part.op === 'select' && part.args[0] === condition ? part.args[which] : part));
  // Parts that choose by different conditions would multiply the branches.
  const isShared = z.parts(value).every((part) => part.op !== 'select' || part.args[0] === condition);
  return isShared ? z.select(condition, inBranches(branch(1), change), inBranches(branch(2), change)) : change(value);
}

export function softened(value: z.Complex, axes: readonly Axis[], step: Expr): z.Complex {
  const changeInStep = derivative((leaf) => (leaf === TIME ? step : real.ZERO));
  const changes = axes.map(changeAlong);
  const isTruth = memoised<boolean>((expr, recurse) => {
    if (expr.op === 'select') return expr.args.every((arg) => recurse(arg));
    if (expr.op === 'mul') return expr.args.every((arg) => recurse(arg));
    return ['less', 'lessEqual'].includes(expr.op) || expr === real.ZERO || expr === real.ONE;
  });
  const soften = memoised<Expr>((expr, recurse) => {
    if (!(expr.uses & (Uses.variable | Uses.scalar))) return expr;
    if (expr.op === 'less' || expr.op === 'lessEqual') {
      const margin = real.sub(expr.args[1], expr.args[0]);
      const across = real.apply('sqrt', real.sum(changes.map((change) => real.square(change(margin)))));
      const width = real.apply('max', across, real.abs(changeInStep(margin)));
      if (width === real.ZERO) return expr;
      const share = real.add(0.5, real.div(margin, width));
      return real.select(real.less(real.abs(margin), real.mul(0.5, width)), share, expr);
    }
    if (expr.op !== 'select' || !isTruth(expr.args[0])) return real.rebuild(expr, recurse);
    const [share, yes, no] = expr.args.map((arg) => recurse(arg));
    const blend = real.add(no, real.mul(share, real.sub(yes, no)));
    // A branch may be undefined past its edge, as the root in an elliptical profile is.
    return real.select(
      real.less(real.abs(blend), real.mul(2, real.add(real.abs(yes), real.abs(no)))),
      blend,
      real.select(expr.args[0], yes, no),
    );
  });
  return z.mapParts(value, soften);
}
