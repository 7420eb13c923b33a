// Decides whether terms cancel. Like terms are collected first; what is left is tried with numbers, and held against
// its own rounding error, so that the answer is the same in any units.
import * as z from '../../../kernels/expr/complex.js';
import { assume } from '../../../kernels/expr/dial.js';
import { type Expr, memoised, nodesOf } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Box } from '../../../kernels/space.js';
import { TIME } from '../../model/calculus.js';
import { facesOf, isCentre } from '../../model/grid.js';
import type { Analysis } from '../analysis.js';
import { withoutFace } from '../mesh.js';
import {
  collected,
  isConstant,
  keyOf,
  likeTerms,
  type Monomial,
  monomialsOf,
  productOf,
  ROUNDING,
  sumOf,
  uncancelled,
} from './monomials.js';

/** Below the smallest normal number, errors are no longer relative. */
const UNDERFLOW = 2 ** -1022;
/** A term takes part in a trial if it is this share of the rounding error's scale. */
const VISIBLE = 1e-8;
/** The fields may come to be far from their initial size, or start from 0. */
const DECADES = [0, 0, 0, 0, 1, -1, 3, -3, 8, -8, 16, -16, 24, -24, 32, -32];
const TIMES = 6;
const ALGEBRAIC = new Set(['add', 'sub', 'neg', 'mul', 'div', 'sqrt', 'pow']);
const MOST_CANCELLATION = 1e3;

/** Between 0 and 1, and evenly spread. */
const scattered = (count: number): number => (0.37 + count * 0.618033988749895) % 1;

/** Times the unit roundoff, this bounds the error of an expression to first order (a running error analysis). */
const errorScale = (): ((expr: Expr) => Expr) =>
  memoised<Expr>((expr, recurse) => {
    const [[a, b, c], size] = [expr.args, real.abs(expr)];
    const carried = (arg: Expr, gain: real.Operand): Expr => real.mul(recurse(arg), real.abs(gain));
    switch (expr.op) {
      case 'neg':
      case 'abs':
        return recurse(a);
      case 'add':
      case 'sub':
        return real.add(recurse(a), recurse(b));
      case 'mul':
        return real.add(carried(a, b), carried(b, a));
      case 'div':
        return real.div(real.add(recurse(a), carried(b, expr)), real.abs(b));
      case 'select':
        return real.select(a, recurse(b), recurse(c));
      case 'sin':
      case 'cos':
        return real.add(size, recurse(a));
      case 'exp':
      case 'expm1':
        return real.add(size, carried(a, real.apply('exp', a)));
      case 'log':
        return real.add(size, real.div(recurse(a), real.abs(a)));
      default:
        return size;
    }
  });

export class Identities {
  readonly isKnown = memoised<boolean>(
    (expr, recurse) => !this.analysis.calculus.unknownAt(expr) && expr.args.every((arg) => recurse(arg)),
  );
  /** Holds a derivative in space. */
  readonly isDifferential = memoised<boolean>((expr, recurse) => {
    const unknown = this.analysis.calculus.unknownAt(expr);
    if (!unknown) return expr.args.some((arg) => recurse(arg));
    return unknown.kind === 'divergence' || unknown.directions.some((direction) => direction !== 'time');
  });
  /** Sorts the terms of a sum, leaving each as it was written. */
  readonly split = memoised<Record<'differential' | 'pointwise', Expr>>((expr, recurse) => {
    if (!this.isDifferential(expr)) return { differential: real.ZERO, pointwise: expr };
    const isPointwise = expr.args.map((arg) => !this.isDifferential(arg));
    const factor = expr.op === 'mul' ? isPointwise.indexOf(true) : expr.op === 'div' ? 1 : -1;
    if (!['add', 'sub', 'neg'].includes(expr.op) && !isPointwise[factor])
      return { differential: expr, pointwise: real.ZERO };
    const [differential, pointwise] = (['differential', 'pointwise'] as const).map((which) =>
      real.apply(expr.op as 'add', ...expr.args.map((arg, at) => (at === factor ? arg : recurse(arg)[which]))),
    );
    return { differential, pointwise };
  });
  /** The nodes but for r = 0, where terms such as u_r/r have no value. */
  readonly offCentre: Box;
  private readonly sizes = new Map<string, number>();

  constructor(private readonly analysis: Analysis) {
    const { axes, whole } = analysis.mesh;
    this.offCentre = axes.flatMap(facesOf).filter(isCentre).reduce(withoutFace, whole);
  }

  /** In the unknowns, with coefficients that vary in space and time. */
  termsOf(expr: Expr): Monomial[] {
    return monomialsOf(expr, this.isKnown);
  }

  /** For any fields at any time: everywhere, or on one face. */
  vanishes(expr: Expr, face?: Box): boolean {
    const left = uncancelled(monomialsOf(expr, isConstant));
    return this.bySlopes(left).every((terms) => this.cancel(terms, face));
  }

