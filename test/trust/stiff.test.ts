import { deepStrictEqual } from 'node:assert';
import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { resultsIn, resumeIn, runInto } from '../restart/support.js';
import { CPU32, CPU64 } from '../support/devices.js';
import { axis, errorOf } from '../support/models.js';
import { copper, testStiffCases } from './stiff-cases.js';

testStiffCases(CPU64);
testStiffCases(CPU32);

const peakOf = ({ fields }) => fields.T.get(16, 16);

test.each(['adi-rosenbrock', 'ros34pw2', 'mk-5-4'])(
  '%s, asked for by name, follows the copper square',
  async (method) => {
    expect(peakOf(await solve({ ...copper(), solver: { method } }))).toBeCloseTo(2, 3);
  },
);

test('a method that cannot take a step again says that its steps lag', async () => {
  const model = { ...copper({ steps: 20 }), solver: { method: 'parallel-rosenbrock-3', spaceOrder: 2 } };
  expect((await solve(model)).summary.warnings).toEqual([expect.stringMatching(/leave T behind.*Use ros34pw2/)]);
});

test('a smooth mode on a fine grid, beside an offset, decays within a long step', async () => {
  const result = await solve({
    grid: { x: axis(0, 1, 401), y: axis(0, 1, 9) },
    equations: 'T_t = laplace(T)',
    initial: { T: '300 + cos(pi*x)' },
    boundary: { all: 'T_n = 0' },
    time: { to: 1000, steps: 10 },
  });
  expect(errorOf(result, () => 300)).toBeLessThan(1e-4);
});

test('a heater that comes on smoothly within a few long steps leaves no ringing', async () => {
  const { fields } = await solve({
    grid: { x: axis(0, 1e-3, 17) },
    equations: '3.45e6*T_t = 400*T_xx + 0.5e11*(1 + tanh((t - 1800)/50))',
    initial: { T: 0 },
    boundary: { all: 'T = 0' },
    time: { to: 3600, steps: 36 },
  });
  // qL²/8k.
  expect(Math.abs(fields.T.get(8) / 31.25 - 1)).toBeLessThan(0.01);
});

test('f32 is named where its rounding would hold the steps short for ever', async () => {
  const model = {
    grid: { x: axis(0, 1, 24, true) },
    equations: 'u_t = 1e12*(u_xx + 4*pi^2*(1 + t)*sin(2*pi*x + 0.3))',
    initial: { u: 'sin(2*pi*x + 0.3)' },
    time: { to: 1, rtol: 1e-4 },
    solver: { precision: 'f32' },
  };
  await expect(solve(model)).rejects.toThrow(/rounding of its terms in f32 exceeds the tolerance/);
});

test('exact solves keep the mass of a closed box', async () => {
  const { series, summary } = await solve({
    grid: { x: axis(0, 1, 17), y: axis(0, 1, 15) },
    equations: 'u_t = div(if(x + y > 1.1, 1e6, 1)*grad(u)) + sin(3*t)*cos(pi*x)*cos(pi*y)',
    initial: { u: '1 + x*y' },
    boundary: { all: 'u_n = 0' },
    time: { to: 1, steps: 20 },
    output: { integrals: { mass: 'u' } },
  });
  expect(summary.notes.join()).toMatch(/GMRES solved/);
  expect(series.mass.at(-1)).toBeCloseTo(1.25, 9);
});

test.each([{ rtol: 1e-7 }, { steps: 12 }])('a guarded run that is broken leaves the same files (%j)', async (time) => {
  const model = { ...copper(time), grid: { x: axis(0, 1e-3, 9), y: axis(0, 1e-3, 11) }, output: { frames: 5 } };
  const whole = await runInto(model);
  const { out, error } = await runInto(model, { stopAfter: 1 });
  expect(error).toBeDefined();
  await resumeIn(out);
  deepStrictEqual(resultsIn(out), resultsIn(whole.out));
});
