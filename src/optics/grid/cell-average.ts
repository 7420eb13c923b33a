// Averages a function over the cells that its jumps cross, so that results do not depend on where the nodes fall.
// Elsewhere it keeps its values at the nodes, which is what a scheme of order 4 wants.

import * as z from '../../../kernels/expr/complex.js';
import { forEachRow } from '../../../kernels/expr/evaluate.js';
import { type Expr, nodesOf, Uses } from '../../../kernels/expr/node.js';
import { isStepped } from '../../../kernels/expr/operations.js';
import * as real from '../../../kernels/expr/real.js';
import { stridesOf, type Triple } from '../../../kernels/space.js';
import { addCurvature } from './dispersion.js';
import { arrayAlong, fromArrays, type Planes, tabulate, type Window } from './window.js';

export type Averaging = 'plain' | 'sharpened' | 'diffracting';

/** Fibonacci lattices, as [points, stride]. No two points share an x or a y, so straight edges are placed finely. */
const LATTICES = [
  [4181, 2584],
  [987, 610],
  [377, 233],
  [89, 55],
  [21, 13],
];
/** A coarse grid has errors that a finer lattice would not mend. */
const EVALUATIONS = { fewest: 1 << 17, perNode: 128, most: 1 << 22 };
/** In spacings. Edges often lie exactly on a node or between two, where rounding would decide the side of a point. */
const NUDGE = 1e-6;
/** Where a cell is probed for a jump, in spacings from its node. */
const PROBES = {
  1: Array.from({ length: 17 }, (_, at) => [at / 16 - 0.5]),
  2: [0.5, 0.25].flatMap((far) => [-far, far].flatMap((x) => [-far, far].map((y) => [x, y]))),
};

function positionIn({ axes, isRadial }: Window, positions: readonly Expr[]): Map<Expr, Expr> {
  return new Map(axes.map(({ coordinate }, at) => [coordinate, isRadial ? real.abs(positions[at]) : positions[at]]));
}

/** Non-zero at the nodes whose cells a jump crosses. */
function crossedCells(jumps: readonly Expr[], window: Window): Uint8Array {
  const { axes, mesh } = window;
  const signature = real.sum(jumps.map((jump, at) => real.mul(Math.sqrt(at + 2), jump)));
  const changes = PROBES[axes.length as 1 | 2].map((offsets) => {
    const moved = axes.map(({ coordinate, spacing }, at) => real.add(coordinate, offsets[at] * (1 + NUDGE) * spacing));
    return real.abs(real.sub(real.substitution(positionIn(window, moved))(signature), signature));
  });
  return new Uint8Array(tabulate([mesh.sample(z.complex(real.less(0, real.sum(changes)))).re], mesh.shape)[0]);
}

function widened(cells: Uint8Array, [, rows, length]: Triple): Uint8Array {
  const wider = new Uint8Array(cells.length);
  for (let at = 0; at < cells.length; at++) {
    if (!cells[at]) continue;
    const [j, k] = [Math.floor(at / length), at % length];
    for (let row = Math.max(0, j - 1); row <= Math.min(rows - 1, j + 1); row++)
      wider.fill(1, row * length + Math.max(0, k - 1), row * length + Math.min(length, k + 2));
  }
  return wider;
}

interface Moments {
  readonly mean: readonly [re: number, im: number];
  /** Of the real part about the node, along each axis. */
  readonly first: readonly number[];
  readonly second: readonly number[];
}

