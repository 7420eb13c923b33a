// Where a thread is, and where the values that it loads lie. Every variable of a gpu.js kernel is a float, so this
// is all arithmetic on whole numbers that f32 holds exactly.
import type { Layout } from '../backend.js';
import type { Expr } from '../expr/node.js';
import { add, apply, less, lift, mul, type Operand, select, sub, variable, ZERO } from '../expr/real.js';
import { AXES, ORIGIN, stridesOf, type Triple, wrap } from '../space.js';
import { type Extent, extentOf } from './driver.js';

export const MOST_NODES = 2 ** 24;

/** The number of a thread's node within its domain, in C order. */
export const NODE = variable('node');

/** Where a named buffer lies: in which input of the kernel, and from which texel. */
export interface Placement extends Layout {
  readonly input: string;
  readonly extent: Extent;
  readonly start: number;
  /** It is read at another place on the thread's line. */
  readonly moved?: { readonly axis: number; readonly to: Expr };
}

export function placed(input: string, layout: Layout, moved?: Placement['moved']): Placement {
  return { shape: layout.shape, planes: layout.planes, input, extent: extentOf(layout), start: 0, moved };
}

function quotient(whole: Expr, divisor: number): Expr {
  if (divisor === 1) return whole;
  // Rounding can put the guess off by one.
  const guess = apply('floor', mul(1 / divisor, whole));
  const rest = sub(whole, mul(divisor, guess));
  return sub(add(guess, less(divisor - 1, rest)), less(rest, 0));
}

/** The indices of `NODE` in a domain of this shape. */
export function indicesIn(domain: Triple): Expr[] {
  let rest = NODE;
  return stridesOf(domain).map((stride) => {
    const index = stride === 0 ? ZERO : quotient(rest, stride);
    rest = sub(rest, mul(stride, index));
    return index;
  });
}

/** The nodes of `domain`, laid on the grid from `origin`. */
export class Position {
  readonly indices: readonly Expr[];

  constructor(
    private readonly grid: Triple,
    private readonly domain: Triple,
    origin: readonly Operand[] = ORIGIN,
  ) {
    this.indices = indicesIn(domain).map((index, axis) => add(index, origin[axis]));
  }

  /** The number, within a buffer, of the node at `offset` from the thread's own. */
  address({ shape, moved }: Placement, offset: Triple): Expr {
    const strides = stridesOf(shape);
    // Counting from the thread's own node, a kernel that reads no neighbours needs no division.
    const isAligned = AXES.every((axis) => shape[axis] === this.domain[axis]);
    return AXES.reduce(
      (address: Expr, axis) => {
        const own = this.indices[axis];
        const distance = moved?.axis === axis ? sub(moved.to, own) : this.wrapped(axis, offset[axis]);
        return add(address, mul(strides[axis], isAligned ? distance : add(distance, own)));
      },
      isAligned ? NODE : ZERO,
    );
  }

  private wrapped(axis: number, offset: number): Expr {
    const count = this.grid[axis];
    const ahead = wrap(offset, count);
    return ahead === 0 ? lift(0) : select(less(this.indices[axis], count - ahead), ahead, ahead - count);
  }
}
