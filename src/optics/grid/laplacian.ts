// One axis's part of the Laplacian as M⁻¹K, in units of the spacing, with the absorbing layer in its rows.
//
// Inside the window M = I + K/12, which is Numerov's correction, and K is symmetric under the nodes' weights, so
// steps conserve power. On a radius the areas r − 1/(12r) between nodes, and the weight 1/12 of the axis, keep order 4.
//
// In the layer the intervals have complex lengths, and masses that give each one exactly the impedance of the
// window's scheme. Nothing then reflects but the far end, and lengths in geometric progression damp that at every
// angle. This adapts to Numerov's scheme the layers of Guddati and Lim, "Continued fraction absorbing boundary
// conditions for convex polygonal domains".
import * as z from '../../../kernels/expr/complex.js';
import type { Row } from '../../../kernels/pivots.js';
import { applyStencil, neighbour, type Stencil, stencilOf } from '../../discretise/linear/stencil.js';
import type { Axis } from '../../model/grid.js';
import { minus, over, plus, polar, type Scalar, scaled, times } from '../numbers.js';
import { arrayAlong, LAYER_NODES, type Window } from './window.js';

export type SpaceOrder = 2 | 4;

/** In spacings and in windows: between them lie the transverse wavelengths, over π, that the layer absorbs. */
const SHORTEST_INTERVAL = 0.4;
const LONGEST_INTERVAL = 4;
/** Halfway between damping waves and damping the tails of guided modes. */
const STRETCH_ANGLE = Math.PI / 4;

const ZERO: Scalar = [0, 0];
const ONE: Scalar = [1, 0];

/** What an interval adds to the rows of the nodes at its ends. */
interface Interval {
  readonly stiffness: Scalar;
  readonly mass: Scalar;
  readonly weights: readonly [first: Scalar, second: Scalar];
}

const ABSENT: Interval = { stiffness: ZERO, mass: ZERO, weights: [ZERO, ZERO] };

function intervalsOf({ points }: Axis, { isOpen, isRadial }: Window, correction: number): Interval[] {
  const inner = Array.from({ length: points - 1 }, (_, at): Interval => {
    const area = isRadial ? at + 0.5 - 1 / (12 * (at + 0.5)) : 1;
    const [first, second] = isRadial ? [at === 0 ? 1 / 12 : at / 2, (at + 1) / 2] : [0.5, 0.5];
    return { stiffness: [area, 0], mass: [correction * area, 0], weights: [scaled(ONE, first), scaled(ONE, second)] };
  });
  if (!isOpen) return inner;
  const growth = ((LONGEST_INTERVAL * points) / SHORTEST_INTERVAL) ** (1 / (LAYER_NODES - 1));
  let radius: Scalar = [points - 1, 0];
  const layer = Array.from({ length: LAYER_NODES }, (_, at): Interval => {
    const length = polar(SHORTEST_INTERVAL * growth ** at, STRETCH_ANGLE);
    const half = scaled(length, 0.5);
    const area = isRadial ? plus(radius, half) : ONE;
    radius = plus(radius, length);
    const mass = minus(scaled(length, 0.25), over([0.25 - correction, 0], length));
    return { stiffness: over(area, length), mass: times(area, mass), weights: [times(area, half), times(area, half)] };
  });
  return [...(isRadial ? [] : layer.toReversed()), ...inner, ...layer];
}

/** With a `potential`, given at each node of the device's grid, it is the operator M⁻¹K + potential. */
export function laplacianAlong(
  axis: Axis,
  window: Window,
  order: SpaceOrder,
  potential?: Float64Array,
): { mass: Stencil; stiffness: Stencil } {
  const intervals = intervalsOf(axis, window, order === 4 ? 1 / 12 : 0);
  const rows = [...intervals, ABSENT].map((after, node): Record<'mass' | 'stiffness', Row<Scalar>> => {
    const before = intervals[node - 1] ?? ABSENT;
    const isWall = !window.isOpen && (after === ABSENT || (before === ABSENT && !window.isRadial));
    const [lower, upper] = isWall ? [ABSENT, ABSENT] : [before, after];
    const weight = plus(before.weights[1], after.weights[0]);
    // Turned so that K's upper entry is real, which saves arithmetic in every sweep.
    const divisor = polar(Math.hypot(...weight), Math.atan2(upper.stiffness[1], upper.stiffness[0]));
    const row = (key: 'mass' | 'stiffness', rowSum: Scalar): Row<Scalar> => ({
      lower: over(lower[key], divisor),
      upper: over(upper[key], divisor),
      rowSum: over(rowSum, divisor),
    });
    return { mass: row('mass', weight), stiffness: row('stiffness', ZERO) };
  });
  const table = (matrix: 'mass' | 'stiffness', key: keyof Stencil): z.Complex => {
    const [re, im] = [0, 1].map((part) => Float64Array.from(rows, (row) => row[matrix][key][part]));
    return z.complex(arrayAlong(axis.slot, re), window.isOpen ? arrayAlong(axis.slot, im) : 0);
  };
  const mass = stencilOf((key) => table('mass', key));
  const added = z.complex(potential ? arrayAlong(axis.slot, potential) : 0);
  const stiffness = {
    lower: z.add(table('stiffness', 'lower'), z.mul(mass.lower, neighbour(added, axis, -1))),
    upper: z.add(table('stiffness', 'upper').re, z.mul(mass.upper, neighbour(added, axis, 1))),
    rowSum: applyStencil(mass, axis, added),
  };
  return { mass, stiffness };
}
