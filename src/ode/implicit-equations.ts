// F(t, y, y′) = 0 as the DAE y′ = v, 0 = F(t, y, v), whose state is y followed by v. A solve eliminates v, so only
// ∂F/∂y + s·∂F/∂y′ is factorised: it has the size of y, and keeps its band.
import { createLu, type Fill } from '../algebra/linearisation.js';
import { createMatrix, type Layout, type Lu, multiply, rowNorm } from '../algebra/matrix.js';
import type { Factor, HostEquations, Linearisation } from '../methods/host-system.js';
import { deposit, largestOf } from '../methods/host-vectors.js';
import type { Moment } from '../methods/system.js';
import { constantMatrix, type EquationOptions, layoutOf, sidedTime } from './callback-equations.js';
import { type Callback, checkedMatrix, checkedVector, describe, type Matrix } from './callbacks.js';
import type { Pencil } from './dae-pencil.js';
import { differencedJacobian, differencedTimeSlope } from './differences.js';
import { badInput } from './error.js';

/** Returns its value, or writes it to `out` and returns nothing. All three arrays are reused. */
export type ImplicitCallback<Value> = (
  t: number,
  y: Float64Array,
  yDot: Float64Array,
  out: Float64Array,
) => ReturnType<Callback<Value>>;

export interface ImplicitProblem {
  /** F(t, y, y′). */
  readonly residual: ImplicitCallback<ArrayLike<number>>;
  /** ∂F/∂y, or a constant matrix. Without it, F is differenced. */
  readonly jacobian?: ImplicitCallback<Matrix> | Matrix;
  /** ∂F/∂y′, likewise. It may be singular. */
  readonly mass?: ImplicitCallback<Matrix> | Matrix;
  /** ∂F/∂t, or 0 if F does not depend on t. Without it, F is differenced. */
  readonly timeDerivative?: ImplicitCallback<ArrayLike<number>> | 0;
}

export interface ImplicitEquations extends HostEquations {
  /** Calls of F so far, those for differences included. */
  readonly evaluations: () => number;
  pencilAt(at: Moment): Pencil;
}

/** A function of y, v and the moment, into a vector or a matrix. */
type OfBoth = (out: Float64Array, y: Float64Array, v: Float64Array, at: Moment) => void;

function differencedByValue(residual: OfBoth, layout: Layout): OfBoth {
  let held: Float64Array;
  const fill = differencedJacobian((out, y, at) => residual(out, y, held, at), layout);
  return (matrix, y, v, at) => {
    held = v;
    fill(matrix, y, at);
  };
}

/** Near a steady state v is no measure of itself, and a change in scale with it would be lost in the rounding of F. */
function differencedByDerivative(residual: OfBoth, layout: Layout): OfBoth {
  const [padded, changed] = [new Float64Array(layout.size), new Float64Array(layout.size)];
  let held: { y: Float64Array; v: Float64Array };
  const fill: Fill = differencedJacobian((out, point, at) => {
    for (let i = 0; i < layout.size; i++) changed[i] = held.v[i] + (point[i] - padded[i]);
    residual(out, held.y, changed, at);
  }, layout);
  return (matrix, y, v, at) => {
    const scale = largestOf(y) || 1;
    const pad = Math.min(Math.max(1, scale), scale / Math.abs(at.during - at.t));
    for (let i = 0; i < layout.size; i++) padded[i] = v[i] + (v[i] < 0 ? -pad : pad);
    held = { y, v };
    fill(matrix, padded, at);
  };
}

/** ∂F/∂y and ∂F/∂y′ at one point. */
export class Jacobians {
  readonly byValue: Float64Array;
  readonly byDerivative: Float64Array;
  private readonly slots: Lu[] = [];

  constructor(
    readonly layout: Layout,
    private readonly fills: readonly [OfBoth, OfBoth],
  ) {
    [this.byValue, this.byDerivative] = [createMatrix(layout), createMatrix(layout)];
  }

  update(y: Float64Array, v: Float64Array, at: Moment): void {
    this.fills[0](this.byValue.fill(0), y, v, at);
    this.fills[1](this.byDerivative.fill(0), y, v, at);
  }

  factorise(slot: number, re: number, im: number): Factor {
    this.slots[slot] ??= createLu(this.layout);
    const lu = this.slots[slot];
    lu.factorise(this.byValue, 1, re, im, this.byDerivative);
    return (real, imaginary) => lu.solve(real, imaginary);
  }
}

