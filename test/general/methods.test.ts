// Orders in time, stability and conservation on the general discretisation, and the choices of `auto`.
import { expect, test } from 'vitest';
import { createSimulation, solve } from '../../src/index.js';
import { CPU64, WEBGPU } from '../support/devices.js';
import { KINDS, manufacturedModel } from '../support/manufactured.js';
import { axis, difference, errorOf, valuesOf } from '../support/models.js';

const square = (to, points, periodic = false) => ({
  x: axis(0, to, points, periodic),
  y: axis(0, to, points, periodic),
});

/** From three runs, so that the error in space cancels. */
async function orderInTime(model, steps) {
  const run = (count) => solve({ ...model, time: { to: model.time.to, steps: count } });
  const [coarse, medium, fine] = [await run(steps), await run(2 * steps), await run(4 * steps)];
  return Math.log2(difference(coarse, medium) / difference(medium, fine));
}

test('ros34pw2 has order 3 with moving values on every side, corners included', async () => {
  const model = (steps) => ({
    grid: square(2, 97),
    parameters: { U: 'exp(x + y)*cos(x + y + 4*t)' },
    equations: 'u_t = laplace(u)',
    initial: { u: 'U' },
    boundary: { all: 'u = U' },
    time: { to: 2, steps },
    solver: { method: 'ros34pw2' },
  });
  const error = async (steps) => errorOf(await solve(model(steps)), (x, y) => Math.exp(x + y) * Math.cos(x + y + 8));
  const errors = [await error(16), await error(32), await error(64)];
  for (const at of [0, 1]) expect(Math.abs(Math.log2(errors[at] / errors[at + 1]) - 3)).toBeLessThan(0.2);
});

test.each([
  ['ros34pw2', 3, 'two fields, one of them local', 128],
  ['adi-rosenbrock', 2, 'Ginzburg-Landau', 32],
])('%s has order %i in time for %s', async (method, order, kind, steps) => {
  const model = manufacturedModel({ ...KINDS[kind][1], solver: { method } }, 8, { to: 0.05 });
  expect(Math.abs((await orderInTime(model, steps)) - order)).toBeLessThan(0.2);
});

const RIPPLE = {
  grid: square('2*pi', 16, true),
  equations: 'u_tt = laplace(u) - sin(u) + cos(x + 2*t)',
  initial: { u: 'sin(x)*cos(y) + 1', u_t: 'cos(x + y)' },
  time: { to: 1 },
};

test.each([
  [{ method: 'second-order-rosenbrock', set: 'A' }, 4],
  [{ method: 'second-order-rosenbrock', set: 'B' }, 4],
  [{ method: 'second-order-rosenbrock', set: 'C' }, 4],
  [{ method: 'falkner-1' }, 2],
  [{ method: 'falkner-4' }, 5],
  [{ method: 'reformed-falkner-2' }, 3],
])('%j has order %i on two axes', async (solver, order) => {
  expect(Math.abs((await orderInTime({ ...RIPPLE, solver }, 80)) - order)).toBeLessThan(0.2);
});

test.each([
  ['second-order-rosenbrock', 1e-5],
  ['falkner-1', 1e-3],
  ['adi-rosenbrock', 1e-3],
])('by step doubling, the error of %s falls with the tolerance', async (method, rtol) => {
  const run = (time) => solve({ ...RIPPLE, time: { to: 8, ...time }, solver: { method } });
  const [loose, tight, tighter] = [
    await run({ rtol }),
    await run({ rtol: rtol / 100 }),
    await run({ rtol: rtol / 1e4 }),
  ];
  expect(difference(tight, tighter)).toBeLessThan(difference(loose, tighter) / 8);
});

const total = (values) => values.reduce((sum, value) => sum + value, 0);

for (const [device, allowed] of [
  [CPU64, 1e-12],
  [WEBGPU, 1e-5],
]) {
  device.test(`${device.name}: two waves that exchange power through nonlinear terms keep their total`, async () => {
    const simulation = await createSimulation({
      grid: square('2*pi', 24, true),
      equations: ['i*A_t + laplace(A) + abs(A)^2*A + B = 0', 'i*B_t + 2*laplace(B) + abs(B)^2*B + A = 0'],
      initial: { A: 'exp(sin(x) + i*y)/2', B: 0 },
      time: { to: 1, steps: 40 },
      solver: device.solver,
    });
    const powers = async () =>
      Object.values((await simulation.result()).fields).map(({ re, im }) =>
        total([...re.data, ...im.data].map((value) => value * value)),
      );
    const before = await powers();
    await simulation.advance();
    const after = await powers();
    simulation.dispose();
    expect(after[1]).toBeGreaterThan(before[0] / 10);
    expect(Math.abs(total(after) / total(before) - 1)).toBeLessThan(allowed);
  });
}