function momentsOf(value: z.Complex, window: Window, cells: Uint8Array): Map<number, Moments> {
  const nodes: number[] = [];
  for (let at = 0; at < cells.length; at++) if (cells[at]) nodes.push(at);
  const budget = Math.min(EVALUATIONS.most, EVALUATIONS.fewest + EVALUATIONS.perNode * cells.length);
  const [size, stride] = LATTICES.find(([points]) => 2 * points * nodes.length <= budget) ?? LATTICES[4];
  // With its mirror image a lattice has the symmetry of the grid, and splits no degenerate modes.
  const count = 2 * size;
  const offsets = window.axes.map((_, axis) =>
    Float64Array.from({ length: count }, (_, at) => {
      if (at % size === 0) return (at > 0 ? -NUDGE : NUDGE) * (1 + axis);
      const turns = (at * stride ** axis) / size;
      return (axis > 0 && at >= size ? -1 : 1) * (turns - Math.round(turns));
    }),
  );
  const length = window.mesh.shape[2];
  const indexOn = (slot: number, node: number): number => (slot === 2 ? node % length : Math.floor(node / length));
  const byCell = (of: (node: number) => number): Expr => arrayAlong(1, Float64Array.from(nodes, of));
  const replacements = positionIn(
    window,
    window.axes.map(({ slot, from, spacing }, axis) => {
      const own = byCell((node) => indexOn(slot, node));
      return real.add(from, real.mul(spacing, real.add(own, arrayAlong(2, offsets[axis]))));
    }),
  );
  for (const expr of nodesOf(z.parts(value))) {
    if (expr.op !== 'array') continue;
    const [, across, along] = stridesOf(expr.array.shape);
    replacements.set(
      expr,
      byCell((node) => expr.array.values[indexOn(1, node) * across + indexOn(2, node) * along]),
    );
  }
  const moments = new Map<number, Moments>();
  const sampled = z.parts(z.mapParts(value, real.substitution(replacements)));
  forEachRow(sampled, { shape: [1, nodes.length, count] }, ([re, im], _, cell) => {
    const mean = (values: Float64Array, offset: Float64Array, power: number): number => {
      let total = 0;
      for (let at = 0; at < count; at++)
        total += values[at] * (power > 0 ? offset[at] : 1) * (power > 1 ? offset[at] : 1);
      return total / count;
    };
    moments.set(nodes[cell], {
      mean: [mean(re, offsets[0], 0), mean(im, offsets[0], 0)],
      first: offsets.map((offset) => mean(re, offset, 1)),
      second: offsets.map((offset) => mean(re, offset, 2)),
    });
  });
  return moments;
}

/**
 * Takes the ripple from node to node out of a radial profile, near the nodes that are marked: u ← u − δ⁴u/16. The grid
 * would carry it slowly inwards, and focus it on the axis. The integral stays as it is.
 */
function removeRipple(plane: Float64Array, marked: Uint8Array, window: Window): void {
  const isNear = (at: number): boolean =>
    at > 1 && at < plane.length - 2 && marked.subarray(at - 1, at + 2).includes(1);
  const curvature = addCurvature(new Float64Array(plane.length), 1, plane, window, 0);
  addCurvature(
    plane,
    -1 / 16,
    curvature.map((value, at) => (isNear(at) ? value : 0)),
    window,
    0,
  );
}

/**
 * A plain mean blurs a step by a cell. `sharpened` also hands the first two moments of each cell's real part to its
 * neighbours, so that sums against smooth functions are right to third order. `diffracting` is for an edge whose
 * light will travel on.
 */
export function cellAverage(value: z.Complex, window: Window, kind: Averaging): z.Complex {
  const jumps = nodesOf(z.parts(value)).filter((each) => isStepped(each) && each.uses & Uses.variable);
  if (jumps.length === 0) return value;
  const { shape } = window.mesh;
  const crossed = crossedCells(jumps, window);
  if (!crossed.includes(1)) return value;
  const isPlain = kind !== 'sharpened';
  const changed = isPlain ? crossed : widened(crossed, shape);
  const moments = momentsOf(value, window, isPlain ? crossed : widened(changed, shape));
  const [re, im]: Planes = window.evaluate(value);
  const strides = stridesOf(shape);
  for (const [node, own] of moments) {
    // Cells at the edge reach outside the window, where the function may not be defined.
    if (!changed[node] || !own.mean.every(Number.isFinite)) continue;
    [re[node], im[node]] = own.mean;
    if (isPlain) continue;
    for (const [axis, { slot, points }] of window.axes.entries()) {
      const position = Math.floor(node / strides[slot]) % points;
      if (position === 0 || position === points - 1) continue;
      const [before, after] = [-1, 1].map((side) => moments.get(node + side * strides[slot]) as Moments);
      const curvature = before.second[axis] - 2 * own.second[axis] + after.second[axis];
      re[node] += (before.first[axis] - after.first[axis] + curvature) / 2 || 0;
    }
  }
  if (kind === 'diffracting' && window.isRadial) for (const plane of [re, im]) removeRipple(plane, crossed, window);
  const averaged = fromArrays(shape, [re, im]);
  return z.complex(averaged.re, z.isReal(value) ? 0 : averaged.im);
}
