import ndarray from 'ndarray';
import { expect, test } from 'vitest';
import { loadModel, solve } from '../../src/index.js';
import { CPU64 } from '../support/devices.js';
import { axis } from '../support/models.js';
import { testFalseAlarms, wall } from './false-alarms.js';

testFalseAlarms(CPU64);

const warningsOf = async (model) => (await solve(model)).summary.warnings;
const line = (equations, rest = {}) => ({
  grid: { x: axis(0, 1, 41) },
  equations,
  initial: { u: 'sin(pi*x)' },
  boundary: { all: 'u = 0' },
  time: { to: 1e-3, steps: 2 },
  ...rest,
});

test('the plate has no front while the car is far off', async () => {
  const model = await loadModel('plate');
  expect(await warningsOf({ ...model, time: { to: 3, steps: 400 } })).toEqual([]);
  expect(await warningsOf({ ...model, time: { to: 0.5, steps: 50 } })).toEqual([expect.stringMatching(/front/)]);
});

test.each([
  ['an insulator', { ...wall(1), parameters: { k: 'if(x < 0.5, 1, 1e-12)' } }],
  ['a nonlinear wall', wall(1, 'u_t = div(k*(1 + u)*grad(u))')],
  [
    'an array',
    { ...wall(1), parameters: { k: ndarray(Float64Array.from({ length: 41 }, (_, at) => (at === 20 ? 1e-3 : 1))) } },
  ],
])('the jump in %s is no front', async (_, model) => {
  expect(await warningsOf(model)).toEqual([]);
});

test.each([
  [
    'heat that has crossed only part of a cell of the slow layer',
    { ...wall(1), parameters: { k: 'if(x < 0.5, 1e3, 2e-5)' }, initial: { u: 0 }, time: { to: 1, rtol: 1e-3 } },
  ],
  [
    'a shock away from the interface',
    line('u_t + u*u_x = div(if(x < 0.2, 0.1, 0.013)*grad(u))', {
      initial: { u: 'sin(2*pi*x)' },
      time: { to: 0.3, steps: 30 },
    }),
  ],
])('%s is a front', async (_, model) => {
  expect(await warningsOf(model)).toEqual([expect.stringMatching(/too fine for the grid/)]);
});

test.each([
  ['u_t = 1e-4*x^2*u_xx + x*u_x', /reaches 2500,/],
  ['u_t = if(x < 0.06, 1e-3, 1)*u_xx + u_x', /reaches 25,/],
  ['u_t = (1 + i)*(1e-3*u_xx + u_x)', /reaches 25,/],
  ['u_t = (x - 0.5)^2*u_xx + u_x', /no bound, as there is flow but no diffusion at x = 0.5,/],
])('%s has too large a Péclet number', async (equations, expected) => {
  for (const method of ['auto', 'ros34pw2'])
    expect(await warningsOf(line(equations, { initial: { u: 'sin(5*pi*x)' }, solver: { method } }))).toEqual([
      expect.stringMatching(expected),
    ]);
});

test('a pulse that stays smooth is right at any Péclet number, and gets no warning', async () => {
  const { summary } = await solve({
    grid: { x: axis(0, 1000, 501) },
    equations: 'T_t + 2*T_x = 0.5*T_xx',
    initial: { T: 'exp(-((x - 200)/20)^2)' },
    boundary: { 'x.min': 'T = 0', 'x.max': 'T_x = 0' },
    time: { to: 300 },
    exact: { T: 'exp(-(x - 200 - 2*t)^2/(400 + 2*t))/sqrt(1 + t/200)' },
  });
  expect(summary.error.T.max).toBeLessThan(1e-4);
  expect(summary.warnings).toEqual([]);
});

test('diffusion along one axis may vanish at an edge of another, as in Heston’s model', async () => {
  const grid = { x: axis(1, 2, 21), y: axis(0, 1, 21) };
  const rest = { grid, initial: { u: 'x*y' }, boundary: { all: 'u = x*y', 'y.min': 'u_y = x' } };
  expect(await warningsOf(line('u_t = y*(u_xx + u_yy) + u_x + u_y', rest))).toEqual([]);
});

test.each([
  [1, 1, 1],
  [1e-30, 1e30, 1e-30],
  [1e30, 1e-30, 1e30],
  [1e-30, 1e-30, 1e-40],
])('the warnings are the same in units of %d, %d and %d', async (length, time, size) => {
  const drifting = (diffusivity, width) => ({
    grid: { x: axis(0, length, 40, true) },
    equations: `u_t + ${length / time}*u_x = ${(diffusivity * length ** 2) / time}*u_xx`,
    initial: { u: `${size}*(10 + exp(-((x/${length} - 0.5)/${width})^2))` },
    time: { to: 1e-3 * time, steps: 2 },
  });
  expect(await warningsOf(drifting(0.1, 0.2))).toEqual([]);
  expect(await warningsOf(drifting(1e-3, 0.03))).toEqual([
    expect.stringMatching(/Péclet number along x reaches 25,/),
    expect.stringMatching(/too fine for the grid. Use at least 3 times/),
  ]);
});
