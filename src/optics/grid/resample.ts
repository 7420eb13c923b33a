// Moves a field to other nodes, by Lagrange interpolation through eight of them along each axis.
import type { Axis } from '../../model/grid.js';
import type { Planes, Window } from './window.js';

const NODES = 8;

/** The old nodes that give each new one, with their weights. Outside the old window there are none. */
function weightsAlong(from: Axis, to: Axis, shift: number): [node: number, weight: number][][] {
  const count = Math.min(NODES, from.points);
  return Array.from({ length: to.points }, (_, target) => {
    const position = (to.from + target * to.spacing - shift - from.from) / from.spacing;
    if (position < -1e-6 || position > from.points - 1 + 1e-6) return [];
    const centred = Math.min(Math.floor(position) + 1 - (count >> 1), from.points - count);
    // A radial field is even in r.
    const first = from.curvature > 0 ? centred : Math.max(0, centred);
    const nodes = Array.from({ length: count }, (_, at) => first + at);
    return nodes.map((node) => [
      Math.abs(node),
      nodes.reduce((weight, other) => (other === node ? weight : (weight * (position - other)) / (node - other)), 1),
    ]);
  });
}

/** The field, given at the nodes of `from`, at the nodes of `to`, after it is moved by `offset`. */
export function resampled(
  field: readonly (Float32Array | Float64Array)[],
  from: Window,
  to: Window,
  offset: readonly number[] = [0, 0],
): Planes {
  const weights = from.axes.map((axis, at) => weightsAlong(axis, to.axes[at], offset[at]));
  // Each pass interpolates the slow axis and makes it the fast one.
  const [re, im] = field.map((plane) =>
    weights.reduce<Float32Array | Float64Array>((values, targets, at) => {
      const lines = values.length / from.axes[at].points;
      const result = new Float64Array(lines * targets.length);
      for (const [target, terms] of targets.entries()) {
        for (const [node, weight] of terms) {
          for (let line = 0; line < lines; line++)
            result[line * targets.length + target] += weight * values[node * lines + line];
        }
      }
      return result;
    }, plane),
  );
  return [re as Float64Array, im as Float64Array];
}
