// Pulses on a grid, for any device. Every expected value is a closed form.
import { expect } from 'vitest';
import { axis, on } from '../support/models.js';
import { rod, SMOOTH, SWITCHED } from './pulse-shapes.js';

const ROOT_PI = Math.sqrt(Math.PI);
/** Both act at t = 0.6 for about 1e-4. Their areas are 1 and √π. */
const [BOX, BELL] = ['1e4*(abs(t - 0.6) < 0.5e-4)', '1e4*exp(-((t - 0.6)/1e-4)^2)'];
const MASS = { output: { integrals: { E: 'u' } } };
const [LINE, SQUARE] = [{ grid: { x: axis(0, 1, 33) } }, { grid: { x: axis(0, 1, 21), y: axis(0, 1, 21) } }];
/** The middle of a rod with cold ends, 0.4 after one end has had an impulse of 1: the first term of its sine series. */
const AFTER_IMPULSE = 2 * Math.PI * Math.exp(-0.4 * Math.PI ** 2);

const train = (pulses) => ({
  grid: { x: axis(0, 1, 101) },
  equations: `u_t = 0.01*u_xx + ${pulses}*exp(-x^2/0.01)/(0.05*sqrt(pi))`,
  initial: { u: 1 },
  boundary: { all: 'u_n = 0' },
  time: { to: 1 },
  output: { integrals: { E: 'u - 1' } },
});

const atEnd = (condition, other) => rod('0', { ...LINE, ...MASS, boundary: { 'x.min': condition, 'x.max': other } });
const mode = (equations) => rod('0', { ...LINE, equations, initial: { u: 'cos(pi*x)' } });
const node = (at) => (result) => result.fields.u.data[at];
const mass = ({ series }) => series.E.at(-1);

/** A model, what is read from its result, the right value, and the error of the grid. */
const PLACES = {
  'a train of switched pulses': [train('if(mod(t, 0.01) < 1e-4, 100, 0)'), mass, 1],
  'a train of smooth pulses': [train('exp(-((mod(t, 0.01) - 0.005)/1e-4)^2)*100/sqrt(pi)'), mass, 1],
  'a pulse of decay': [rod(`-${BELL}*u`, { initial: { u: 1 } }), node(0), Math.exp(-ROOT_PI)],
  'a pulse of a nonlinear term': [rod(`-${BOX}*u^2`, { initial: { u: 1 } }), node(0), 0.5],
  'a pulse of diffusion': [mode(`u_t = 0.1*${BELL}*u_xx`), node(0), Math.exp(-0.1 * ROOT_PI * Math.PI ** 2)],
  'a pulse inside a flux': [mode(`u_t = div((1e-12 + 0.1*${BOX})*grad(u))`), node(0), Math.exp(-0.1 * Math.PI ** 2)],
  'a switched flux through an end': [atEnd(`u_n = ${BOX}`, 'u_n = 0'), mass, 1],
  'a smooth flux through an end': [atEnd(`u_n = ${BELL}`, 'u_n = 0'), mass, ROOT_PI],
  'a switched value at an end': [atEnd(`u = ${BOX}`, 'u = 0'), node(16), AFTER_IMPULSE],
  'a smooth value at an end': [atEnd(`u = ${BELL}`, 'u = 0'), node(16), ROOT_PI * AFTER_IMPULSE],
  'a blow on a string': [rod('0', { equations: `u_tt = u_xx + ${BOX}`, initial: { u: 0, u_t: 0 } }), node(0), 0.4],
  'a spot that flies past': [rod('exp(-((x - 1000*(t - 0.6))/0.1)^2)', { ...LINE, ...MASS }), mass, 1e-4 * ROOT_PI],
  'a block that flies past': [rod('abs(x - 1000*(t - 0.6)) < 0.05', MASS), mass, 1e-4],
  'a cone that flies over a square': [
    rod('u_yy + max(0, 1 - hypot(x - 1000*(t - 0.6), y - 0.5)/0.4)', {
      ...SQUARE,
      ...MASS,
      time: { to: 1, rtol: 1e-3 },
    }),
    mass,
    (Math.PI * 0.4 ** 2) / 3000,
    2e-3,
  ],
  'a narrow feature that the field itself passes': [
    rod('0', {
      grid: { x: axis(0, 1, 5), y: axis(0, 1, 5) },
      equations: 'u_t = laplace(u) + 2/(1 + 9*exp(-((u - 0.5)/0.03)^2))',
    }),
    node(0),
    2 - 0.27 * ROOT_PI,
  ],
};

export function pulseCases(device) {
  const { test, name } = device;
  const tolerance = device.epsilon < 1e-10 ? 5e-5 : 5e-4;

  for (const [what, [model, read, right, ofGrid = 0]] of Object.entries(PLACES))
    test(`${name}: ${what}`, async () => {
      const result = await on(device, model);
      expect(Math.abs(read(result) / right - 1)).toBeLessThan(tolerance + ofGrid);
      expect(result.summary.warnings).toEqual([]);
    });

  for (const [source, integral] of [...SWITCHED, ...SMOOTH])
    test(`${name}: a rod gains the integral of ${source}`, async () => {
      const { fields, summary } = await on(device, rod(source));
      expect(Math.abs(fields.u.data[0] / integral - 1)).toBeLessThan(tolerance);
      expect(summary.steps).toBeLessThan(2000);
      expect(summary.warnings).toEqual([]);
    });

  test(`${name}: a late pulse on a state of zeros takes under 600 steps`, async () => {
    const { fields, summary } = await on(device, rod('exp(-((t - 3)/0.1)^2)', { ...LINE, time: { to: 10 } }));
    expect(Math.abs(fields.u.data[0] / (0.1 * ROOT_PI) - 1)).toBeLessThan(tolerance);
    expect(summary.steps).toBeLessThan(600);
  });

  test(`${name}: a run in which nothing happens takes few steps`, async () => {
    const { fields, summary } = await on(device, rod('u_yy + 1', SQUARE));
    expect(Math.abs(fields.u.data[0] - 1)).toBeLessThan(tolerance);
    expect(summary.steps).toBeLessThan(10);
  });

  test(`${name}: equal steps that skip a train say so`, async () => {
    const { summary } = await on(device, { ...PLACES['a train of switched pulses'][0], time: { to: 1, steps: 50 } });
    expect(summary.warnings).toEqual([expect.stringMatching(/skip or distort a pulse. Use rtol/)]);
  });
}
