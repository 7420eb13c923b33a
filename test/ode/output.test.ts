// What the callback solvers take and give.
import { describe, expect, test } from 'vitest';
import { solveOde, solveSecondOrder } from '../../src/index.js';
import { factsOf, METHOD_NAMES } from '../../src/methods/catalogue.js';
import { gap, heat, NONLINEAR, protheroRobinson, worstGap } from './ode-problems.js';

const { f, exact } = NONLINEAR;
const spaced = (from: number, to: number, count: number): number[] =>
  Array.from({ length: count + 1 }, (_, k) => from + ((to - from) * k) / count);

test('auto chooses by the tolerance, and says so', async () => {
  const [tight, loose] = [await solveOde(f, [0, 1], exact(0)), await solveOde(f, [0, 1], exact(0), { rtol: 1e-3 })];
  expect(tight).toMatchObject({ method: 'eccm46', reason: expect.stringContaining('rtol'), terminated: false });
  expect(loose.method).toBe('mk-5-4');
  expect([tight.t[0], tight.t.at(-1), tight.t.length]).toEqual([0, 1, tight.work.accepted + 1]);
  expect(worstGap(tight, exact)).toBeLessThan(1e-6);
  expect(worstGap(loose, exact)).toBeLessThan(1e-3);
});

test.each(
  METHOD_NAMES.filter(
    (name) => factsOf(name).solves.includes('ode') && !factsOf(name).needsEqualSteps && factsOf(name).order > 2,
  ),
)('%s controls its error backwards in time', async (method) => {
  const solution = await solveOde(f, [1.5, 0.5], exact(1.5), { method, rtol: 1e-8, times: spaced(1.5, 0.5, 4) });
  expect(solution.t).toEqual(spaced(1.5, 0.5, 4));
  expect(worstGap(solution, exact)).toBeLessThan(3e-6);
});

describe.each(['eccm46', 'cbdf-6', 'mbdf-5', 'mk-5-4', 'ros34pw2'] as const)('%s', (method) => {
  test.each([-1, -1e6])('is as accurate inside its steps as at their ends, for ν = %d', async (nu) => {
    const sine = (t: number): number[] => [Math.sin(t)];
    const run = (more: object) => solveOde(protheroRobinson(nu), [0, 4], [0], { method, atol: 1e-6, ...more });
    const dense = await run({ dense: true });
    const bound = worstGap(dense, sine) + 3e-6;
    const many = spaced(0, 4, 151);
    expect(worstGap({ t: many, y: many.map(dense.at) }, sine)).toBeLessThan(bound);
    for (const times of [spaced(0, 4, 7), many]) expect(worstGap(await run({ times }), sine)).toBeLessThan(bound);
    expect(bound).toBeLessThan(2e-5);
  });
});

test('events are found in order, by direction, up to a terminal one', async () => {
  const events = [
    { when: (_, y) => y[0] },
    { when: (_, y) => y[0] - 0.5, direction: -1 as const },
    { when: (t, _, yp) => (t > 7 ? yp[0] : 1), terminal: true },
  ];
  const swing = await solveSecondOrder((_, [y]) => [-y], [0, 20], [0], [1], { rtol: 1e-10, events, dense: true });
  expect(swing.events.map(({ index }) => index)).toEqual([1, 0, 0, 2]);
  expect(
    gap(
      swing.events.map(({ t }) => t / Math.PI),
      [5 / 6, 1, 2, 2.5],
    ),
  ).toBeLessThan(1e-9);
  expect([swing.terminated, swing.t.at(-1)]).toEqual([true, swing.events[3].t]);
  expect(gap([...swing.y.at(-1), ...swing.ypAt(1)], [1, Math.cos(1)])).toBeLessThan(1e-9);
});

test('a terminal event ends the output times, backwards too', async () => {
  const events = [{ when: (_, [y]) => y - 2, terminal: true, direction: 1 as const }];
  const options = { method: 'mk-5-4', rtol: 1e-9, events, times: [-0.5, -0.69, -0.7] } as const;
  const solution = await solveOde((_, [y]) => [-y], [0, -5], [1], options);
  expect(solution.t).toEqual([-0.5, -0.69]);
  expect(solution.events[0].t).toBeCloseTo(-Math.LN2, 8);
});

