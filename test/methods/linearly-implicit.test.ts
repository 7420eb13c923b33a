// What every linearly implicit method must do: keep its order, obey the tolerance, and keep to the contract of System.
import { describe, expect, test } from 'vitest';
import { RunError } from '../../src/errors.js';
import { additive } from '../../src/methods/additive.js';
import { blockRosenbrock } from '../../src/methods/block-rosenbrock.js';
import { fittedRosenbrock } from '../../src/methods/fitted-rosenbrock.js';
import { hostSystem } from '../../src/methods/host-system.js';
import { largestOf } from '../../src/methods/host-vectors.js';
import { mk } from '../../src/methods/mk.js';
import { MK_NAMES } from '../../src/methods/mk-schemes.js';
import { parallelRosenbrock } from '../../src/methods/parallel-rosenbrock.js';
import type { Lane, System } from '../../src/methods/system.js';
import { forcedPair, turningMatrix } from '../../src/papers/block-rosenbrock.js';
import { circleProblem } from '../../src/papers/circle-problem.js';
import { endErrors, type Maker, march, observedOrder, type Problem } from '../../src/papers/equal-steps.js';
import { cubicProblem } from '../../src/papers/mk.js';
import { controlled, driven } from './problems.js';

const MK_ORDERS = [1, 2, 3, 4, 4, 4, 3, 4, 4];

const METHODS: [name: string, order: number, make: Maker][] = [
  ...MK_NAMES.map((name, at): [string, number, Maker] => [name, MK_ORDERS[at], (system) => mk(system, name)]),
  ['parallel-rosenbrock-3', 3, (system) => parallelRosenbrock(system, 3, 'exact')],
  ['parallel-rosenbrock-4', 4, (system) => parallelRosenbrock(system, 4, 'exact')],
  ['block-rosenbrock', 4, (system) => blockRosenbrock(system)],
  ['fitted-rosenbrock', 3, (system) => fittedRosenbrock(system)],
  ['additive', 3, (system) => additive(system)],
];

/** With stages that run in the opposite order, and fresh vectors that hold no number. */
function hostile(system: System, onCreate: () => void): System {
  return {
    ...system,
    createVector() {
      onCreate();
      return (system.createVector() as Float64Array).fill(Number.NaN);
    },
    async lanes(count, matrix) {
      const lanes: Lane[] = [];
      (await system.lanes(count, matrix))((lane) => lanes.push(lane));
      return (work) => {
        for (let index = count - 1; index >= 0; index--) work(lanes[index], index);
      };
    },
  };
}

describe.each(METHODS)('%s', (name, order, make) => {
  const isForLinear = name === 'block-rosenbrock';
  const timeDependent = (): Problem => (isForLinear ? forcedPair(turningMatrix) : driven());
  // The parallel methods have large constants in their higher error terms.
  const steps = name.startsWith('parallel') ? 256 : 64;

  test('has its order on a time-dependent problem, forwards and backwards', async () => {
    expect(Math.abs((await observedOrder(make, timeDependent(), steps)) - order)).toBeLessThan(0.2);
    const backwards = async (count: number): Promise<number> =>
      largestOf(await endErrors(make, timeDependent(), count, -0.5));
    expect(Math.abs(Math.log2((await backwards(steps)) / (await backwards(2 * steps))) - order)).toBeLessThan(0.2);
  });

  // The papers' tables have the other methods, and these only from exact starts or unguarded.
  if (/^(parallel|fitted)/.test(name)) {
    test('has its order on an autonomous one', async () => {
      expect(Math.abs((await observedOrder(make, circleProblem('ODE'), steps)) - order)).toBeLessThan(0.2);
    });
  }

  if (name.startsWith('mk')) {
    test('has its order on an implicit equation', async () => {
      const errorAfter = async (count: number): Promise<number> => (await endErrors(make, cubicProblem(), count))[0];
      expect(Math.abs(Math.log2((await errorAfter(128)) / (await errorAfter(256))) - order)).toBeLessThan(0.2);
    });
  }

  if (!name.startsWith('parallel') && order > 1) {
    test('under error control, its error falls with the tolerance', async () => {
      const errors = [];
      for (const rtol of [1e-4, 1e-7]) {
        const { error, work } = await controlled(make, timeDependent(), 3, { rtol, atol: rtol });
        // Each step may add atol + rtol·|y|, and |y| stays below e.
        expect(error).toBeLessThan(work.accepted * rtol * (1 + Math.E));
        errors.push(error);
      }
      expect(errors[1]).toBeLessThan(errors[0] / 50);
    });
  }

  test('allocates nothing in a step, needs no order among lanes, and forgets all at a restart', async () => {
    const problem = timeDependent();
    let created = 0;
    const method = await make(hostile(hostSystem(problem.equations), () => created++));
    const atStart = created;
    const run = (from: number): Float64Array => {
      const y = Float64Array.from(problem.exact(from));
      method.restart?.();
      for (let step = 0; step < 7; step++) method.step([y], from + step * 0.05, 0.05);
      return y;
    };
    run(1);
    expect(run(0)).toEqual(await march(make, problem, 0.05, 7));
    expect(created).toBe(atStart);
  });
});

test.each(METHODS.slice(-3))('%s refuses a mass matrix', async (_name, _order, make) => {
  const attempt = make(hostSystem(circleProblem('DAE').equations));
  await expect(attempt).rejects.toThrow(RunError);
  await expect(attempt).rejects.toThrow(/mass matrix.*Use mk-5-4/);
});
