// Example 1: y″ = −100y + 99·sin t to t = 10, from λ² = 100. The error is the largest of y alone, over all steps.
import { type FittedOptions, fittedRosenbrock } from '../methods/fitted-rosenbrock.js';
import { hostSystem } from '../methods/host-system.js';
import { largestOf } from '../methods/host-vectors.js';
import { callbackEquations } from '../ode/callback-equations.js';
import { errorsOf, type Maker, march, type Problem, stabilityFunction } from './equal-steps.js';
import type { Paper, Row } from './table.js';

const END = 10;

const makerOf =
  (fit: FittedOptions['fit']): Maker =>
  (system) =>
    fittedRosenbrock(system, { fit, lambdaSquared: 100 });

/** The state is y′ and y. */
function oscillator(): Problem {
  const rate = (t: number, y: Float64Array): number[] => [-100 * y[1] + 99 * Math.sin(t), y[0]];
  const timeDerivative = (t: number): number[] => [99 * Math.cos(t), 0];
  return {
    equations: callbackEquations(rate, 2, { jacobian: [0, -100, 1, 0], timeDerivative }),
    exact(t): number[] {
      const [cosine, sine] = [Math.cos(10 * t), Math.sin(10 * t)];
      return [10 * (cosine - sine) + Math.cos(t), cosine + sine + Math.sin(t)];
    },
  };
}

async function errorInEqualSteps(fit: FittedOptions['fit'], perUnit: number): Promise<number> {
  const problem = oscillator();
  let worst = 0;
  await march(makerOf(fit), problem, 1 / perUnit, END * perUnit, (t, y) => {
    worst = Math.max(worst, errorsOf(y, problem.exact(t))[1]);
  });
  return worst;
}

const TABLE_1: readonly (readonly [perUnit: number, unfitted: number, published: number, recomputed?: number])[] = [
  [16, 1.785e-1, 3.9592e-1, 3.1599e-1],
  [32, 2.1992e-2, 3.0439e-2, 3.3944e-2],
  [64, 2.759e-3, 2.8673e-3],
  [128, 3.4491e-4, 3.5307e-4],
  [256, 4.3109e-5, 4.3312e-5],
  [512, 5.3882e-6, 5.4082e-6],
];

async function equalStepRows(): Promise<Row[]> {
  const rows: Row[] = [];
  const tolerance = { relative: 0.01 };
  for (const [perUnit, unfitted, published, expected] of TABLE_1) {
    const name = `h = 1/${perUnit}`;
    const remark = expected ? 'the printed value turns on unstated details of the estimate' : undefined;
    rows.push({ name, published, expected, tolerance, computed: await errorInEqualSteps('printed', perUnit), remark });
    rows.push({
      name: `${name}, unfitted`,
      expected: unfitted,
      tolerance,
      computed: await errorInEqualSteps('none', perUnit),
    });
  }
  return rows;
}

/** The paper's control: an absolute tolerance, and h times 0.8·(tol/err)^(1/4), between 1/2 and 2. */
async function underPrintedControl(
  make: Maker,
  problem: Problem,
  end: number,
  tolerance: number,
): Promise<{ steps: number; errors: Float64Array }> {
  const method = await make(hostSystem(problem.equations));
  const y = Float64Array.from(problem.exact(0));
  const [result, check] = [y.slice(), y.slice()];
  let [errors, steps] = [new Float64Array(y.length), 0];
  for (let [t, h] = [0, 0.01]; t < end; ) {
    h = Math.min(h, end - t);
    method.attempt?.([y], [result], [check], t, h);
    const error = largestOf(errorsOf(result, check)) / tolerance;
    if (error <= 1) {
      method.accept?.();
      y.set(result);
      [t, steps] = [t + h, steps + 1];
      const here = errorsOf(y, problem.exact(t));
      errors = errors.map((worst, i) => Math.max(worst, here[i]));
    }
    h *= Number.isNaN(error) ? 1 / 2 : Math.min(2, Math.max(1 / 2, 0.8 * error ** (-1 / 4)));
  }
  return { steps, errors };
}

async function controlledRows(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [tol, steps, error] of [
    [1e-5, 622, 3.9582e-4],
    [1e-7, 1915, 1.4846e-5],
    [1e-9, 6038, 4.9237e-7],
  ]) {
    const run = await underPrintedControl(makerOf('printed'), oscillator(), END, tol);
    const name = `tol = ${tol.toExponential()}`;
    rows.push({ name: `${name}: steps`, published: steps, tolerance: { relative: 0.05 }, computed: run.steps });
    rows.push({ name: `${name}: error`, published: error, tolerance: { relative: 0.25 }, computed: run.errors[1] });
  }
  return rows;
}

async function stabilityRows(): Promise<Row[]> {
  const R = await stabilityFunction(makerOf('none'));
  const remark = 'only the formula of order 2 is A-stable';
  return [
    { name: 'R(∞)', expected: 7 / 3, tolerance: { absolute: 1e-9 }, computed: R(-1e13)[0], remark },
    { name: 'R(−15.2)', expected: 1, tolerance: { absolute: 0.005 }, computed: R(-15.2)[0] },
  ];
}

export const fittedRosenbrockPaper: Paper = {
  name: 'fitted-rosenbrock',
  citation:
    'T. Qin, Y. Hua and M. Zhang, "A class of adaptive exponentially fitted Rosenbrock methods with variable coefficients for symmetric systems", Symmetry 14 (2022)',
  tables: [
    { title: 'Table 1: errors in equal steps', compute: equalStepRows },
    { title: 'Table 2: accepted steps and errors under step control', compute: controlledRows },
    { title: 'Stability of the unfitted formula of order 3', compute: stabilityRows },
  ],
};
