// A model with no grid as real equations of first order, R(t, y, y′) = 0, solved for y′ where that is only a division.

import type * as z from '../../kernels/expr/complex.js';
import { partial } from '../../kernels/expr/derivative.js';
import { folded } from '../../kernels/expr/dial.js';
import { type Expr, nodesOf } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import { requireTimeOrders } from '../discretise/evolution.js';
import type { Problem, Quantity } from '../model/problem.js';

/** One real number of the state. The fields come first, then their velocities. */
export interface Unknown {
  readonly quantity: Quantity;
  readonly part: 're' | 'im';
  readonly value: Expr;
  /** That of a field with a velocity is a name of its own, since the velocity is a value. */
  readonly slope: Expr;
}

/** M·y′ = `rates`, with M the identity if it is not given; or, if `isImplicit`, `rates` = 0. */
export interface Residuals {
  readonly unknowns: readonly Unknown[];
  readonly rates: readonly Expr[];
  readonly mass?: readonly (readonly number[])[];
  readonly isImplicit: boolean;
  /** What an error calls each of the rates. */
  readonly labels: readonly string[];
}

export function holds(exprs: readonly Expr[], leaves: readonly Expr[]): boolean {
  const nodes = new Set(nodesOf(exprs));
  return leaves.some((leaf) => nodes.has(leaf));
}

function unknownsOf({ fields, calculus }: Problem): Unknown[] {
  return [0, 1].flatMap((level) =>
    fields.flatMap((field) => {
      const quantity = level === 0 ? field : field.velocity;
      const jet = (order: number): z.Complex => calculus.jet(field.name, Array(order).fill('time'));
      return (['re', 'im'] as const).slice(0, quantity?.planes ?? 0).map((part) => ({
        quantity: quantity as Quantity,
        part,
        value: jet(level)[part],
        slope: level === 0 && field.velocity ? real.variable(`slope of ${field.name} ${part}`) : jet(level + 1)[part],
      }));
    }),
  );
}

function rowsOf(problem: Problem, unknowns: readonly Unknown[]): { residual: Expr; label: string }[] {
  const { fields, equations, calculus, source } = problem;
  const definitions = unknowns.flatMap(({ quantity, part, slope }) =>
    fields.some((field) => field === quantity && field.velocity)
      ? { residual: real.sub(slope, calculus.jet(quantity.name, ['time'])[part]), label: quantity.name }
      : [],
  );
  const written = equations.flatMap(({ scalar }, at) =>
    [scalar.re, scalar.im].flatMap((residual) =>
      residual === real.ZERO ? [] : { residual, label: `equations[${at}]` },
    ),
  );
  if (definitions.length + written.length === unknowns.length) return [...definitions, ...written];
  const reason = `these are ${written.length} real equations for ${unknowns.length - definitions.length} real unknowns`;
  throw source.error(['equations'], reason, 'Give a complex field a complex equation, and a real field a real one.');
}

export function residualsOf(problem: Problem): Residuals {
  requireTimeOrders(problem, true);
  const unknowns = unknownsOf(problem);
  const rows = rowsOf(problem, unknowns);
  const slopes = unknowns.map(({ slope }) => slope);
  const columns = slopes.map(partial);
  const mass = rows.map(({ residual }) => columns.map((differentiate) => differentiate(residual)));
  const withoutSlopes = real.substitution(new Map(slopes.map((slope) => [slope, real.ZERO])));
  const rest = rows.map(({ residual }) => real.neg(withoutSlopes(residual)));
  const labels = rows.map(({ label }) => label);
  const isLinear = !holds(mass.flat(), slopes);

  const isAlone = (row: readonly Expr[], column: number): boolean =>
    row.every((entry, at) => (entry === real.ZERO) === (at !== column));
  const own = slopes.map((_, column) => mass.findIndex((row) => isAlone(row, column)));
  if (isLinear && own.every((row) => row >= 0)) {
    const rates = own.map((row, column) => real.div(rest[row], mass[row][column]));
    return { unknowns, rates, isImplicit: false, labels: own.map((row) => labels[row]) };
  }
  const fixed = mass.map((row) => row.map((entry) => folded(entry, 'it is in the mass matrix')));
  const numbers = fixed.map((row) => row.map((entry) => (entry.op === 'constant' ? entry.value : Number.NaN)));
  if (numbers.flat().every(Number.isFinite)) return { unknowns, rates: rest, mass: numbers, isImplicit: false, labels };
  return { unknowns, rates: rows.map(({ residual }) => residual), isImplicit: true, labels };
}
