// Takes out of a kernel what need not be computed at every node of every launch. Functions of the scalars become
// uniforms and functions of position become tables, both computed on the host in f64.

import { BackendError, type Layout, type Precision } from './backend.js';
import { assume, presentValue } from './expr/dial.js';
import { elementaryExpansion } from './expr/elementary.js';
import { forEachRow, type RowVisitor, type Scalars, scalarProgram } from './expr/evaluate.js';
import { type Expr, memoised, nodesOf, Uses } from './expr/node.js';
import { constant, less, load, rebuild, scalar, shift } from './expr/real.js';
import { restrict, type Triple, wholeBox } from './space.js';

export interface Table extends Layout {
  /** Equal keys mean equal contents. */
  readonly key: Expr;
  readonly produce: (accept: RowVisitor) => void;
}

/** Cheaper to redo from one-axis tables than to fetch from a larger one. */
const CHEAP = new Set(['add', 'sub', 'mul', 'neg', 'select', 'shift']);

const spansSeveralAxes = (expr: Expr): boolean => (expr.axes & (expr.axes - 1)) !== 0;

/** Far enough inside the range of f32 that a factor can be applied in a kernel. */
const isModerate = (value: number): boolean => Math.abs(Math.log10(Math.abs(value))) < 15;

/** It only scales or picks among its arguments, which loses nothing in f32, and lets stencil entries share a table. */
function passesThrough({ op, args }: Expr): boolean {
  if (op === 'select') return !spansSeveralAxes(args[0]);
  return op === 'mul' && args.some((arg) => arg.op === 'constant' && isModerate(arg.value));
}

function deservesTable(expr: Expr): boolean {
  if (expr.uses !== 0 || expr.op === 'neg') return false;
  if (!spansSeveralAxes(expr)) return true;
  return !passesThrough(expr) && nodesOf([expr]).some((part) => spansSeveralAxes(part) && !CHEAP.has(part.op));
}

const [INFINITY, LARGEST_SINGLE] = [constant(Number.POSITIVE_INFINITY), 3.4e38];

const fitsSingle = (value: number): boolean => value === 0 || (Math.abs(value) > 1e-37 && Math.abs(value) < 1e38);

function requireSingle(expr: Expr): void {
  if (assume([expr], () => fitsSingle(presentValue(expr) ?? 0))) return;
  const value = presentValue(expr);
  const remedy = 'Rescale the model, or use the cpu back end in f64.';
  throw new BackendError('range', `the number ${value} arises in the model, and is outside the range of f32`, remedy);
}

/** Collects the uniforms and tables of one kernel. Uniform k is the scalar named `k`. */
export class Hoister {
  readonly tables = new Map<string, Table>();
  readonly uniforms: Expr[] = [];
  private readonly expand: (expr: Expr) => Expr;
  private program?: (scalars: Scalars) => Float64Array;

  constructor(
    private readonly shape: Triple,
    private readonly precision: Precision,
  ) {
    this.expand = elementaryExpansion(precision);
  }

  /** `expr` in terms of constants, uniforms, loads, variables and the operations that back ends print. */
  readonly lower = (expr: Expr): Expr => this.expand(this.hoist(expr));

  /** Call it only once everything has been lowered. The array is reused. */
  uniformValues(scalars: Scalars): Float64Array {
    this.program ??= scalarProgram(this.uniforms);
    return this.program(scalars);
  }

  private readonly hoist = memoised<Expr>((expr, recurse) => {
    if (expr.op === 'constant') {
      if (this.precision === 'f32') requireSingle(expr);
      return expr;
    }
    // WGSL has no literal for ∞, so the test for a finite number is made against the largest.
    if (this.precision === 'f32' && expr.op === 'less' && expr.args[1] === INFINITY && expr.uses !== 0)
      return less(recurse(expr.args[0]), LARGEST_SINGLE);
    if (expr.op === 'shift') return shift(recurse(expr.args[0]), expr.offset);
    if (expr.axes === 0 && (expr.uses & ~Uses.scalar) === 0 && expr.op !== 'array') {
      if (expr.hasDial && this.precision === 'f32') requireSingle(expr);
      return scalar(String(this.uniforms.push(expr) - 1));
    }
    if (!deservesTable(expr)) return rebuild(expr, recurse);
    const name = `table${this.tables.size}`;
    const shape = restrict(this.shape, expr.axes);
    const produce = (accept: RowVisitor): void =>
      forEachRow([expr], { shape: this.shape, box: wholeBox(shape) }, accept);
    this.tables.set(name, { key: expr, shape, planes: 1, produce });
    return load(name);
  });
}
