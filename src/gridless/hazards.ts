// Two ways for a run with no grid to go wrong with no step failing: equal steps that pass over a blow-up, and error
// control that chatters for ever at a switch.
import { DenseLu } from '../algebra/dense.js';
import { SingularMatrixError } from '../algebra/matrix.js';
import { formatNumber, RunError } from '../errors.js';
import type { Moment } from '../methods/system.js';
import type { Problem } from '../model/problem.js';
import { distance } from '../ode/controller.js';
import type { OdeStepper } from '../ode/stepper.js';
import { Growth } from '../run/growth.js';
import { jacobianOf, programOf } from './equations.js';
import { holds, type Residuals } from './residuals.js';

/** A run is stuck if this many steps cover a thousandth of what is left, and move it by under a thousand tolerances. */
const STUCK_STEPS = 10000;

/** Whether the explicit equations have a rate of growth past 1/c. */
export function growthTest(residuals: Residuals): (y: Float64Array, at: Moment, c: number) => boolean {
  const values = residuals.unknowns.map(({ value }) => value);
  const size = values.length;
  const fill = programOf(jacobianOf(residuals.rates, values), residuals);
  const [matrix, lu] = [new Float64Array(size * size), new DenseLu(size)];
  return (y, at, c) => {
    fill(matrix, y, at);
    // Either shows an eigenvalue of c·J past 1; the trace also finds several.
    if (c * values.reduce((trace, _, i) => trace + matrix[i * (size + 1)], 0) >= size) return true;
    try {
      lu.factorise(matrix, -c, 1);
      return lu.sign() < 0;
    } catch (error) {
      if (error instanceof SingularMatrixError) return true;
      throw error;
    }
  };
}

/** The check to make before each step of length h. The rates of a linear equation grow safely, whatever the step. */
export function growthCheck(
  residuals: Residuals,
  problem: Problem,
  fastestGrowing: () => number,
): ((y: Float64Array, t: number, h: number) => void) | undefined {
  const { unknowns, rates, mass, isImplicit } = residuals;
  const values = unknowns.map(({ value }) => value);
  if (mass || isImplicit || !holds(jacobianOf(rates, values), values)) return undefined;
  const [{ time }, exceeds] = [problem, growthTest(residuals)];
  return (y, t, h) => {
    if (!exceeds(y, { t, during: t + h / 2 }, h / Growth.fatal)) return;
    const largest = fastestGrowing();
    const reached = `${unknowns[largest].quantity.name} has reached ${formatNumber(y[largest], 3)}`;
    const reason = `the solution grows too fast for the step at ${time.name} = ${formatNumber(t)}, where ${reached}`;
    throw new RunError(reason, 'It may be about to blow up. Use more steps, or rtol to follow it.', t);
  };
}

/** The check to make after each step under error control. */
export function chatterCheck(stepper: OdeStepper, { time: { name, to } }: Problem): () => void {
  let mark = { time: stepper.time, state: stepper.state.all.slice() };
  return () => {
    const { work, time, state, tolerance } = stepper;
    if (!tolerance || work.accepted % STUCK_STEPS !== 0) return;
    if (time - mark.time < 1e-3 * (to - time) && distance(tolerance, state.all, mark.state, state.all) < 1000) {
      const reason = `${STUCK_STEPS} steps have not moved the run from ${name} = ${formatNumber(time)}`;
      throw new RunError(
        reason,
        'A switch on a field may flip at every step. Smooth it, as with tanh, or stop there with time.until.',
        time,
      );
    }
    mark = { time, state: state.all.slice() };
  };
}
