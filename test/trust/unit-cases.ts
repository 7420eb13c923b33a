// Models in SI units, far from 1, for any device: each is right, or names f32 as the cause.
import { expect } from 'vitest';
import { axis, on } from '../support/models.js';

/** Each has its closed form as `exact`, and comes with the relative error that f64 must meet. */
const CASES = {
  'a standing light wave': [
    {
      grid: { x: axis(0, '1 um', 65) },
      parameters: { c: 3e8, L: '1 um' },
      equations: 'E_tt = c^2*E_xx',
      initial: { E: 'cos(pi*x/L)', E_t: 0 },
      boundary: { all: 'E_n = 0' },
      time: { to: 1e-14, steps: 300 },
      exact: { E: 'cos(pi*x/L)*cos(pi*c*t/L)' },
    },
    1e-6,
  ],
  'a density of 1e25 driven at a terahertz': [
    {
      grid: { x: axis(0, 1e-7, 65) },
      parameters: { D: 1e-3, w: '2*pi*1e12', k: 'sqrt(w/(2*D))', N: '1e25*exp(-k*x)*cos(w*t - k*x)' },
      equations: 'n_t = D*n_xx - 1e-60*n^2',
      initial: { n: 'N' },
      boundary: { all: 'n = N' },
      time: { to: 1.25e-12, steps: 50 },
      exact: { n: 'N' },
    },
    1e-4,
  ],
};

/** A hundredth of a kelvin that decays beside `offset`. */
export const ripple = (offset, grid = { x: axis(0, 1, 65) }) => ({
  grid,
  equations: 'T_t = laplace(T)',
  initial: { T: `${offset} + 0.01*sin(pi*x)` },
  boundary: { all: 'T_n = 0', x: `T = ${offset}` },
  time: { to: 0.1, steps: 1000 },
});

export function testUnitCases(device) {
  const isDouble = device.solver.precision === 'f64';
  for (const [name, [model, allowed]] of Object.entries(CASES)) {
    device.test(`${device.name}: ${name} ${isDouble ? 'is right' : 'names f32'}`, async () => {
      if (isDouble) {
        const { error, warnings } = (await on(device, model)).summary;
        expect(Object.values(error)[0].relative).toBeLessThan(allowed);
        expect(warnings).toEqual([]);
      } else {
        const said = await on(device, model).then(({ summary }) => summary.warnings.join(), String);
        expect(said).toMatch(/f32 overflows|outside the range of f32/);
      }
    });
  }

  device.test.each([0, 300])(`${device.name}: a ripple beside %d decays, or f32 is said to lose it`, async (offset) => {
    const { fields, summary } = await on(device, ripple(offset));
    if (offset > 0 && !isDouble) {
      expect(summary.warnings).toEqual([expect.stringMatching(/T varies by 0.01 beside a size of 300, where f32/)]);
    } else {
      expect(fields.T.get(32) - offset).toBeCloseTo(0.01 * Math.exp(-0.1 * Math.PI ** 2), 6);
      expect(summary.warnings).toEqual([]);
    }
  });
}
