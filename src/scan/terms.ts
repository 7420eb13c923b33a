// Takes out of an expression in the fields its functions of time, which are known beforehand. It must be sampled on
// the mesh, so that its variables are the fields and its one scalar is time.
import { type Expr, memoised, nodesOf, Uses } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';

export const isTimed = ({ uses }: Expr): boolean => (uses & Uses.scalar) !== 0;
export const holdsField = ({ uses }: Expr): boolean => (uses & Uses.variable) !== 0;
export const isSum = ({ op }: Expr): boolean => op === 'add' || op === 'sub' || op === 'neg';

export interface Factors {
  /** The product of those that depend on time but on no field. */
  readonly known: Expr;
  /** Those that hold fields, above and below the line. */
  readonly above: readonly Expr[];
  readonly below: readonly Expr[];
}

/** Constant factors are dropped. */
export function factorsOf(expr: Expr): Factors {
  const [a, b] = expr.args;
  if (!isTimed(expr)) return { known: real.ONE, above: holdsField(expr) ? [expr] : [], below: [] };
  if (expr.op === 'neg') return factorsOf(a);
  const isWhole = !holdsField(expr) && expr.args.every(isTimed);
  if (isWhole || (expr.op !== 'mul' && !(expr.op === 'div' && (holdsField(expr) || isTimed(a)))))
    return holdsField(expr) ? { known: real.ONE, above: [expr], below: [] } : { known: expr, above: [], below: [] };
  const [first, second] = [factorsOf(a), factorsOf(b)];
  const [above, below] = expr.op === 'mul' ? [second.above, second.below] : [second.below, second.above];
  return {
    known: real.apply(expr.op, first.known, second.known),
    above: [...new Set([...first.above, ...above])],
    below: [...new Set([...first.below, ...below])],
  };
}

/** A sum without its terms that hold fields. */
function knownPartOf(expr: Expr): Expr {
  return !holdsField(expr) ? expr : isSum(expr) ? real.rebuild(expr, knownPartOf) : real.ZERO;
}

const EDGES = new Set(['less', 'lessEqual', 'floor', 'min', 'max', 'erfc', 'atan']);
const BENDS = new Set(['abs', 'pow', 'exp', 'sin', 'cos']);

/** Whether the fields could pass a narrow feature of these between two samples, as in exp(−(u − 1)²/w) or a < u < b. */
export function mayHideInState(exprs: readonly Expr[]): boolean {
  const bends = memoised<boolean>(
    (expr, recurse) =>
      holdsField(expr) &&
      (BENDS.has(expr.op) ||
        (expr.op === 'mul' && expr.args.every(holdsField)) ||
        expr.args.some((arg) => recurse(arg))),
  );
  return nodesOf(exprs.filter(holdsField)).some((expr) => {
    const { op, args } = expr;
    return EDGES.has(op) ? holdsField(expr) : (op === 'exp' || op === 'div') && bends(args[args.length - 1]);
  });
}

export class TimedTerms {
  /** Each with the functions of time that multiply it, so that a carrier counts only within its burst. */
  readonly terms = new Set<Expr>();
  /** Time meets a field inside a function, as in exp(−(t − u)²), so what that does is not known beforehand. */
  dependsOnState = false;
  private readonly seen = new Set<string>();

  add(expr: Expr, envelope = real.ONE): void {
    const key = `${expr.id} ${envelope.id}`;
    if (this.seen.has(key)) return;
    this.seen.add(key);
    const [condition, yes, no] = expr.args;
    if (!isTimed(expr)) {
      if (expr !== real.ZERO && envelope !== real.ONE) this.terms.add(envelope);
    } else if (isSum(expr)) {
      for (const arg of expr.args) this.add(arg, envelope);
    } else if (expr.op === 'select' && !isTimed(condition)) {
      for (const branch of [yes, no]) this.add(branch, envelope);
    } else if (expr.op === 'select' && !holdsField(condition) && holdsField(expr)) {
      this.add(yes, real.select(condition, envelope, 0));
      this.add(no, real.select(condition, 0, envelope));
    } else if (expr.op === 'mul' || expr.op === 'div' || !holdsField(expr)) this.addProduct(expr, envelope);
    else this.addFunction(expr, envelope);
  }

  private addProduct(expr: Expr, envelope: Expr): void {
    const { known, above, below } = factorsOf(expr);
    const whole = real.mul(envelope, known);
    const timed = [...above, ...below].filter(isTimed);
    if (timed.length === 0 && known !== expr && envelope === real.ONE) this.add(known);
    else if (timed.length === 0) this.terms.add(whole);
    for (const factor of above.filter(isTimed)) this.add(factor, whole);
    for (const factor of below.filter(isTimed)) this.addFunction(real.apply('div', 1, factor), whole);
  }

  private addFunction(expr: Expr, envelope: Expr): void {
    this.dependsOnState = true;
    if (envelope !== real.ONE) this.terms.add(envelope);
    for (const arg of expr.args) this.add(arg, envelope);
    if (expr.op === 'exp') this.add(real.apply('exp', knownPartOf(expr.args[0])), envelope);
    // Whatever the fields do to its width, a pulse in (t − a)² is at a.
    for (const { op, args } of nodesOf([expr])) {
      const isEven = op === 'abs' || (op === 'mul' && args[0] === args[1]);
      const offset = isEven && factorsOf(args[0]).known;
      if (offset && isTimed(offset)) this.add(real.abs(offset), envelope);
    }
  }
}
