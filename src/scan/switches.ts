// The times at which a signal jumps or has a kink, at any node. Spans in which interval arithmetic decides every
// condition hold none, and the others are halved down to neighbouring numbers, so no pulse is too short to be found.

import { Intervals, type Term } from '../../kernels/expr/interval.js';
import { nodesOf } from '../../kernels/expr/node.js';
import { isStepped } from '../../kernels/expr/operations.js';
import type { Box } from '../../kernels/space.js';
import { TIME } from '../model/calculus.js';
import { halvesOf, resolutionAt, type Signal, type Span, wideAxes } from './signal.js';

/** The last time on the one side of it, and the first on the other. */
export interface Switch {
  readonly before: number;
  readonly after: number;
}

const KINKED = new Set(['abs', 'min', 'max']);
/** Boxes that are followed at once. More would be as many steps, on a grid of more nodes than that. */
const MOST_BOXES = 1 << 20;
/**
 * Bounds may never decide, as for t·(2 − t) < 1 near 1. Once this many spans have shown no switch that stands
 * clear of the last, the shorter ones are judged by their ends: those up to a length, the blur, which keeps rising.
 */
const PATIENCE = 40000;
/** Shares of the span: the longest that is so judged, and the longest that leaves no doubt. */
const [MOST_BLUR, HARMLESS_BLUR] = [1 / 4096, 1e-6];

/** A kink on several axes may pass each node at a time of its own. That is too many to land on, so it counts as smooth. */
export const isCrease = ({ op, expr: { axes } }: Term): boolean => KINKED.has(op) && (axes & (axes - 1)) !== 0;
const isKink = (term: Term): boolean => KINKED.has(term.op) && !isCrease(term);

/**
 * A number that tells the pieces of a bounded term apart; NaN if it may be on more than one. At one node, to touch a
 * kink counts, or one that falls exactly on the end of a span would be found on neither side.
 */
function sideOf(term: Term, box: Box): number {
  const [a, b] = term.args;
  if (isStepped(term)) return term.lo === term.hi ? term.lo : Number.NaN;
  const [lo, hi] = term.op === 'abs' ? [a.lo, a.hi] : [a.lo - b.hi, a.hi - b.lo];
  if ((lo === 0 || hi === 0) && !wideAxes(box, term.expr.axes)) return Number.NaN;
  return lo >= 0 ? 1 : hi <= 0 ? 0 : Number.NaN;
}

export class SwitchSearch {
  /** From this time, switches may have been missed. */
  doubtfulFrom?: number;
  /** It may switch at different times at different nodes. */
  readonly hasMovingEdge: boolean;
  private readonly intervals = new Intervals(TIME);
  private readonly root: Term;
  private readonly pending: (Span & { readonly boxes: Box[] })[];
  private readonly visited = new Map<Term, number>();
  private blur = 0;
  private waited = 0;
  /** The longest span since the last switch that has been found to hold none. */
  private clear = 0;

  constructor(
    { expr, box }: Signal,
    private readonly span: Span,
  ) {
    this.root = this.intervals.termOf(expr);
    const terms = nodesOf([expr]).map((node) => this.intervals.termOf(node));
    this.hasMovingEdge = terms.some((term) => term.varies && term.expr.axes && (isStepped(term) || isKink(term)));
    this.pending = [{ from: span.from, to: span.to, boxes: [box] }];
  }

  maySwitchIn(box: Box): boolean {
    this.intervals.over(this.span.from, this.span.to, box);
    return this.openAxes(this.root, box) >= 0;
  }

  get work(): number {
    return this.intervals.regions;
  }

  /** Each in turn, then undefined. */
  next(): Switch | undefined {
    const { pending, span } = this;
    for (let region = pending.pop(); region; region = pending.pop()) {
      const { from, to } = region;
      const middle = (from + to) / 2;
      const isFinest = !(from < middle && middle < to) || to - from < 1e-3 * resolutionAt(0, span);
      const boxes = this.undecided(from, to, region.boxes, isFinest || to - from <= this.blur);
      if (boxes.length === 0) this.clear = Math.max(this.clear, to - from);
      if (boxes.length === 0 && to - from > 64 * this.blur) this.blur = 0;
      if (++this.waited > PATIENCE) this.raiseBlur(region);
      if (boxes.length > MOST_BOXES) this.doubtfulFrom ??= from;
      else if (boxes.length > 0 && isFinest) return this.found(region);
      else if (boxes.length > 0) pending.push({ from: middle, to, boxes }, { from, to: middle, boxes });
    }
    return undefined;
  }

  private found({ from, to }: Span): Switch {
    if (this.clear > 2 * Math.max(this.blur, resolutionAt(from, this.span))) this.waited = 0;
    this.clear = 0;
    return { before: from, after: to };
  }

  private raiseBlur({ from, to }: Span): void {
    const length = this.span.to - this.span.from;
    this.blur = Math.min(MOST_BLUR * length, 4 * Math.max(this.blur, to - from));
    this.waited = 0.75 * PATIENCE;
    if (this.blur > HARMLESS_BLUR * length) this.doubtfulFrom ??= from;
  }

  /** The boxes that may hold a switch, halved if that would tell more. */
  private undecided(from: number, to: number, boxes: readonly Box[], isByEnds: boolean): Box[] {
    const left: Box[] = [];
    for (const queue = [...boxes]; queue.length > 0; ) {
      const box = queue.pop() as Box;
      this.intervals.over(from, to, box);
      const open = this.openAxes(this.root, box);
      if (open < 0) continue;
      // Nodes that all switch at once stay together.
      const isMixedAt = (time: number): boolean => {
        this.intervals.over(time, time, box);
        return this.openAxes(this.root, box) >= 0;
      };
      if (wideAxes(box, open) && [from, to].some(isMixedAt)) (isByEnds ? queue : left).push(...halvesOf(box, open));
      else if (!isByEnds || this.differs(from, to, box)) left.push(box);
    }
    return left;
  }

  /** The axes of the undecided conditions that reach a term; −1 if there are none. */
  private openAxes(term: Term, box: Box): number {
    const { intervals, visited } = this;
    if (!term.varies || visited.get(term) === intervals.regions) return -1;
    visited.set(term, intervals.regions);
    if (!(intervals.bound(term).lo < term.hi)) return -1;
    if (isStepped(term) || (isKink(term) && Number.isNaN(sideOf(term, box)))) return term.expr.axes;
    let axes = -1;
    for (const arg of intervals.activeArgs(term)) {
      const open = this.openAxes(arg, box);
      if (open >= 0) axes = Math.max(axes, 0) | open;
    }
    return axes;
  }

  private differs(from: number, to: number, box: Box): boolean {
    const sidesAt = (time: number): string => {
      const [sides, terms] = [[] as number[], new Set([this.root])];
      this.intervals.over(time, time, box);
      for (const term of terms) {
        this.intervals.bound(term);
        if (isStepped(term) || isKink(term)) sides.push(sideOf(term, box));
        if (isStepped(term)) continue;
        for (const arg of this.intervals.activeArgs(term)) if (arg.varies) terms.add(arg);
        if (term.op === 'select') terms.add(term.args[0]);
      }
      return sides.join();
    };
    return sidesAt(from) !== sidesAt(to);
  }
}
