// Problems with closed forms, and a run under error control, for the tests of the linearly implicit methods.
import { largestOf } from '../../src/methods/host-vectors.js';
import { callbackEquations } from '../../src/ode/callback-equations.js';
import { integrate, type OdeSolution } from '../../src/ode/integrate.js';
import { type RunOptions, scheduleOf } from '../../src/ode/options.js';
import { errorsOf, type Maker, type Problem } from '../../src/papers/equal-steps.js';

/** y′ = y·z and z′ = −y·w(t), with w = sin t·exp(−sin t). `matrix` takes the place of the Jacobian. */
export function driven(matrix?: number[]): Problem {
  const w = (t: number): number => Math.sin(t) * Math.exp(-Math.sin(t));
  const equations = callbackEquations((t, [y, z]) => [y * z, -y * w(t)], 2, {
    jacobian: matrix ?? ((t, [y, z]) => [z, y, -w(t), 0]),
    timeDerivative: (t, [y]) => [0, y * Math.cos(t) * (w(t) - Math.exp(-Math.sin(t)))],
  });
  return { equations, exact: (t) => [Math.exp(Math.sin(t)), Math.cos(t)] };
}

/** Prothero and Robinson's y′ = λ(y − cos t) − sin t, from `offset` above its smooth solution. */
export function relaxation(lambda: number, offset = 0, jacobian = lambda): Problem {
  const rate = (t: number, [y]: Float64Array): number[] => [lambda * (y - Math.cos(t)) - Math.sin(t)];
  return {
    equations: callbackEquations(rate, 1, { jacobian: [jacobian] }),
    exact: (t) => [Math.cos(t) + offset * Math.exp(lambda * t)],
  };
}

/** `error` is the largest over all steps. */
export async function controlled(
  createMethod: Maker,
  { equations, exact }: Problem,
  end: number,
  options: RunOptions,
): Promise<{ error: number; work: OdeSolution['work'] }> {
  const initial = Float64Array.from(exact(0));
  const schedule = scheduleOf([0, end], initial.length, options);
  const { t, y, work } = await integrate({ equations, initial, schedule, method: 'under test', createMethod }, options);
  return { error: largestOf(y.map((values, at) => largestOf(errorsOf(values, exact(t[at]))))), work };
}
