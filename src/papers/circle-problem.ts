// A smooth nonlinear problem with the solution (cos t, sin t, exp(sin t)), as an ODE and as a DAE of index 1.
import { callbackEquations } from '../ode/callback-equations.js';
import type { Problem } from './equal-steps.js';

export const circleSolution = (t: number): number[] => [Math.cos(t), Math.sin(t), Math.exp(Math.sin(t))];

export function circleRate(_: number, [x1, x2, y]: Float64Array): number[] {
  return [-Math.log(y), x1 * y * Math.exp(-x2), x1 * y];
}

/** The last equation is 0 = g. */
export function circleWithConstraint(t: number, state: Float64Array): number[] {
  const [x1, x2, y] = state;
  return circleRate(t, state).with(2, y * y - Math.exp(2 * x2) + x1 * x1 + x2 * x2 - 1);
}

export function circleProblem(kind: 'ODE' | 'DAE'): Problem {
  const isDae = kind === 'DAE';
  const jacobian = (_: number, [x1, x2, y]: Float64Array): number[][] => [
    [0, 0, -1 / y],
    [y, -x1 * y, x1].map((entry) => entry * Math.exp(-x2)),
    isDae ? [2 * x1, 2 * x2 - 2 * Math.exp(2 * x2), 2 * y] : [y, 0, x1],
  ];
  const mass = isDae ? [1, 0, 0, 0, 1, 0, 0, 0, 0] : undefined;
  const equations = callbackEquations(isDae ? circleWithConstraint : circleRate, 3, {
    jacobian,
    mass,
    timeDerivative: 0,
  });
  return { equations, exact: circleSolution };
}
