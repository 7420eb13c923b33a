// Problems with known solutions.
import type { VectorFunction } from '../../src/ode/callbacks.js';

export interface Known {
  readonly f: VectorFunction;
  readonly exact: (t: number) => number[];
}

export const NONLINEAR: Known = {
  f: (t, [a, b]) => [-a * a + b * Math.exp(-Math.sin(t)) - 1, b * Math.cos(t) + a * (1 + t) - 1],
  exact: (t) => [1 / (1 + t), Math.exp(Math.sin(t))],
};

export const LINEAR: Known = {
  f: (t, [a, b]) => [
    t * b - t * Math.sin(t) - Math.sin(t),
    Math.cos(t) - b + (1 + t) * (a - Math.cos(t)) + Math.sin(t),
  ],
  exact: (t) => [Math.cos(t), Math.sin(t)],
};

export const protheroRobinson =
  (nu: number): VectorFunction =>
  (t, [y]) => [nu * (y - Math.sin(t)) + Math.cos(t)];

export const gap = (a: ArrayLike<number>, b: ArrayLike<number>): number =>
  Math.max(...Array.from(a, (value, i) => Math.abs(value - b[i])));

export const worstGap = (
  { t, y }: { t: readonly number[]; y: readonly Float64Array[] },
  exact: Known['exact'],
): number => Math.max(...t.map((time, at) => gap(y[at], exact(time))));

/** u′ = u_xx on the inner nodes of [0, 1], whose lowest mode decays at `rate`. */
export function heat(size: number): { f: VectorFunction; mode: number[]; rate: number } {
  const cells = size + 1;
  return {
    f(_, u, out): void {
      for (let j = 0; j < size; j++)
        out[j] = ((j > 0 ? u[j - 1] : 0) - 2 * u[j] + (j + 1 < size ? u[j + 1] : 0)) * cells ** 2;
    },
    mode: Array.from({ length: size }, (_, j) => Math.sin((Math.PI * (j + 1)) / cells)),
    rate: (2 * cells * Math.sin(Math.PI / (2 * cells))) ** 2,
  };
}
