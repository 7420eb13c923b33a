// What a scan is given: expressions of time and position alone, and a span.
import type { Expr } from '../../kernels/expr/node.js';
import { AXES, type Box, hasAxis, triple } from '../../kernels/space.js';

export interface Signal {
  /** In the scalar `t`, and in the indices and arrays of a mesh. */
  readonly expr: Expr;
  /** The nodes at which it acts. */
  readonly box: Box;
}

export interface Span {
  readonly from: number;
  readonly to: number;
}

/** Times closer than this count as one: about fifty roundings, but near 0 no less than a share of the span. */
export const resolutionAt = (time: number, { from, to }: Span): number =>
  1e-14 * Math.max(Math.abs(time), 1e-9 * (to - from));

/** Those of `axes` along which a box has several nodes. */
export const wideAxes = ({ from, to }: Box, axes: number): number =>
  AXES.reduce<number>((wide, axis) => (to[axis] - from[axis] > 1 ? wide | (axes & (1 << axis)) : wide), 0);

/** A box halved along each of `axes`. */
export function halvesOf(box: Box, axes: number): Box[] {
  const wide = wideAxes(box, axes);
  let parts = [box];
  for (const axis of AXES.filter((each) => hasAxis(wide, each))) {
    const middle = (box.from[axis] + box.to[axis]) >> 1;
    parts = parts.flatMap(({ from, to }) => [
      { from, to: triple((each) => (each === axis ? middle : to[each])) },
      { from: triple((each) => (each === axis ? middle : from[each])), to },
    ]);
  }
  return parts;
}

export function centreOf({ from, to }: Box): Box {
  const middle = triple((axis) => (from[axis] + to[axis]) >> 1);
  return { from: middle, to: triple((axis) => middle[axis] + 1) };
}
