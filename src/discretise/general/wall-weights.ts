// The sum that compact differences conserve at a slope condition. With M·q = K·u, the rows of K add up to the flux
// through the wall when weighted by y = (1/2, 23/24, 26/24, 23/24, 1, …), so the weights of the nodes are Mᵀy. They
// integrate cubics exactly, as Gregory's rule does.
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Row } from '../../../kernels/pivots.js';
import type { Axis, Face } from '../../model/grid.js';
import { isOn } from '../mesh.js';

/** From the wall inwards and in 288ths: Mᵀy less the trapezoidal weights. */
const WEIGHTS = [-25, 16, 18, -8, -1];
/** Likewise, the changes to a mass matrix whose columns then add up to those weights under the trapezoidal rule. */
const OUTWARD = [0, -1, -4.5, 4.5, 0.5];
const INWARD = [0, 4.5, -4.5, -0.5];

const nearWall = (face: Face, values: readonly number[]): Expr =>
  real.sum(values.map((value, row) => real.select(isOn(face, row), value / 288, 0)));

export function weightChange(axis: Axis, walls: readonly Face[] = []): Expr {
  return real.sum(walls.filter((face) => face.axis === axis).map((face) => nearWall(face, WEIGHTS)));
}

/** A Jacobian of order 2 conserves the trapezoidal sum. Divided by this mass, it conserves the weighted one. */
export function conservingMass({ lower, upper, rowSum }: Row<Expr>, face: Face): Row<Expr> {
  const [below, above] = face.side < 0 ? [OUTWARD, INWARD] : [INWARD, OUTWARD];
  return { lower: real.add(lower, nearWall(face, below)), upper: real.add(upper, nearWall(face, above)), rowSum };
}
