import { describe, expect, test } from 'vitest';
import { largestOf } from '../../src/methods/host-vectors.js';
import { MK_NAMES } from '../../src/methods/mk-schemes.js';
import { type DaeSolution, type ImplicitProblem, solveDae } from '../../src/ode/dae.js';
import { implicitEquations } from '../../src/ode/implicit-equations.js';
import { circleSolution, circleWithConstraint } from '../../src/papers/circle-problem.js';
import { errorsOf } from '../../src/papers/equal-steps.js';

type Rate = (t: number, y: Float64Array) => number[];

const last = ({ y }: DaeSolution): Float64Array => y[y.length - 1];
const distance = (y: Float64Array, exact: ArrayLike<number>): number => largestOf(errorsOf(y, exact));

const asResidual = (f: Rate, mass: number[][]): ImplicitProblem => ({
  residual: (t, y, yp) => f(t, y).map((value, i) => mass[i].reduce((sum, m, j) => sum + m * yp[j], -value)),
});
const TWO_OF_THREE = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 0],
];

describe("Robertson's problem to t = 4e10", () => {
  const rate: Rate = (_, [a, b, c]) => [-0.04 * a + 1e4 * b * c, 0.04 * a - 1e4 * b * c - 3e7 * b * b, a + b + c - 1];
  const options = { rtol: 1e-6, atol: [1e-12, 1e-16, 1e-10], times: [40, 4e10] };
  test.each([
    ['semi-explicit', () => solveDae(rate, [0, 4e10], [1, 0, 0.3], { ...options, algebraic: [2] })],
    ['implicit', () => solveDae(asResidual(rate, TWO_OF_THREE), [0, 4e10], [1, 0, 0.3], options)],
  ])('%s', async (_, solve) => {
    const { y, initial, work, method } = await solve();
    expect([...initial.y.slice(0, 2)]).toEqual([1, 0]);
    expect(Math.abs(initial.y[2])).toBeLessThan(1e-15);
    expect(distance(initial.yp, [-0.04, 0.04, 0])).toBeLessThan(1e-7);
    // SciPy's Radau at rtol = 1e-12.
    expect(distance(y[0], [0.7158270687, 9.185534765e-6, 0.2841637457])).toBeLessThan(1e-6);
    expect(Math.abs(y[1][0] / 5.2083452e-8 - 1)).toBeLessThan(1e-4);
    expect(method).toBe('mk-5-4');
    expect(work.accepted + work.rejected).toBeLessThan(1500);
  });
});

test('a transistor amplifier, whose singular mass matrix is not diagonal, does not stall the embedded pair', async () => {
  const rate: Rate = (t, y) => {
    const current = 1e-6 * Math.expm1((y[1] - y[2]) / 0.026);
    return [
      (y[0] - 0.4 * Math.sin(200 * Math.PI * t)) / 1000,
      (2 * y[1] - 6) / 9000 + 0.01 * current,
      y[2] / 9000 - current,
      (y[3] - 6) / 9000 + 0.99 * current,
      y[4] / 9000,
    ];
  };
  const mass = [
    [-1, 1, 0, 0, 0],
    [1, -1, 0, 0, 0],
    [0, 0, -2, 0, 0],
    [0, 0, 0, -3, 3],
    [0, 0, 0, 3, -3],
  ].map((row) => row.map((entry) => 1e-6 * entry));
  // The voltages across the capacitors are those of the consistent start (0, 3, 3, 6, 0).
  const guess = [0.1, 3.1, 3, 5, -1];
  const options = { rtol: 1e-4, atol: 1e-4 };
  for (const solution of [
    await solveDae(rate, [0, 0.05], guess, { ...options, mass }),
    await solveDae(asResidual(rate, mass), [0, 0.05], guess, options),
  ]) {
    expect(distance(solution.initial.y, [0, 3, 3, 6, 0])).toBeLessThan(1e-8);
    // SciPy's Radau at rtol = 1e-11, on the three capacitor voltages with the constraints solved by Newton's method.
    expect(distance(last(solution), [-0.0222651, 3.0687, 2.8983405, 2.0335337, -2.2691715])).toBeLessThan(1e-3);
  }
});

