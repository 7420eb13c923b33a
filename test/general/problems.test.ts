// The built-in problems against solutions computed by other means.
import { expect, test } from 'vitest';
import { createSimulation, loadModel, solve } from '../../src/index.js';
import { CPU32, CPU64, WEBGPU } from '../support/devices.js';
import { referenceError, runBuiltIn } from '../support/references.js';

const LOOSE = {
  burgers: { rtol: 1e-3 },
  medakzo: { rtol: 3e-3 },
  'sine-gordon': { steps: 200 },
  plate: { steps: 140 },
};

for (const [name, loose] of Object.entries(LOOSE)) {
  test(`${name}, as it ships, is within 2e-5 in f64`, async () => {
    const result = await runBuiltIn(name, CPU64.solver);
    expect(referenceError(name, result)).toBeLessThan(2e-5);
    expect(result.summary.warnings).toEqual([]);
  });

  for (const device of [CPU32, WEBGPU]) {
    device.test(`${device.name}: ${name} is within 5e-3`, async () => {
      expect(referenceError(name, await runBuiltIn(name, device.solver, loose))).toBeLessThan(5e-3);
    });
  }
}

test('errors fall with the tolerance, across the jump in the supply', async () => {
  const errors = [];
  for (const rtol of [1e-3, 1e-5, 1e-7])
    errors.push(referenceError('medakzo', await runBuiltIn('medakzo', {}, { rtol })));
  expect(errors[1]).toBeLessThan(errors[0] / 10);
  expect(errors[2]).toBeLessThan(errors[1] / 10);
});

test('the plate converges as its grid is refined, under the same force', async () => {
  const model = await loadModel('plate');
  const middle = async (cells) => {
    const grid = { x: { ...model.grid.x, points: 2 * cells + 1 }, y: { ...model.grid.y, points: cells + 1 } };
    return (await solve({ ...model, grid, time: { to: 3, steps: 60 } })).fields.u.get(cells, cells / 2);
  };
  const [coarse, medium, fine] = [await middle(12), await middle(24), await middle(48)];
  expect(Math.log2((coarse - medium) / (medium - fine))).toBeCloseTo(2, 0.5);
});

test('the ring soliton is the one that a radial grid gives', async () => {
  const model = await loadModel('ring-soliton');
  const time = { to: 3, steps: 30 };
  const plane = await solve({ ...model, time });
  const initial = { u: model.initial.u.replace('x^2 - y^2', 'r^2'), u_t: 0 };
  const radial = await solve({
    ...model,
    grid: { r: { from: 0, to: 14, points: 1121, geometry: 'cylindrical' } },
    initial,
    time,
  });
  for (let node = 0; node < 112; node += 4) {
    expect(Math.abs(plane.fields.u.get(112 + node, 112) - radial.fields.u.get(10 * node))).toBeLessThan(1e-3);
  }
});

test('the soliton and the hot spot match their closed forms', async () => {
  expect((await solve(await loadModel('nls-soliton'))).summary.error.A.max).toBeLessThan(1e-4);
  const heat = await loadModel('heat-3d');
  for (const axis of Object.values(heat.grid)) axis.points = (axis.points - 1) / 4 + 1;
  expect((await solve(heat)).summary.error.u.relative).toBeLessThan(3e-3);
});

test('Gray-Scott starts, and stays between 0 and 1', async () => {
  const simulation = await createSimulation(await loadModel('gray-scott'));
  await simulation.advance({ steps: 10 });
  const { fields } = await simulation.result();
  simulation.dispose();
  for (const { data } of Object.values(fields))
    expect(data.every((value) => value > -1e-6 && value < 1 + 1e-6)).toBe(true);
});
