// y(t) = g(t) + ∫ K(t, τ, y(τ)) dτ, from a user's functions.
import { denseLayout } from '../algebra/matrix.js';
import {
  type Checked,
  checkedMatrix,
  checkedVector,
  describe,
  isList,
  type Matrix,
  type VectorFunction,
} from '../ode/callbacks.js';
import { differencedJacobian } from '../ode/differences.js';
import { badInput, callbackError } from '../ode/error.js';
import type { Curve } from './differences.js';

/** Returns its value, or writes it to `out` and returns nothing. It is called only with τ between t0 and t. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function with no return statement must fit
export type KernelFunction<Value> = (t: number, tau: number, y: Float64Array, out: Float64Array) => Value | void;

export type Forcing = (t: number) => ArrayLike<number>;

/** Whatever is left out is differenced. */
export interface Derivatives {
  /** g′. */
  readonly gDerivative?: Forcing;
  /** ∂K/∂t, or 0 if K does not depend on t. */
  readonly timeDerivative?: KernelFunction<ArrayLike<number>> | 0;
  /** ∂K/∂y. */
  readonly jacobian?: KernelFunction<Matrix>;
  /** ∂²K/∂t∂y. */
  readonly timeDerivativeJacobian?: KernelFunction<Matrix>;
}

export type Kernel = (out: Float64Array, t: number, tau: number, y: Float64Array) => void;

export interface VolterraEquations {
  readonly size: number;
  readonly g: Curve;
  readonly gSlope?: Curve;
  readonly kernel: Kernel;
  readonly kernelSlope?: Kernel | 0;
  readonly jacobian: Kernel;
  readonly slopeJacobian?: Kernel | 0;
  /** Calls of the kernel and of its `timeDerivative`, those for differences included, and Newton matrices. */
  readonly work: { evaluations: number; factorisations: number };
}

function requireFunction(name: string, value: unknown, of: string): void {
  if (typeof value !== 'function') throw badInput(`${name} is ${describe(value)}`, `Give a function of ${of}.`);
}

/** g(t0) is y(t0), so it tells how many unknowns there are. */
function sizeOf(g: Forcing, t0: number): number {
  requireFunction('g', g, 't');
  let value: unknown;
  try {
    value = g(t0);
  } catch (error) {
    throw callbackError('g', t0, error);
  }
  if (isList(value) && value.length > 0) return value.length;
  throw badInput(`the value of g is ${describe(value)}`, 'Return an array with one number for each unknown.');
}

function checkedCurve(name: string, forcing: Forcing, size: number): Curve {
  requireFunction(name, forcing, 't');
  const checked = checkedVector(name, (t) => forcing(t), size);
  const unused = new Float64Array(size);
  return (out, t) => checked(out, t, unused);
}

/** For each τ a kernel is a function of t and y, and is checked as one. */
function checkedKernel<Value>(
  name: string,
  kernel: KernelFunction<Value>,
  check: (slice: (t: number, y: Float64Array, out: Float64Array) => ReturnType<typeof kernel>) => Checked,
): Kernel {
  requireFunction(name, kernel, 't, tau and y');
  const now = { tau: 0, isAnswered: true };
  const checked = check((t, y, out) => {
    const value = kernel(t, now.tau, y, out);
    now.isAnswered = value !== undefined;
    return value;
  });
  const mustReturn = kernel.length === 3;
  return (out, t, tau, y) => {
    now.tau = tau;
    checked(out, t, y);
    // A matrix that was neither returned nor written would pass for zero.
    if (mustReturn && !now.isAnswered)
      throw badInput(`${name} returned nothing`, 'Return its value, or fill a fourth argument.');
  };
}

function differencedKernelJacobian(kernel: Kernel, size: number): Kernel {
  const fill = differencedJacobian((out, y, { t, during }) => kernel(out, t, during, y), denseLayout(size));
  return (out, t, tau, y) => fill(out, y, { t, during: tau });
}

export function volterraEquations(
  kernel: KernelFunction<ArrayLike<number>>,
  g: Forcing,
  t0: number,
  { gDerivative, timeDerivative, jacobian, timeDerivativeJacobian }: Derivatives,
): VolterraEquations {
  const size = sizeOf(g, t0);
  const work = { evaluations: 0, factorisations: 0 };
  const vector = (name: string, given: KernelFunction<ArrayLike<number>>): Kernel => {
    const checked = checkedKernel(name, given, (slice: VectorFunction) => checkedVector(name, slice, size));
    return (out, t, tau, y) => {
      work.evaluations++;
      checked(out, t, tau, y);
    };
  };
  const matrix = (name: string, given: KernelFunction<Matrix>): Kernel => {
    const checked = checkedKernel(name, given, (slice) => checkedMatrix(name, slice, denseLayout(size)));
    return (out, t, tau, y) => checked(out.fill(0), t, tau, y);
  };
  const value = vector('kernel', kernel);
  const constant = timeDerivative === 0 ? 0 : undefined;
  return {
    size,
    g: checkedCurve('g', g, size),
    gSlope: gDerivative === undefined ? undefined : checkedCurve('gDerivative', gDerivative, size),
    kernel: value,
    kernelSlope:
      timeDerivative === undefined || timeDerivative === 0 ? constant : vector('timeDerivative', timeDerivative),
    jacobian: jacobian === undefined ? differencedKernelJacobian(value, size) : matrix('jacobian', jacobian),
    slopeJacobian:
      timeDerivativeJacobian === undefined ? constant : matrix('timeDerivativeJacobian', timeDerivativeJacobian),
    work,
  };
}
