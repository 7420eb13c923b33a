// The host's f64 interpreter. It works a row at a time and recomputes a node only when an index that the node
// depends on has changed, so it needs no generated code and no grid-sized temporary.
import { type Box, hasAxis, ORIGIN, stridesOf, type Triple, triple, wholeBox, wrap } from '../space.js';
import { type Expr, memoised, nodesOf } from './node.js';
import { compute, OPERATIONS, type Operation } from './operations.js';

export type Scalars = Readonly<Record<string, number>>;

/** Takes one row of each expression. The arrays are reused for the next row. */
export type RowVisitor = (rows: readonly Float64Array[], i: number, j: number) => void;

interface Register {
  readonly expr: Expr;
  readonly offset: Triple;
  readonly args: readonly Float64Array[];
  /** One value where the node is constant along the row. */
  readonly values: Float64Array;
}

function scalarValue(name: string, scalars: Scalars): number {
  if (!(name in scalars)) throw new Error(`the scalar ${name} was not given`);
  return scalars[name];
}

/** The common operations have loops of their own: through a call they take five times as long. */
function operate(op: Operation, out: Float64Array, [a, b = a, c = a]: readonly Float64Array[]): void {
  const [p, q, r] = [Number(a.length > 1), Number(b.length > 1), Number(c.length > 1)];
  const count = out.length;
  if (op === 'add') for (let k = 0; k < count; k++) out[k] = a[k * p] + b[k * q];
  else if (op === 'sub') for (let k = 0; k < count; k++) out[k] = a[k * p] - b[k * q];
  else if (op === 'mul') for (let k = 0; k < count; k++) out[k] = a[k * p] * b[k * q];
  else if (op === 'div') for (let k = 0; k < count; k++) out[k] = a[k * p] / b[k * q];
  else if (op === 'neg') for (let k = 0; k < count; k++) out[k] = -a[k];
  else if (op === 'abs') for (let k = 0; k < count; k++) out[k] = Math.abs(a[k]);
  else if (op === 'sqrt') for (let k = 0; k < count; k++) out[k] = Math.sqrt(a[k]);
  else if (op === 'less') for (let k = 0; k < count; k++) out[k] = a[k * p] < b[k * q] ? 1 : 0;
  else if (op === 'equal') for (let k = 0; k < count; k++) out[k] = a[k * p] === b[k * q] ? 1 : 0;
  else if (op === 'select') for (let k = 0; k < count; k++) out[k] = a[k * p] !== 0 ? b[k * q] : c[k * r];
  else if (op === 'exp') for (let k = 0; k < count; k++) out[k] = Math.exp(a[k]);
  else if (op === 'sin') for (let k = 0; k < count; k++) out[k] = Math.sin(a[k]);
  else if (op === 'cos') for (let k = 0; k < count; k++) out[k] = Math.cos(a[k]);
  else for (let k = 0; k < count; k++) out[k] = compute(op, a[k * p], b[k * q], c[k * r]);
}

function refresh({ expr, offset, args, values }: Register, start: Triple, shape: Triple, scalars: Scalars): void {
  const at = (axis: number): number => wrap(start[axis] + offset[axis], shape[axis]);
  switch (expr.op) {
    case 'constant':
      values[0] = expr.value;
      break;
    case 'dial':
      values[0] = expr.dial.value;
      break;
    case 'scalar':
      values[0] = scalarValue(expr.name, scalars);
      break;
    case 'index': {
      const [first, count] = [at(expr.axis), shape[expr.axis]];
      for (let k = 0; k < values.length; k++) values[k] = first + k < count ? first + k : first + k - count;
      break;
    }
    case 'array': {
      const strides = stridesOf(expr.array.shape);
      const [row, first] = [at(0) * strides[0] + at(1) * strides[1], at(2) * strides[2]];
      const beforeWrap = Math.min(values.length, shape[2] - first);
      values.set(expr.array.values.subarray(row + first, row + first + beforeWrap));
      values.set(expr.array.values.subarray(row, row + values.length - beforeWrap), beforeWrap);
      break;
    }
    case 'variable':
    case 'load':
    case 'shift':
      throw new Error(`a ${expr.op} cannot be evaluated on the host`);
    default:
      operate(expr.op, values, args);
  }
}

