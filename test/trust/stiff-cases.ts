// Steps that are stiff along several axes, for any device: each run is right, or says that it needs another solver.
import { expect } from 'vitest';
import { axis, errorOf, on } from '../support/models.js';

const SIDE = 1e-3;
const SQUARE = { x: axis(0, SIDE, 33), y: axis(0, SIDE, 33) };
const mode = (x, y) => Math.sin((Math.PI * x) / SIDE) * Math.sin((Math.PI * y) / SIDE);

/** A millimetre of copper follows its heating, which doubles in an hour. */
export const copper = (time = { rtol: 1e-4 }) => ({
  grid: SQUARE,
  parameters: { a: 1.1e-4, L: SIDE, s: 'sin(pi*x/L)*sin(pi*y/L)' },
  equations: 'T_t = a*laplace(T) + 2*a*(pi/L)^2*(1 + t/3600)*s + s/3600',
  initial: { T: 's' },
  boundary: { all: 'T = 0' },
  time: { to: 3600, ...time },
});

const TORUS = { x: axis(0, '2*pi', 32, true), y: axis(0, '2*pi', 32, true) };

const pair = (time) => ({
  grid: TORUS,
  equations: ['1e-6*psi_t = laplace(psi) + w', 'w_t = 2*sin(x)*sin(y)'],
  initial: { psi: 'sin(x)*sin(y)', w: '2*sin(x)*sin(y)' },
  time: { to: 1, ...time },
});

/** The large mode is stiff along one axis only, so the factors carry it and would freeze the small one. */
const besideHealthy = (time) => ({
  grid: TORUS,
  equations: 'u_t = 1e6*(laplace(u) + (1 + t)*(10*sin(x) + 2*sin(x)*sin(y)))',
  initial: { u: '10*sin(x) + sin(x)*sin(y)' },
  time: { to: 1, ...time },
});

/** With the closed form at the end, and the error allowed: 10 times rtol of the peak. */
const CASES = {
  'a heated copper square': [copper, (x, y) => 2 * mode(x, y), 2e-3],
  'a fast field that follows a slow one': [pair, (x, y) => 2 * Math.sin(x) * Math.sin(y), 2e-3],
  'a frozen mode beside a larger one': [besideHealthy, (x, y) => 2 * Math.sin(x) * (10 + Math.sin(y)), 2e-2],
};

const NEEDS_CPU = /stiff along several axes.*the cpu back end/s;

export function testStiffCases(device) {
  for (const [name, [modelOf, exact, allowed]] of Object.entries(CASES)) {
    for (const time of [{ rtol: 1e-4 }, { steps: 20 }]) {
      const title = `${device.name}: ${name}, with ${JSON.stringify(time)},`;
      if (device.solver.backend === 'cpu') {
        device.test(`${title} is right in few steps`, async () => {
          const result = await on(device, modelOf(time));
          expect(errorOf(result, exact)).toBeLessThan(allowed);
          expect(result.summary.steps).toBeLessThan(100);
          expect(result.summary.warnings).toEqual([]);
          expect(result.summary.notes.join()).toMatch(/GMRES solved \d+ of the steps/);
        });
      } else {
        device.test(`${title} is right, or names the back end that can solve it`, async () => {
          const result = await on(device, modelOf(time)).catch((error) => ({ summary: { warnings: [String(error)] } }));
          const said = result.summary.warnings.join();
          if (said) expect(said).toMatch(NEEDS_CPU);
          else expect(errorOf(result, exact)).toBeLessThan(10 * allowed);
        });
      }
    }
  }

  /** The middle of a square with cold edges and a uniform source, by its double sine series. */
  const MIDDLE = 0.0736713;
  const heater = (source, time) => ({
    grid: SQUARE,
    equations: `T_t = 1e-4*laplace(T) + ${source}`,
    initial: { T: 0 },
    boundary: { all: 'T = 0' },
    time: { to: 10, ...time },
  });
  device.test.each([
    ['from the start', heater('100', { steps: 10 })],
    ['at a stop', heater('if(t > 4, 100, 0)', { steps: 10, stops: [4] })],
    ['at the end of a step', heater('if(t > 4, 100, 0)', { steps: 10 })],
  ])(`${device.name}: a heater that is switched on %s does not ring in equal steps`, async (_, model) => {
    const { fields, summary } = await on(device, model);
    expect(fields.T.get(16, 16)).toBeCloseTo(MIDDLE, 5);
    expect(summary.warnings).toEqual([]);
  });

  device.test(`${device.name}: a probe shows a heater that is off again by the end`, async () => {
    const output = { probes: { middle: { x: SIDE / 2, y: SIDE / 2 } } };
    const { series } = await on(device, { ...heater('if(3 < t < 7, 100, 0)', { steps: 20 }), output });
    for (const [at, t] of series.t.entries())
      expect(series.middle_T[at]).toBeCloseTo(t > 3.1 && t < 7.1 ? MIDDLE : 0, 5);
  });
}
