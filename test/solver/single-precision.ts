// Runs in f32 beside the same runs in f64. A software adapter takes seconds to compile each, so a GPU gets one of a form.
import { expect } from 'vitest';
import { solve } from '../../src/index.js';
import { KINDS, manufacturedModel } from '../support/manufactured.js';
import { axis, difference, manufactured, on } from '../support/models.js';
import { CASES } from './cases.js';

const LINEAR = ['1-D, periodic flux', '2-D, separable', '2-D, diffraction, slopes', '3-D, swirl'];
const LINEAR_ON_CPU = [...LINEAR, '1-D, flux form', '2-D, flux form', '3-D, every boundary', '3-D, diffraction'];
const GENERAL = [
  'two fields, one of them local',
  'a damped plate, supported and clamped',
  'a third derivative',
  'a cylinder',
];

const beam = (grid, index = '0') => ({
  grid,
  parameters: {
    r2: Object.keys(grid)
      .map((name) => `${name}^2`)
      .join(' + '),
  },
  equations: `2*i*A_z + laplace(A) + (${index})*A = 0`,
  initial: { A: 'exp(-r2)' },
  boundary: { all: 'A = 0' },
  time: { name: 'z', to: 1, steps: 1000 },
});

const BEAMS = {
  '1024 nodes': beam({ x: axis(-6, 6, 1024) }),
  '96 × 101 nodes': beam({ x: axis(-6, 6, 96), y: axis(-6, 6, 101) }),
  'a graded index': beam({ x: axis(-6, 6, 64), y: axis(-6, 6, 67) }, '3 - 2*r2'),
};

export function testSinglePrecision(device) {
  const isCpu = device.solver.backend === 'cpu';

  for (const name of isCpu ? LINEAR_ON_CPU : LINEAR) {
    device.test(`${name}: ${device.name} agrees with f64`, async () => {
      const model = manufactured(CASES[name], 20, { to: 0.25, steps: 10 });
      const [reference, result] = [await solve(model), await on(device, model)];
      expect(result.summary).toMatchObject({ ...device.solver, precision: 'f32' });
      const size = reference.summary.error.u.max / reference.summary.error.u.relative;
      expect(difference(result, reference) / size).toBeLessThan(1e-5);
    });
  }

  for (const name of isCpu ? Object.keys(KINDS) : GENERAL) {
    device.test(`${name}: ${device.name} agrees with f64`, async () => {
      const model = manufacturedModel(KINDS[name][1], 12, { to: 0.1, steps: 4 });
      const [single, double] = [await on(device, model), await solve(model)];
      for (const field of Object.keys(KINDS[name][1].exact)) {
        const [a, b] = [single, double].map(({ fields }) => (fields[field].re ?? fields[field]).data);
        expect(Math.max(...b.map((value, at) => Math.abs(value - a[at])))).toBeLessThan(1e-4);
      }
    });
  }

  for (const [name, model] of Object.entries(BEAMS)) {
    device.test(`${device.name} is within 1e-5 of f64 after 1000 beam steps: ${name}`, async () => {
      expect(difference(await on(device, model), await solve(model))).toBeLessThan(1e-5);
    });
  }
}
