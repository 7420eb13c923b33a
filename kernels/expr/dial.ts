// Numbers that can be changed between steps. To everything but the host's interpreter a dial is a constant of unknown
// value, so kernels take it as a uniform. Whoever draws a conclusion from its present value says so here.
import { scalarEvaluator } from './evaluate.js';
import { type Dial, type Expr, node, nodesOf } from './node.js';
import { constant } from './real.js';

export const dialAt = (value: number): Dial => ({ value, assumptions: [] });

export const reading = (dial: Dial): Expr => node({ op: 'dial', dial });

export function dialsOf(exprs: readonly Expr[]): Dial[] {
  return nodesOf(exprs.filter(({ hasDial }) => hasDial)).flatMap((expr) => (expr.op === 'dial' ? [expr.dial] : []));
}

/** The value of an expression of constants and dials alone. */
export function presentValue(expr: Expr): number | undefined {
  if (expr.op === 'constant') return expr.value;
  const isNumber = expr.hasDial && expr.uses === 0 && expr.axes === 0;
  return isNumber && nodesOf([expr]).every(({ op }) => op !== 'array') ? scalarEvaluator({})(expr) : undefined;
}

/** Returns what `conclude` says now. The dials in `exprs` may turn only as far as it goes on saying that. */
export function assume<Conclusion>(exprs: readonly Expr[], conclude: () => Conclusion): Conclusion {
  const conclusion = conclude();
  for (const dial of dialsOf(exprs)) dial.assumptions.push(() => Object.is(conclude(), conclusion));
  return conclusion;
}

/** Forbids the dials in `exprs` to turn. `reason` completes "a change restarts the run, since". */
export function pin(exprs: readonly Expr[], reason: string): void {
  for (const dial of dialsOf(exprs)) dial.pinnedSince ??= reason;
}

/** An expression of constants and dials as one constant, which pins them. Any other is left as it is. */
export function folded(expr: Expr, reason: string): Expr {
  const value = presentValue(expr);
  if (value === undefined) return expr;
  pin([expr], reason);
  return constant(value);
}

/** Returns a test of whether a dial in `exprs` has turned since it was last asked. */
export function turnWatch(exprs: readonly Expr[]): () => boolean {
  const dials = dialsOf(exprs);
  let seen = dials.map(({ value }) => value);
  return () => {
    if (dials.every(({ value }, at) => value === seen[at])) return false;
    seen = dials.map(({ value }) => value);
    return true;
  };
}

/** What a back end has computed from dials and stored. A run with no dials leaves it empty. */
export class StoredFromDials {
  private readonly entries: { hasTurned(): boolean; rewrite(): void }[] = [];

  /** Calls `write` now, and again at the first `refresh` after a dial in `exprs` has turned. */
  keep(exprs: readonly Expr[], write: () => void): void {
    write();
    if (exprs.some(({ hasDial }) => hasDial)) this.entries.push({ hasTurned: turnWatch(exprs), rewrite: write });
  }

  refresh(): void {
    for (const { hasTurned, rewrite } of this.entries) if (hasTurned()) rewrite();
  }
}
