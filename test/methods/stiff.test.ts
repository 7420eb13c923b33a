// What each linearly implicit method does about stiffness, and what it may be given for a Jacobian.
import { expect, test } from 'vitest';
import { type AdditiveOptions, additive } from '../../src/methods/additive.js';
import { blockRosenbrock } from '../../src/methods/block-rosenbrock.js';
import { type FittedOptions, fittedRosenbrock } from '../../src/methods/fitted-rosenbrock.js';
import { hostSystem } from '../../src/methods/host-system.js';
import { largestOf } from '../../src/methods/host-vectors.js';
import { mk } from '../../src/methods/mk.js';
import { parallelRosenbrock } from '../../src/methods/parallel-rosenbrock.js';
import { callbackEquations } from '../../src/ode/callback-equations.js';
import { ADDITIVE_EXAMPLES } from '../../src/papers/additive.js';
import { forcedPair, turningMatrix } from '../../src/papers/block-rosenbrock.js';
import {
  errorsOf,
  factorisedByRows,
  linearEquations,
  type Maker,
  march,
  observedOrder,
} from '../../src/papers/equal-steps.js';
import { controlled, driven, relaxation } from './problems.js';

test('mk-3-3 takes one Jacobian and one factorisation for four steps', async () => {
  const { work } = await controlled((system) => mk(system, 'mk-3-3'), driven(), 1, { steps: 40 });
  expect(work).toMatchObject({ jacobians: 10, factorisations: 10, evaluations: 120 });
});

test.each([3, 4] as const)('the start of parallel-rosenbrock-%i leaves nothing of a stiff transient', async (order) => {
  const make: Maker = (system) => parallelRosenbrock(system, order, 'exact');
  const [smooth, displaced] = [0, 1].map((offset) => relaxation(-1e6, offset));
  const [first, second] = [await march(make, smooth, 0.01, 6), await march(make, displaced, 0.01, 6)];
  expect(largestOf(errorsOf(first, second))).toBeLessThan(1e-12);

  // Robertson's problem, whose Jacobian at the start shows none of its stiffness.
  const { rate, jacobian, start, end, final } = ADDITIVE_EXAMPLES[2];
  const equations = callbackEquations(rate, 3, { jacobian, timeDerivative: 0 });
  const y = await march(make, { equations, exact: () => start }, end / 400, 400);
  expect(largestOf(y.map((value, i) => value / final[i] - 1))).toBeLessThan(1e-3);
});

test.each([3, 4] as const)('parallel-rosenbrock-%i keeps its order with a product of factors', async (order) => {
  const problem = factorisedByRows(forcedPair(turningMatrix), turningMatrix);
  const observed = await observedOrder((system) => parallelRosenbrock(system, order, 'consistent'), problem, 256);
  expect(Math.abs(observed - order)).toBeLessThan(0.2);
});

test('block-rosenbrock does not step over a transient that it cannot damp', async () => {
  const options = { rtol: 1e-3, atol: 1e-3, firstStep: 0.1 };
  expect((await controlled(blockRosenbrock, relaxation(-1e6, 1), 0.5, options)).error).toBeLessThan(1e-2);
});

test('the guards of fitted-rosenbrock hold a stiff error near the tolerance, where the printed method does not', async () => {
  const errorOf = async (fit: FittedOptions['fit']): Promise<number> =>
    (
      await controlled((system) => fittedRosenbrock(system, { fit }), relaxation(-1e4, 1), 2, {
        rtol: 1e-4,
        atol: 1e-4,
      })
    ).error;
  expect(await errorOf(undefined)).toBeLessThan(10 * 1e-4);
  expect(await errorOf('printed')).toBeGreaterThan(50 * 1e-4);
});

test('additive has order 3 on a time-dependent problem with any matrix, and with a split', async () => {
  const g = callbackEquations((t, [y, z]) => [Math.sin(3 * t) * z, -z * z + t * y], 2);
  const withMatrix = await observedOrder((system) => additive(system), driven([-1, 0.5, 2, -3]));
  const withSplit = await observedOrder((system) => additive(system, { stiff: hostSystem(g) }), driven());
  for (const observed of [withMatrix, withSplit]) expect(Math.abs(observed - 3)).toBeLessThan(0.2);
});

test.each([
  ['a matrix', {}],
  ['a split', { stiff: hostSystem(linearEquations([[-1]])) }],
])(
  'with %s that leaves the stiffness out, stability control spares the rejections',
  async (_, split: AdditiveOptions) => {
    const run = (controlsStability: boolean): ReturnType<typeof controlled> =>
      controlled((system) => additive(system, { ...split, controlsStability }), relaxation(-300, 0, -1), 5, {
        rtol: 1e-2,
      });
    const [without, watched] = [await run(false), await run(true)];
    expect(without.work.rejected).toBeGreaterThan(100);
    expect(watched.work.rejected).toBeLessThan(without.work.rejected / 10);
    expect(watched.error).toBeLessThan(1e-2);
  },
);