/** Evaluates expressions of position and scalars over `box`, within a grid of the given shape. */
export function forEachRow(
  exprs: readonly Expr[],
  { scalars = {}, ...where }: { shape: Triple; box?: Box; scalars?: Scalars },
  visit: RowVisitor,
): void {
  rowProgram(exprs, where)(scalars, visit);
}

/** The same, to be run again and again in the same arrays. */
export function rowProgram(
  exprs: readonly Expr[],
  { shape, box = wholeBox(shape) }: { shape: Triple; box?: Box },
): (scalars: Scalars, visit: RowVisitor) => void {
  const length = box.to[2] - box.from[2];
  const registers = new Map<string, Register>();
  const allocate = (expr: Expr, offset: Triple): Float64Array => {
    if (expr.op === 'shift') {
      const further = triple((axis) => offset[axis] + expr.offset[axis]);
      return allocate(expr.args[0], further);
    }
    const key = `${expr.id} ${offset}`;
    const register = registers.get(key) ?? {
      expr,
      offset,
      args: expr.args.map((arg) => allocate(arg, offset)),
      values: new Float64Array(hasAxis(expr.axes, 2) ? length : 1),
    };
    registers.set(key, register);
    return register.values;
  };
  const results = exprs.map((expr) => allocate(expr, ORIGIN));
  const rows = results.map((values) => (values.length === length ? values : new Float64Array(length)));
  return (scalars, visit) => {
    for (let i = box.from[0]; i < box.to[0]; i++) {
      for (let j = box.from[1]; j < box.to[1]; j++) {
        const first = i === box.from[0] && j === box.from[1];
        const changed = j === box.from[1] ? 0b11 : 0b10;
        for (const register of registers.values()) {
          if (first || register.expr.axes & changed) refresh(register, [i, j, box.from[2]], shape, scalars);
        }
        rows.forEach((row, which) => {
          if (row !== results[which]) row.fill(results[which][0]);
        });
        visit(rows, i, j);
      }
    }
  };
}

/** Evaluates expressions that do not depend on position. */
export function scalarEvaluator(scalars: Scalars): (expr: Expr) => number {
  return memoised<number>((expr, recurse) => {
    if (expr.op === 'constant') return expr.value;
    if (expr.op === 'dial') return expr.dial.value;
    if (expr.op === 'scalar') return scalarValue(expr.name, scalars);
    if (!(expr.op in OPERATIONS)) throw new Error(`a ${expr.op} is not a scalar`);
    const [a, b, c] = expr.args.map((arg) => recurse(arg));
    return compute(expr.op as Operation, a, b, c);
  });
}

/** The same for a fixed list of them, at every launch of a kernel. The array returned is reused. */
export function scalarProgram(roots: readonly Expr[]): (scalars: Scalars) => Float64Array {
  const nodes = nodesOf(roots);
  const slots = new Map(nodes.map((expr, slot) => [expr, slot]));
  const slotOf = (expr?: Expr): number => (expr ? (slots.get(expr) as number) : 0);
  const values = Float64Array.from(nodes, (expr) => (expr.op === 'constant' ? expr.value : 0));
  const steps = nodes.flatMap((expr, slot) => {
    if (expr.op === 'constant' || expr.op === 'dial') return [];
    const name = expr.op === 'scalar' ? expr.name : undefined;
    return {
      slot,
      name,
      op: expr.op as Operation,
      a: slotOf(expr.args[0]),
      b: slotOf(expr.args[1]),
      c: slotOf(expr.args[2]),
    };
  });
  const dials = nodes.flatMap((expr, slot) => (expr.op === 'dial' ? { slot, dial: expr.dial } : []));
  const [outputs, results] = [roots.map(slotOf), new Float64Array(roots.length)];
  return (scalars) => {
    for (const { slot, dial } of dials) values[slot] = dial.value;
    for (const { slot, name, op, a, b, c } of steps) {
      values[slot] = name === undefined ? compute(op, values[a], values[b], values[c]) : scalarValue(name, scalars);
    }
    for (let at = 0; at < outputs.length; at++) results[at] = values[outputs[at]];
    return results;
  };
}
