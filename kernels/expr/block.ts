// Small dense matrices of expressions. Zeros fold away, so a sparse block costs only what it holds.
import * as z from './complex.js';
import type { Expr } from './node.js';

/** By rows. A vector is a block of one column. */
export type Block = readonly (readonly z.Complex[])[];

export function blockOf(rows: number, columns: number, entry: (row: number, column: number) => z.Operand): Block {
  return Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => z.lift(entry(i, j))));
}

export const mapEntries = (a: Block, change: (entry: z.Complex, row: number, column: number) => z.Complex): Block =>
  a.map((row, i) => row.map((entry, j) => change(entry, i, j)));

export const diagonal = (entries: readonly z.Operand[]): Block =>
  blockOf(entries.length, entries.length, (i, j) => (i === j ? entries[i] : 0));
export const identity = (size: number): Block => diagonal(Array(size).fill(1));
export const column = (entries: readonly z.Operand[]): Block => entries.map((entry) => [z.lift(entry)]);
export const parts = (...blocks: Block[]): Expr[] => z.parts(...blocks.flat(2));
export const pick = (a: Block, rows: readonly number[], columns: readonly number[]): Block =>
  rows.map((i) => columns.map((j) => a[i][j]));

export const add = (a: Block, b: Block): Block => mapEntries(a, (entry, i, j) => z.add(entry, b[i][j]));
export const sub = (a: Block, b: Block): Block => mapEntries(a, (entry, i, j) => z.sub(entry, b[i][j]));
export const neg = (a: Block): Block => mapEntries(a, (entry) => z.neg(entry));
export const scale = (factor: z.Operand, a: Block): Block => mapEntries(a, (entry) => z.mul(factor, entry));

export function mul(a: Block, b: Block): Block {
  const product = (i: number, j: number): z.Complex[] =>
    b.flatMap((row, k) => (z.isZero(a[i][k]) || z.isZero(row[j]) ? [] : [z.mul(a[i][k], row[j])]));
  return blockOf(a.length, b[0]?.length ?? 0, (i, j) => z.add(...product(i, j)));
}

export const isDiagonal = (a: Block): boolean =>
  a.every((row, i) => row.every((entry, j) => i === j || z.isZero(entry)));

const isPair = (a: Block): boolean => a.length > 1 && !z.isZero(a[0][1]) && !z.isZero(a[1][0]);
const crossed = ([[a, b], [c, d]]: Block): z.Complex => z.sub(z.mul(a, d), z.mul(b, c));

/** Elimination takes coupled rows two at a time, which needs no exchange where a pair's diagonal is small. */
function corners(a: Block): [Block, Block, Block, Block] {
  const all = [...a.keys()];
  const [first, rest] = [all.slice(0, isPair(a) ? 2 : 1), all.slice(isPair(a) ? 2 : 1)];
  return [pick(a, first, first), pick(a, first, rest), pick(a, rest, first), pick(a, rest, rest)];
}

export function invert(a: Block): Block {
  if (a.length <= 1) return mapEntries(a, (entry) => z.div(1, entry));
  if (a.length === 2 && isPair(a)) {
    return scale(z.div(1, crossed(a)), [
      [a[1][1], z.neg(a[0][1])],
      [z.neg(a[1][0]), a[0][0]],
    ]);
  }
  const [head, right, below, tail] = corners(a);
  const inverse = invert(head);
  const [across, down] = [mul(inverse, right), mul(below, inverse)];
  const rest = invert(sub(tail, mul(below, across)));
  const [upper, lower] = [neg(mul(across, rest)), neg(mul(rest, down))];
  const first = sub(inverse, mul(upper, down));
  return [...first.map((row, i) => [...row, ...upper[i]]), ...lower.map((row, i) => [...row, ...rest[i]])];
}

export function determinant(a: Block): z.Complex {
  if (a.length <= 2) return a.length === 1 ? a[0][0] : crossed(a);
  const [head, right, below, tail] = corners(a);
  return z.mul(determinant(head), determinant(sub(tail, mul(below, mul(invert(head), right)))));
}

/** The entries that sums, products and inverses of these square blocks can fill. */
export function fillOf(...blocks: Block[]): boolean[][] {
  const fill = blocks[0].map((row, i) => row.map((_, j) => i === j || blocks.some((a) => !z.isZero(a[i][j]))));
  for (const k of fill.keys()) {
    for (const row of fill) if (row[k]) for (const j of fill.keys()) row[j] ||= fill[k][j];
  }
  return fill;
}
