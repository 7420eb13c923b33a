import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { solveVolterra } from '../../src/volterra/solve.js';
import { circle, GROWTH, largestError, spring } from './problems.js';

const run = ({ kernel, g }, span, options = {}) => solveVolterra(kernel, span, g, options);
const errorOf = async (problem, span, options) => largestError(await run(problem, span, options), problem.exact);

describe('order', () => {
  const system = circle(0.5);
  const times = Array.from({ length: 201 }, (_, k) => 0.5 + k / 100);

  test.each([
    [1, [1], 32],
    [2, [1], 32],
    [1, [0.5, 1], 16],
    [1, [0.5, 0.9], 16],
    [2, [0.7, 1], 8],
  ])(
    '%i past points and abscissae %j, on a nonlinear system, between the steps too',
    async (pastPoints, abscissae, steps) => {
      for (const derivatives of [{}, system.derivatives]) {
        const options = { pastPoints, abscissae, times, ...derivatives };
        const coarse = await errorOf(system, [0.5, 2.5], { ...options, steps });
        const fine = await errorOf(system, [0.5, 2.5], { ...options, steps: 2 * steps });
        expect(Math.abs(Math.log2(coarse / fine) - 2 * (pastPoints + abscissae.length))).toBeLessThan(0.2);
      }
    },
  );

  test('10 with three past points and no derivatives given', async () => {
    const errorIn = (steps) => errorOf(spring(), [0, 40], { pastPoints: 3, abscissae: [0.8, 1], steps });
    expect(Math.abs(Math.log2((await errorIn(64)) / (await errorIn(128))) - 10)).toBeLessThan(0.2);
  });

  test('a polynomial below the order is exact, for any scheme, span and direction', async () => {
    const schemes = fc.record({
      pastPoints: fc.integer({ min: 1, max: 4 }),
      abscissae: fc.subarray([0.25, 0.5, 0.75]).map((inner) => [...inner, 1]),
      steps: fc.integer({ min: 1, max: 6 }),
    });
    const property = fc.asyncProperty(
      schemes,
      fc.integer({ min: -9, max: 9 }),
      fc.constantFrom(-1, 1),
      async (scheme, t0, length) => {
        const order = 2 * (scheme.pastPoints + scheme.abscissae.length);
        const exact = (t) => [(t - t0) ** (order - 1)];
        const problem = { kernel: (_, __, y) => [y[0]], g: (t) => [exact(t)[0] - (t - t0) ** order / order], exact };
        expect(await errorOf(problem, [t0, t0 + length], scheme)).toBeLessThan(1e-10);
      },
    );
    await fc.assert(property, { numRuns: 8 });
  });
});

describe('differences', () => {
  test('their rounding does not grow as the steps shrink', async () => {
    for (const steps of [32, 128]) expect(await errorOf(spring(), [0, 2], { steps })).toBeLessThan(1e-13);
  });

  test.each([[[1, 3]], [[3, 1]]])('functions are called only inside the span %j, with τ not beyond t', async (span) => {
    const { kernel, g, exact } = circle(span[0]);
    const isBetween = (a, t, b) => (t - a) * (b - t) >= 0;
    const strict = {
      kernel: (t, tau, y) => (isBetween(span[0], tau, t) && isBetween(tau, t, span[1]) ? kernel(t, tau, y) : []),
      g: (t) => (isBetween(span[0], t, span[1]) ? g(t) : []),
      exact,
    };
    expect(await errorOf(strict, span, { steps: 21 })).toBeLessThan(1e-9);
  });

  test('a start far from 0 costs only the rounding of t', async () => {
    const shifted = { ...spring(), exact: (t) => [Math.cos(t - 1e5)] };
    expect(await errorOf(shifted, [1e5, 1e5 + 2], { steps: 15 })).toBeLessThan(1e-9);
  });

  test('given derivatives save most of the work, which is counted', async () => {
    const { kernel, g, derivatives } = circle(0);
    let calls = 0;
    const counted = (t, tau, y) => {
      calls++;
      return kernel(t, tau, y);
    };
    const { work } = await solveVolterra(counted, [0, 2], g, { steps: 32 });
    expect(work).toEqual({ evaluations: calls, jacobians: 32, factorisations: 32, accepted: 32, rejected: 0 });
    const given = await solveVolterra(kernel, [0, 2], g, { steps: 32, ...derivatives });
    expect(given.work.evaluations).toBeLessThan(calls / 2);
  });
});

