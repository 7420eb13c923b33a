// Every method keeps its order through the callback solvers, on equations that depend on time.
import { describe, expect, test } from 'vitest';
import { factsOf, METHOD_NAMES, type MethodName } from '../../src/methods/catalogue.js';
import { solveOde } from '../../src/ode/solve-ode.js';
import { type SecondOrderOptions, solveSecondOrder } from '../../src/ode/solve-second-order.js';
import { gap, LINEAR, NONLINEAR, worstGap } from './ode-problems.js';

const COLLOCATION = [1, 2, 3, 4, 5, 6].flatMap((n): MethodName[] => [`cbdf-${n}`, `mbdf-${n}`]);
const FIRST_ORDER = [...METHOD_NAMES, ...COLLOCATION].filter((name) => factsOf(name).solves.includes('linear'));

async function expectOrder(
  order: number,
  errorIn: (steps: number) => Promise<number>,
  steps = order > 6 ? 6 : order > 4 ? 16 : 64,
): Promise<void> {
  const observed = Math.log2((await errorIn(steps)) / (await errorIn(2 * steps)));
  expect(Math.abs(observed - order), `order ${observed}`).toBeLessThan(0.2);
}

describe.each([
  ['forwards', 0, 1.5],
  ['backwards', 1.5, 0.25],
])('%s', (_, from, to) => {
  test.each(FIRST_ORDER)('%s', async (method) => {
    const { f, exact } = method === 'block-rosenbrock' ? LINEAR : NONLINEAR;
    const fit = method === 'fitted-rosenbrock' ? 'none' : undefined;
    await expectOrder(factsOf(method).order, async (steps) =>
      worstGap(await solveOde(f, [from, to], exact(from), { method, steps, fit }), exact),
    );
  });

  const matrix = [
    [4, -1],
    [-1, 3],
  ];
  const cases: SecondOrderOptions[] = [
    ...(['A', 'B', 'C'] as const).map((set) => ({ method: 'second-order-rosenbrock' as const, set })),
    ...([1, 2, 3, 4] as const).flatMap((k): SecondOrderOptions[] => [
      { method: `falkner-${k}`, matrix },
      { method: `reformed-falkner-${k}` },
    ]),
    ...(['ros34pw2', 'adi-rosenbrock', 'mk-5-4', 'mbdf-3', 'eccm46'] as const).map((method) => ({ method })),
  ];
  test.each(cases)('y″ = f by $method $set', async (options) => {
    const [exact, slope] = [(t) => [Math.sin(2 * t), Math.exp(-t)], (t) => [2 * Math.cos(2 * t), -Math.exp(-t)]];
    const f = (t, [a, b]) => [-4 * a + b * b - Math.exp(-2 * t), b + a * b - Math.sin(2 * t) * Math.exp(-t)];
    const { order } = factsOf(options.method as MethodName);
    const errorIn = async (steps: number): Promise<number> => {
      const solution = await solveSecondOrder(f, [from, to], exact(from), slope(from), { ...options, steps });
      return Math.max(worstGap(solution, exact), gap(solution.yp[steps], slope(to)));
    };
    await expectOrder(order, errorIn, order > 5 ? 5 : 64);
  });
});

test.each(['eccm46', 'cbdf-5', 'mbdf-4', 'mk-5-4'] as const)('%s with a mass matrix', async (method) => {
  const mass = [
    [1, 2],
    [-3, 1],
  ];
  const { exact } = NONLINEAR;
  const f = (t, y) => {
    const [a, b] = NONLINEAR.f(t, y, y) as number[];
    return mass.map(([p, q]) => p * a + q * b);
  };
  await expectOrder(factsOf(method).order, async (steps) =>
    worstGap(await solveOde(f, [0, 1.5], exact(0), { method, steps, mass }), exact),
  );
  expect(worstGap(await solveOde(f, [0, 1.5], exact(0), { method, rtol: 1e-8, mass }), exact)).toBeLessThan(1e-7);
});

test.each([
  ['a split', { stiffPart: (t, [a, b]) => [-a * a, b * Math.cos(t)] }],
  ['a matrix that is not the Jacobian', { jacobian: [-1, 2, 0.5, -3] }],
])('additive with %s', async (_, options) => {
  const { f, exact } = NONLINEAR;
  await expectOrder(3, async (steps) =>
    worstGap(await solveOde(f, [0, 1.5], exact(0), { method: 'additive', steps, ...options }), exact),
  );
});

test.each(['ros34pw2', 'mk-5-4', 'parallel-rosenbrock-4', 'cbdf-4', 'mbdf-4'] as const)(
  'the dense output of %s has its order',
  async (method) => {
    const { f, exact } = NONLINEAR;
    await expectOrder(factsOf(method).order, async (steps) => {
      const { at } = await solveOde(f, [0, 1.5], exact(0), { method, steps, dense: true });
      const times = Array.from({ length: steps }, (_, k) => (1.5 * (k + 0.4)) / steps);
      return worstGap({ t: times, y: times.map(at) }, exact);
    });
  },
);
