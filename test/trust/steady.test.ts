import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { jsonIn, resumeIn, runInto } from '../restart/support.js';
import { CPU64 } from '../support/devices.js';
import { axis } from '../support/models.js';
import { slab, testSteady } from './steady.js';

testSteady(CPU64);

const ode = (equations, initial, time = {}) => ({ equations, initial, time: { to: 1e4, steady: 1e-6, ...time } });
const rod = (equations, initial, all, time = {}) => ({
  ...ode(equations, initial, time),
  grid: { x: axis(0, 1, 17) },
  boundary: { all },
});
const SLOW_PAIR = ode(['a_t = -a', 'b_t = 1e-7*(2 - b)'], { a: 1, b: 1 }, { to: 1e9 });

test.each([
  ['a slow field beside a fast one', SLOW_PAIR, /b has not settled/],
  ['a slow start', ode('y_t = -1e-7*y', { y: 1 }, { to: 1e8 }), /after one step, too soon to tell whether y/],
  ['a smooth slab', { ...slab(), initial: { T: '300 - 10*x + 20*sin(pi*x/2)' } }, /after one step/],
])('%s gets a warning', async (_, model, expected) => {
  expect((await solve(model)).summary).toMatchObject({
    stopped: 'steady',
    warnings: [expect.stringMatching(expected)],
  });
});

test.each([
  ['a decay', ode('y_t = -y', { y: 1 })],
  ['a decay as 1/t', ode('y_t = -y^2', { y: 1 })],
  ['an equilibrium', ode('y_t = 2 - y^2', { y: 'sqrt(2)' }, { to: 1e12 })],
  ['a damped spring', ode('y_tt + 0.3*y_t + y = 1', { y: 0, y_t: 0 })],
  ['a spiral', ode('y_t = (i - 0.2)*y + 1', { y: 0 })],
  ['a rod', rod('u_t = u_xx', { u: 0 }, 'u = x', { to: 1e9 })],
  ['a rod at a loose rate', rod('u_t = u_xx', { u: 0 }, 'u = x', { steady: 1e-2 })],
  ['a rod in long steps', rod('u_t = u_xx - u^3', { u: 0 }, 'u = x', { to: 1e3, steps: 1000 })],
  ['a rod that starts steady', rod('u_t = u_xx', { u: 'x/3' }, 'u = x/3', { to: 1e9 })],
  ['a damped string', rod('u_tt + 2*u_t = u_xx + 1', { u: 0, u_t: 0 }, 'u = 0', { rtol: 1e-3 })],
])('%s settles with no warning', async (_, model) => {
  expect((await solve(model)).summary).toMatchObject({ stopped: 'steady', warnings: [] });
});

test('the estimate is exact for an exponential', async () => {
  const { summary } = await solve(ode('y_t = 1e-5*(1 - y)', { y: 2 }, { to: 1e7 }));
  const [, estimate] = summary.warnings[0].match(/by about (\S+) or more/);
  expect(estimate / Math.exp(-1e-5 * summary.time.reached)).toBeCloseTo(1, 1);
});

test.each([
  [1e-30, 1e30, 1e-30],
  [1e30, 1e-30, 1e30],
])('the estimate is the same in units of %d, %d and %d', async (...units) => {
  const estimateIn = async (each) => {
    const { warnings } = (await solve(slab({ steps: 1e5 }, each))).summary;
    return warnings.join().match(/by about (\S+) or more/)[1] / each[2];
  };
  expect(await estimateIn(units)).toBeCloseTo(await estimateIn([1, 1, 1]), 9);
});

test.each([slab(), SLOW_PAIR])('a resumed run gives the same warning (%#)', async (model) => {
  const { steps, warnings } = (await solve(model)).summary;
  const { out } = await runInto(model, { stopAfter: Math.floor(steps / 4) });
  await resumeIn(out);
  expect(jsonIn(out).warnings).toEqual(warnings);
});
