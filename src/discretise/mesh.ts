// Puts expressions of the coordinates onto the nodes of the grid.
import * as z from '../../kernels/expr/complex.js';
import { type Expr, nodesOf } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import { type Box, hasAxis, type Triple, triple, wholeBox } from '../../kernels/space.js';
import { formatNumber } from '../errors.js';
import { TIME } from '../model/calculus.js';
import { type Axis, type Face, faceIndex, intervals, shapeOf } from '../model/grid.js';

export function dependsOnTime(...values: z.Complex[]): boolean {
  return nodesOf(z.parts(...values)).includes(TIME);
}

export function atTime(value: z.Complex, time: real.Operand): z.Complex {
  return z.mapParts(value, real.substitution(new Map([[TIME, real.lift(time)]])));
}

export function holdsArray(...values: z.Complex[]): boolean {
  return nodesOf(z.parts(...values)).some(({ op }) => op === 'array');
}

export function variesAlong(axis: Axis, ...values: z.Complex[]): boolean {
  return nodesOf(z.parts(...values)).some((expr) => expr === axis.coordinate || hasAxis(expr.axes, axis.slot));
}

/** On the face, or so many nodes `inward` of it. */
export function isOn(face: Face, inward = 0): Expr {
  return real.equal(real.index(face.axis.slot), faceIndex(face) - face.side * inward);
}

/** 1 at the nodes that are at least `margin` from both ends of an axis, and 0 at the rest. */
export function awayFromEnds({ slot, periodic, points }: Axis, margin: number): Expr {
  return periodic ? real.ONE : real.less(real.abs(real.sub(real.index(slot), (points - 1) / 2)), points / 2 - margin);
}

/** `value` with the face's own coordinate fixed. */
export function onFace(value: z.Complex, { axis, side }: Face): z.Complex {
  return z.mapParts(
    value,
    real.substitution(new Map([[axis.coordinate, real.constant(side < 0 ? axis.from : axis.to)]])),
  );
}

export function faceBox(box: Box, face: Face): Box {
  const { slot } = face.axis;
  const pick = (corner: Triple, own: number): Triple => triple((each) => (each === slot ? own : corner[each]));
  return { from: pick(box.from, faceIndex(face)), to: pick(box.to, faceIndex(face) + 1) };
}

export function withoutFace(box: Box, { axis, side }: Face): Box {
  const moved = (corner: Triple): Triple => triple((slot) => corner[slot] - (slot === axis.slot ? side : 0));
  return side < 0 ? { from: moved(box.from), to: box.to } : { from: box.from, to: moved(box.to) };
}

/** The mean of r^curvature over the cell around each node, which ends at the ends of the axis. */
export function meanArea({ coordinate, spacing, from, to, curvature }: Axis): Expr {
  const inner = real.apply('max', real.sub(coordinate, spacing / 2), from);
  const outer = real.apply('min', real.add(coordinate, spacing / 2), to);
  if (curvature === 1) return real.mul(0.5, real.add(inner, outer));
  return real.div(real.sum([real.square(inner), real.mul(inner, outer), real.square(outer)]), 3);
}

export class Mesh {
  readonly shape: Triple;
  readonly whole: Box;

  constructor(readonly axes: readonly Axis[]) {
    this.shape = shapeOf(axes);
    this.whole = wholeBox(this.shape);
  }

  /** `value` at the nodes, or half a spacing beyond each along one axis. */
  sample(value: z.Complex, halfwayAlong?: Axis): z.Complex {
    const positions = this.axes.map((axis): [Expr, Expr] => {
      const node = real.add(real.index(axis.slot), axis === halfwayAlong ? 0.5 : 0);
      return [axis.coordinate, real.add(axis.from, real.div(real.mul(axis.to - axis.from, node), intervals(axis)))];
    });
    return z.mapParts(value, real.substitution(new Map(positions)));
  }

  /** Such as "x = 0.5, y = 1", for the axes in the mask. */
  describe(node: Triple, axes = 0b111): string {
    return this.axes
      .filter(({ slot }) => hasAxis(axes, slot))
      .map(
        (axis) =>
          `${axis.name} = ${formatNumber(axis.from + ((axis.to - axis.from) * node[axis.slot]) / intervals(axis))}`,
      )
      .join(', ');
  }

  others(axis: Axis): Axis[] {
    return this.axes.filter((each) => each !== axis);
  }
}