describe('tolerances', () => {
  test.each([1e-4, 1e-8, 1e-11])('rtol = %d is met', async (rtol) => {
    const { t, y, work } = await run(GROWTH, [0, 10], { rtol });
    expect(Math.max(...t.map((time, at) => Math.abs(y[at][0] / GROWTH.exact(time)[0] - 1)))).toBeLessThan(rtol);
    expect(work.rejected).toBe(work.accepted - 8);
  });

  test('a small component is held to its own atol', async () => {
    const [slow, fast] = [spring(), spring(12)];
    const kernel = (t, tau, y) => [...slow.kernel(t, tau, y), ...fast.kernel(t, tau, [y[1]])];
    const smallError = async (atol) => {
      const { t, y } = await solveVolterra(kernel, [0, 3], () => [1, 1e-12], { atol });
      return largestError({ t, y: y.map((values) => [1e12 * values[1]]) }, fast.exact);
    };
    expect(await smallError([1e-6, 1e-18])).toBeLessThan(1e-6);
    expect(await smallError(1e-6)).toBeGreaterThan(1e-4);
  });

  test('a kink in g lowers the order, but the tolerance holds', async () => {
    const exact = (t) => [t < 1 ? 0 : 1 - Math.exp(1 - t)];
    const kinked = { kernel: (_, __, y) => [-y[0]], g: (t) => [Math.max(0, t - 1)], exact };
    expect(await errorOf(kinked, [0, 2.3], { atol: 1e-3, timeDerivative: 0 })).toBeLessThan(1e-3);
  });

  test('a stiff nonlinear kernel takes long steps', async () => {
    const exact = (t) => [2 + Math.sin(t)];
    const stiff = { kernel: (_, tau, y) => [1e6 * (exact(tau)[0] ** 3 - y[0] ** 3)], g: exact };
    const solution = await run(stiff, [0, 5]);
    expect(largestError(solution, exact)).toBeLessThan(1e-6);
    expect(solution.work.accepted).toBeLessThanOrEqual(32);
  });

  test('steps too long for Newton’s method are refined', async () => {
    const decay = { kernel: (_, __, y) => [-40 * y[0] ** 1.5], g: () => [1], exact: (t) => [(1 + 20 * t) ** -2] };
    await expect(run(decay, [0, 1], { steps: 8 })).rejects.toMatchObject({ kind: 'not-finite' });
    expect(await errorOf(decay, [0, 1], { timeDerivative: 0 })).toBeLessThan(1e-6);
  });

  test('maxStep finds a pulse that the first runs would step over', async () => {
    const kernel = (_, tau) => [Math.exp(-(((tau - 0.53125) / 0.002) ** 2)) / 0.002];
    const options = { atol: 0.05, maxStep: 0.01, timeDerivative: 0 };
    const { y } = await solveVolterra(kernel, [0, 1], () => [0], options);
    expect(y.at(-1)[0]).toBeCloseTo(Math.sqrt(Math.PI), 1);
  });

  test('a component that is 0 by cancellation does not keep Newton’s method from ending', async () => {
    const kernel = (t, tau, [a, b]) => [(tau - t) * a, (tau - t) * b, a - b / 3];
    const exact = (t) => [Math.cos(t), 3 * Math.cos(t), 0];
    expect(await errorOf({ kernel, g: () => [1, 3, 0], exact }, [0, 2], { steps: 20 })).toBeLessThan(1e-11);
  });
});

describe('output', () => {
  test('is at the ends of the steps, at given times, or anywhere', async () => {
    expect((await run(spring(), [0, 1], { steps: 4 })).t).toEqual([0, 0.25, 0.5, 0.75, 1]);
    const times = [0, -0.123, -2.9, -3];
    const solution = await run(spring(), [0, -3], { times, rtol: 1e-10, dense: true });
    expect(solution).toMatchObject({ t: times, method: 'hermite-volterra', terminated: false, warnings: [] });
    expect(largestError(solution, spring().exact)).toBeLessThan(1e-10);
    expect(solution.at(-1.234)[0]).toBeCloseTo(Math.cos(1.234), 10);
    expect(() => solution.at(0.1)).toThrow(/outside the run. Give a time from 0 to -3/);
  });

  test('a kernel may write to `out`, and to its own copy of y', async () => {
    const kernel = (t, tau, y, out) => {
      out[0] = (tau - t) * y[0];
      y.fill(7);
    };
    expect(await errorOf({ ...spring(), kernel }, [0, 2], {})).toBeLessThan(1e-6);
  });

  test.each([{ steps: 64 }, { rtol: 1e-9 }])('events are found in order, up to a terminal one: %j', async (control) => {
    const events = [{ when: (_, y) => y[0] }, { when: (_, y) => y[0] - 0.5, direction: 1, terminal: true }];
    const solution = await run(spring(), [0, 10], { ...control, events, times: [1, 5, 6] });
    expect(solution).toMatchObject({ t: [1, 5], terminated: true });
    expect(solution.events.map(({ index, t, y }) => [index, t / Math.PI, y[0]])).toEqual([
      [0, expect.closeTo(1 / 2, 9), expect.closeTo(0, 9)],
      [0, expect.closeTo(3 / 2, 9), expect.closeTo(0, 9)],
      [1, expect.closeTo(5 / 3, 9), expect.closeTo(0.5, 9)],
    ]);
  });

  test('a terminal event ends a run before its solution blows up', async () => {
    const events = [{ when: (_, y) => y[0] - 4, terminal: true }];
    const { t, y } = await solveVolterra(
      (_, __, [u]) => [u * u],
      [0, 2],
      () => [1],
      { events },
    );
    expect([t.at(-1), y.at(-1)[0]]).toEqual([expect.closeTo(0.75, 6), expect.closeTo(4, 9)]);
  });
});

test.each([
  [2, [0.55, 1], 1],
  [2, [0.64, 1], 1],
  [2, [0.65, 1], 0],
  [2, [0.99, 1], 0],
  [3, [0.8, 1], 1],
  [2, [1], 1],
  [1, [1], 0],
])('%i past points and abscissae %j earn %i warnings', async (pastPoints, abscissae, count) => {
  const { warnings } = await run(spring(), [0, 1], { pastPoints, abscissae, steps: 2 });
  expect(warnings).toEqual(new Array(count).fill(expect.stringMatching(/is not A-stable. If the kernel is stiff/)));
});
