// Interval arithmetic: bounds on an expression over a range of one scalar and a box of nodes. They are not rounded
// outwards, so they bound what the host's interpreter computes, and at a single point they are its value.
import { type Box, stridesOf, triple, wholeBox } from '../space.js';
import { type Expr, type HostArray, memoised } from './node.js';
import { compute, type Operation } from './operations.js';
import { constant } from './real.js';

/** A node of an expression with its bounds, which are both NaN where it has no value. */
export interface Term {
  readonly expr: Expr;
  /** Repeated products become `pow`, and `tanh` is known for itself: their parts would give far wider bounds. */
  readonly op: Expr['op'] | 'tanh';
  readonly args: readonly Term[];
  /** It depends on the scalar. */
  readonly varies: boolean;
  lo: number;
  hi: number;
  stamp: number;
}

const INFINITY = Number.POSITIVE_INFINITY;

function set(term: Term, a: number, b = a): void {
  term.lo = Math.min(a, b);
  term.hi = Math.max(a, b);
}

const times = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b);

function setCorners(term: Term, a: Term, b: Term, meaning: (a: number, b: number) => number): void {
  const [p, q, r, s] = [meaning(a.lo, b.lo), meaning(a.lo, b.hi), meaning(a.hi, b.lo), meaning(a.hi, b.hi)];
  set(term, Math.min(p, q, r, s), Math.max(p, q, r, s));
}

export const mostOf = ({ lo, hi }: Term): number => Math.max(-lo, hi);
export const leastOf = ({ lo, hi }: Term): number => Math.max(0, lo, -hi);

function setPower(term: Term, a: Term, b: Term): void {
  if (a.lo < 0 && b.lo !== b.hi) {
    // Each whole exponent on the way has a sign of its own.
    setCorners(term, { ...a, lo: leastOf(a), hi: mostOf(a) }, b, Math.pow);
    term.lo = -term.hi;
  } else if (b.lo !== b.hi || !Number.isInteger(b.lo)) setCorners(term, { ...a, lo: Math.max(0, a.lo) }, b, Math.pow);
  else if (b.lo % 2 === 0) set(term, leastOf(a) ** b.lo, mostOf(a) ** b.lo);
  else if (b.lo < 0 && leastOf(a) === 0) set(term, -INFINITY, INFINITY);
  else set(term, a.lo ** b.lo, a.hi ** b.lo);
}

function setWave(term: Term, { lo, hi }: Term, wave: (a: number) => number, crest: number): void {
  const passes = (at: number): boolean => Math.ceil((lo - at) / (2 * Math.PI)) <= (hi - at) / (2 * Math.PI);
  const [first, last] = [wave(lo), wave(hi)];
  set(term, passes(crest + Math.PI) ? -1 : Math.min(first, last), passes(crest) ? 1 : Math.max(first, last));
}

const quotient = (a: number, b: number): number => (Number.isFinite(b) ? a / b : 0);

function setFrom(term: Term, a: Term, b: Term): void {
  const { op } = term;
  if (op === 'add') set(term, a.lo + b.lo, a.hi + b.hi);
  else if (op === 'sub') set(term, a.lo - b.hi, a.hi - b.lo);
  else if (op === 'mul') setCorners(term, a, b, times);
  else if (op === 'div' && b.lo < 0 && b.hi >= 0) set(term, -INFINITY, INFINITY);
  else if (op === 'div') setCorners(term, a, b, quotient);
  else if (op === 'min') set(term, Math.min(a.lo, b.lo), Math.min(a.hi, b.hi));
  else if (op === 'max') set(term, Math.max(a.lo, b.lo), Math.max(a.hi, b.hi));
  else if (op === 'less') set(term, Number(a.hi < b.lo), Number(a.lo < b.hi));
  else if (op === 'lessEqual') set(term, Number(a.hi <= b.lo), Number(a.lo <= b.hi));
  else if (op === 'equal') set(term, 0, Number(a.lo <= b.hi && b.lo <= a.hi));
  else if (op === 'abs') set(term, leastOf(a), mostOf(a));
  else if (op === 'pow') setPower(term, a, b);
  else if (op === 'sin') setWave(term, a, Math.sin, Math.PI / 2);
  else if (op === 'cos') setWave(term, a, Math.cos, 0);
  else if (op === 'sqrt' || op === 'log') set(term, valueAt(op, Math.max(0, a.lo)), valueAt(op, Math.max(0, a.hi)));
  else set(term, valueAt(op, a.lo), valueAt(op, a.hi));
}

const valueAt = (op: Term['op'], a: number, b = a): number =>
  op === 'tanh' ? Math.tanh(a) : compute(op as Operation, a, b, b);

