// Models with no grid.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createSimulation, loadModel, ModelError, RunError, solve } from '../../src/index.js';
import { decodeNpy } from '../../src/io/npy.js';
import { emptyFolder, linesweep } from '../support/command.js';

const ode = (equations, initial, more) => ({ equations, initial, time: { to: 1, rtol: 1e-9 }, ...more });

/** From the Test Set for IVP Solvers; Robertson's at t = 40 from Hairer and Wanner; the rest are closed forms. */
test.each([
  ['oregonator', { x: 1.000814870318523, y: 1228.178521549917, z: 132.0554942846706 }],
  ['robertson', { a: 0.7158270687, b: 0.9185534765e-5, c: 0.2841637457 }],
  ['van-der-pol', { y: 1.706167732170483, y_t: -0.8928097010247975 }],
  ['prothero-robinson', { y: Math.sin(20) }],
  ['toda', { u1: -Math.log1p((Math.sinh(1) / Math.cosh(5 * Math.sinh(1) - 6)) ** 2) }],
])('%s ends on its reference', async (name, reference) => {
  const { fields, summary } = await solve(await loadModel(name));
  for (const [field, value] of Object.entries(reference))
    expect(Math.abs(fields[field].get() / value - 1)).toBeLessThan(1e-7);
  expect(summary.warnings).toEqual([]);
});

test("Robertson's problem runs to t = 1e11", async () => {
  const { fields } = await solve({ ...(await loadModel('robertson')), time: { to: 1e11, rtol: 1e-7, atol: 1e-15 } });
  expect(fields.a.get() / 0.2083340149701255e-7).toBeCloseTo(1, 4);
});

test.each([
  ['a complex field', 'i*A_t = abs(A)^2*A', { A: 2 }, { A: '2*exp(-4*i*t)' }],
  ['a factor that varies', '(1 + t)*u_t = u', { u: 1 }, { u: '1 + t' }],
  ['a full mass matrix', ['u_t + v_t = v - u', 'u_t - v_t = u + v'], { u: 0, v: 1 }, { u: 'sin(t)', v: 'cos(t)' }],
  ['an equation that is nonlinear in the derivative', 'x_t^3 + x_t + x^3 + x = 0', { x: 1 }, { x: 'exp(-t)' }],
  ['second order with a constraint', ['x_tt = -f', 'f^3 = x^3'], { x: 2, x_t: 1, f: 1 }, { x: '2*cos(t) + sin(t)' }],
  ['a jump', 'u_t = if(t <= 0.3, 1, -2)', { u: 0 }, { u: '0.9 - 2*t' }],
  ['a constraint that jumps', ['u_t = w', 'w = if(t < 0.3, 1, -2)'], { u: 0, w: 0 }, { u: '0.9 - 2*t', w: -2 }],
  ['values of 1e-20', 'u_t = -3*u', { u: 1e-20 }, { u: '1e-20*exp(-3*t)' }],
])('%s', async (_, equations, initial, exact) => {
  const { error } = (await solve(ode(equations, initial, { exact }))).summary;
  for (const name of Object.keys(exact)) expect(error[name].relative).toBeLessThan(1e-7);
});

test.each([
  ['ros34pw2', 3],
  ['mk-4-3', 4],
  ['second-order-rosenbrock', 4],
  ['falkner-3', 4],
  ['cbdf-5', 5],
])('%s has order %i on a driven pendulum', async (method, order) => {
  const exact = { u: 'cos(2*t)' };
  const pendulum = ode('u_tt + sin(u) = sin(cos(2*t)) - 4*cos(2*t)', { u: 1, u_t: 0 }, { exact, solver: { method } });
  const error = async (steps) => (await solve({ ...pendulum, time: { to: 4, steps } })).summary.error.u.max;
  const steps = method === 'cbdf-5' ? 32 : 512;
  expect(Math.abs(Math.log2((await error(steps)) / (await error(2 * steps))) - order)).toBeLessThan(0.2);
});

test('a consistent start is computed and reported, and the run can be advanced in pieces', async () => {
  const simulation = await createSimulation(ode(['u_t = -w', '0 = w^3 - u^3'], { u: 2, w: 1 }));
  await simulation.advance({ to: 0.25 });
  const { fields, series, summary } = await simulation.result();
  expect(fields.w.get()).toBeCloseTo(2 * Math.exp(-0.25), 8);
  expect([series.w[0], series.t.at(-1)]).toEqual([expect.closeTo(2, 12), 0.25]);
  expect(summary.notes.join()).toMatch(/starts from w = 2\./);
});

test.each([
  [ode(['x_t = v', '0 = x - sin(t)'], { x: 0, v: 1 }), /equations: the DAE has an index above 1.*Differentiate/],
  [ode(['u_t = 1'], { u: 0, v: 1 }), /initial.v: no equation holds v/],
  [ode('u_t = 1/u', { u: 0 }), /at the initial state, equations\[0\] gives Infinity/],
  [ode('u_t = u_xx', { u: 0 }), /"grid" is missing.*no axis for "u_xx"/],
  [ode('u_t = u', { u: 1 }, { boundary: { all: 'u = 0' } }), /a boundary, but no grid/],
  [ode('u_t = u', { u: 1 }, { solver: { backend: 'webgpu' } }), /runs on the cpu, in f64/],
  [
    ode(['u_t = w', 'w = u'], { u: 1, w: 1 }, { solver: { method: 'eccm46' } }),
    /cannot solve a differential-algebraic.*mk-5-4/,
  ],
])('bad input is refused (%#)', async (model, message) => {
  const error = await solve(model).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ModelError);
  expect(error.message).toMatch(message);
});

test('a blow-up names the field, and keeps the series so far', async () => {
  const error = await solve(ode(['v_t = 1', 'u_t = u^2'], { v: 0, u: 2 })).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(RunError);
  expect(error.message).toMatch(/^u blows up/);
  expect(error.result.series.t.at(-1)).toBeCloseTo(0.5, 6);
});

test('equal steps do not pass over a blow-up, nor error control chatter for ever at a switch', async () => {
  const blowUp = ode(['v_t = -v', 'u_t = u^2'], { v: 1, u: 1 }, { time: { to: 2, steps: 50 } });
  await expect(solve(blowUp)).rejects.toThrow(/grows too fast for the step at t = (0.96|1), where u has reached/);
  const chatter = ode('u_t = if(u > 0, -1, 1)', { u: 1 }, { time: { to: 3, rtol: 1e-4 } });
  await expect(solve(chatter)).rejects.toThrow(/steps have not moved the run from t = 1\b.*Smooth it/);
});

test('the command saves one value a field, and the series as CSV and pictures', () => {
  const folder = emptyFolder();
  expect(linesweep(folder, ['run', 'prothero-robinson', '--out', '.']).status).toBe(0);
  expect(readdirSync(folder).sort()).toEqual(expect.arrayContaining(['series.csv', 'summary.json', 'y.npy', 'y.png']));
  expect([...decodeNpy(readFileSync(join(folder, 'y.npy'))).re]).toEqual([expect.closeTo(Math.sin(20), 8)]);
  const [header, ...rows] = readFileSync(join(folder, 'series.csv'), 'utf8').trim().split('\n');
  expect([header, rows.length > 1000]).toEqual(['t,y', true]);
  for (const [t, y] of rows.map((row) => row.split(',').map(Number))) expect(y).toBeCloseTo(Math.sin(t), 7);
});
