// Where an expression is evaluated, relative to the node whose equation it is part of. Knowing which nodes those can
// be lets a stencil leave out the cases that cannot arise.
import * as z from '../../../kernels/expr/complex.js';
import { type Expr, nodesOf } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { along, type Box, ORIGIN, type Triple, triple } from '../../../kernels/space.js';
import { type Axis, type Face, faceIndex, facesOf } from '../../model/grid.js';
import { type Mesh, onFace, withoutFace } from '../mesh.js';

export interface Position {
  /** The nodes for which it is being evaluated. */
  readonly range: Box;
  readonly offset: Triple;
  /** It lies half a spacing further along this axis. */
  readonly half?: Axis;
}

export const atNodes = (range: Box): Position => ({ range, offset: ORIGIN });

export const keyOf = ({ range, offset, half }: Position): string => `${range.from} ${range.to} ${offset} ${half?.slot}`;

export function moved(at: Position, axis: Axis, distance: number): Position {
  return { ...at, offset: triple((slot) => at.offset[slot] + (slot === axis.slot ? distance : 0)) };
}

const outermost = ({ range }: Position, { axis, side }: Face): number =>
  side < 0 ? range.from[axis.slot] : range.to[axis.slot] - 1;

/** How far beyond the face it can lie: 0 on it, and less inside. */
export function depthAt(at: Position, face: Face): number {
  return face.side * (outermost(at, face) + at.offset[face.axis.slot] - faceIndex(face));
}

const isPinned = ({ range }: Position, { slot }: Axis): boolean => range.to[slot] - range.from[slot] === 1;

/** `outer` for the nodes of the range nearest to a face, and `inner` for the rest. */
export function branch(at: Position, face: Face, outer: (at: Position) => Expr, inner: (at: Position) => Expr): Expr {
  if (isPinned(at, face.axis)) return outer(at);
  const [{ slot }, node] = [face.axis, outermost(at, face)];
  const pinned = (corner: Triple, own: number): Triple => triple((each) => (each === slot ? own : corner[each]));
  return real.select(
    real.equal(real.index(slot), node),
    outer({ ...at, range: { from: pinned(at.range.from, node), to: pinned(at.range.to, node + 1) } }),
    inner({ ...at, range: withoutFace(at.range, face) }),
  );
}

/** A function of position and time, there. An array has no values between nodes, so they are averaged. */
export function sampleAt(expr: Expr, at: Position, mesh: Mesh): Expr {
  const { half, offset } = at;
  const faces = mesh.axes.filter((axis) => axis !== half && isPinned(at, axis)).flatMap(facesOf);
  const value = faces.filter((face) => depthAt(at, face) === 0).reduce(onFace, z.complex(expr));
  const arrays = half ? nodesOf([value.re]).filter(({ op }) => op === 'array') : [];
  const mean = (array: Expr): Expr => real.mul(0.5, real.add(array, real.shift(array, along(half?.slot ?? 0, 1))));
  const averaged = real.substitution(new Map(arrays.map((array) => [array, mean(array)])));
  return real.shift(averaged(mesh.sample(value, half).re), offset);
}
