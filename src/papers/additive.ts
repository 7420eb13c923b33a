// The paper's counts of evaluations do not reproduce, so its examples are held to their end values.
import { ADDITIVE_COEFFICIENTS, type AdditiveOptions, additive } from '../methods/additive.js';
import { hostSystem } from '../methods/host-system.js';
import { largestOf } from '../methods/host-vectors.js';
import { callbackEquations } from '../ode/callback-equations.js';
import { integrate } from '../ode/integrate.js';
import { scheduleOf } from '../ode/options.js';
import { factorisationRows } from './additive-factorised.js';
import { circleRate, circleSolution } from './circle-problem.js';
import {
  boundary,
  boundedOnImaginaryAxis,
  endErrors,
  linearEquations,
  type Maker,
  march,
  observedOrder,
  type Problem,
  stabilityFunction,
} from './equal-steps.js';
import type { Paper, Row } from './table.js';

/** With `isEmbedded`, it advances by the formula of order 2. */
function makerOf(isEmbedded: boolean, options: AdditiveOptions = {}): Maker {
  return async (system) => {
    const method = await additive(system, options);
    if (!isEmbedded) return method;
    const [start, result] = [system.createVector(), system.createVector()];
    return {
      order: 2,
      remember: method.remember,
      step(state, from, h): void {
        system.combine(start, [[1, state[0]]]);
        method.attempt?.([start], [result], state, from, h);
      },
    };
  };
}

/** The paper's (14), and the weights of its embedded formula. */
const PRINTED: Readonly<Record<keyof typeof ADDITIVE_COEFFICIENTS, number>> = {
  a: 0.57281606248213,
  gamma: -2.891895009239397,
  beta43: -0.18882050162852,
  beta63: 2.51499368618962,
  beta64: -0.022405291307077,
  beta65: 0.91371881359685,
  p3: 1.32112526220103,
  p4: -0.09105090402502,
  p5: 0.42438423735836,
  p6: 0.48695861160293,
  r3: -0.87491444843356,
  r4: 2.82745609901376,
  r5: -1.52535771306233,
};

async function coefficientRows(): Promise<Row[]> {
  return Object.entries(ADDITIVE_COEFFICIENTS).map(([name, computed]) => ({
    name,
    published: PRINTED[name as keyof typeof PRINTED],
    tolerance: { absolute: 1e-14 },
    computed,
  }));
}

async function orderRows(): Promise<Row[]> {
  const B = [-1, 2, 0.5, 0.3, -2, 1, 1, -0.7, -3];
  const problem: Problem = {
    equations: callbackEquations(circleRate, 3, { jacobian: B, timeDerivative: 0 }),
    exact: circleSolution,
  };
  const g = callbackEquations((_, [x, y, z]) => [-x * x, x * z, -y * z], 3, {
    jacobian: (_, [x, y, z]) => [-2 * x, 0, 0, z, 0, x, 0, -z, -y],
    timeDerivative: 0,
  });
  const rows: Row[] = [];
  const tolerance = { absolute: 0.1 };
  for (const [name, options, order, error, embedded] of [
    ['an arbitrary B', {}, 2.98, 1.8394e-4, 1.95],
    ['a nonlinear g', { stiff: hostSystem(g) }, 2.99, 5.1069e-5, 1.99],
  ] as const) {
    const [third, second] = [makerOf(false, options), makerOf(true, options)];
    const computed = largestOf(await endErrors(third, problem, 32));
    rows.push(
      {
        name: `${name}: order`,
        published: 3,
        expected: order,
        tolerance,
        computed: await observedOrder(third, problem),
      },
      { name: `${name}: error after 32 steps`, expected: error, tolerance: { relative: 0.01 }, computed },
      {
        name: `${name}: embedded`,
        published: 2,
        expected: embedded,
        tolerance,
        computed: await observedOrder(second, problem),
      },
    );
  }
  return rows;
}

/** The factor of one step, for hφ = x·y and hg = z·y. */
async function R(x: number, z: number, isEmbedded = false): Promise<number> {
  const equations = { ...linearEquations([[z]]), rate: linearEquations([[x + z]]).rate };
  return (await march(makerOf(isEmbedded), { equations, exact: () => [1] }, 1, 1))[0];
}

async function stabilityRows(): Promise<Row[]> {
  const interval = await boundary(async (x) => Math.abs(await R(-x, 0)) <= 1, 1, 4);
  const tolerance = { absolute: 1e-13 };
  return [
    boundedOnImaginaryAxis('φ = 0', await stabilityFunction(makerOf(false))),
    { name: 'R(−1, −1e6)', expected: 3.741e-7, tolerance: { relative: 0.01 }, computed: await R(-1, -1e6) },
    {
      name: 'the explicit interval',
      published: 2,
      expected: 2.513,
      tolerance: { absolute: 0.002 },
      computed: interval,
      remark: 'printed as approximate',
    },
    { name: 'R(−1/2, −10)', expected: -0.037015661318835, tolerance, computed: await R(-0.5, -10) },
    { name: 'R(−1/2, −10), embedded', expected: 0.25307421367807, tolerance, computed: await R(-0.5, -10, true) },
  ];
}

