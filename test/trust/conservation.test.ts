import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { CPU64 } from '../support/devices.js';
import { axis, errorOf } from '../support/models.js';
import { closed, driftInABox, LINE, leakOf, PLANE, testConservation } from './closed-systems.js';

testConservation(CPU64);

test('a drift against a wall keeps order 4 as well as its mass', async () => {
  const errors = [];
  for (const points of [21, 41]) {
    const result = await solve({ ...driftInABox(0.3), grid: { x: axis(0, 1, points) } });
    expect(leakOf(result)).toBeLessThan(1e-13);
    // The steady state of mass 1.
    errors.push(errorOf(result, (x) => Math.exp((x - 1) / 0.3) / (0.3 * -Math.expm1(-1 / 0.3))));
  }
  expect(Math.log2(errors[0] / errors[1])).toBeGreaterThan(3.7);
});

test('a thin layer gets order 2 with the reason, and order 4 if that is asked for', async () => {
  expect((await solve(driftInABox())).summary.notes.join()).toMatch(/layer at x.max is less than two cells thick/);
  const asked = await solve({ ...driftInABox(), solver: { spaceOrder: 4 } });
  expect(asked.summary).toMatchObject({ spaceOrder: 4, warnings: [] });
  expect(leakOf(asked)).toBeLessThan(1e-12);
});

test.each(['adi-rosenbrock', 'mk-5-4', 'eccm46'])('%s keeps the mass at order 4', async (method) => {
  const result = await solve({ ...driftInABox(0.1), time: { to: 1, steps: 20 }, solver: { method } });
  expect(result.summary.spaceOrder).toBe(4);
  expect(leakOf(result)).toBeLessThan(1e-12);
});

test('a capacity that depends on the field keeps its mass to the tolerance in time', async () => {
  const model = closed(LINE, '(1 + u)*u_t = 0.05*u_xx - u_x', 1, '0.05*u_x = u', 'u + u^2/2');
  expect(leakOf(await solve({ ...model, time: { to: 50, rtol: 1e-6 } }))).toBeLessThan(1e-6);
});

test('a brief drift is not taken for terms that cancel', async () => {
  // The pulse carries the wave a quarter of the way round.
  const pulse = '12.5*(tanh((t - 0.5)/0.002) - tanh((t - 0.51)/0.002))';
  const equation = `u_t + ${pulse}*u_x = 1e-9*(u*u_xx + u_x^2)`;
  const model = closed({ x: axis(0, 1, 32, true) }, equation, '2 + sin(2*pi*x)');
  const result = await solve({ ...model, time: { to: 1, steps: 2000 } });
  expect(errorOf(result, (x) => 2 - Math.cos(2 * Math.PI * x))).toBeLessThan(1e-3);
});

test('a brief flux through a wall is not taken for none', async () => {
  const model = closed(LINE, 'u_t = diff(u*u_x, x)', 1, 'u*u_n = if(abs(t - 0.5) < 0.01, 10, 0)');
  const { mass } = (await solve({ ...model, time: { to: 1, steps: 500 } })).series;
  expect(mass.at(-1)).toBeCloseTo(1.4, 6);
});

test('a flux with no closed form is said not to be conserved', async () => {
  const model = closed({ x: axis(0, 1, 32, true) }, 'u_t + exp(-u^2)*sin(u)*u_x = u_xx', '2 + sin(2*pi*x)');
  expect((await solve(model)).summary.notes.join()).toMatch(/No closed form was found for a flux of u/);
});

test.each([
  ['u_t = u_xx + 1.5*u_xy + u_yy', 'u_n = 0', /does not insulate x.min, x.max, y.min, y.max: .*mixed derivative u_xy/],
  ['u_t = diff(u_x + 0.7*u_y, x) + diff(u_y + 0.7*u_x, y)', 'u_n = 0', /does not insulate x.min, x.max, y.min, y.max/],
  ['u_t = u_xx + u_xy + u_yy - u_x - u_y', { x: 'u_x = u', y: 'u_y = u' }, /does not insulate x.min, x.max, y.min/],
  ['u_t = u_xx + x*u_xy + u_yy', 'u_n = 0', /does not insulate x.max, y.min, y.max/],
  ['u_t = u_xx + 1.5*u_xy + u_yy', 'u = 1', /^$/],
])('%s with %j is warned of if its walls only look closed', async (equation, walls, warning) => {
  const model = closed(PLANE, equation, '1 + sin(pi*x)*sin(pi*y)^2', walls);
  expect((await solve({ ...model, time: { to: 0.01, steps: 4 } })).summary.warnings.join()).toMatch(warning);
});