test.each(MK_NAMES.slice(1))('with %s the error falls with the tolerance', async (method) => {
  const errorAt = async (rtol: number): Promise<number> => {
    const solution = await solveDae(circleWithConstraint, [0, 1], [1, 0, 3], {
      algebraic: [2],
      method,
      rtol,
      atol: rtol,
    });
    return distance(last(solution), circleSolution(1));
  };
  const [loose, tight] = [await errorAt(1e-4), await errorAt(1e-7)];
  expect(loose).toBeLessThan(10 * 1e-4);
  expect(tight).toBeLessThan(loose / 50);
});

test('Chebyshev collocation solves a DAE to the tolerance', async () => {
  const options = { algebraic: [2], method: 'cbdf-4', rtol: 1e-7, atol: 1e-7 } as const;
  const solution = await solveDae(circleWithConstraint, [0, 1], [1, 0, 3], options);
  expect(distance(last(solution), circleSolution(1))).toBeLessThan(1e-7);
});

test('time in a constraint costs no order, and a lagged Jacobian is counted', async () => {
  const rate: Rate = (t, [x, z]) => [x * z, z ** 3 + z - Math.cos(t) ** 3 - Math.cos(t) + x - Math.exp(Math.sin(t))];
  for (const [method, order, jacobians] of [
    ['mk-5-4', 4, 128],
    ['mk-3-3', 3, 32],
  ] as const) {
    const solve = (steps: number): Promise<DaeSolution> =>
      solveDae(rate, [0, 1], [1, 0], { algebraic: [1], method, steps });
    const [coarse, fine] = [await solve(128), await solve(256)];
    const exact = [Math.exp(Math.sin(1)), Math.cos(1)];
    expect(Math.abs(Math.log2(distance(last(coarse), exact) / distance(last(fine), exact)) - order)).toBeLessThan(0.2);
    expect(coarse.work.jacobians).toBe(jacobians);
  }
});

test('dense output, output times and events hold for algebraic unknowns, backwards too', async () => {
  const events = [{ when: (_: number, y: Float64Array) => y[2] - 1.5 }];
  const options = { algebraic: [2], rtol: 1e-8, dense: true, times: [1, 0.7, 0.2], events };
  const solution = await solveDae(circleWithConstraint, [1, 0], circleSolution(1), options);
  expect(solution.t).toEqual([1, 0.7, 0.2]);
  for (const [at, t] of solution.t.entries()) expect(distance(solution.y[at], circleSolution(t))).toBeLessThan(1e-7);
  expect(distance(solution.at(0.123), circleSolution(0.123))).toBeLessThan(1e-7);
  expect(solution.events.map(({ t }) => t)).toEqual([expect.closeTo(Math.asin(Math.log(1.5)), 7)]);
  expect(() => solution.at(1.1)).toThrow(/outside the run/);
});

describe('at a stop the algebraic unknowns jump', () => {
  const rate: Rate = (t, [, z]) => [z, z ** 3 + z - (t < 1 ? 2 : -10)];
  const options = { algebraic: [1], stops: [1] };

  test('and both sides are reported', async () => {
    const solution = await solveDae(rate, [0, 2], [0, 0], { ...options, dense: true });
    const stop = solution.t.indexOf(1);
    expect(solution.t[stop + 1]).toBe(1);
    expect(distance(solution.y[stop], [1, 1])).toBeLessThan(1e-9);
    expect(distance(solution.y[stop + 1], [1, -2])).toBeLessThan(1e-9);
    expect(distance(solution.at(1.001), [0.998, -2])).toBeLessThan(1e-9);
  });

  test('in equal steps too, with output times', async () => {
    const { t, y, work } = await solveDae(rate, [0, 2], [0, 0], { ...options, steps: 10, times: [0.5, 1, 1.5] });
    expect([t, work.accepted]).toEqual([[0.5, 1, 1.5], 10]);
    expect(distance(Float64Array.from(y.flatMap((each) => [...each])), [0.5, 1, 1, 1, 0, -2])).toBeLessThan(1e-9);
  });

  test('and an event sees the jump', async () => {
    const events = [{ when: (_: number, y: Float64Array) => y[1], terminal: true }];
    const solution = await solveDae(rate, [0, 2], [0, 0], { ...options, events });
    expect(solution).toMatchObject({ terminated: true, events: [{ index: 0, t: 1 }] });
    expect(distance(last(solution), [1, -2])).toBeLessThan(1e-9);
  });
});

