// A map is one pass over its whole output, which copies the nodes that lie in no box.
import type { Layout, MapDescription } from '../backend.js';
import type { Expr } from '../expr/node.js';
import { apply, less, load, mul, ONE, select, ZERO } from '../expr/real.js';
import { AXES, type Box, type Triple, wholeBox } from '../space.js';
import type { Pass } from './pass.js';
import { indicesIn, type Placement, Position } from './position.js';

/** Along an axis on which the output has one node, any box holds it. */
function holds({ from, to }: Box, shape: Triple): Expr {
  const indices = indicesIn(shape);
  return AXES.reduce((inside: Expr, axis) => {
    if (to[axis] <= from[axis]) return ZERO;
    if (shape[axis] === 1) return inside;
    const above = from[axis] > 0 ? less(from[axis] - 1, indices[axis]) : ONE;
    return mul(inside, mul(above, to[axis] < shape[axis] ? less(indices[axis], to[axis]) : ONE));
  }, ONE);
}

/** A value for every plane of a buffer: those that `values` leaves out stay as they are. */
export function allPlanes(name: string, { planes }: Layout, values: readonly Expr[]): Expr[] {
  return Array.from({ length: planes }, (_, plane) => values[plane] ?? load(name, plane));
}

/** The values of `map` must have been lowered. */
export function mapPass(grid: Triple, map: MapDescription, placements: Readonly<Record<string, Placement>>): Pass {
  const output = map.buffers[map.output];
  const boxes = map.boxes ?? [wholeBox(output.shape)];
  const inside = boxes.map((box) => holds(box, output.shape));
  const where = inside.includes(ONE) ? ONE : inside.reduce((any, each) => apply('max', any, each), ZERO);
  // An output that is one face of the grid is computed where its box lies.
  const origin = AXES.map((axis) => {
    if (output.shape[axis] > 1) return ZERO;
    return boxes.reduce((earlier: Expr, { from }, at) => select(at === 0 ? 1 : inside[at], from[axis], earlier), ZERO);
  });
  return {
    label: map.label,
    output,
    position: new Position(grid, output.shape, origin),
    placements,
    values: allPlanes(map.output, output, map.values),
    only: where === ONE ? undefined : { where, otherwise: allPlanes(map.output, output, []) },
  };
}
