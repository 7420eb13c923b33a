// Conservation, stability, and agreement between precisions and thread counts.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createSimulation, solve } from '../../src/index.js';
import { CPU64, DEVICES, WEBGPU } from '../support/devices.js';
import { axis, eachNode, errorOf, on, valuesOf } from '../support/models.js';

/** By the trapezoidal rule, of `density(re, im, ...position)`. */
function integral(result, density) {
  const axes = Object.values(result.summary.grid);
  const weight = (x, { from, to, periodic }) =>
    !periodic && Math.min(Math.abs(x - from), Math.abs(x - to)) < 1e-12 ? 0.5 : 1;
  let total = 0;
  eachNode(result, (re, im, ...position) => {
    total += position.reduce((product, x, at) => product * weight(x, axes[at]), density(re, im, ...position));
  });
  return total;
}

async function relativeChange(device, model, density) {
  const simulation = await createSimulation({ ...model, solver: { ...model.solver, ...device.solver } });
  // Before the first step the state is the data as given, which need not meet the conditions.
  await simulation.advance({ steps: 1 });
  const start = await simulation.result();
  const measure = (result) => integral(result, density(start.summary.spaceOrder));
  const before = measure(start);
  await simulation.advance();
  const after = measure(await simulation.result());
  simulation.dispose();
  return after / before - 1;
}

// At z = 2, where u_z + 3u = 0, the rule needs Euler and Maclaurin's end correction to be of order 4 itself.
const power = (spaceOrder) => (re, im, _x, _y, z) =>
  (re * re + im * im) * (spaceOrder === 4 && z === 2 ? 1 + (3 * 0.2) / 3 : 1);
const CUBE = { x: axis(0, 1, 13), y: axis(0, 1, 18, true), z: axis(0, 2, 11) };
const ROUGH = 'sin(400*x*y + 300*z) + i*cos(500*x + 70*y*z)';

const LOSSLESS = {
  'constant D': 'u_t = i*laplace(u)',
  'a potential': 'i*u_t = -laplace(u) + 30*(x*z + cos(2*pi*y + t))*u',
  'D along each axis': 'u_t = i*(diff((1 + x)*u_x, x) + u_yy + diff(exp(z)*u_z, z)) + i*x*z*u',
  'D in space and time': 'u_t = div(i*(2 + x*z + sin(2*pi*y + t))*grad(u))',
};

for (const [name, equations] of Object.entries(LOSSLESS)) {
  const model = (step, spaceOrder) => ({
    grid: CUBE,
    equations,
    initial: { u: ROUGH },
    boundary: { x: 'u = 0', 'z.min': 'u_z = 0', 'z.max': 'u_z + 3*u = 0' },
    time: { to: 30 * step, steps: 30 },
    solver: { spaceOrder },
  });

  test(`power is conserved in 3-D at any step, with ${name}`, async () => {
    const conserved = async (decade, spaceOrder) => {
      expect(Math.abs(await relativeChange(CPU64, model(10 ** decade, spaceOrder), power))).toBeLessThan(1e-10);
    };
    await fc.assert(fc.asyncProperty(fc.integer({ min: -5, max: 3 }), fc.constantFrom(2, 4), conserved), {
      seed: 3,
      numRuns: 6,
    });
  });

  if (name !== 'a potential' && name !== 'D in space and time') continue;
  WEBGPU.test(`webgpu: power is conserved in 3-D, with ${name}`, async () => {
    // Rough data change by their own size in each of up to 150 sweeps, and each rounds a few times.
    expect(Math.abs(await relativeChange(WEBGPU, model(0.3, 4), power))).toBeLessThan(150 * 3 * WEBGPU.epsilon);
  });
}

test('a 3-D wave with a source does not grow at steps where three plain factors would amplify it', async () => {
  const model = {
    grid: CUBE,
    equations: 'u_t = i*laplace(u) + i*x*z*u + 1e-20',
    initial: { u: ROUGH },
    boundary: { all: 'u = 0' },
  };
  expect(Math.abs(await relativeChange(CPU64, { ...model, time: { to: 2, steps: 500 } }, power))).toBeLessThan(1e-11);
});

test('heat is conserved across a jump in D, and by a flux that carries it along', async () => {
  for (const flux of [
    'div(if(x + z > 1.2, 1000, 1)*grad(u))',
    'laplace(u) + diff(sin(2*pi*y)*u, y) + diff(x*(1 - x)*u, x)',
  ]) {
    const model = {
      grid: CUBE,
      equations: `u_t = ${flux}`,
      initial: { u: '1 + x*z' },
      boundary: { all: 'u_n = 0' },
      time: { to: 0.1, steps: 20 },
      solver: { spaceOrder: 2 },
    };
    expect(Math.abs(await relativeChange(CPU64, model, () => (re) => re))).toBeLessThan(1e-10);
  }
});

test('a 3-D composite settles on its steady state, at steps where three factors would blow up', async () => {
  const model = (steps) => ({
    grid: { x: axis(0, 1, 17), y: axis(0, 1, 15), z: axis(0, 1, 16) },
    equations: 'u_t = div(if((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.4)^2 < 0.1, 100, 1)*grad(u))',
    initial: { u: '1 + sin(3*x)*z' },
    boundary: { all: 'u_n + 5*u = 10' },
    time: { to: 2, steps },
  });
  const result = await solve(model(800));
  expect(result.summary.form).toBe('averaged');
  expect(errorOf(result, () => 2)).toBeLessThan(1e-5);
  expect(errorOf(await solve(model(40)), () => 2)).toBeLessThan(0.05);
});

test('a steep sink beside an insulated side does not make order 4 unstable', async () => {
  const grid = { x: axis(0, 1, 17), y: axis(0, 1, 17), z: axis(0, 1, 17) };
  const model = { grid, equations: 'u_t = laplace(u) - 1000*x*y*z*u', initial: { u: 1 }, boundary: { all: 'u_n = 0' } };
  expect(errorOf(await solve({ ...model, time: { to: 600, steps: 600 } }), () => 0)).toBeLessThan(0.05);
});

test('two layers reach the steady state of resistances in series', async () => {
  const result = await solve({
    grid: { x: axis(0, 1, 41) },
    equations: 'u_t = div(if(x < 0.5, 1, 4)*grad(u))',
    initial: { u: 'x' },
    boundary: { 'x.min': 'u = 0', 'x.max': 'u = 1' },
    time: { to: 2, steps: 400 },
  });
  expect(errorOf(result, (x) => Math.min(1.6 * x, 0.6 + 0.4 * x))).toBeLessThan(1e-9);
});

for (const device of DEVICES.slice(0, 2)) {
  test(`${device.name} gives the same bits on any number of threads`, async () => {
    for (const time of [
      { to: 0.01, steps: 10 },
      { to: 0.001, rtol: 1e-4 },
    ]) {
      const run = (threads) =>
        on(device, {
          grid: { x: axis(0, 1, 37), y: axis(0, 1, 41, true), z: axis(0, 1, 35) },
          equations: 'u_t = div((1 + x*z)*grad(u)) + i*cos(2*pi*y + t)*u + x',
          initial: { u: 'x*z' },
          boundary: { x: 'u = x*z*cos(t)', z: 'u_z = x' },
          time,
          solver: { threads },
        });
      const [one, three] = [await run(1), await run(3)];
      expect([one.summary.threads, three.summary.threads]).toEqual([1, 3]);
      const bytes = (result) => Buffer.concat(valuesOf(result).map((plane) => Buffer.from(plane.buffer)));
      expect(bytes(three).equals(bytes(one))).toBe(true);
    }
  });
}