  /** Without the terms that cancel; or unchanged, if none do. Those free of the fields are tried if `all`. */
  simplified(expr: Expr, written: Expr, all = false): Expr {
    const groups = likeTerms(this.termsOf(expr)).map(collected);
    const alone = groups.filter(({ coefficient, powers }) => !((all || powers.size > 0) && this.vanishes(coefficient)));
    // Functions of the fields can cancel in ways that like terms do not show, as 1/(1 + u) − u/(1 + u)² − 1/(1 + u)² does.
    // Trials would miss a narrow window such as tanh(u − a) − tanh(u − b), so what was `written` never cancels by itself.
    const given = new Set(this.termsOf(written).map((term) => keyOf(term)));
    const mayCancel = (terms: readonly Monomial[]): boolean =>
      terms.length > 1 &&
      terms.some(({ powers }) => [...powers.keys()].some(({ args }) => args.length > 0)) &&
      terms.some((term) => !given.has(keyOf(term)));
    const kept = this.bySlopes(alone)
      .filter((terms) => !(mayCancel(terms) && this.vanishes(sumOf(terms))))
      .flat();
    return kept.length === groups.length ? expr : sumOf(kept);
  }

  /** At the start, `expr` has the digits to show changes of the size of `change`, even in f32. */
  resolves(expr: Expr, change: Expr): boolean {
    const { analysis } = this;
    const [scale, size] = [errorScale()(expr), real.abs(change)].map((each) => analysis.atStart(z.complex(each)).re);
    const peak = (each: Expr): number => analysis.glance.peak(each, this.offCentre).value;
    return assume([scale, size], () => peak(scale) <= MOST_CANCELLATION * peak(size));
  }

  /** Terms with different powers of the derivatives cannot cancel, unless some hold other functions of them. */
  private bySlopes(terms: readonly Monomial[]): Monomial[][] {
    const isPolynomial = terms.every(({ powers }) =>
      [...powers.keys()].every((factor) => factor.args.length === 0 || !this.isDifferential(factor)),
    );
    return likeTerms(terms, (factor) => isPolynomial && this.isDifferential(factor));
  }

  /** A term that no trial has seen, such as a brief pulse, is not taken to cancel. On a face, a term may well be 0. */
  private cancel(terms: readonly Monomial[], face?: Box): boolean {
    if (terms.length === 1 && !face) return false;
    const { glance, survey, mesh } = this.analysis;
    const box = face ?? this.offCentre;
    const holds = (condition: Expr): boolean => glance.find(condition, box) !== undefined;
    const products = terms.map(productOf);
    const sum = real.sum(products);
    const [scale, leaves] = [errorScale()(sum), nodesOf([sum]).filter(({ args }) => args.length === 0)];
    const count = this.isKnown(sum) ? (leaves.includes(TIME) ? TIMES : 1) : DECADES.length;
    // Between trials, a function of time may hold a pulse. Each is given values of its own, as if it were unknown.
    const signals = nodesOf([sum]).filter(
      (each) => !ALGEBRAIC.has(each.op) && each.args.length > 0 && nodesOf([each]).includes(TIME),
    );
    let isConfirmed = face !== undefined;
    let [unseen, finite] = [face ? [] : products, 0];
    for (let trial = 0; trial < count; trial++) {
      const numbers = real.substitution(this.trialValues(leaves, signals, trial));
      const size = (expr: Expr): Expr => mesh.sample(z.complex(real.abs(numbers(expr)))).re;
      const isNumber = real.less(size(scale), Number.POSITIVE_INFINITY);
      const isSmall = real.apply('lessEqual', size(sum), real.add(real.mul(ROUNDING, size(scale)), UNDERFLOW));
      const differs = real.select(isNumber, real.sub(1, isSmall), 0);
      if (holds(differs)) return false;
      if (holds(real.sub(1, isNumber))) continue;
      // A thin layer may lie between the nodes of the sample.
      if (!isConfirmed && survey.find(differs, box) !== undefined) return false;
      isConfirmed = true;
      finite++;
      unseen = unseen.filter((term) => !holds(real.less(real.mul(VISIBLE, size(scale)), size(term))));
    }
    return unseen.length === 0 && finite >= Math.min(count, 2);
  }

  private trialValues(leaves: readonly Expr[], signals: readonly Expr[], trial: number): Map<Expr, Expr> {
    const { calculus, problem } = this.analysis;
    const { from, to } = problem.time;
    const values = new Map([[TIME, real.constant(from + (to - from) * scattered(trial))]]);
    for (const [at, signal] of signals.entries())
      values.set(signal, real.constant(0.2 + 0.7 * scattered((trial + 2) * (at + 2) ** 3)));
    for (const [at, leaf] of leaves.entries()) {
      const jet = calculus.unknownAt(leaf);
      if (jet?.kind !== 'jet') continue;
      const draw = scattered((trial + 1) * (at + 1) ** 2);
      const size = jet.directions.reduce(
        (each, direction) => each / (direction === 'time' ? to - from : direction.to - direction.from),
        this.sizeOf(jet.field) * 10 ** DECADES[trial],
      );
      // The first two trials are positive, for the sake of roots and logarithms.
      const sign = trial > 1 && (trial + at) % 2 === 0 ? -1 : 1;
      values.set(leaf, real.constant(sign * size * (0.2 + 0.7 * draw)));
    }
    return values;
  }

  private sizeOf(field: string): number {
    const { calculus, glance, mesh } = this.analysis;
    if (!this.sizes.has(field)) {
      const { value } = glance.peak(z.magnitude(this.analysis.atStart(calculus.jet(field))), mesh.whole, 'at first');
      this.sizes.set(field, value > 0 && Number.isFinite(value) ? value : 1);
    }
    return this.sizes.get(field) as number;
  }
}
