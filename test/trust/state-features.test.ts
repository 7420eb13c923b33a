// What hides from a tolerance or between the samples of a step: a signal beside an offset, and a peak in a field.
import { describe, expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { axis, errorOf } from '../support/models.js';

describe('a small signal beside an offset', () => {
  test('sound in absolute pascals keeps its amplitude for ten periods', async () => {
    const result = await solve({
      grid: { x: axis(0, 1, 41) },
      equations: 'p_tt = 343^2*p_xx',
      initial: { p: '101325 + 0.02*cos(pi*x)', p_t: 0 },
      boundary: { all: 'p_x = 0' },
      time: { to: '20/343' },
    });
    expect(errorOf(result, (x) => 101325 + 0.02 * Math.cos(Math.PI * x))).toBeLessThan(0.02 * 0.02);
  });

  test('a millikelvin that enters a uniform 300 K is followed', async () => {
    const result = await solve({
      grid: { x: axis(0, 1, 21) },
      equations: 'T_t = 0.01*T_xx + 1e-3*(cos(t) + 0.01*pi^2*sin(t))*cos(pi*x)',
      initial: { T: 300 },
      boundary: { all: 'T_x = 0' },
      time: { to: 50 },
    });
    expect(errorOf(result, (x) => 300 + 1e-3 * Math.sin(50) * Math.cos(Math.PI * x))).toBeLessThan(1e-6);
  });
});

describe('a latent heat written as a capacity', () => {
  // 2.4e8 J/m³ goes in, and melting takes 1.6e8 of it. The rest warms 1.6e6 J/(m³K) by 50 K.
  const wax = (peak, time) => ({
    grid: { x: axis(0, 0.02, 11) },
    equations: `800*(2000 + 2e5*${peak})*T_t = 0.2*T_xx + 1e5`,
    initial: { T: 290 },
    boundary: { all: 'T_x = 0' },
    time: { to: 2400, ...time },
  });
  const PEAKS = [
    'if(abs(T - 300) < 0.25, 2, 0)',
    'if(299.9 < T < 300.1, 5, 0)',
    'exp(-((T - 300)/0.05)^2)/(0.05*sqrt(pi))',
    '5*sech((T - 300)/0.1)^2',
  ];

  test.each(PEAKS)('%s is not passed over', async (peak) => {
    const result = await solve(wax(peak));
    expect(errorOf(result, () => 340)).toBeLessThan(0.1);
    expect(result.summary.warnings).toEqual([]);
  });

  test.each(PEAKS)('%s gets a warning from equal steps that are too long for it', async (peak) => {
    const said = await solve(wax(peak, { steps: 100 })).then(({ summary }) => summary.warnings.join());
    expect(said).toMatch(/too long to follow the peak of the capacity at T = 300/);
  });

  test.each(PEAKS)('%s is followed with no grid too, or warned of', async (peak) => {
    const lump = (time) =>
      solve({ equations: `800*(2000 + 2e5*${peak})*T_t = 1e5`, initial: { T: 290 }, time: { to: 2400, ...time } });
    expect(Math.abs((await lump({ rtol: 1e-4 })).fields.T.data[0] - 340)).toBeLessThan(1);
    expect((await lump({ steps: 100 })).summary.warnings.join()).toMatch(/too long to follow the peak of the capacity/);
  });

  test('a wide one is followed by equal steps, with no warning', async () => {
    const result = await solve(wax('exp(-((T - 305)/3)^2)/(3*sqrt(pi))', { steps: 1000 }));
    expect(errorOf(result, () => 340)).toBeLessThan(1e-3);
    expect(result.summary.warnings).toEqual([]);
  });
});

test.each(['tanh((u - 0.5)/1e-3)', 'if(u < 0.2, 0, if(u < 0.21, 1, 2))', 'exp(-1/(u + 1e-3))', 'u^2/(1e-2 + u^2)'])(
  'an edge or a rise is no peak: %s',
  async (rate) => {
    const { summary } = await solve({
      grid: { x: axis(0, 1, 5) },
      equations: `u_t = u_xx + 1 + 1e-3*${rate}`,
      initial: { u: 0 },
      boundary: { all: 'u_x = 0' },
      time: { to: 1, steps: 20 },
    });
    expect(summary.warnings).toEqual([]);
  },
);
