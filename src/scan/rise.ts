// How far the sources of a field that is still all zeros have risen towards their own peaks.
import { partial } from '../../kernels/expr/derivative.js';
import { Intervals, mostOf, type Term } from '../../kernels/expr/interval.js';
import { type Expr, memoised } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import type { Box } from '../../kernels/space.js';
import { TIME } from '../model/calculus.js';
import { extremesOf } from './extremes.js';
import { resolutionAt, type Signal, type Span } from './signal.js';
import { holdsField, isSum, isTimed } from './terms.js';

/** Past this many, the terms of a product of sums count as one that is always on. */
const MOST_TERMS = 256;
/** A sum that starts this far below its parts, as 1 + tanh(t − 20) does, is one source. */
const CANCELLED = 1e-3;

/** The function of time in each term of a sum, or 1 if it has none. A weak pulse thus stands apart from a strong one. */
export function sourcesIn(rate: Expr, box: Box, { from }: Span): Expr[] {
  const atStart = new Intervals(TIME).over(from, from, box);
  const sizeOf = (expr: Expr): number => mostOf(atStart.bound(atStart.termOf(expr)));
  const product = (first: readonly Expr[], second: readonly Expr[]): Expr[] =>
    first.length * second.length > MOST_TERMS ? [real.ONE] : first.flatMap((a) => second.map((b) => real.mul(a, b)));
  return memoised<Expr[]>((expr, recurse) => {
    const [a, b, c] = expr.args;
    if (!isTimed(expr)) return expr === real.ZERO ? [] : [real.ONE];
    const cancels = isSum(expr) && !holdsField(expr) && sizeOf(expr) < CANCELLED * sizeOf(a);
    if (isSum(expr) && !cancels) return [...new Set(expr.args.flatMap((arg) => recurse(arg)))];
    if (expr.op === 'mul' && a !== b) return product(recurse(a), recurse(b));
    if (expr.op === 'div' && !isTimed(b)) return recurse(a);
    if (expr.op === 'select') {
      const isKnown = isTimed(a) && !holdsField(a);
      const [yes, no] = [recurse(b), recurse(c)];
      if (!isKnown) return [...yes, ...no];
      return [...yes.map((each) => real.select(a, each, 0)), ...no.map((each) => real.select(a, 0, each))];
    }
    return [holdsField(expr) ? real.ONE : expr];
  })(rate);
}

export class Rise {
  private readonly intervals = new Intervals(TIME);
  private readonly term: Term;
  private readonly slope: Term;
  private readonly peak: { size: number; time: number; width: number };

  constructor(
    private readonly signal: Signal,
    private readonly span: Span,
  ) {
    this.term = this.intervals.termOf(real.abs(signal.expr));
    this.slope = this.intervals.termOf(real.abs(partial(TIME)(signal.expr)));
    const { value: size, time, node } = extremesOf({ ...signal, expr: this.term.expr }, span).most;
    let width = resolutionAt(time, span);
    while (time - width > span.from && this.largest(time - width, time - width, node) > size / 2) width *= 2;
    this.peak = { size, time, width };
  }

  /**
   * What a step can take from the source, as a share of what its peak will give. What comes early counts for more if
   * the field grows by itself, by a factor of e in the time `growth`.
   */
  shareIn(time: number, h: number, growth: number): number {
    const { peak, span, signal } = this;
    const [from, to] = [time + Math.min(h / 2, resolutionAt(time, span)), time + h];
    // A tail that is rounded to 0 still has a slope, which some methods use, unless its parts overflow.
    const slopes = (): number[] => [from, to].map((end) => this.largest(end, end, signal.box, this.slope));
    const largest = this.largest(from, to, signal.box) || h * Math.max(0, ...slopes().filter(Number.isFinite));
    if (largest === 0) return 0;
    const share = Math.exp(Math.log(largest) - Math.log(peak.size) + Math.max(0, peak.time - time) / growth);
    return share < 1 ? share * Math.max(1, h / peak.width) : 1;
  }

  private largest(from: number, to: number, box: Box, term = this.term): number {
    return this.intervals.over(from, to, box).bound(term).hi;
  }
}
