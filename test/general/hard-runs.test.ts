// Runs that cannot go on say when, which field, where and what to try, and keep their last good state.
import { expect, test } from 'vitest';
import { createSimulation, RunError, solve } from '../../src/index.js';
import { CPU64, WEBGPU } from '../support/devices.js';
import { axis, errorOf, on, valuesOf } from '../support/models.js';

const rod = (equations, time, more) => ({
  grid: { x: axis(0, 1, 33) },
  equations,
  initial: { u: '2 - cos(2*pi*x)' },
  boundary: { all: 'u_n = 0' },
  time,
  ...more,
});

async function failure(device, model) {
  const error = await on(device, model).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(RunError);
  expect(error.result.summary.time.reached).toBe(error.time);
  expect(valuesOf(error.result)[0].every(Number.isFinite)).toBe(true);
  return error;
}

for (const device of [CPU64, WEBGPU]) {
  device.test(`${device.name}: a blow-up is followed to its time and place`, async () => {
    const error = await failure(
      device,
      rod('u_t = 1e-6*u_xx + u^2', { to: 1, rtol: 1e-3 }, { solver: { spaceOrder: 2 } }),
    );
    expect(error.message).toMatch(/u blows up: .* at x = 0.5\. End the run before/);
    expect(error.time).toBeCloseTo(1 / 3, 2);
  });
}

test('equal steps stop before the factor turns singular, and do not step over a blow-up', async () => {
  const error = await failure(CPU64, rod('u_t = 1e-6*u_xx + u^2', { to: 1, steps: 100 }));
  expect(error.message).toMatch(/u grows too fast .* implicit factor singular at x = 0.5.*Use more steps, or rtol/);
  expect(error.time).toBeCloseTo(1 / 3, 1);
});

test('a step that shrinks to nothing names the field and the place', async () => {
  const error = await failure(CPU64, rod('u_t = -1/u', { to: 1 }, { boundary: {}, initial: { u: '2 - x' } }));
  expect(error.message).toMatch(/step shrank .* u at x = 1\. Look for a term that is singular/);
  expect(error.time).toBeCloseTo(0.5, 4);
});

test('data that contradict a condition are the first frame, and then give the right answer', async () => {
  const model = { initial: { u: 1 }, boundary: { all: 'u = 0' }, grid: { x: axis(0, 1, 201) } };
  const simulation = await createSimulation(
    rod('u_t = u_xx', { to: 0.1 }, { ...model, solver: { method: 'ros34pw2' } }),
  );
  expect(errorOf(await simulation.result(), () => 1)).toBe(0);
  await simulation.advance();
  const series = (x) =>
    [1, 3, 5].reduce(
      (sum, n) => sum + (4 / (n * Math.PI)) * Math.sin(n * Math.PI * x) * Math.exp(-0.1 * (n * Math.PI) ** 2),
      0,
    );
  const result = await simulation.result();
  simulation.dispose();
  expect(errorOf(result, series)).toBeLessThan(2e-5);
  expect(result.summary.warnings).toEqual([]);
});

test('a front that steepens past the grid gets a warning, and none on a grid that holds it', async () => {
  const warnings = async (points) => {
    const grid = { x: axis(0, '2*pi', points, true) };
    const model = { grid, equations: 'u_t + u*u_x = 0.03*u_xx', initial: { u: 'sin(x)' }, time: { to: 2, rtol: 1e-4 } };
    return (await solve(model)).summary.warnings.join();
  };
  expect(await warnings(96)).toMatch(/u has a front or wave that is too fine for the grid/);
  expect(await warnings(512)).toBe('');
});

test('a tolerance that f32 cannot meet is refused on a GPU', async () => {
  for (const backend of ['webgpu', 'gpujs']) {
    const model = rod('u_t = u_xx - u^3', { to: 1, rtol: 1e-8 }, { solver: { backend } });
    await expect(solve(model)).rejects.toThrow(/f32 cannot meet rtol 1e-8.*cpu back end in f64/);
  }
});
