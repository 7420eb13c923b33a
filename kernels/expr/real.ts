// Builders of real expressions. They fold constants, zeros and ones, which is what makes a real field cost no
// complex arithmetic and an absent term cost nothing.
import { hasAxis, ORIGIN, type Triple, triple } from '../space.js';
import { type Expr, type HostArray, memoised, node } from './node.js';
import { compute, type Operation } from './operations.js';

export type Operand = Expr | number;

export const constant = (value: number): Expr => node({ op: 'constant', value: value === 0 ? 0 : value });
export const scalar = (name: string): Expr => node({ op: 'scalar', name });
export const variable = (name: string): Expr => node({ op: 'variable', name });
export const index = (axis: number): Expr => node({ op: 'index', axis });
export const hostArray = (array: HostArray): Expr => node({ op: 'array', array });
export const load = (buffer: string, plane = 0, offset: Triple = ORIGIN): Expr =>
  node({ op: 'load', buffer, plane, offset });

export const ZERO = constant(0);
export const ONE = constant(1);

export function lift(operand: Operand): Expr {
  return typeof operand === 'number' ? constant(operand) : operand;
}

function simplifyProduct(a: Expr, b: Expr): Expr | undefined {
  if (b.op === 'constant') return mul(b, a);
  // abs(A)^2 then needs no root, and has a derivative at A = 0.
  if (a === b && a.op === 'sqrt') return a.args[0];
  if (a.op === 'neg') return neg(mul(a.args[0], b));
  if (b.op === 'neg') return neg(mul(a, b.args[0]));
  if (a.op !== 'constant') return undefined;
  if (a === ZERO) return ZERO;
  if (Math.abs(a.value) === 1) return a === ONE ? b : neg(b);
  return b.op === 'mul' && b.args[0].op === 'constant' ? mul(mul(a, b.args[0]), b.args[1]) : undefined;
}

function simplify(op: Operation, [a, b, c]: readonly Expr[]): Expr | undefined {
  switch (op) {
    case 'add':
      if (a === ZERO || b === ZERO) return a === ZERO ? b : a;
      if (b.op === 'neg') return sub(a, b.args[0]);
      return a.op === 'neg' ? sub(b, a.args[0]) : undefined;
    case 'sub':
      if (a === b) return ZERO;
      if (a.op === 'add' && a.args[1] === b) return a.args[0];
      if (a === ZERO || b === ZERO) return b === ZERO ? a : neg(b);
      return b.op === 'neg' ? add(a, b.args[0]) : undefined;
    case 'mul':
      return simplifyProduct(a, b);
    case 'div':
      if (a === ZERO || b === ONE) return a;
      if (a === b) return ONE;
      if (a.op === 'neg') return neg(div(a.args[0], b));
      if (b.op === 'neg') return neg(div(a, b.args[0]));
      return b === constant(-1) ? neg(a) : undefined;
    case 'neg':
      return a.op === 'neg' ? a.args[0] : undefined;
    case 'select':
      if (a.op === 'constant') return a === ZERO ? c : b;
      return b === c ? b : undefined;
    default:
      return undefined;
  }
}

export function apply(op: Operation, ...operands: Operand[]): Expr {
  const args = operands.map(lift);
  const values = args.flatMap((arg) => (arg.op === 'constant' ? [arg.value] : []));
  if (values.length === args.length) return constant(compute(op, values[0], values[1], values[2]));
  return simplify(op, args) ?? node({ op }, args);
}

export const add = (a: Operand, b: Operand): Expr => apply('add', a, b);
export const sub = (a: Operand, b: Operand): Expr => apply('sub', a, b);
export const mul = (a: Operand, b: Operand): Expr => apply('mul', a, b);
export const div = (a: Operand, b: Operand): Expr => apply('div', a, b);
export const neg = (a: Operand): Expr => apply('neg', a);
export const abs = (a: Operand): Expr => apply('abs', a);
export const less = (a: Operand, b: Operand): Expr => apply('less', a, b);
export const equal = (a: Operand, b: Operand): Expr => apply('equal', a, b);
export const select = (condition: Operand, yes: Operand, no: Operand): Expr => apply('select', condition, yes, no);
export const square = (a: Operand): Expr => mul(a, a);
export const sum = (terms: readonly Operand[]): Expr => terms.reduce<Expr>(add, ZERO);
export const largest = (values: readonly Expr[]): Expr => values.reduce((a, b) => apply('max', a, b));
export const sign = (a: Operand): Expr => sub(less(0, a), less(a, 0));

/** `expr` with its arguments replaced, simplified again. */
export function rebuild(expr: Expr, replace: (arg: Expr) => Expr): Expr {
  if (expr.args.length === 0) return expr;
  const args = expr.args.map((arg) => replace(arg));
  if (args.every((arg, position) => arg === expr.args[position])) return expr;
  return expr.op === 'shift' ? shift(args[0], expr.offset) : apply(expr.op as Operation, ...args);
}

export function substitution(replacements: ReadonlyMap<Expr, Expr>): (expr: Expr) => Expr {
  return memoised<Expr>((expr, recurse) => replacements.get(expr) ?? rebuild(expr, recurse));
}

/** `root` at a neighbouring node. */
export function shift(root: Expr, offset: Triple): Expr {
  const further = (from: Triple): Triple => triple((axis) => from[axis] + offset[axis]);
  return memoised<Expr>((expr, recurse) => {
    if (expr.op === 'load') return load(expr.buffer, expr.plane, further(expr.offset));
    if (expr.op === 'shift') return shift(expr.args[0], further(expr.offset));
    if (expr.uses !== 0) return rebuild(expr, recurse);
    // Kept whole, so that all its neighbours can share one table.
    const felt = triple((axis) => (hasAxis(expr.axes, axis) ? offset[axis] : 0));
    return felt.some(Boolean) ? node({ op: 'shift', offset: felt }, [expr]) : expr;
  })(root);
}
