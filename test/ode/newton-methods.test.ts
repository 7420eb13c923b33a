import fc from 'fast-check';
import { expect, test } from 'vitest';
import { realSchur } from '../../src/algebra/schur.js';
import { collocation } from '../../src/methods/collocation.js';
import { product } from '../../src/methods/tableau.js';
import { callbackEquations } from '../../src/ode/callback-equations.js';
import { solveOde } from '../../src/ode/solve-ode.js';
import { OdeStepper } from '../../src/ode/stepper.js';
import { gap, heat, NONLINEAR, protheroRobinson, worstGap } from './ode-problems.js';

const band = { lower: 1, upper: 1 };

test('the Schur form is similar to its matrix, and triangular but for complex pairs', () => {
  const rowOf = (n: number) => fc.array(fc.integer({ min: -9, max: 9 }), { minLength: n, maxLength: n });
  const matrices = fc.integer({ min: 1, max: 8 }).chain((n) => fc.array(rowOf(n), { minLength: n, maxLength: n }));
  const property = fc.property(matrices, (A) => {
    const { Q, T } = realSchur(A);
    expect(gap(product(A, Q).flat(), product(Q, T).flat())).toBeLessThan(1e-12);
    expect(T.every((row, i) => row.slice(0, Math.max(0, i - 1)).every((value) => value === 0))).toBe(true);
    expect(T.some((row, i) => row[i - 1] && T[i + 1]?.[i])).toBe(false);
  });
  fc.assert(property, { seed: 7 });
});

test.each(['cbdf-20', 'mbdf-21', 'cbdf-40', 'mbdf-40', 'cbdf-64'] as const)(
  '%s is accurate to rounding',
  async (method) => {
    const { f, exact } = NONLINEAR;
    expect(worstGap(await solveOde(f, [0, 1.5], exact(0), { method, steps: 2 }), exact)).toBeLessThan(2e-14);
    const stiff = await solveOde(protheroRobinson(-1e6), [0, 12], [0], { method, steps: 3 });
    expect(worstGap(stiff, (t) => [Math.sin(t)])).toBeLessThan(1e-13);
    const adaptive = await solveOde(f, [0, 1.5], exact(0), { method, rtol: 1e-10 });
    expect(worstGap(adaptive, exact)).toBeLessThan(1e-10);
  },
);

test.each([
  ['eccm46', 3],
  ['cbdf-15', 8],
  ['mbdf-20', 11],
] as const)(
  '%s steps a banded linear system with one Jacobian and at most %i factorisations',
  async (method, factorisations) => {
    const { f, mode, rate } = heat(101);
    const { y, work } = await solveOde(f, [0, 0.1], mode, { method, band, steps: 8 });
    expect(
      gap(
        y[8],
        mode.map((value) => value * Math.exp(-0.1 * rate)),
      ),
    ).toBeLessThan(1e-12);
    expect(work.jacobians).toBe(1);
    // One for each complex pair of eigenvalues, and each of the one or two that are real.
    expect(work.factorisations).toBeLessThanOrEqual(factorisations);
  },
);

test.each(['eccm46', 'cbdf-7'] as const)('%s takes a banded mass matrix', async (method) => {
  const { f, mode, rate } = heat(63);
  const mass = mode.map(() => [1 / 12, 10 / 12, 1 / 12]);
  const { y } = await solveOde(f, [0, 0.1], mode, { method, band, mass, rtol: 1e-9, times: [0.1] });
  const decay = Math.exp((-0.1 * rate) / (1 - rate / 64 ** 2 / 12));
  expect(
    gap(
      y[0],
      mode.map((value) => value * decay),
    ),
  ).toBeLessThan(1e-9);
});

test.each(['eccm46', 'mbdf-4', 'mbdf-5'] as const)(
  '%s misses no fast transient, at the start or a stop',
  async (method) => {
    const f = (t, [y]) => [-1e9 * (y - (t < 1 ? 0 : 2))];
    const { y } = await solveOde(f, [0, 2], [1], { method, atol: 1e-6, firstStep: 0.1, stops: [1], times: [1, 2] });
    expect(gap([y[0][0], y[1][0]], [0, 2])).toBeLessThan(3e-6);
  },
);

test('eccm46 takes no short steps where there is no transient', async () => {
  const solution = await solveOde(protheroRobinson(-1e9), [0, 2], [0], { method: 'eccm46', firstStep: 0.5 });
  expect(solution.t[1]).toBe(0.5);
  expect(worstGap(solution, (t) => [Math.sin(t)])).toBeLessThan(1e-6);
});

test.each(['eccm46', 'cbdf-5', 'mk-5-4'] as const)("%s follows Robertson's reactions to t = 1e11", async (method) => {
  const f = (_, [a, b, c]) => [1e4 * b * c - 0.04 * a, 0.04 * a - 1e4 * b * c - 3e7 * b * b, 3e7 * b * b];
  const { y, work } = await solveOde(f, [0, 1e11], [1, 0, 0], {
    method,
    rtol: 1e-7,
    atol: 1e-17,
    times: [1e11],
    stepLimit: 3000,
  });
  // From the Test Set for IVP Solvers.
  const ratios = [0.2083340149701255e-7, 0.8333360770334713e-13, 0.999999979166505].map((value, i) => y[0][i] / value);
  expect(gap(ratios, [1, 1, 1])).toBeLessThan(1e-5);
  expect(work.accepted + work.rejected).toBeLessThan(3000);
});

test('cbdf solves an equation with a singular mass matrix, and a step may be cut short', async () => {
  const f = (t, [x, y]) => [y, y + y ** 3 - x * Math.cos(t) - (x * Math.cos(t)) ** 3];
  const equations = callbackEquations(f, 2, { mass: [1, 0, 0, 0] });
  for (const control of [{ steps: 40 }, { rtol: 1e-9, atol: Float64Array.of(1e-9, 1e-9) }]) {
    const schedule = { from: 0, to: 2, stops: [], ...control };
    const stepper = await OdeStepper.create(equations, Float64Array.of(1, 1), schedule, (system) =>
      collocation(system, 'cbdf', 6),
    );
    for (const t of [0.77, 2]) {
      while (stepper.time < t) await stepper.step(t);
      expect(
        gap(
          stepper.state.all,
          [1, Math.cos(t)].map((share) => share * Math.exp(Math.sin(t))),
        ),
      ).toBeLessThan(1e-8);
    }
    expect(stepper.isDone).toBe(true);
  }
});
