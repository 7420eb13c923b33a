// Runs and measurements that the tables of the linearly implicit methods share.
import { type Factor, type HostEquations, hostSystem, type Linearisation } from '../methods/host-system.js';
import { deposit, largestOf } from '../methods/host-vectors.js';
import type { Method, System } from '../methods/system.js';
import { callbackEquations } from '../ode/callback-equations.js';
import type { Row } from './table.js';

export type Maker = (system: System) => Promise<Method>;

/** From t = 0, with a known solution. */
export interface Problem {
  readonly equations: HostEquations;
  exact(t: number): ArrayLike<number>;
}

/** The state after equal steps from t = 0. */
export async function march(
  make: Maker,
  { equations, exact }: Problem,
  h: number,
  steps: number,
  visit?: (t: number, y: Float64Array) => void,
): Promise<Float64Array> {
  const method = await make(hostSystem(equations));
  const y = Float64Array.from(exact(0));
  for (let step = 0; step < steps; step++) {
    method.step([y], step * h, h);
    visit?.((step + 1) * h, y);
  }
  return y;
}

export function errorsOf(y: Float64Array, exact: ArrayLike<number>): Float64Array {
  return y.map((value, i) => Math.abs(value - exact[i]));
}

/** Of each component. */
export async function endErrors(make: Maker, problem: Problem, steps: number, end = 1): Promise<Float64Array> {
  return errorsOf(await march(make, problem, end / steps, steps), problem.exact(end));
}

/** From `steps` and twice as many, in the largest error at t = 1. */
export async function observedOrder(make: Maker, problem: Problem, steps = 128): Promise<number> {
  const [coarse, fine] = [await endErrors(make, problem, steps), await endErrors(make, problem, 2 * steps)];
  return Math.log2(largestOf(coarse) / largestOf(fine));
}

export function linearEquations(matrix: readonly (readonly number[])[]): HostEquations {
  const times = (_: number, y: Float64Array): number[] =>
    matrix.map((row) => row.reduce((sum, entry, j) => sum + entry * y[j], 0));
  return callbackEquations(times, matrix.length, { jacobian: matrix, timeDerivative: 0 });
}

/** R(z), the factor of one step on y′ = zy, as its real and imaginary parts. */
export async function stabilityFunction(make: Maker): Promise<(re: number, im?: number) => Float64Array> {
  let [a, b] = [0, 0];
  const equations = callbackEquations((_, [x, y]) => [a * x - b * y, b * x + a * y], 2, {
    jacobian: () => [a, -b, b, a],
    timeDerivative: 0,
  });
  const method = await make(hostSystem(equations));
  // Each step starts at another time, or the system would keep the Jacobian of the last.
  let from = 0;
  return (re, im = 0) => {
    [a, b] = [re, im];
    const y = Float64Array.of(1, 0);
    method.restart?.();
    method.step([y], from++, 1);
    return y;
  };
}

/** The largest |R(iy)|, sampled from y = 0.01 to 1e4. */
export function largestOnImaginaryAxis(R: (re: number, im: number) => Float64Array, samples = 120): number {
  return largestOf(Array.from({ length: samples + 1 }, (_, k) => Math.hypot(...R(0, 10 ** ((6 * k) / samples - 2)))));
}

export function boundedOnImaginaryAxis(name: string, R: (re: number, im: number) => Float64Array): Row {
  const computed = Math.max(0, largestOnImaginaryAxis(R) - 1);
  return { name: `${name}: excess of |R(iy)| over 1`, tolerance: { below: 1e-12 }, computed };
}

/** The point between `inside` and `outside` at which `holds` stops being true. */
export async function boundary(
  holds: (x: number) => Promise<boolean>,
  inside: number,
  outside: number,
): Promise<number> {
  for (let round = 0; round < 24; round++) {
    const middle = (inside + outside) / 2;
    if (await holds(middle)) inside = middle;
    else outside = middle;
  }
  return inside;
}

/** The same equations, whose solves use the product of the I − c·J_i of these parts in place of I − cJ. */
export function factorised(equations: HostEquations, parts: readonly Linearisation[]): HostEquations {
  const whole = equations.linearisation;
  const linearisation: Linearisation = {
    ...whole,
    update(u, at): void {
      for (const each of [whole, ...parts]) each.update(u, at);
    },
    factorise(slot, shift): Factor {
      const factors = parts.map((part) => part.factorise(slot, shift, 0));
      return (k) => {
        for (const solve of factors) solve(k);
        deposit({ out: k, weight: shift ** (parts.length - 1) }, k);
      };
    },
  };
  return { ...equations, linearisation };
}

/** Factorised by the rows of a Jacobian of two equations, which gives two parts that do not commute. */
export function factorisedByRows(problem: Problem, jacobian: (t: number, y: Float64Array) => number[][]): Problem {
  const parts = [0, 1].map((kept) => {
    const part = (t: number, y: Float64Array): number[][] =>
      jacobian(t, y).map((row, i) => (i === kept ? row : [0, 0]));
    return callbackEquations(() => [0, 0], 2, { jacobian: part }).linearisation;
  });
  return { ...problem, equations: factorised(problem.equations, parts) };
}
