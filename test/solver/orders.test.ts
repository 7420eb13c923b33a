// Observed orders in the largest error, on manufactured solutions with every kind of term and boundary.
import { describe, expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { DEVICES } from '../support/devices.js';
import { difference, manufactured, on } from '../support/models.js';

const [VALUES, SLOPES, MIXED, ROBIN] = [
  ['value', 'value'],
  ['slope', 'slope'],
  ['value', 'robin'],
  ['robin', 'slope'],
];
const U1 = 'exp(sin(2*x + 3*t))';
const U2 = 'exp(sin(x + 2*t))*cos(2*y - t)';
const U3 = 'exp(sin(x + 2*t))*cos(y - t)*(2 + sin(z + x + t))';
const wave = (U) => `${U}*exp(i*(x - t))`;

const CASES = {
  '1-D, potential': { U: U1, operator: '(1 + t)*u_xx - (x^2 + t)*u', ends: [VALUES], highest: 4 },
  '1-D, Robin and slope': { U: U1, operator: 'u_xx - exp(x)*u', ends: [ROBIN], highest: 4 },
  '1-D, flux form': { U: U1, operator: 'div((1 + x^2 + t)*grad(u))/(2 + sin(3*x))', ends: [ROBIN], highest: 4 },
  '1-D, periodic flux': { U: U1, operator: 'div((2 + cos(x))*grad(u))', ends: ['periodic'], highest: 4 },
  '1-D, complex': { U: wave(U1), operator: 'i*diff((1 + x)*u_x, x) - i*x*u', ends: [MIXED], highest: 4 },
  '1-D, drift': { U: U1, operator: 'diff((1 + x)*u_x - sin(x + t)*u, x) + x*u_x', ends: [ROBIN], highest: 2 },
  '2-D, values': { U: U2, operator: 'laplace(u) - x*y*u', ends: [VALUES, VALUES], highest: 4 },
  '2-D, Robin': { U: U2, operator: 'u_xx + 2*u_yy - x*y*u', ends: [ROBIN, ROBIN], highest: 4 },
  '2-D, separable': { U: U2, operator: 'diff((1 + x)*u_x, x) + exp(y - t)*u_yy', ends: [MIXED, ROBIN], highest: 4 },
  '2-D, periodic': { U: U2, operator: 'laplace(u) + cos(x)*u', ends: ['periodic', MIXED], highest: 4 },
  '2-D, flux form': { U: U2, operator: 'div((1 + x*y + t)*grad(u))', ends: [MIXED, ROBIN], highest: 2 },
  '2-D, diffraction': { U: wave(U2), operator: 'i*laplace(u) - i*x*y*u', ends: [VALUES, VALUES], highest: 4 },
  '2-D, diffraction, slopes': { U: wave(U2), operator: 'i*laplace(u) - i*x*y*u', ends: [SLOPES, MIXED], highest: 4 },
  '2-D, diffraction, flux form': {
    U: wave(U2),
    operator: 'i*div((1 + x*y)*grad(u))',
    ends: [VALUES, VALUES],
    highest: 2,
  },
  '3-D, values': { U: U3, operator: 'laplace(u) - x*y*z*u', ends: [VALUES, VALUES, VALUES], highest: 4 },
  '3-D, every boundary': { U: U3, operator: 'laplace(u)', ends: [ROBIN, 'periodic', MIXED], highest: 4 },
  '3-D, Robin': { U: U3, operator: 'laplace(u)', ends: [ROBIN, ROBIN, ROBIN], highest: 4 },
  '3-D, flux form': { U: U3, operator: 'div((1 + x*y*z)*grad(u))', ends: [VALUES, MIXED, SLOPES], highest: 2 },
  '3-D, diffraction': { U: wave(U3), operator: 'i*laplace(u) - i*x*y*z*u', ends: [VALUES, VALUES, VALUES], highest: 4 },
  '3-D, diffraction, slopes': {
    U: wave(U3),
    operator: 'i*laplace(u) - i*x*y*z*u',
    ends: [SLOPES, MIXED, SLOPES],
    highest: 4,
  },
  '3-D, diffraction, flux form': {
    U: wave(U3),
    operator: 'i*div((1 + x*y*z)*grad(u))',
    ends: [VALUES, VALUES, VALUES],
    highest: 2,
  },
  '3-D, drift': { U: U3, operator: 'laplace(u) + u_x - 2*u_z', ends: [VALUES, MIXED, VALUES], highest: 2 },
  '3-D, swirl': { U: U3, operator: 'laplace(u) + y*u_x - x*u_y', ends: [VALUES, VALUES, MIXED], highest: 2 },
};

async function orderBetween(...models) {
  const [coarse, fine] = await Promise.all(models.map(async (model) => (await solve(model)).summary));
  return { order: Math.log2(coarse.error.u.max / fine.error.u.max), summary: fine };
}

describe.each(Object.entries(CASES))('%s', (_, kind) => {
  const n = kind.ends.length === 3 ? 16 : 32;

  // The other cases show both orders apart, below.
  if (kind.highest === 2 || kind.ends.length < 3)
    test('order 2 when the step and the spacing are halved together', async () => {
      const model = (count) => manufactured({ ...kind, spaceOrder: 2 }, count, { to: 0.1, steps: count });
      const { order } = await orderBetween(model(n), model(2 * n));
      expect(Math.abs(order - 2)).toBeLessThan(0.2);
    });

  if (kind.highest === 2 && kind.ends.length < 3) {
    test('by default, order 4 is declined, with the reason', async () => {
      const { summary } = await solve(manufactured(kind, 12, { to: 0.03, steps: 4 }));
      expect(summary).toMatchObject({ spaceOrder: 2, warnings: [] });
      expect(summary.notes.join()).toMatch(/Order 4 in space cannot hold, since/);
    });
  }

  if (kind.highest === 4) {
    test('order 4 in space', async () => {
      const model = (count) => manufactured({ ...kind, spaceOrder: 4 }, count, { to: 0.03, steps: count ** 2 / 8 });
      const { order, summary } = await orderBetween(model(12), model(24));
      expect(summary).toMatchObject({ spaceOrder: 4, warnings: [] });
      expect(Math.abs(order - 4)).toBeLessThan(0.2);
    });

    test('order 2 in time, with steps far beyond the explicit limit', async () => {
      const model = (steps) => manufactured(kind, kind.ends.length === 3 ? 24 : 64, { to: 0.25, steps });
      const { order } = await orderBetween(model(n), model(2 * n));
      expect(Math.abs(order - 2)).toBeLessThan(0.2);
    });
  }
});

test('error control carries the balances of the averaged form with each trial step', async () => {
  const model = (time) => manufactured(CASES['3-D, flux form'], 8, { to: 0.25, ...time });
  expect(difference(await solve(model({ rtol: 1e-7 })), await solve(model({ steps: 2000 })))).toBeLessThan(2e-5);
});

/** One of each form. A software adapter takes seconds to compile each. */
const ON_EVERY_DEVICE = ['1-D, periodic flux', '2-D, separable', '2-D, diffraction, slopes', '3-D, swirl'];
const ON_CPU_TOO = ['1-D, flux form', '2-D, flux form', '3-D, every boundary', '3-D, diffraction'];

for (const device of DEVICES.slice(1)) {
  for (const name of [...ON_EVERY_DEVICE, ...(device.solver.backend === 'cpu' ? ON_CPU_TOO : [])]) {
    device.test(`${name}: ${device.name} agrees with f64`, async () => {
      const model = manufactured(CASES[name], 20, { to: 0.25, steps: 10 });
      const [reference, result] = [await solve(model), await on(device, model)];
      expect(result.summary).toMatchObject({ ...device.solver, precision: 'f32' });
      const size = reference.summary.error.u.max / reference.summary.error.u.relative;
      expect(difference(result, reference) / size).toBeLessThan(1e-5);
    });
  }
}
