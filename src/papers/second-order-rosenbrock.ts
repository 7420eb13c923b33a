// Two chains of 20 masses with solutions in closed form, from t = 0 to 1. Masses 0 and 21 follow those solutions.
import type { VectorFunction } from '../ode/callbacks.js';
import { solveSecondOrder } from '../ode/solve-second-order.js';
import type { Paper, Row, Table } from './table.js';

const MASSES = Array.from({ length: 20 }, (_, at) => at + 1);

type Motion = (j: number, t: number) => number;

interface Chain {
  readonly position: Motion;
  readonly velocity: Motion;
  /** Of mass j, given where each mass is. */
  acceleration(j: number, t: number, u: (j: number) => number): number;
}

/** Problem 1: springs of force λx + 2xᵖ, and the load that gives a standing wave. */
function springs(lambda: number, p: number): Chain {
  const force = (stretch: number): number => lambda * stretch + 2 * stretch ** p;
  const pull = (j: number, u: (j: number) => number): number => force(u(j + 1) - u(j)) - force(u(j) - u(j - 1));
  const shape = (j: number): number => Math.sin((2 * Math.PI * j) / 21);
  const position: Motion = (j, t) => shape(j) * Math.cos(t);
  return {
    position,
    velocity: (j, t) => -shape(j) * Math.sin(t),
    acceleration: (j, t, u) => pull(j, u) - pull(j, (k) => position(k, t)) - position(j, t),
  };
}

/** Problem 2: a soliton in Toda's lattice. */
function toda(alpha: number): Chain {
  const beta = Math.sinh(alpha);
  const lift: Motion = (j, t) => (beta / Math.cosh(alpha * j + beta * t)) ** 2;
  return {
    position: (j, t) => -Math.log1p(lift(j, t)),
    velocity: (j, t) => (2 * beta * lift(j, t) * Math.tanh(alpha * j + beta * t)) / (1 + lift(j, t)),
    acceleration: (j, _, u) => 2 * Math.exp(-u(j)) - Math.exp(-u(j - 1)) - Math.exp(-u(j + 1)),
  };
}

/** The errors in u and in u_t. */
type Errors = readonly [number, number];

interface Entry {
  readonly steps: number;
  readonly set?: 'B' | 'C';
  readonly published?: Errors;
  readonly recomputed: Errors;
}

async function errorsOf({ position, velocity, acceleration }: Chain, { steps, set }: Entry): Promise<Errors> {
  const f: VectorFunction = (t, u) => MASSES.map((j) => acceleration(j, t, (k) => u[k - 1] ?? position(k, t)));
  const [start, startVelocity] = [position, velocity].map((motion) => MASSES.map((j) => motion(j, 0)));
  const options = { method: 'second-order-rosenbrock', band: { lower: 1, upper: 1 }, steps, set, times: [1] } as const;
  const { y, yp } = await solveSecondOrder(f, [0, 1], start, startVelocity, options);
  const rms = (values: Float64Array, exact: Motion): number =>
    Math.hypot(...MASSES.map((j) => values[j - 1] - exact(j, 1))) / Math.sqrt(MASSES.length);
  return [rms(y[0], position), rms(yp[0], velocity)];
}

function table(title: string, chain: Chain, entries: readonly Entry[]): Table {
  const rowsOf = async (entry: Entry): Promise<Row[]> =>
    (await errorsOf(chain, entry)).map((computed, which) => ({
      name: `${entry.set ? `set ${entry.set}, ` : ''}M = ${entry.steps}, ${['u', 'u_t'][which]}`,
      published: entry.published?.[which],
      expected: entry.recomputed[which],
      tolerance: { relative: 0.01 },
      computed,
    }));
  return { title, compute: async () => (await Promise.all(entries.map(rowsOf))).flat() };
}

export const secondOrderRosenbrock: Paper = {
  name: 'second-order-rosenbrock',
  citation:
    'S. Goyal and S. M. Serbin, "A class of Rosenbrock-type schemes for second-order nonlinear systems of ordinary differential equations"',
  tables: [
    table('Table 5: Problem 1 with λ = 1 and p = 2, root mean square errors', springs(1, 2), [
      { steps: 5, published: [3.62e-6, 1.98e-5], recomputed: [3.6156e-6, 1.9805e-5] },
      { steps: 10, published: [2.38e-7, 1.23e-6], recomputed: [2.3924e-7, 1.2302e-6] },
      { steps: 20, published: [1.53e-8, 7.66e-8], recomputed: [1.5348e-8, 7.662e-8] },
      { steps: 40, published: [9.71e-10, 4.78e-9], recomputed: [9.7132e-10, 4.7798e-9] },
      { steps: 40, set: 'B', recomputed: [1.166e-9, 8.3292e-10] },
      { steps: 40, set: 'C', recomputed: [1.7736e-9, 1.0088e-9] },
    ]),
    table('Table 6: Problem 2 with α = 0.25, where the text has 2', toda(0.25), [
      { steps: 5, published: [4.63e-7, 4.49e-7], recomputed: [4.6256e-7, 4.485e-7] },
      { steps: 10, published: [3.01e-8, 3.01e-8], recomputed: [3.0097e-8, 3.0122e-8] },
      { steps: 20, published: [1.89e-9, 1.93e-9], recomputed: [1.8928e-9, 1.931e-9] },
      { steps: 40, published: [1.18e-10, 1.22e-10], recomputed: [1.1824e-10, 1.2184e-10] },
    ]),
    table('Table 7: the stiff Problem 1, with λ = 1e4 and p = 3', springs(1e4, 3), [
      { steps: 30, published: [9.32e-5, 1.19e-3], recomputed: [9.3212e-5, 1.1938e-3] },
      { steps: 40, published: [2.41e-5, 7.71e-4], recomputed: [2.4138e-5, 7.7059e-4] },
      { steps: 50, published: [8.45e-6, 3.73e-4], recomputed: [8.4511e-6, 3.7265e-4] },
      { steps: 60, published: [3.79e-6, 1.93e-4], recomputed: [3.7892e-6, 1.9283e-4] },
      { steps: 70, published: [1.99e-6, 1.08e-4], recomputed: [1.9911e-6, 1.0823e-4] },
      { steps: 80, published: [1.16e-6, 6.5e-5], recomputed: [1.1603e-6, 6.5021e-5] },
    ]),
  ],
};
