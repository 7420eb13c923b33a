// No pulse is passed over unseen: error control follows it, and equal steps say that they do not.
import { deepStrictEqual } from 'node:assert';
import { describe, expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { createTunable } from '../../src/live/tunable.js';
import { jsonIn, resultsIn, resumeIn, runInto } from '../restart/support.js';
import { CPU64 } from '../support/devices.js';
import { pulseCases } from './pulse-cases.js';
import { lump, rod, SMOOTH, SWITCHED } from './pulse-shapes.js';

const ROOT_PI = Math.sqrt(Math.PI);
const KINDS = [
  ['on a grid', rod],
  ['with no grid', lump],
];
const offBy = ({ fields }, right) => Math.abs(fields.u.data[0] / right - 1);
const inSteps = (steps) => ({ time: { to: 1, steps } });

pulseCases(CPU64);

describe('with no grid', () => {
  test.each([...SWITCHED, ...SMOOTH])('u gains the integral of %s', async (source, integral) => {
    const result = await solve(lump(source));
    expect(offBy(result, integral)).toBeLessThan(1e-6);
    expect(result.summary.steps).toBeLessThan(600);
    expect(result.summary.warnings).toEqual([]);
  });

  test.each([
    ['its width is a field', ['u_t = 1e4*exp(-((t - 0.613)/w)^2)', 'w_t = 0'], 1e-4, ROOT_PI],
    ['its condition holds a field', ['u_t = if(w > 0 and 0.6 < t < 0.6001, 1e4, 0)', 'w_t = 0'], 1, 1],
    ['it is in a constraint', ['u_t = w', 'w + w^3 = if(0.6 < t < 0.6001, 2, 0)'], 0, 1e-4],
  ])('a pulse is found where %s', async (_, equations, w, right) => {
    expect(offBy(await solve(lump('', { equations, initial: { u: 0, w } })), right)).toBeLessThan(1e-6);
  });
});

describe('equal steps', () => {
  const pulses = [...SWITCHED, ...SMOOTH].map(([source]) => source).filter((source) => !source.includes('sqrt'));

  test.each(pulses)('warn of %s', async (source) => {
    const { warnings } = (await solve(lump(source, inSteps(16)))).summary;
    expect(warnings).toEqual([expect.stringMatching(/skip or distort a pulse|jumps at t/)]);
  });

  test.each([
    ['a spot', rod('exp(-((x - 1000*(t - 0.6))/0.05)^2)', inSteps(50))],
    ['a block', rod('abs(x - 1000*(t - 0.6)) < 0.05', inSteps(50))],
    ['a flux', rod('0', { ...inSteps(50), boundary: { all: 'u_n = exp(-((t - 0.605)/1e-4)^2)' } })],
  ])('warn of %s that passes between two of them, and say when', async (_, model) => {
    expect((await solve(model)).summary.warnings.join()).toMatch(/At t = 0\.(59|60).* skip or distort a pulse/);
  });

  test.each([
    ['exp(-((t - 0.5)/0.1)^2)', 20, 0.1 * ROOT_PI],
    ['1 + sin(10*pi*t)', 40, 1],
    ['mod(t, 0.1) < 0.01', 100, 0.1],
    ['1 + sign(sin(4*pi*t))', 40, 1],
    ['min(t/0.25, 1) + max(0, t - 0.26)', 99, 0.875 + 0.74 ** 2 / 2],
    ['abs(sin(3*pi*t))', 100, 2 / Math.PI],
    ['1/(t + 0.1)', 100, Math.log(11)],
    ['exp(-t/0.1)', 100, 0.1 * (1 - Math.exp(-10))],
  ])('that follow %s are quiet', async (source, steps, integral) => {
    const result = await solve(rod(source, inSteps(steps)));
    expect(offBy(result, integral)).toBeLessThan(1e-3);
    expect(result.summary.warnings).toEqual([]);
  });
});

test.each(['1e15*(0.5 < t < 0.5 + 1e-15)', '1e15*exp(-((t - 0.51)/1e-15)^2)'])(
  'a pulse too brief for the digits of time is reported: %s',
  async (source) => {
    const model = lump(source, { initial: { u: 1 } });
    expect((await solve(model)).summary.warnings.join()).toMatch(/At t = 0.51? a pulse is too brief/);
    expect((await solve({ ...model, ...inSteps(16) })).summary.warnings.join()).toMatch(/skip or distort a pulse/);
  },
);

test('a series shows a pulse that only it holds', async () => {
  const { series } = await solve(
    rod('0', { initial: { u: 1 }, output: { integrals: { P: 'u*exp(-((t - 0.6)/0.05)^2)' } } }),
  );
  expect(Math.max(...series.P)).toBeGreaterThan(0.95);
});

describe.each(KINDS)('%s', (_, modelOf) => {
  test('a run that is broken ahead of a pulse, or inside it, leaves the same files', async () => {
    const model = modelOf('exp(-((t - 0.2)/1e-4)^2) + (0.3 < t and mod(t, 0.05) < 1e-5) + exp(-((t - 0.1)/1e-15)^2)', {
      initial: { u: 1 },
    });
    const whole = await runInto(model);
    const { out } = await runInto(model, { stopAfter: 1 });
    expect(whole.error).toBeUndefined();
    const breaks = [];
    for (const share of [0.1, 0.4]) breaks.push(await resumeIn(out, { stopAfter: share * jsonIn(whole.out).steps }));
    expect(breaks[0].error).toBeDefined();
    await resumeIn(out);
    deepStrictEqual(resultsIn(out), resultsIn(whole.out));
  });

  test('a run that is given a later end finds the pulses there', async () => {
    const { out } = await runInto(
      modelOf('1e4*exp(-((t - 1.6)/1e-4)^2) + 1e5*(mod(t + 0.2, 1) < 1e-5)', { exact: { u: '2 + sqrt(pi)' } }),
    );
    await resumeIn(out, { set: ['time.to=2'] });
    expect(jsonIn(out).error.u.relative).toBeLessThan(1e-5);
  });

  test('a pulse that is moved in mid-run is found where it then is', async () => {
    const source = '1e4*exp(-((t - a)/1e-4)^2) + 1e5*(a + 0.1 < t < a + 0.1 + 1e-5)';
    const text = (a) => JSON.stringify(modelOf(source, { parameters: { a } }));
    const { simulation, retune } = await createTunable(text(0.3));
    await simulation.advance({ to: 0.5 });
    expect(await retune(text(0.7))).toBeUndefined();
    await simulation.advance();
    expect(offBy(await simulation.result(), 2 + 2 * ROOT_PI)).toBeLessThan(1e-5);
    simulation.dispose();
  });
});
