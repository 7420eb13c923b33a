// Stiff test problems as callbacks, for the paper's tables and the benchmark.
import type { VectorFunction } from '../ode/callbacks.js';
import type { OdeSolution } from '../ode/integrate.js';
import { type OdeOptions, solveOde } from '../ode/solve-ode.js';

export interface StiffProblem {
  readonly f: VectorFunction;
  readonly span: readonly [number, number];
  readonly y0: ArrayLike<number>;
  readonly options: OdeOptions;
}

/** The Euclidean norm of the error, over that of the reference. */
export function relativeError(values: ArrayLike<number>, reference: ArrayLike<number>): number {
  const expected = Array.from(reference);
  return Math.hypot(...expected.map((value, i) => values[i] - value)) / Math.hypot(...expected);
}

const [S, Q, W] = [77.27, 8.375e-6, 0.161];

export const OREGONATOR: StiffProblem = {
  f(_, y, out): void {
    out[0] = S * (y[1] + y[0] * (1 - Q * y[0] - y[1]));
    out[1] = (y[2] - (1 + y[0]) * y[1]) / S;
    out[2] = W * (y[0] - y[2]);
  },
  span: [0, 360],
  y0: [1, 2, 3],
  options: {
    timeDerivative: 0,
    jacobian: (_, y) => [
      [S * (1 - 2 * Q * y[0] - y[1]), S * (1 - y[0]), 0],
      [-y[1] / S, -(1 + y[0]) / S, 1 / S],
      [W, 0, -W],
    ],
  },
};

/** At t = 360, from the Test Set for IVP Solvers. */
export const OREGONATOR_END = [1.000814870318523, 1228.178521549917, 132.0554942846706];

/** The Medical Akzo Nobel problem of the same test set, with the unknowns in the order u₁, v₁, u₂, v₂ and so on. */
export function medakzo(cells: number): StiffProblem {
  const weights = (sign: number): Float64Array =>
    Float64Array.from({ length: cells }, (_, j) => {
      const z = (j + 1) / cells - 1;
      return (z ** 4 * cells ** 2 + sign * z ** 3 * cells) / 16;
    });
  const [behind, ahead] = [weights(-1), weights(1)];
  return {
    f(t, y, out): void {
      let before = t <= 5 ? 2 : 0;
      for (let j = 0; j < cells; j++) {
        const u = y[2 * j];
        const after = j + 1 < cells ? y[2 * j + 2] : u;
        const binding = -100 * u * y[2 * j + 1];
        out[2 * j] = behind[j] * (before - u) + ahead[j] * (after - u) + binding;
        out[2 * j + 1] = binding;
        before = u;
      }
    },
    span: [0, 20],
    y0: Float64Array.from({ length: 2 * cells }, (_, i) => i % 2),
    options: {
      stops: [5],
      band: { lower: 2, upper: 2 },
      timeDerivative: 0,
      jacobian(_, y, out): void {
        for (let j = 0; j < cells; j++) {
          const byU = -100 * y[2 * j + 1];
          const byV = -100 * y[2 * j];
          out[10 * j] = behind[j];
          out[10 * j + 2] = byU - behind[j] - ahead[j];
          out[10 * j + 3] = byV;
          out[10 * j + 4] = ahead[j];
          out[10 * j + 6] = byU;
          out[10 * j + 7] = byV;
        }
      },
    },
  };
}

/** The state at the end, and the work. */
export async function solveStiff(
  { f, span, y0, options }: StiffProblem,
  settings: OdeOptions,
): Promise<{ end: Float64Array; work: OdeSolution['work'] }> {
  const { y, work } = await solveOde(f, span, y0, { ...options, times: [span[1]], ...settings });
  return { end: y[0], work };
}

/** The largest error of a scalar equation at the ends of equal steps, from t = 0. */
export async function largestError(
  f: (t: number, y: number) => number,
  exact: (t: number) => number,
  { method, end, h }: { method: OdeOptions['method']; end: number; h: number },
): Promise<number> {
  const { t, y } = await solveOde((time, [value]) => [f(time, value)], [0, end], [exact(0)], {
    method,
    steps: end / h,
  });
  return Math.max(...t.map((time, at) => Math.abs(y[at][0] - exact(time))));
}
