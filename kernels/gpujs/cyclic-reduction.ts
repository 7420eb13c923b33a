// The arithmetic of parallel cyclic reduction, for the device and for the host.
//
// At first the equation of a row ties its unknown to those one row away. Each level uses the equations at that
// distance, the reach, to double it. Past the ends of a line lie two fixed unknowns, and an equation that has come to
// one stays tied to it. On an open line that tie is zero, so a reach of the line's length leaves each row solved. On a
// periodic line the two are its last and first unknowns, which the end rows then determine; any length will do.
import type { SweepDescription } from '../backend.js';
import * as block from '../expr/block.js';
import * as z from '../expr/complex.js';
import type { Expr } from '../expr/node.js';
import { add, apply, less, lift, load, scalar, sub } from '../expr/real.js';
import { closedUnknown, type Equation, normalised, reduced } from '../line-solve.js';

type Block = block.Block;

export const REACH = scalar('reach');

/** The rows that a row can look at. */
export type View = 'own' | 'before' | 'after' | 'first' | 'last';

/** The name by which a pass loads from a view. */
export const viewName = (view: string): string => `${view} row`;

export function rowsSeenFrom(own: Expr, length: number): Record<Exclude<View, 'own'>, Expr> {
  const [before, after] = [apply('max', sub(own, REACH), 0), apply('min', add(own, REACH), length - 1)];
  return { before, after, first: lift(0), last: lift(length - 1) };
}

/** Gives the next plane of a buffer at each call. */
export function planesOf(name: string): () => Expr {
  let plane = 0;
  return () => load(name, plane++);
}

/** How the blocks of a sweep are laid out in planes. Entries that stay zero have none. */
export class Packing {
  readonly size: number;
  private readonly fill: boolean[][];
  private readonly matrixPlanes: number;
  private readonly vectorPlanes: number;

  constructor({ lower, upper, rowSum, planes }: SweepDescription) {
    this.size = lower.length;
    this.fill = block.fillOf(lower, upper, rowSum);
    this.matrixPlanes = [lower, upper, rowSum].flat(2).every(z.isReal) ? 1 : 2;
    this.vectorPlanes = planes;
  }

  matrix(next: () => Expr): Block {
    return this.fill.map((row) => row.map((held) => (held ? z.fromPlanes(this.matrixPlanes, next) : z.ZERO)));
  }

  vector(next: () => Expr): Block {
    return block.column(this.fill.map(() => z.fromPlanes(this.vectorPlanes, next)));
  }

  equation(next: () => Expr): Equation {
    return { lower: this.matrix(next), upper: this.matrix(next), rowSum: this.matrix(next), rhs: this.vector(next) };
  }

  ofMatrices(...values: Block[]): Expr[] {
    const held = values.flatMap((value) => value.flatMap((row, i) => row.filter((_, j) => this.fill[i][j])));
    return held.flatMap((entry) => z.toPlanes(entry, this.matrixPlanes));
  }

  ofVectors(...values: Block[]): Expr[] {
    return values.flat(2).flatMap((entry) => z.toPlanes(entry, this.vectorPlanes));
  }

  ofEquation({ lower, upper, rowSum, rhs }: Equation): Expr[] {
    return [...this.ofMatrices(lower, upper, rowSum), ...this.ofVectors(rhs)];
  }
}

const zeroLike = (value: Block): Block => block.mapEntries(value, () => z.ZERO);

/** `equation` where `isOnLine`; past an end, the equation x − x₋ = 0 or x − x₊ = 0, which keeps a tie as it is. */
function orFixed(isOnLine: Expr, equation: Equation, side: 'lower' | 'upper'): Equation {
  const pick = (key: keyof Equation): Block =>
    block.mapEntries(equation[key], (entry, i, j) => z.select(isOnLine, entry, key === side && i === j ? -1 : 0));
  return { lower: pick('lower'), upper: pick('upper'), rowSum: pick('rowSum'), rhs: pick('rhs') };
}

export interface Line {
  readonly row: Expr;
  readonly length: number;
  readonly cyclic: boolean;
}

/** The equation of the next level, not yet normalised. */
export function doubled({ row, length, cyclic }: Line, seen: (view: View) => Equation): Equation {
  if (!cyclic) return reduced(seen('before'), seen('own'), seen('after'));
  const before = orFixed(less(sub(REACH, 1), row), seen('before'), 'lower');
  return reduced(before, seen('own'), orFixed(less(add(row, REACH), length), seen('after'), 'upper'));
}

export interface Ends {
  readonly first: Block;
  readonly last: Block;
}

/** The end unknowns of a periodic line, after the last level. One tie of each end row is then to that row itself. */
export function endUnknowns(seen: (view: View) => Equation): Ends {
  const none = zeroLike(seen('first').upper);
  const top = normalised({ ...seen('first'), upper: none });
  const last = closedUnknown(reduced(top, { ...seen('last'), lower: none }, top));
  return { first: block.sub(top.rhs, block.mul(top.lower, last)), last };
}

export function unknownBetween({ first, last }: Ends, { lower, upper, rhs }: Equation): Block {
  return block.sub(block.sub(rhs, block.mul(lower, last)), block.mul(upper, first));
}
