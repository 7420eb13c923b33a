// The units of time and of each field change nothing in a model with no grid but rounding.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';

/** Without units. Each starts from x = `first`, and from 0 in all else. */
const MODELS = {
  'a driven oscillator': [['x_t = y', 'y_t = k*(1 - x^2)*y - x + sin(t)'], 2],
  'a stiff chain of reactions': [['x_t = -k*x', 'y_t = k*x - 1000*y^2', 'z_t = 1000*y^2'], 1],
  'second order': [['x_tt = -4*x - k*x^3 + y', 'y_tt = x - y'], 1],
  'a mass matrix': [['x_t + y_t = y - k*x', 'x_t - y_t = x + y'], 1],
  'a constraint and a switch': [['x_t = -k*y + if(t < 1, 1, 0)', '0 = y + y^3 - x'], 2],
  'an implicit system': [['x_t + x_t^3 = cos(t) - x + y', 'y_t = k*x'], 2],
  'a pulse on zeros': [['x_t = exp(-((t - 1)/0.01)^2) - k*x', 'y_t = x'], 0],
};

async function inUnits([equations, first], k, { t: T, ...units }, time, method) {
  const text = equations.join();
  const names = Object.keys(units).filter((name) => text.includes(name === 'z' ? 'z_t' : name));
  const scaled = equations.map((equation) =>
    equation
      .replace(/\bt\b/g, `(t/${T})`)
      .replace(/\b([xyz])(?:_(t+))?\b/g, (whole, name, ts = '') => `(${whole}*${T ** ts.length / units[name]})`),
  );
  const initial = Object.fromEntries(
    names.flatMap((name) => (text.includes('_tt') ? [name, `${name}_t`] : name)).map((name) => [name, 0]),
  );
  const { fields, summary } = await solve({
    parameters: { k },
    equations: scaled,
    initial: { ...initial, x: first * units.x },
    time: { to: 2 * T, ...time },
    solver: { method },
  });
  return { ...summary, values: names.map((name) => fields[name].get() / units[name]) };
}

const unit = fc.noBias(fc.integer({ min: -300, max: 300 })).map((tenths) => 10 ** (tenths / 10));
const units = fc.record({ t: unit, x: unit, y: unit, z: unit });
const rate = fc.integer({ min: 5, max: 30 }).map((tenths) => tenths / 10);

/** Under error control, rounding can tip the choice of a step, and then moves the answer by a share of `rtol`. */
const RUNS = [
  ...Object.keys(MODELS).flatMap((name) => [
    [name, 'auto', { steps: 60 }, 1e-9],
    [name, 'auto', { rtol: 1e-4 }, 1e-5],
    [name, 'auto', { rtol: 1e-7 }, 1e-7],
  ]),
  ['a stiff chain of reactions', 'eccm46', { steps: 60 }, 1e-9],
  ['a stiff chain of reactions', 'cbdf-4', { steps: 60 }, 1e-9],
  ['a constraint and a switch', 'cbdf-4', { steps: 60 }, 1e-9],
];

test.each(RUNS)('%s, by %s with %o', async (name, method, time, tolerance) => {
  const law = async (k, given) => {
    const plain = await inUnits(MODELS[name], k, { t: 1, x: 1, y: 1, z: 1 }, time, method);
    const scaled = await inUnits(MODELS[name], k, given, time, method);
    for (const [at, value] of plain.values.entries())
      expect(Math.abs(scaled.values[at] / value - 1)).toBeLessThan(tolerance);
    expect(Math.abs(scaled.steps - plain.steps)).toBeLessThanOrEqual(2 + plain.steps / 20);
    expect([scaled.method, scaled.warnings.length]).toEqual([plain.method, plain.warnings.length]);
  };
  await fc.assert(fc.asyncProperty(rate, units, law), {
    seed: 1,
    numRuns: 2 * Number(process.env.MORE ?? 1),
    endOnFailure: true,
  });
});