function linearisationOf(jacobians: Jacobians): Linearisation {
  const { layout, byValue, byDerivative } = jacobians;
  const { size } = layout;
  const [product, re, im] = [0, 1, 2].map(() => new Float64Array(size));
  // A factor outlives the next update, so it needs ∂F/∂y′ of its own.
  const masses: Float64Array[] = [];
  return {
    update: (u, at) => jacobians.update(u.subarray(0, size), u.subarray(size), at),
    multiply(out, w): void {
      multiply(layout, byValue, product, w);
      multiply(layout, byDerivative, re, w.subarray(size));
      for (let i = 0; i < size; i++) [out[i], out[size + i]] = [w[size + i], product[i] + re[i]];
    },
    norm: () => Math.max(1, rowNorm(layout, byValue) + rowNorm(layout, byDerivative)),
    // s·k − l = p and −F_y·k − F_v·l = q give (F_y + s·F_v)·k = F_v·p − q, and then l.
    factorise(slot, shift, imaginaryShift): Factor {
      const solve = jacobians.factorise(slot, shift, imaginaryShift);
      masses[slot] ??= createMatrix(layout);
      masses[slot].set(byDerivative);
      const eliminate = (out: Float64Array, given: Float64Array): Float64Array => {
        multiply(layout, masses[slot], out, given);
        for (let i = 0; i < size; i++) out[i] -= given[size + i];
        return out;
      };
      const restore = (out: Float64Array, k: Float64Array, other: Float64Array, weight: number): void => {
        for (let i = 0; i < size; i++) {
          out[size + i] = shift * k[i] + weight * other[i] - out[i];
          out[i] = k[i];
        }
      };
      return (real, imaginary) => {
        solve(eliminate(re, real), imaginary && eliminate(im, imaginary));
        restore(real, re, imaginary ? im : re, -imaginaryShift);
        if (imaginary) restore(imaginary, im, re, imaginaryShift);
      };
    },
  };
}

export function inFirstOrder(jacobians: Jacobians, residual: OfBoth, timeSlope?: OfBoth): HostEquations {
  const { size } = jacobians.layout;
  const second =
    (of: OfBoth, first: (out: Float64Array, u: Float64Array) => void): HostEquations['rate'] =>
    (out, u, at) => {
      of(out.subarray(size), u.subarray(0, size), u.subarray(size), at);
      first(out, u);
    };
  return {
    size: 2 * size,
    rate: second(residual, (out, u) => out.set(u.subarray(size))),
    timeSlope: timeSlope && second(timeSlope, (out) => out.fill(0, 0, size)),
    mass(out, w): void {
      out.set(w);
      out.fill(0, size);
    },
    linearisation: linearisationOf(jacobians),
  };
}

/** `size` is that of y. Error control should weigh y alone: where ∂F/∂y′ is singular, parts of v have a lower order. */
export function implicitEquations(
  problem: ImplicitProblem,
  size: number,
  { band, stops }: Pick<EquationOptions, 'band' | 'stops'> = {},
): ImplicitEquations {
  const layout = layoutOf(size, band);
  const timeOf = sidedTime(stops);
  const yDot = new Float64Array(size);
  const bound = (name: keyof ImplicitProblem, shape: 'vector' | 'matrix'): OfBoth => {
    const callback = problem[name];
    if (typeof callback !== 'function')
      throw badInput(`${name} is ${describe(callback)}`, "Give a function of t, y and y'.");
    const withOut: Callback<Matrix> = (t, y, out) => callback(t, y, yDot, out);
    // A function that takes no `out` must return its value, which is checked by the number of its arguments.
    const ofY: Callback<Matrix> = callback.length === 3 ? (t, y) => callback(t, y, yDot, yDot) : withOut;
    const checked =
      shape === 'matrix' ? checkedMatrix(name, ofY, layout) : checkedVector(name, withOut as Callback<number[]>, size);
    return (out, y, v, at) => {
      yDot.set(v);
      checked(out, timeOf(at), y);
    };
  };
  const checkedResidual = bound('residual', 'vector');
  let evaluations = 0;
  const residual: OfBoth = (out, y, v, at) => {
    evaluations++;
    checkedResidual(out, y, v, at);
  };
  const fillOf = (name: 'jacobian' | 'mass', differenced: typeof differencedByValue): OfBoth => {
    if (problem[name] === undefined) return differenced(residual, layout);
    if (typeof problem[name] === 'function') return bound(name, 'matrix');
    const constant = constantMatrix(name, layout, problem[name]);
    return (matrix) => matrix.set(constant);
  };
  const jacobians = new Jacobians(layout, [
    fillOf('jacobian', differencedByValue),
    fillOf('mass', differencedByDerivative),
  ]);

  const isGiven = problem.timeDerivative !== 0 && problem.timeDerivative !== undefined;
  const host = inFirstOrder(jacobians, residual, isGiven ? bound('timeDerivative', 'vector') : undefined);
  const timeSlope = problem.timeDerivative === undefined ? differencedTimeSlope(host.rate, 2 * size) : host.timeSlope;
  return {
    ...host,
    timeSlope,
    evaluations: () => evaluations,
    pencilAt: (at) => ({
      size,
      isLinear: problem.mass !== undefined && typeof problem.mass !== 'function',
      residual: (out, y, v) => residual(out, y, v, at),
      update: (y, v) => jacobians.update(y, v, at),
      mass: (out, w) => multiply(layout, jacobians.byDerivative, out, w),
      drift(out, y, v): void {
        const [state, slope] = [new Float64Array(2 * size), new Float64Array(2 * size)];
        state.set(y);
        state.set(v, size);
        timeSlope?.(slope, state, at);
        multiply(layout, jacobians.byValue, out, v);
        deposit({ out, keep: 1 }, slope.subarray(size));
      },
      norm: () => rowNorm(layout, jacobians.byValue),
      factorise: (s) => jacobians.factorise(0, s, 0),
    }),
  };
}
