// M·y′ = f(t, y), or y″ = f(t, y), from a user's functions.
import { type Fill, matrixLinearisation } from '../algebra/linearisation.js';
import { bandedLayout, createMatrix, denseLayout, type Layout, multiply } from '../algebra/matrix.js';
import type { HostEquations } from '../methods/host-system.js';
import { firstNonFinite } from '../methods/host-vectors.js';
import type { Moment } from '../methods/system.js';
import {
  checkedMatrix,
  checkedVector,
  copyMatrix,
  type Matrix,
  type MatrixFunction,
  type VectorFunction,
} from './callbacks.js';
import { differencedJacobian, differencedTimeSlope } from './differences.js';
import { badInput } from './error.js';

export interface EquationOptions {
  /** ∂f/∂y, or a constant matrix. Without it, f is differenced. */
  readonly jacobian?: MatrixFunction | Matrix;
  /** How many diagonals of ∂f/∂y, and of the mass matrix, lie below and above the main one. */
  readonly band?: { readonly lower: number; readonly upper: number };
  /** ∂f/∂t, or 0 if f does not depend on t. Without it, f is differenced for the methods that need it. */
  readonly timeDerivative?: VectorFunction | 0;
  /** A constant M in M·y′ = f. */
  readonly mass?: Matrix;
  /** Times at which f jumps or has a kink. Steps end on them, and f is called just to the side that is meant. */
  readonly stops?: ArrayLike<number>;
}

export interface CallbackEquations extends HostEquations {
  readonly layout: Layout;
  readonly massMatrix?: Float64Array;
  /** Calls of f so far, those for differences included. */
  readonly evaluations: () => number;
}

export function layoutOf(size: number, band: EquationOptions['band']): Layout {
  if (band === undefined) return denseLayout(size);
  if (![band?.lower, band?.upper].every((count) => Number.isInteger(count) && count >= 0)) {
    throw badInput(
      'band is not a pair of counts',
      'Give { lower, upper }: the diagonals below and above the main one.',
    );
  }
  return bandedLayout(size, band.lower, band.upper);
}

export function constantMatrix(name: string, layout: Layout, value: unknown): Float64Array {
  const matrix = createMatrix(layout);
  copyMatrix(name, layout, matrix, value);
  const bad = firstNonFinite(matrix);
  if (bad < 0) return matrix;
  throw badInput(`row ${Math.floor(bad / layout.width)} of ${name} holds ${matrix[bad]}`, 'Give finite numbers.');
}

/** The time to give a callback: at a stop, a rounding error towards the inside of the step. */
export function sidedTime(stops: ArrayLike<number> = []): (at: Moment) => number {
  const sorted = Float64Array.from(stops).sort();
  if (sorted.length === 0) return (at) => at.t;
  return ({ t, during }) => {
    const rounding = 4 * Number.EPSILON * Math.max(Math.abs(t), Math.abs(during));
    let low = 0;
    for (let high = sorted.length - 1; low < high; ) {
      const middle = (low + high) >> 1;
      if (sorted[middle] < t - rounding) low = middle + 1;
      else high = middle;
    }
    const stop = sorted[low];
    return Math.abs(t - stop) <= rounding ? stop + Math.sign(during - stop) * rounding : t;
  };
}

/** `name` is what errors call f. */
export function callbackEquations(
  f: VectorFunction,
  size: number,
  { jacobian, band, timeDerivative, mass, stops }: EquationOptions = {},
  name = 'f',
): CallbackEquations {
  const layout = layoutOf(size, band);
  const timeOf = sidedTime(stops);
  const checked = checkedVector(name, f, size);
  let evaluations = 0;
  const rate: HostEquations['rate'] = (out, u, at) => {
    evaluations++;
    checked(out, timeOf(at), u);
  };

  const givenJacobian = (): Fill => {
    if (typeof jacobian === 'function') {
      const given = checkedMatrix('jacobian', jacobian, layout);
      return (matrix, u, at) => given(matrix, timeOf(at), u);
    }
    const constant = constantMatrix('jacobian', layout, jacobian);
    return (matrix) => matrix.set(constant);
  };
  const timeSlope = (): HostEquations['timeSlope'] => {
    if (timeDerivative === 0) return undefined;
    if (timeDerivative === undefined) return differencedTimeSlope(rate, size);
    const given = checkedVector('timeDerivative', timeDerivative, size);
    return (out, u, at) => given(out, timeOf(at), u);
  };
  const fill = jacobian === undefined ? differencedJacobian(rate, layout) : givenJacobian();
  const massMatrix = mass === undefined ? undefined : constantMatrix('mass', layout, mass);
  return {
    size,
    layout,
    massMatrix,
    rate,
    timeSlope: timeSlope(),
    mass: massMatrix && ((out, v) => multiply(layout, massMatrix, out, v)),
    linearisation: matrixLinearisation(layout, fill, massMatrix),
    evaluations: () => evaluations,
  };
}