function setArray(term: Term, { shape, values }: HostArray, box: Box): void {
  const strides = stridesOf(shape);
  const to = triple((axis) => (shape[axis] > 1 ? box.to[axis] : box.from[axis] + 1));
  let [lo, hi] = [INFINITY, -INFINITY];
  for (let i = box.from[0]; i < to[0]; i++) {
    for (let j = box.from[1]; j < to[1]; j++) {
      for (let k = box.from[2]; k < to[2]; k++) {
        const value = values[i * strides[0] + j * strides[1] + k * strides[2]];
        lo = Math.min(lo, value);
        hi = Math.max(hi, value);
      }
    }
  }
  set(term, lo, hi);
}

/** The x of g/(g + 2), where g = expm1(2·min(x, …)). */
function tanhArgument({ op, args: [grown, sum] }: Expr): Expr | undefined {
  const isTwo = (expr?: Expr): boolean => expr?.op === 'constant' && expr.value === 2;
  if (op !== 'div' || grown.op !== 'expm1' || sum.op !== 'add' || sum.args[0] !== grown) return undefined;
  const [factor, clamped] = grown.args[0].args;
  return isTwo(sum.args[1]) && isTwo(factor) && clamped?.op === 'min' ? clamped.args[0] : undefined;
}

export class Intervals {
  /** How many regions it has been given: a measure of its work. */
  regions = 0;
  private boxes = 0;
  private from = 0;
  private to = 0;
  private box = wholeBox([1, 1, 1]);

  constructor(private readonly variable: Expr) {}

  readonly termOf = memoised<Term>((expr, recurse) => {
    const [inside, plain] = [tanhArgument(expr), { expr, lo: 0, hi: 0, stamp: -1 }];
    const args = (inside ? [inside] : expr.args).map((arg) => recurse(arg));
    const varies = expr === this.variable || args.some((arg) => arg.varies);
    const [first, second] = expr.op === 'mul' ? args.map(wholePowerOf) : [];
    if (!first || first.base !== second.base) return { ...plain, op: inside ? 'tanh' : expr.op, args, varies };
    const power = recurse(constant(first.power + second.power));
    return { ...plain, op: 'pow', args: [first.base, power], varies };
  });

  over(from: number, to: number, box: Box): this {
    if (box !== this.box) this.boxes++;
    this.from = from;
    this.to = to;
    this.box = box;
    this.regions++;
    return this;
  }

  /** Brings the bounds of a term up to date, with those of the arguments that matter in the region. */
  bound(term: Term): Term {
    const stamp = term.varies ? this.regions : this.boxes;
    if (term.stamp === stamp) return term;
    term.stamp = stamp;
    const { expr, args } = term;
    if (expr.op === 'constant') set(term, expr.value);
    else if (expr.op === 'dial') set(term, expr.dial.value);
    else if (expr.op === 'index') set(term, this.box.from[expr.axis], this.box.to[expr.axis] - 1);
    else if (expr.op === 'array') setArray(term, expr.array, this.box);
    else if (expr === this.variable) set(term, this.from, this.to);
    else if (args.length === 0) throw new Error(`a ${expr.op} has no bounds`);
    else if (expr.op === 'select') this.choose(term);
    else this.operate(term, this.bound(args[0]), this.bound(args[args.length - 1]));
    return term;
  }

  /** The arguments whose changes within the region reach a term that has been bounded. */
  activeArgs({ op, args }: Term): readonly Term[] {
    const [a, b] = args;
    if (op === 'select') return leastOf(a) > 0 ? [b] : mostOf(a) === 0 ? [args[2]] : args;
    if ((op !== 'min' && op !== 'max') || !(a.hi <= b.lo || b.hi <= a.lo)) return args;
    return [a.hi <= b.lo === (op === 'min') ? a : b];
  }

  private choose(term: Term): void {
    this.bound(term.args[0]);
    const active = this.activeArgs(term);
    const a = this.bound(active[active.length > 1 ? 1 : 0]);
    const b = this.bound(active[active.length - 1]);
    if (Number.isNaN(a.lo)) set(term, b.lo, b.hi);
    else if (Number.isNaN(b.lo)) set(term, a.lo, a.hi);
    else set(term, Math.min(a.lo, b.lo), Math.max(a.hi, b.hi));
  }

  private operate(term: Term, a: Term, b: Term): void {
    const isUndefined = Number.isNaN(a.lo) || Number.isNaN(b.lo);
    if (isUndefined) set(term, Number.NaN);
    else if (a.lo === a.hi && b.lo === b.hi) set(term, valueAt(term.op, a.lo, b.lo));
    else {
      setFrom(term, a, b);
      if (Number.isNaN(term.lo)) set(term, -INFINITY, INFINITY);
    }
  }
}

function wholePowerOf(term: Term): { base: Term; power: number } {
  const power = term.expr.op === 'mul' && term.op === 'pow' ? term.args[1].expr : undefined;
  return power?.op === 'constant' ? { base: term.args[0], power: power.value } : { base: term, power: 1 };
}
