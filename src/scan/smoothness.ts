// Whether a step could pass over a feature of a signal unseen. Sums and low powers hide nothing from the samples that
// a step takes. The other functions can, if their argument moves far: so each limits that move, unless it is flat there.
import { partial } from '../../kernels/expr/derivative.js';
import { Intervals, leastOf, mostOf, type Term } from '../../kernels/expr/interval.js';
import { isStepped } from '../../kernels/expr/operations.js';
import type { Box } from '../../kernels/space.js';
import { TIME } from '../model/calculus.js';
import { extremesOf } from './extremes.js';
import { halvesOf, type Signal, type Span, wideAxes } from './signal.js';
import { isCrease } from './switches.js';

/** How far a step may move the argument of an exponential, and that of a sine or an edge. */
const [E_FOLDS, RADIANS] = [4, 2];
/** And that of a crease, as a share of its range. */
const FLANK = 0.25;
/** Bounds over many nodes are loose, and proving a close case would take every one of them. */
const LENIENCY = 1.5;
const ADDITIVE = new Set(['add', 'sub', 'neg', 'select', 'abs', 'min', 'max']);

export interface Thresholds {
  /** A function is flat where it varies by this share of its whole range, and so is a factor that it stands beside. */
  readonly flat: number;
  readonly masked: number;
}

/** Has the last word on a function that moves too far at one node. */
export type Confirm = (suspect: Signal, range: number) => boolean;

export class Smoothness {
  private readonly intervals = new Intervals(TIME);
  private readonly slopeOf = partial(TIME);
  private readonly ranges = new Map<Term, number>();
  private readonly culprits = new Map<Term, Term | undefined>();
  private readonly root: Term;
  private trial: { box: Box; share: number; h: number; confirm?: Confirm };

  constructor(
    private readonly signal: Signal,
    private readonly span: Span,
    private readonly thresholds: Thresholds,
  ) {
    this.root = this.intervals.termOf(signal.expr);
    this.trial = { box: signal.box, share: 1, h: 0 };
  }

  get work(): number {
    return this.intervals.regions;
  }

  /** It is a sine of constant frequency, which a step cannot overlook once it has seen one swing. */
  get isSinusoid(): boolean {
    const { op, args } = this.root;
    return (op === 'sin' || op === 'cos') && !this.intervals.termOf(this.slopeOf(args[0].expr)).varies;
  }

  /** Whether steps of length h see all that it does between two times. Over more than one step it may err towards no. */
  isResolved({ from, to }: Span, h = to - from, confirm?: Confirm): boolean {
    const boxes = [this.signal.box];
    for (let box = boxes.pop(); box; box = boxes.pop()) {
      this.trial = { box, share: h / (to - from), h, confirm };
      this.intervals.over(from, to, box);
      this.culprits.clear();
      const culprit = this.culpritIn(this.root);
      if (!culprit) continue;
      if (!wideAxes(box, culprit.expr.axes)) return false;
      boxes.push(...halvesOf(box, culprit.expr.axes));
    }
    return true;
  }

  private culpritIn(term: Term): Term | undefined {
    const { intervals, culprits, thresholds } = this;
    if (!term.varies || isStepped(term) || !(intervals.bound(term).lo < term.hi)) return undefined;
    if (culprits.has(term)) return culprits.get(term);
    let culprit = this.isAbrupt(term) ? term : undefined;
    for (const arg of intervals.activeArgs(term)) culprit ??= this.culpritIn(arg);
    const isLinear = ADDITIVE.has(term.op) || (term.op === 'mul' && term.args.some(({ varies }) => !varies));
    if (culprit && !isLinear && this.isFlat(term, thresholds.masked)) culprit = undefined;
    culprits.set(term, culprit);
    return culprit;
  }

  private isAbrupt(term: Term): boolean {
    const { box, confirm } = this.trial;
    const isWide = wideAxes(box, term.expr.axes) !== 0;
    if (!(this.strideOf(term) > (isWide ? LENIENCY : 1)) || this.isFlat(term, this.thresholds.flat)) return false;
    return isWide || (confirm?.({ expr: term.expr, box }, this.rangeOf(term)) ?? true);
  }

  /** How far a step moves the argument, over how far it may. */
  private strideOf(term: Term): number {
    const {
      op,
      args: [a, b],
    } = term;
    if (isCrease(term)) {
      const isPassed = op === 'abs' ? leastOf(a) === 0 : this.intervals.activeArgs(term).length > 1;
      if (!isPassed) return 0;
      const move = term.args.reduce((sum, arg) => sum + this.moveOf(arg), 0);
      return move / (FLANK * (this.rangeOf(term) || term.hi - term.lo));
    }
    if (op === 'exp' || op === 'expm1') return this.moveOf(a) / E_FOLDS;
    if (op === 'sin' || op === 'cos') return this.moveOf(a) / RADIANS;
    if (op === 'tanh' || op === 'atan' || op === 'erfc') return this.moveOf(a) / (RADIANS + leastOf(a));
    if (op === 'div') return this.moveOf(b) / (RADIANS * leastOf(b));
    if (op === 'log') return this.moveOf(a) / (Math.exp(E_FOLDS) * leastOf(a));
    if (op !== 'pow' || (!b.varies && b.lo >= 0 && b.hi <= E_FOLDS)) return 0;
    const byBase = (mostOf(b) * this.moveOf(a)) / (b.lo < 0 ? RADIANS * leastOf(a) : E_FOLDS * mostOf(a));
    const logarithm = Math.max(Math.abs(Math.log(leastOf(a))), Math.abs(Math.log(mostOf(a))));
    return Math.max(byBase || 0, (this.moveOf(b) * logarithm) / E_FOLDS || 0);
  }

  /** The most that a term changes at one node in one step. */
  private moveOf(term: Term): number {
    const { intervals, trial } = this;
    if (!term.varies) return 0;
    const bySlope = trial.h * mostOf(intervals.bound(intervals.termOf(this.slopeOf(term.expr))));
    return Math.min(Number.isNaN(bySlope) ? Number.POSITIVE_INFINITY : bySlope, term.hi - term.lo);
  }

  private isFlat(term: Term, share: number): boolean {
    return term.hi - term.lo <= share * this.rangeOf(term);
  }

  private rangeOf(term: Term): number {
    if (!this.ranges.has(term)) {
      const { least, most } = extremesOf({ expr: term.expr, box: this.signal.box }, this.span);
      this.ranges.set(term, most.value - least.value);
    }
    return this.ranges.get(term) as number;
  }
}
