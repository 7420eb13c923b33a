// The paper's three examples, from exact starting values. Its error is relative to the numerical value.
import { valuesOf } from '../methods/host-vectors.js';
import { parallelRosenbrock } from '../methods/parallel-rosenbrock.js';
import { callbackEquations } from '../ode/callback-equations.js';
import { factorisedByRows, linearEquations, type Maker, march, observedOrder, type Problem } from './equal-steps.js';
import type { Paper, Row } from './table.js';

const kapsJacobian =
  (epsilon: number) =>
  (_: number, y: Float64Array): number[][] => [
    [-1 / epsilon - 2, (2 * y[1]) / epsilon],
    [1, -1 - 2 * y[1]],
  ];

/** Example 2, which is Kaps's problem. */
export function kapsProblem(epsilon: number): Problem {
  const rate = (_: number, [y1, y2]: Float64Array): number[] => [
    -(1 / epsilon + 2) * y1 + (y2 * y2) / epsilon,
    y1 - y2 - y2 * y2,
  ];
  const equations = callbackEquations(rate, 2, { jacobian: kapsJacobian(epsilon), timeDerivative: 0 });
  return { equations, exact: (t) => [Math.exp(-2 * t), Math.exp(-t)] };
}

const EXAMPLES: Readonly<Record<1 | 2 | 3, () => Problem>> = {
  1: () => ({
    equations: linearEquations([
      [-29998, -59994],
      [9999, 19997],
    ]),
    exact: (t) => [3 * Math.exp(-1e4 * t) - 2 * Math.exp(-t), Math.exp(-t) - Math.exp(-1e4 * t)],
  }),
  2: () => kapsProblem(1e-6),
  3: () => ({
    equations: linearEquations([
      [-0.01, -1, -1],
      [2, -100.005, 99.995],
      [2, 99.995, -100.005],
    ]),
    exact(t): number[] {
      const [cosine, sine] = [Math.cos(2 * t), Math.sin(2 * t)].map((wave) => wave * Math.exp(-0.01 * t));
      return [cosine - sine, cosine + sine + Math.exp(-200 * t), cosine + sine - Math.exp(-200 * t)];
    },
  }),
};

/** The printed errors are by component. */
type Entry = readonly [example: 1 | 2 | 3, h: number, ...published: number[]];

const PRINTED: Readonly<Record<3 | 4, readonly Entry[]>> = {
  3: [
    [1, 0.1, 1.079e-2, 1.079e-2],
    [1, 0.01, 1.27e-5, 1.27e-5],
    [2, 0.1, 4.389e-2, 1.079e-2],
    [2, 0.01, 2.28e-4, 1.27e-5],
    [3, 0.1, 3.457e-1, 1.265e-1, 1.265e-1],
    [3, 0.01, 2.402e-4, 2.016e-4, 2.016e-4],
  ],
  4: [
    [1, 0.1, 1.259e-2, 1.259e-2],
    [1, 0.01, 2.349e-6, 2.349e-6],
    [2, 0.1, 7.283e-2, 1.259e-2],
    [2, 0.01, 4.076e-5, 2.349e-6],
    [3, 0.1, 3.888e-1, 5.645e-1, 5.645e-1],
    [3, 0.01, 1.923e-4, 4.604e-5, 4.604e-5],
  ],
};

/** By the printed value. */
const EXCEPTIONS = new Map<number, Partial<Row>>([
  [2.28e-4, { tolerance: { relative: 0.005 }, remark: 'the last printed digit does not reproduce' }],
  [4.076e-5, { expected: 4.076e-4, remark: 'the exponent is misprinted' }],
]);

function startedExactly(order: 3 | 4, { exact }: Problem, matrix: 'consistent' | 'exact' = 'exact'): Maker {
  return (system) => parallelRosenbrock(system, order, matrix, ([y], from, h) => valuesOf(y).set(exact(from + h)));
}

async function printedRows(order: 3 | 4, stepsPastTen: number): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [example, h, ...printed] of PRINTED[order]) {
    const problem = EXAMPLES[example]();
    const steps = Math.round(10 / h) + stepsPastTen;
    const [y, exact] = [await march(startedExactly(order, problem), problem, h, steps), problem.exact(steps * h)];
    for (const [i, published] of printed.entries()) {
      const [name, computed] = [`Example ${example}, h = ${h}, y${i + 1}`, Math.abs(1 - exact[i] / y[i])];
      rows.push({ name, published, tolerance: { relative: 0.001 }, computed, ...EXCEPTIONS.get(published) });
    }
  }
  return rows;
}

async function orderRows(): Promise<Row[]> {
  const rows: Row[] = [];
  const product = (): Problem => factorisedByRows(kapsProblem(1), kapsJacobian(1));
  for (const [order, expected, corrected] of [
    [3, 2.98, 2.98],
    [4, 3.93, 3.94],
  ] as const) {
    const cases: [Pick<Row, 'name' | 'published' | 'expected' | 'remark'>, Problem, ('consistent' | 'exact')?][] = [
      [{ name: 'ε = 1', published: order, expected }, kapsProblem(1)],
      [{ name: 'ε = 1e-6', published: order, expected: 2, remark: 'a stiff component' }, kapsProblem(1e-6)],
      [{ name: 'ε = 1, a product of factors', expected: 2 }, product()],
      [{ name: 'ε = 1, a product corrected once', expected: corrected }, product(), 'consistent'],
    ];
    for (const [row, problem, matrix] of cases) {
      const computed = await observedOrder(startedExactly(order, problem, matrix), problem, 320);
      rows.push({ ...row, name: `order ${order}, ${row.name}`, tolerance: { absolute: 0.2 }, computed });
    }
  }
  return rows;
}

export const parallelRosenbrockPaper: Paper = {
  name: 'parallel-rosenbrock',
  citation: 'L.-R. Chen and D.-G. Liu, "Parallel Rosenbrock methods for solving stiff systems in real-time simulation"',
  tables: [
    { title: 'Table 4: order 3, errors at t = 10 + h (printed as t = 10)', compute: () => printedRows(3, 1) },
    { title: 'Table 5: order 4, errors at t = 10', compute: () => printedRows(4, 0) },
    { title: 'Orders on Example 2, from 320 and 640 steps', compute: orderRows },
  ],
};
