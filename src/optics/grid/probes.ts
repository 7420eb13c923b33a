// A function of the coordinates and of z at a few points across the beam, on the host.
import { rowProgram } from '../../../kernels/expr/evaluate.js';
import { type Expr, nodesOf } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { stridesOf } from '../../../kernels/space.js';
import { arrayAlong, type Window } from './window.js';

/** Each has a coordinate for each axis. */
export type Points = readonly (readonly number[])[];

/** Every pairing of the positions given for each axis. */
export const lattice = ([first, second]: readonly (readonly number[])[]): Points =>
  first.flatMap((x) => (second ? second.map((y) => [x, y]) : [[x]]));

/** `count` positions along each axis, from edge to edge. */
export const acrossWindow = ({ axes }: Window, count: number): Points =>
  lattice(
    axes.map(({ from, to }) => Array.from({ length: count }, (_, at) => from + ((to - from) * at) / (count - 1))),
  );

/** The rim, or its points moved inwards to a share of their distance. */
export function rimOf(window: Window, share = 1): Points {
  const isOut = (x: number, at: number): boolean => Math.abs(x) > 0.99 * window.axes[at].to;
  const rim = acrossWindow(window, 5).filter((point) => point.some(isOut));
  return rim.map((point) => point.map((x, at) => (isOut(x, at) ? share * x : x)));
}

/** The expression with the points along the last slot. An array is read at the nearest node. */
export function atPoints(value: Expr, { axes }: Window, points: Points): Expr {
  const inside = points.map((point) => axes.map(({ from, to }, at) => Math.max(from, Math.min(to, point[at]))));
  const byPoint = (of: (point: number[]) => number): Expr => arrayAlong(2, Float64Array.from(inside, of));
  const replacements = new Map(axes.map(({ coordinate }, at) => [coordinate, byPoint((point) => point[at])]));
  for (const expr of nodesOf([value])) {
    if (expr.op !== 'array') continue;
    const strides = stridesOf(expr.array.shape);
    const nodeOf = (point: number[]): number =>
      axes.reduce(
        (node, { slot, from, spacing }, at) => node + strides[slot] * Math.round((point[at] - from) / spacing),
        0,
      );
    replacements.set(
      expr,
      byPoint((point) => expr.array.values[nodeOf(point)]),
    );
  }
  return real.substitution(replacements)(value);
}

/** The values at the points, as a function of z. The array that it returns is reused. */
export function probe(value: Expr, window: Window, points: Points): (distance: number) => Float64Array {
  const run = rowProgram([atPoints(value, window, points)], { shape: [1, 1, points.length] });
  const values = new Float64Array(points.length);
  return (t) => {
    run({ t }, ([row]) => values.set(row));
    return values;
  };
}
