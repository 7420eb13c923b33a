// Derivatives of F by one-sided differences of order 2. One side keeps clear of a jump in time and of negative
// concentrations. Order 2 leaves about ten digits, which a Rosenbrock method needs, since J is part of its formula.
import type { Fill } from '../algebra/linearisation.js';
import type { Layout } from '../algebra/matrix.js';
import type { HostEquations } from '../methods/host-system.js';
import { largestOf } from '../methods/host-vectors.js';

type Rate = HostEquations['rate'];

const RELATIVE_CHANGE = Math.cbrt(Number.EPSILON);

/** The size that a component is taken to have at least, so that its change is not lost in the rounding of others. */
const leastScale = (u: Float64Array): number => 1e-4 * Math.min(1, largestOf(u) || 1);

/** Columns that share no row of a band are changed together. */
export function differencedJacobian(rate: Rate, layout: Layout): Fill {
  const { size, lower, upper, stride, offset } = layout;
  const colours = Math.min(size, lower + upper + 1);
  const [centre, near, far, point, changes] = Array.from({ length: 5 }, () => new Float64Array(size));
  // Only the rows that bend take the smaller change: in the others it would be lost in rounding.
  const bends = new Uint8Array(size);
  return (matrix, u, at) => {
    /** Returns whether F bends so much that a small component needs a change in scale with itself. */
    const difference = (colour: number, mayRefine: boolean): boolean => {
      for (let j = colour; j < size; j += colours) point[j] = u[j] + changes[j];
      rate(near, point, at);
      for (let j = colour; j < size; j += colours) point[j] = u[j] + 2 * changes[j];
      rate(far, point, at);
      let isRefined = false;
      for (let j = colour; j < size; j += colours) {
        point[j] = u[j];
        let slope = 0;
        let bend = 0;
        for (let i = Math.max(0, j - upper); i <= Math.min(size - 1, j + lower); i++) {
          const first = near[i] - centre[i];
          const second = far[i] - near[i] - first;
          if (mayRefine) bends[i] = Number(Math.abs(second) > 1e-3 * Math.abs(first));
          if (mayRefine || bends[i]) matrix[i * stride + offset + j] = (first - second / 2) / changes[j];
          slope = Math.max(slope, Math.abs(first));
          bend = Math.max(bend, Math.abs(second));
        }
        const own = RELATIVE_CHANGE * u[j];
        if (mayRefine && bend > 1e-3 * slope && Math.abs(own) > 1e-290 && Math.abs(own) < Math.abs(changes[j]) / 2) {
          changes[j] = u[j] + own - u[j];
          isRefined = true;
        }
      }
      return isRefined;
    };
    rate(centre, u, at);
    point.set(u);
    const least = leastScale(u);
    for (let j = 0; j < size; j++) {
      changes[j] = u[j] + (u[j] < 0 ? -RELATIVE_CHANGE : RELATIVE_CHANGE) * Math.max(Math.abs(u[j]), least) - u[j];
    }
    for (let colour = 0; colour < colours; colour++) if (difference(colour, true)) difference(colour, false);
  };
}

/** Looks into the step, by a small share of it, so that no unit of time is assumed. */
export function differencedTimeSlope(rate: Rate, size: number): Rate {
  const [centre, near] = [new Float64Array(size), new Float64Array(size)];
  return (out, u, at) => {
    const { t, during } = at;
    const wanted = during === t ? RELATIVE_CHANGE * (Math.abs(t) || 1) : Math.abs(during - t) / 512;
    const change = t + (during < t ? -1 : 1) * Math.max(wanted, 16 * Number.EPSILON * Math.abs(t)) - t;
    rate(centre, u, at);
    rate(near, u, { t: t + change, during });
    rate(out, u, { t: t + 2 * change, during });
    for (let i = 0; i < size; i++) out[i] = (4 * (near[i] - centre[i]) - (out[i] - centre[i])) / (2 * change);
  };
}
