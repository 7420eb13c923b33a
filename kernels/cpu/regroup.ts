import { type Expr, type Load, memoised, node } from '../expr/node.js';
import { mul, ONE, rebuild } from '../expr/real.js';

/** Tells whether an expression is made only of constants, uniforms and loads that are `invariant`. */
export function invariance(invariant: (load: Load) => boolean): (expr: Expr) => boolean {
  return memoised<boolean>((expr, recurse) =>
    expr.op === 'load' ? invariant(expr) : expr.op !== 'variable' && expr.args.every((arg) => recurse(arg)),
  );
}

/** Rewrites a·(b·x) as (a·b)·x where a and b are invariant, so that a loop multiplies once. Signs go with them. */
export function regroup(exprs: readonly Expr[], isInvariant: (expr: Expr) => boolean): Expr[] {
  const split = (expr: Expr, recurse: (expr: Expr) => Expr): [factor: Expr, rest: Expr] => {
    const [a, b] = expr.args;
    const [fixed, other] = expr.op === 'neg' ? [mul(-1, 1), a] : expr.op === 'mul' && isInvariant(b) ? [b, a] : [a, b];
    if (!['neg', 'mul'].includes(expr.op) || !isInvariant(fixed)) return [ONE, rebuild(expr, recurse)];
    const [factor, rest] = split(other, recurse);
    return [mul(fixed, factor), rest];
  };
  return exprs.map(
    memoised<Expr>((expr, recurse) => {
      if (isInvariant(expr)) return expr;
      const [factor, rest] = split(expr, recurse);
      // Not through `mul`, which would take the sign out again.
      return factor === ONE ? rest : node({ op: 'mul' }, [factor, rest]);
    }),
  );
}
