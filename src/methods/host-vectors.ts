// Arithmetic on the vectors of a HostSystem.
import { type Expr, node, nodesOf } from '../../kernels/expr/node.js';
import { compute, OPERATIONS, type Operation } from '../../kernels/expr/operations.js';
import type { Componentwise, Target, Term, Vector } from './system.js';

export const valuesOf = (vector: Vector): Float64Array => vector as Float64Array;

/** out ← keep·out + weight·value. */
export function deposit({ out, weight = 1, keep = 0 }: Target, value: Float64Array): void {
  addMultiple(valuesOf(out), keep, weight, value);
}

function addMultiple(to: Float64Array, keep: number, weight: number, value: Float64Array): void {
  if (keep === 0) for (let i = 0; i < to.length; i++) to[i] = weight * value[i];
  else for (let i = 0; i < to.length; i++) to[i] = keep * to[i] + weight * value[i];
}

export function combine(out: Vector, terms: readonly Term[]): void {
  const to = valuesOf(out);
  // The share of `out` itself goes first, before anything overwrites it.
  let keep = 0;
  for (const term of terms) if (term[1] === out) keep += term[0];
  let isWritten = false;
  for (const term of terms) {
    if (term[1] === out) continue;
    deposit({ out, weight: term[0], keep: isWritten ? 1 : keep }, valuesOf(term[1]));
    isWritten = true;
  }
  if (!isWritten) deposit({ out, weight: keep }, to);
}

/** NaN if any component is. */
export function largestOf(values: ArrayLike<number>): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  return largest;
}

/** The first component that is NaN or infinite, or −1. */
export function firstNonFinite(values: Float64Array): number {
  // A sum is quicker than a test of each.
  let sum = 0;
  let i = values.length;
  for (; i >= 4; i -= 4) sum += values[i - 1] + values[i - 2] + (values[i - 3] + values[i - 4]);
  for (; i > 0; i--) sum += values[i - 1];
  return Number.isFinite(sum) ? -1 : values.findIndex((value) => !Number.isFinite(value));
}

export function componentwise(count: number, formula: (components: readonly Expr[]) => Expr): Componentwise {
  const components = Array.from({ length: count }, (_, which) => node({ op: 'variable', name: `input${which}` }));
  const root = formula(components);
  const nodes = nodesOf([...components, root]);
  const registers = Float64Array.from(nodes, (expr) => (expr.op === 'constant' ? expr.value : 0));
  const named = nodes.flatMap((expr, slot) => (expr.op === 'scalar' ? [{ name: expr.name, slot }] : []));
  const steps = nodes.flatMap((expr, slot) => {
    if (slot < count || expr.op === 'constant' || expr.op === 'scalar') return [];
    if (!(expr.op in OPERATIONS)) throw new Error(`a ${expr.op} is not a function of one component`);
    const [a, b = a, c = a] = expr.args.map((arg) => nodes.indexOf(arg));
    return [{ op: expr.op as Operation, slot, a, b, c }];
  });
  const result = nodes.indexOf(root);
  return (out, inputs, scalars = {}) => {
    for (const { name, slot } of named) {
      if (!(name in scalars)) throw new Error(`the scalar ${name} was not given`);
      registers[slot] = scalars[name];
    }
    const to = valuesOf(out);
    for (let i = 0; i < to.length; i++) {
      for (let which = 0; which < count; which++) registers[which] = valuesOf(inputs[which])[i];
      for (const { op, slot, a, b, c } of steps)
        registers[slot] = compute(op, registers[a], registers[b], registers[c]);
      to[i] = registers[result];
    }
  };
}