export interface Example {
  rate(t: number, y: Float64Array): number[];
  jacobian(t: number, y: Float64Array): number[][];
  readonly start: readonly number[];
  readonly end: number;
  /** From an accurate run of another solver. */
  readonly final: readonly number[];
}

export const ADDITIVE_EXAMPLES: readonly Example[] = [
  {
    rate(_, y): number[] {
      const [first, second] = [-0.013 * y[0] - 1000 * y[0] * y[2], -2500 * y[1] * y[2]];
      return [first, second, first + second];
    },
    jacobian: (_, y) => [
      [-0.013 - 1000 * y[2], 0, -1000 * y[0]],
      [0, -2500 * y[2], -2500 * y[1]],
      [-0.013 - 1000 * y[2], -2500 * y[2], -1000 * y[0] - 2500 * y[1]],
    ],
    start: [1, 1, 0],
    end: 50,
    final: [0.597654698, 1.40234341, -1.89338654e-6],
  },
  {
    rate: (_, y) => [
      77.27 * (y[1] - y[0] * y[1] + y[0] - 8.375e-6 * y[0] ** 2),
      (y[2] - y[1] - y[0] * y[1]) / 77.27,
      0.161 * (y[0] - y[2]),
    ],
    jacobian: (_, y) => [
      [77.27 * (1 - y[1] - 1.675e-5 * y[0]), 77.27 * (1 - y[0]), 0],
      [-y[1] / 77.27, -(1 + y[0]) / 77.27, 1 / 77.27],
      [0.161, 0, -0.161],
    ],
    start: [4, 1.1, 4],
    end: 300,
    final: [4.41830332, 1.29024471, 3.01928258],
  },
  {
    rate: (_, y) => [
      -0.04 * y[0] + 0.01 * y[1] * y[2],
      400 * y[0] - 100 * y[1] * y[2] - 3000 * y[1] ** 2,
      30 * y[1] ** 2,
    ],
    jacobian: (_, y) => [
      [-0.04, 0.01 * y[2], 0.01 * y[1]],
      [400, -100 * y[2] - 6000 * y[1], -100 * y[1]],
      [0, 60 * y[1], 0],
    ],
    start: [1, 0, 0],
    end: 40,
    final: [0.715827069, 0.0918553476, 28.4163746],
  },
  {
    rate(_, y): number[] {
      const [binding, pairing] = [100 * y[0] * y[1] - y[2], 1e4 * y[1] ** 2 - y[3]];
      return [-binding, -binding - 2 * pairing, binding, pairing];
    },
    jacobian: (_, y) => [
      [-100 * y[1], -100 * y[0], 1, 0],
      [-100 * y[1], -100 * y[0] - 4e4 * y[1], 1, 2],
      [100 * y[1], 100 * y[0], -1, 0],
      [0, 2e4 * y[1], 0, -1],
    ],
    start: [1, 1, 0, 0],
    end: 20,
    final: [0.639760445, 0.00563085071, 0.360239555, 0.317064797],
  },
];

async function endValueRows(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [at, { rate, jacobian, start, end, final }] of ADDITIVE_EXAMPLES.entries()) {
    const options = { rtol: 1e-7, atol: 1e-12, times: [end] };
    const job = {
      equations: callbackEquations(rate, start.length, { jacobian, timeDerivative: 0 }),
      initial: Float64Array.from(start),
      schedule: scheduleOf([0, end], start.length, options),
      method: 'additive',
      createMethod: makerOf(false),
    };
    for (const [i, computed] of (await integrate(job, options)).y[0].entries())
      rows.push({ name: `Example ${at + 1}, y${i + 1}`, expected: final[i], tolerance: { relative: 1e-6 }, computed });
  }
  return rows;
}

export const additivePaper: Paper = {
  name: 'additive',
  citation:
    'E. Novikov and A. Tuzov, "A six-stage third order additive method for stiff ordinary differential equations"',
  tables: [
    { title: 'Coefficients', compute: coefficientRows },
    { title: 'Orders, from 128 and 256 steps', compute: orderRows },
    { title: 'Stability functions', compute: stabilityRows },
    { title: 'End values of the four examples, with the whole Jacobian as B', compute: endValueRows },
    { title: 'A product of factors, on u_t = Δu + u(1 − u) with 15 × 15 points', compute: factorisationRows },
  ],
};
