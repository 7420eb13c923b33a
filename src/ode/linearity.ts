// block-rosenbrock would lose its order on a nonlinear equation, and give no sign of it.
import { formatNumber } from '../errors.js';
import type { HostEquations } from '../methods/host-system.js';
import { largestOf } from '../methods/host-vectors.js';
import type { Moment } from '../methods/system.js';
import { badInput } from './error.js';

/** Jacobians between checks, after the first few. A check costs three values of F. */
const SPACING = 16;

/** The same equations, which check as the run goes on that F has no second difference about the solution. */
export function requiringLinearity(equations: HostEquations): HostEquations {
  const { size, linearisation } = equations;
  const [point, centre, ahead, behind] = Array.from({ length: 4 }, () => new Float64Array(size));
  let taken = 0;

  const check = (u: Float64Array, at: Moment): void => {
    const least = 1e-3 * (largestOf(u) || 1e3);
    const rateAt = (out: Float64Array, share: number): void => {
      for (let i = 0; i < size; i++) point[i] = u[i] + share * (Math.abs(u[i]) + least) * (2 + Math.sin(i * i + taken));
      equations.rate(out, point, at);
    };
    // Unequal shares, since an odd function has no central second difference at 0.
    rateAt(centre, 0);
    rateAt(ahead, 1 / 4);
    rateAt(behind, -1 / 8);
    const rounding = 1e3 * Number.EPSILON * linearisation.norm() * largestOf(point);
    const bent = centre.findIndex((value, i) => {
      const bound = rounding + 1e-10 * (Math.abs(ahead[i]) + Math.abs(behind[i]));
      return Math.abs(ahead[i] + 2 * behind[i] - 3 * value) > bound;
    });
    if (bent < 0) return;
    const fault = `component ${bent} of f is not linear in y at t = ${formatNumber(at.t)}`;
    throw badInput(`block-rosenbrock solves only linear equations, and ${fault}`, 'Use mk-5-4.');
  };

  return {
    ...equations,
    linearisation: {
      ...linearisation,
      update(u, at): void {
        linearisation.update(u, at);
        if (taken < 4 || taken % SPACING === 0) check(u, at);
        taken++;
      },
    },
  };
}