test.each([{}, { method: 'ros34pw2' }, { steps: 7 }, { method: 'cbdf-2', steps: 3 }] as const)(
  'at a stop, f is read on the right side: %j',
  async (options) => {
    for (const isFirst of [(t) => t < 0.3, (t) => t <= 0.3]) {
      const { t, y } = await solveOde((time) => [isFirst(time) ? 1 : -2], [0, 1], [0], { ...options, stops: [0.3, 4] });
      expect(t).toContain(0.3);
      expect(y.at(-1)[0]).toBeCloseTo(-1.1, 13);
    }
  },
);

test('firstStep, maxStep and an atol for each component are kept to', async () => {
  const { t } = await solveOde(f, [0, 1], exact(0), { firstStep: 0.01, maxStep: 0.05 });
  expect(t[1]).toBe(0.01);
  expect(Math.max(...t.slice(1).map((time, at) => time - t[at]))).toBeLessThan(0.05 + 1e-14);
  const small = (time) => [0, 3e-11 * Math.cos(30 * time)];
  const { y } = await solveOde(small, [0, 2], [1, 0], { atol: [1e-6, 1e-19] });
  expect(y.at(-1)[1] * 1e12).toBeCloseTo(Math.sin(60), 5);
});

test('a Jacobian may be returned, filled, constant or differenced, and the work is counted', async () => {
  const { f: diffusion, mode, rate } = heat(30);
  const rows = mode.map(() => [961, -1922, 961]);
  const band = { lower: 1, upper: 1 };
  const full = mode.map((_, i) => mode.map((_, j) => rows[i][j - i + 1] ?? 0));
  const decayed = mode.map((value) => value * Math.exp(-0.1 * rate));
  for (const [options, callsForJacobian] of [
    [{ band, jacobian: () => rows }, 0],
    [{ band, jacobian: (_t, _y, out) => out.set(rows.flat()) }, 0],
    [{ jacobian: full }, 0],
    [{ band }, 7],
    [{}, 61],
  ] as const) {
    let calls = 0;
    const counted = (t, y, out) => {
      calls++;
      diffusion(t, y, out);
    };
    const { y, work } = await solveOde(counted, [0, 0.1], mode, {
      method: 'mk-4-2',
      steps: 20,
      timeDerivative: 0,
      ...options,
    });
    expect(gap(y[20], decayed)).toBeLessThan(1e-7);
    expect(calls).toBe(20 * (2 + callsForJacobian));
    expect(work).toEqual({ evaluations: calls, jacobians: 20, factorisations: 20, accepted: 20, rejected: 0 });
  }
});

test('a given ∂f/∂t is used, and agrees with differences', async () => {
  const run = (more: object) => solveOde(protheroRobinson(-3), [0, 1], [0], { method: 'mk-5-4', steps: 10, ...more });
  const [given, differenced] = [await run({ timeDerivative: (t) => [3 * Math.cos(t) - Math.sin(t)] }), await run({})];
  expect(gap(given.y[10], differenced.y[10])).toBeLessThan(1e-9);
  expect(differenced.work.evaluations - given.work.evaluations).toBe(30);
});

test('the stages of a parallel method share a Jacobian and a factorisation', async () => {
  const run = (steps: number) => solveOde(f, [0, 1], exact(0), { method: 'parallel-rosenbrock-4', steps });
  const [{ work: less }, { work: more }] = [await run(20), await run(30)];
  expect([more.jacobians - less.jacobians, more.factorisations - less.factorisations]).toEqual([10, 10]);
});

test('falkner is exact for its matrix, at any step', async () => {
  const options = { method: 'falkner-3', matrix: [[2500]], steps: 5 } as const;
  const { y } = await solveSecondOrder((_, [u]) => [-2500 * u], [0, 2], [1], [0], options);
  expect(y[5][0]).toBeCloseTo(Math.cos(100), 10);
});

test('a callback that writes to y harms nothing, and NaN at a trial point only shortens the step', async () => {
  let undefinedAt = 0;
  const draining = (_, y) => {
    const rate = -50 * Math.exp(Math.log(y[0]));
    undefinedAt += Number(Number.isNaN(rate));
    y.fill(7);
    return [rate];
  };
  const { y } = await solveOde(draining, [0, 0.4], [1], { firstStep: 0.4, atol: 1e-20 });
  expect(undefinedAt).toBeGreaterThan(0);
  expect(y.at(-1)[0] / Math.exp(-20)).toBeCloseTo(1, 4);
});
