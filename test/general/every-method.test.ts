// The methods of the papers on grids: by line sweeps where those will do, and otherwise by exact solves on the host.
import { expect, test } from 'vitest';
import { RunError, solve } from '../../src/index.js';
import { WEBGPU } from '../support/devices.js';
import { axis, difference, on } from '../support/models.js';
import { referenceError, runBuiltIn } from '../support/references.js';

/** Mildly stiff, with sources and boundary values that move. */
const model = (grid, equations, steps, solver) => ({
  grid,
  equations,
  initial: { u: '1 + x^2' },
  boundary: { 'x.min': 'u = 1 + sin(2*t)^3', all: 'u_x = 2*cos(t)' },
  time: { to: 1, steps },
  solver,
});
const LINE = { x: axis(0, 1, 9) };
const NARROW = { ...LINE, y: axis(0, '2*pi', 3, true) };
const WIDE = { x: axis(0, 1, 27), y: axis(0, '2*pi', 28, true) };
const NONLINEAR = 'u_t = 0.01*laplace(u) - u^2 + cos(x + t)';
const LINEAR = 'u_t = 0.01*laplace(u) - (1 + t)*u + cos(x + t)';
const across = (equation) => `${equation} + sin(y)`;

async function expectOrder(make, steps, order, form) {
  const [coarse, medium, fine] = [await solve(make(steps)), await solve(make(2 * steps)), await solve(make(4 * steps))];
  expect(fine.summary.form).toBe(form);
  expect(Math.abs(Math.log2(difference(coarse, medium) / difference(medium, fine)) - order)).toBeLessThan(0.2);
}

const LINEARLY_IMPLICIT = [
  ['mk-3-3', 3, 64],
  ['mk-5-4', 4, 32],
  ['additive', 3, 64],
  ['block-rosenbrock', 4, 96],
  ['parallel-rosenbrock-4', 4, 256],
];
const equationFor = (method) => (method === 'block-rosenbrock' ? LINEAR : NONLINEAR);

test.each(LINEARLY_IMPLICIT)('%s has order %i by exact line solves', (method, order, steps) =>
  expectOrder(
    (count) => model(LINE, equationFor(method), count, { method, spaceOrder: 2 }),
    steps,
    order,
    'factorised',
  ),
);

test.each([...LINEARLY_IMPLICIT.slice(0, 4), ['cbdf-3', 3, 32], ['mbdf-3', 4, 16]])(
  '%s has order %i by a band matrix, on two axes with compact differences',
  (method, order, steps) =>
    expectOrder((count) => model(NARROW, across(equationFor(method)), count, { method }), steps, order, 'banded'),
);

test.each(['parallel-rosenbrock-4', 'block-rosenbrock'])(
  '%s gives the same bits with its stages side by side',
  async (method) => {
    const run = (threads) => solve(model({ x: axis(0, 1, 5001) }, LINEAR, 12, { method, threads, spaceOrder: 2 }));
    expect(difference(await run(3), await run(1))).toBe(0);
  },
);

test('parallel-rosenbrock keeps its order with corrected factors', () =>
  expectOrder(
    (count) => model(NARROW, across(NONLINEAR), count, { method: 'parallel-rosenbrock-3' }),
    128,
    3,
    'factorised',
  ));

test.each(['mk-5-4', 'eccm46'])('%s by GMRES gives what line sweeps converge to', async (method) => {
  const stiff = (time, solver) => ({
    ...model(WIDE, across('u_t = laplace(u) - u^2'), 0, solver),
    time: { to: 0.2, ...time },
  });
  const result = await solve(stiff({ rtol: 1e-6 }, { method }));
  expect(result.summary).toMatchObject({
    form: 'krylov',
    notes: expect.arrayContaining([expect.stringMatching(/back end is cpu, since/)]),
  });
  expect(difference(result, await solve(stiff({ steps: 1000 }, { method: 'ros34pw2' })))).toBeLessThan(1e-5);
});

test.each([
  ['medakzo', {}, 'eccm46'],
  ['burgers', {}, 'eccm46'],
  ['sine-gordon', {}, 'eccm46'],
  ['plate', { method: 'eccm46' }, 'eccm46'],
  ['medakzo', { method: 'fitted-rosenbrock' }, 'fitted-rosenbrock'],
])('%s with %j at a tight tolerance is solved by %s to 2e-5', async (name, solver, method) => {
  const result = await runBuiltIn(name, solver, { rtol: method === 'eccm46' ? 1e-8 : 1e-5 });
  expect(result.summary).toMatchObject({ method, warnings: [] });
  expect(referenceError(name, result)).toBeLessThan(2e-5);
});

for (const method of ['mk-5-4', 'fitted-rosenbrock', 'block-rosenbrock']) {
  WEBGPU.test(`webgpu: ${method} agrees with f64 where the line solve is exact`, async () => {
    const rod = model(LINE, equationFor(method), 16, { method, spaceOrder: 2 });
    expect(difference(await on(WEBGPU, rod), await solve(rod))).toBeLessThan(1e-4);
  });
}

test.each([
  [
    NARROW,
    { method: 'mk-5-4', backend: 'webgpu' },
    /needs exact solves.*on several axes. Use the cpu back end in f64, or ros34pw2/,
  ],
  [LINE, { method: 'additive', precision: 'f32' }, /at order 4 in space. Use the cpu back end in f64, or spaceOrder 2/],
  [LINE, { method: 'cbdf-4', backend: 'gpujs' }, /cbdf-4 iterates on the host/],
  [LINE, { method: 'block-rosenbrock' }, /solves only a linear equation.*Use ros34pw2/],
  [LINE, { method: 'hermite-volterra' }, /solves only a Volterra equation.*Use ros34pw2/],
  [LINE, { method: 'cbdf-0' }, /Write cbdf-N with a degree/],
])('a method that does not fit is refused with one that does (%#)', async (grid, solver, message) => {
  await expect(solve(model(grid, NONLINEAR, 4, solver))).rejects.toThrow(message);
});

test('equations of a step that have no solution leave the last good state', async () => {
  const error = await solve(model(LINE, 'u_t = 0.01*u_xx - sqrt(u) - 2', 10, { method: 'cbdf-2' })).catch(
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(RunError);
  expect(error.message).toMatch(/no step could be taken from t = 0.3: Newton's method did not converge/);
  expect(error.result.summary.steps).toBe(3);
});
