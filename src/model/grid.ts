import type { Expr } from '../../kernels/expr/node.js';
import { type Triple, triple } from '../../kernels/space.js';

/** By curvature. */
export const GEOMETRIES = ['cartesian', 'cylindrical', 'spherical'] as const;

export interface Axis {
  readonly name: string;
  /** Which of the kernels' three axes it is. */
  readonly slot: number;
  /** The variable that stands for its coordinate. */
  readonly coordinate: Expr;
  readonly from: number;
  readonly to: number;
  readonly points: number;
  readonly periodic: boolean;
  readonly spacing: number;
  /** Areas grow as this power of the coordinate: 0 on a Cartesian axis, 1 on a cylindrical one, 2 on a spherical one. */
  readonly curvature: number;
}

/** −1 is the `min` end of an axis and 1 the `max` end: the direction of the outward normal. */
export type Side = -1 | 1;

export interface Face {
  readonly axis: Axis;
  readonly side: Side;
}

export function faceName({ axis, side }: Face): string {
  return `${axis.name}.${side < 0 ? 'min' : 'max'}`;
}

/** The r = 0 of a cylindrical or spherical axis, which is a node but no boundary. */
export function isCentre({ axis, side }: Face): boolean {
  return side < 0 && axis.curvature > 0 && axis.from === 0;
}

export function facesOf(axis: Axis): Face[] {
  return axis.periodic ? [] : ([-1, 1] as const).map((side) => ({ axis, side }));
}

export function faceIndex({ axis, side }: Face): number {
  return side < 0 ? 0 : axis.points - 1;
}

export function shapeOf(axes: readonly Axis[]): Triple {
  return triple((slot) => axes.find((axis) => axis.slot === slot)?.points ?? 1);
}

export function intervals(axis: Pick<Axis, 'points' | 'periodic'>): number {
  return axis.periodic ? axis.points : axis.points - 1;
}

export function coordinates(axis: Axis): Float64Array {
  return Float64Array.from(
    { length: axis.points },
    (_, node) => axis.from + ((axis.to - axis.from) * node) / intervals(axis),
  );
}
