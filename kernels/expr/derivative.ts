import { type Expr, memoised } from './node.js';
import { add, apply, div, less, mul, neg, ONE, select, sign, square, sub, ZERO } from './real.js';

function chainRule(expr: Expr, [da, db, dc]: Expr[]): Expr {
  const [a, b] = expr.args;
  switch (expr.op) {
    case 'add':
    case 'sub':
      return apply(expr.op, da, db);
    case 'neg':
      return neg(da);
    case 'mul':
      return add(mul(da, b), mul(a, db));
    case 'div':
      return div(sub(da, mul(expr, db)), b);
    case 'min':
      return select(less(b, a), db, da);
    case 'max':
      return select(less(a, b), db, da);
    case 'select':
      return select(a, db, dc);
    case 'abs':
      return mul(sign(a), da);
    case 'sqrt':
      // 0/0 at the centre of r = sqrt(x² + y²) is read as 0, by symmetry.
      return select(da, div(da, mul(2, expr)), 0);
    case 'pow':
      return add(mul(mul(b, apply('pow', a, sub(b, 1))), da), mul(mul(expr, apply('log', a)), db));
    case 'exp':
    case 'expm1':
      return mul(apply('exp', a), da);
    case 'log':
      return div(da, a);
    case 'sin':
      return mul(apply('cos', a), da);
    case 'cos':
      return neg(mul(apply('sin', a), da));
    case 'atan':
      return div(da, add(1, square(a)));
    case 'erfc':
      return mul(mul(-2 / Math.sqrt(Math.PI), apply('exp', neg(square(a)))), da);
    case 'less':
    case 'lessEqual':
    case 'equal':
    case 'floor':
      return ZERO;
    default:
      throw new Error(`${expr.op} has no derivative`);
  }
}

/** Differentiates by the chain rule, given the derivative of each leaf. Jumps contribute nothing. */
export function derivative(ofLeaf: (leaf: Expr) => Expr): (expr: Expr) => Expr {
  return memoised<Expr>((expr, recurse) => {
    if (expr.args.length === 0) return ofLeaf(expr);
    const slopes = expr.args.map((arg) => recurse(arg));
    return slopes.every((slope) => slope === ZERO) ? ZERO : chainRule(expr, slopes);
  });
}

/** By one leaf, with the others held. */
export const partial = (by: Expr): ((expr: Expr) => Expr) => derivative((leaf) => (leaf === by ? ONE : ZERO));
