// A desktop resets a GPU that spends two seconds on one submission. So work is counted, in operations, and both
// launches and batches of them are cut to a size that a slow GPU finishes in a small part of that.
import { type Expr, nodesOf } from '../expr/node.js';
import { AXES, type Box, extent, triple, volume } from '../space.js';

/** A sixth of a second at 5·10¹⁰ operations a second, which an integrated GPU exceeds several times. */
export const WORK_PER_SUBMISSION = 2 ** 33;
/** At that rate, what a float from memory costs at 12 GB/s. */
const ACCESS_WORK = 16;
/** An operation, and the XOR that makes its result opaque. */
const OPERATION_WORK = 2;

/** Of evaluating `exprs` at one node, and moving `moved` more floats to or from memory. */
export function workOf(exprs: readonly Expr[], moved: number): number {
  return nodesOf(exprs).reduce(
    (total, { op }) => total + (op === 'load' ? ACCESS_WORK : OPERATION_WORK),
    moved * ACCESS_WORK,
  );
}

/** Cuts a box into parts that each fit in a submission. */
export function affordableParts(box: Box, workPerNode: number): Box[] {
  const sizes = extent(box);
  const axis = AXES.find((each) => sizes[each] > 1);
  if (axis === undefined || volume(sizes) * workPerNode <= WORK_PER_SUBMISSION) return [box];
  const middle = box.from[axis] + (sizes[axis] >> 1);
  const cut = (corner: Box['from']): Box['from'] => triple((each) => (each === axis ? middle : corner[each]));
  const halves = [
    { ...box, to: cut(box.to) },
    { ...box, from: cut(box.from) },
  ];
  return halves.flatMap((half) => affordableParts(half, workPerNode));
}
