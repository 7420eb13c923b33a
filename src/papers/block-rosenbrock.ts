// y′ = L(t)·(y − g) + g′ to t = 1, with L = tridiag(1 − sin(t)/2, 1, 1 − cos(t)/2) and g = exp(−2t)·(1, …, d).
import { blockRosenbrock } from '../methods/block-rosenbrock.js';
import { largestOf } from '../methods/host-vectors.js';
import { callbackEquations } from '../ode/callback-equations.js';
import {
  boundedOnImaginaryAxis,
  endErrors,
  factorisedByRows,
  type Maker,
  march,
  observedOrder,
  type Problem,
  stabilityFunction,
} from './equal-steps.js';
import type { Paper, Row } from './table.js';

const make: Maker = (system) => blockRosenbrock(system, { isAdaptive: false });

function tridiagonalProblem(d: number): Problem {
  const diagonals = (t: number): number[] => [1 - Math.sin(t) / 2, 1, 1 - Math.cos(t) / 2];
  const rate = (t: number, y: Float64Array, out: Float64Array): void => {
    const [[below, , above], decay] = [diagonals(t), Math.exp(-2 * t)];
    const offset = (i: number): number => (i < 0 || i === d ? 0 : y[i] - (i + 1) * decay);
    for (let i = 0; i < d; i++)
      out[i] = below * offset(i - 1) + offset(i) + above * offset(i + 1) - 2 * (i + 1) * decay;
  };
  const jacobian = (t: number, _: Float64Array, out: Float64Array): void => {
    const row = diagonals(t);
    for (let at = 0; at < 3 * d; at++) out[at] = row[at % 3];
  };
  return {
    equations: callbackEquations(rate, d, { jacobian, band: { lower: 1, upper: 1 } }),
    exact: (t) => Array.from({ length: d }, (_, i) => (i + 1) * Math.exp(-2 * t)),
  };
}

/** The same form for two equations, with g = (cos t, exp(−t)). */
export function forcedPair(L: (t: number) => number[][]): Problem {
  const exact = (t: number): number[] => [Math.cos(t), Math.exp(-t)];
  const rate = (t: number, y: Float64Array): number[] => {
    const [g, slopes] = [exact(t), [-Math.sin(t), -Math.exp(-t)]];
    return L(t).map((row, i) => row[0] * (y[0] - g[0]) + row[1] * (y[1] - g[1]) + slopes[i]);
  };
  return { equations: callbackEquations(rate, 2, { jacobian: L }), exact };
}

/** Its values at two times do not commute. */
export const turningMatrix = (t: number): number[][] => [
  [-1, 1 + t],
  [-Math.cos(2 * t), -t],
];

const TABLE_4 = [
  [200, 16, 1e-3, 5.0639e-2],
  [200, 32, 1e-4, 2.6802e-3],
  [200, 54, 1e-5, 3.1054e-4],
  [200, 107, 1e-6, 1.9293e-5],
  [400, 107, 1e-6, 3.9039e-5],
  [1600, 107, 1e-6, 1.5759e-4],
];

async function levelRows(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [d, steps, level, expected] of TABLE_4) {
    const computed = largestOf(await endErrors(make, tridiagonalProblem(d), steps));
    const name = `d = ${d}, ${steps} steps`;
    const remark = 'the printed level fits the relative error';
    rows.push({
      name: `${name}: absolute`,
      published: level,
      expected,
      tolerance: { relative: 0.005 },
      computed,
      remark,
    });
    rows.push({
      name: `${name}: log2 of relative over level`,
      tolerance: { below: 1 },
      computed: Math.log2(computed / (d * Math.exp(-2)) / level),
    });
  }
  return rows;
}

async function orderRows(): Promise<Row[]> {
  const tolerance = { absolute: 0.1 };
  const product = factorisedByRows(forcedPair(turningMatrix), turningMatrix);
  const computed = await observedOrder(make, tridiagonalProblem(200));
  return [
    { name: 'd = 200', published: 4, expected: 4.03, tolerance, computed },
    {
      name: 'two equations, a product of factors',
      expected: 2,
      tolerance,
      computed: await observedOrder(make, product),
    },
  ];
}

async function stiffRows(): Promise<Row[]> {
  const R = await stabilityFunction(make);
  const rows: Row[] = [
    boundedOnImaginaryAxis('bR224', R),
    { name: 'R(∞)', expected: 0.99705, tolerance: { absolute: 5e-6 }, computed: R(-1e12)[0] },
  ];
  const tolerance = { relative: 0.005 };
  const stiff = (): number[][] => [
    [-1e6, 0],
    [0, -1e6],
  ];
  for (const [steps, expected] of [
    [20, 1.25e-2],
    [40, 5.97e-3],
    [80, 2.64e-3],
    [160, 9.27e-4],
  ]) {
    const computed = largestOf(await endErrors(make, forcedPair(stiff), steps));
    rows.push({ name: `L = −1e6: error after ${steps} steps`, expected, tolerance, computed });
  }
  const L = (t: number): number[] => [-1e6 * (1 + t)];
  const equations = callbackEquations((t, [y]) => [L(t)[0] * y], 1, { jacobian: L });
  for (const [h, expected] of [
    [0.1, 1.091],
    [0.01, 1.004],
  ]) {
    const [computed] = await march(make, { equations, exact: () => [1] }, h, 1);
    rows.push({ name: `L = −1e6(1 + t): factor of a step of ${h}`, expected, tolerance: { absolute: 5e-4 }, computed });
  }
  return rows;
}

export const blockRosenbrockPaper: Paper = {
  name: 'block-rosenbrock',
  citation:
    'N. Esaki and T. Mitsui, "Parallelizable block Rosenbrock methods for linear variable-coefficient system of ODEs"',
  tables: [
    { title: 'Table 4: the largest error at the printed number of steps', compute: levelRows },
    { title: 'Figure 4: the order, from 128 and 256 steps', compute: orderRows },
    { title: 'Stability, and stiff problems', compute: stiffRows },
  ],
};