test('nonlinear diffusion keeps its mass, and spreads as Barenblatt found', async () => {
  const result = await solve({
    grid: { x: axis(-6, 6, 600, true) },
    equations: 'u_t = div(2*u*grad(u))',
    initial: { u: 'max(0, 1 - x^2/12)' },
    time: { from: 1, to: 3, rtol: 1e-5 },
  });
  const profile = (t) => (x) => Math.max(0, 1 - (x * x) / (12 * t ** (2 / 3))) / Math.cbrt(t);
  expect(errorOf(result, profile(3))).toBeLessThan(2e-3);
  expect(total(valuesOf(result)[0]) / total(result.coordinates.x.map(profile(1)))).toBeCloseTo(1, 11);
});

test('an upwind shock has no wiggles, and moves at the speed that conservation gives it', async () => {
  const result = await solve({
    grid: { x: axis(0, 2, 401) },
    equations: 'u_t + diff(u^2/2, x) = 0',
    initial: { u: 'if(x < 0.5, 1, 0)' },
    boundary: { 'x.min': 'u = 1' },
    time: { to: 2, rtol: 1e-4 },
    solver: { upwind: true },
  });
  const [u] = valuesOf(result);
  expect(u.every((value, at) => at === 0 || value < u[at - 1] + 1e-4)).toBe(true);
  expect(u.findIndex((value) => value < 0.5) / 200).toBeCloseTo(1.5, 1.5);
});

test('ros34pw2 settles a 3-D composite and a 3-D biharmonic equation at long steps', async () => {
  const grid = { ...square(1, 11), z: axis(0, 1, 12) };
  const shared = {
    grid,
    initial: { u: '1 + sin(3*x)*z' },
    time: { to: 4, rtol: 1e-3 },
    solver: { method: 'ros34pw2' },
  };
  const composite = {
    equations: 'u_t = div(if((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.4)^2 < 0.1, 100, 1)*grad(u))',
    boundary: { all: 'u_n + 5*u = 10' },
  };
  const biharmonic = { equations: 'u_t + laplace(laplace(u)) = 0', boundary: { all: ['u = 2', 'u_nn = 0'] } };
  for (const model of [composite, biharmonic])
    expect(errorOf(await solve({ ...shared, ...model }), () => 2)).toBeLessThan(5e-3);
});

const small = (equations, more) => ({
  grid: square('2*pi', 16, true),
  equations,
  initial: { u: 'sin(x)*cos(y)', ...(equations.includes('u_tt') ? { u_t: 0 } : {}) },
  time: { to: 0.01, steps: 2 },
  ...more,
});

test.each([
  ['u_t = laplace(u) - u^3', 'ros34pw2', /stable at any step/],
  ['u_tt + u_t = laplace(u)', 'ros34pw2', /stable at any step/],
  ['u_tt = laplace(u) - sin(u)', 'second-order-rosenbrock', /undamped/],
  ['i*u_t = laplace(u) + abs(u)^2*u', 'adi-rosenbrock', /keeps the power/],
  ['u_t + u*u_x + u_y = 0', 'adi-rosenbrock', /ros34pw2 would amplify/],
])('for %s, auto takes %s and says why', async (equations, method, reason) => {
  const { summary } = await solve(small(equations));
  expect(summary).toMatchObject({
    method,
    warnings: [],
    notes: expect.arrayContaining([expect.stringMatching(reason)]),
  });
});

test.each([
  ['i*u_t = laplace(u)', 'ros34pw2', /unstable for a Schrödinger-type.*Use adi-rosenbrock/],
  ['u_tt + laplace(laplace(u)) = 0', 'adi-rosenbrock', /unstable.*Use ros34pw2/],
  ['u_tt = 1e5*laplace(u)', 'reformed-falkner-2', /explicit, and may be unstable.*falkner-2/],
])('%s by %s gets a warning that names a better method', async (equations, method, warning) => {
  expect((await solve(small(equations, { solver: { method } }))).summary.warnings.join()).toMatch(warning);
});

test('a grid large enough for separate interior and edge kernels has the same order in space', async () => {
  for (const [name, time] of [
    ['a nonlinear wave', { to: 0.3, steps: 150 }],
    ['Cahn-Hilliard', { to: 0.01, steps: 40 }],
  ]) {
    const [order, kind] = KINDS[name];
    const error = async (cells) => (await solve(manufacturedModel(kind, cells, time))).summary.error.u.max;
    expect(Math.log2((await error(24)) / (await error(48)))).toBeGreaterThan(order - 0.2);
  }
});