describe('an implicit equation', () => {
  test('follows the branch that yp0 picks, and gives events the derivative', async () => {
    const residual: ImplicitProblem['residual'] = (_, [y], [yp]) => [yp * yp - y * y];
    const events = [{ when: (_t: number, _y: Float64Array, yp: Float64Array) => Math.abs(yp[0]) - 2 }];
    for (const sign of [1, -1]) {
      const solution = await solveDae({ residual }, [0, 1], [1], { yp0: [0.3 * sign], rtol: 1e-8, events });
      expect(solution.initial.yp[0]).toBeCloseTo(sign, 12);
      expect(distance(last(solution), [Math.exp(sign)])).toBeLessThan(1e-7);
      expect(solution.events.map(({ t }) => t)).toEqual(sign > 0 ? [expect.closeTo(Math.LN2, 6)] : []);
    }
  });

  test('reaches a steady state in long steps with differenced derivatives', async () => {
    const solution = await solveDae({ residual: (_, [y], [yp]) => [yp ** 3 + yp + y - 7] }, [0, 1e6], [5]);
    expect(distance(last(solution), [7])).toBeLessThan(1e-9);
    expect(solution.work.accepted).toBeLessThan(100);
  });

  test('is solved with a complex shift as its doubled system would be', () => {
    const equations = implicitEquations({ residual: (_, [x, y], [p, q]) => [p * y + 2 * q - x, p * p + x * y] }, 2);
    const { linearisation } = equations;
    linearisation.update(Float64Array.of(1, 2, 3, 4), { t: 0, during: 0.5 });
    const given = [Float64Array.of(1, -2, 3, 5), Float64Array.of(2, 0, -1, 4)];
    const [re, im] = given.map((part) => part.slice());
    linearisation.factorise(0, 2, 3)(re, im);
    const product = new Float64Array(4);
    for (const [at, [own, other, weight]] of (
      [
        [re, im, -3],
        [im, re, 3],
      ] as const
    ).entries()) {
      linearisation.multiply(product, own);
      const applied = product.map((value, i) => (i < 2 ? 2 * own[i] + weight * other[i] : 0) - value);
      expect(distance(applied, given[at])).toBeLessThan(1e-12);
    }
  });
});

test('a band gives the decay of a sine, with its end values as constraints, in either form', async () => {
  const size = 201;
  const weight = (size - 1) ** 2;
  const isEnd = (i: number): boolean => i === 0 || i === size - 1;
  const rate = (_: number, y: Float64Array): Float64Array =>
    y.map((value, i) => (isEnd(i) ? value : weight * (y[i - 1] - 2 * value + y[i + 1])));
  const jacobian = Array.from({ length: size }, (_, i) => (isEnd(i) ? [0, 1, 0] : [weight, -2 * weight, weight]));
  const residual: ImplicitProblem['residual'] = (t, y, yp) =>
    rate(t, y).map((value, i) => value - (isEnd(i) ? 0 : yp[i]));
  const sine = Array.from({ length: size }, (_, i) => Math.sin((Math.PI * i) / (size - 1)));
  const decay = Math.exp(-0.4 * weight * Math.sin(Math.PI / (2 * (size - 1))) ** 2);
  const [guess, band] = [sine.with(0, 1), { lower: 1, upper: 1 }];
  for (const solution of [
    await solveDae(rate, [0, 0.1], guess, { algebraic: [0, size - 1], band, jacobian, timeDerivative: 0 }),
    await solveDae(rate, [0, 0.1], guess, { algebraic: [0, size - 1], band }),
    await solveDae({ residual }, [0, 0.1], guess, { band }),
    await solveDae({ residual, jacobian, timeDerivative: 0 }, [0, 0.1], guess, { band }),
  ]) {
    expect(
      distance(
        last(solution),
        sine.map((value) => value * decay),
      ),
    ).toBeLessThan(1e-6);
    expect(solution.work.evaluations).toBeLessThan(1000);
  }
});
