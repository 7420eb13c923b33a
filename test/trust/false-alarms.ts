// Right answers get no warning of a front or of the Péclet number, and the wrong ones beside them still do.
import { expect } from 'vitest';
import { axis, errorOf, on, polar } from '../support/models.js';

/** Three layers between 1 and 0. The middle one is `cells` thick, and conducts a thousand times worse. */
export const wall = (cells, equations = 'u_t = div(k*grad(u))') => ({
  grid: { x: axis(0, 1, 41) },
  parameters: { k: `if(x > 0.5 and x < 0.5 + ${cells}/40, 1e-3, 1)` },
  equations,
  initial: { u: '1 - x' },
  boundary: { all: 'u = 1 - x' },
  time: { to: 200, rtol: 1e-4 },
});

export function testFalseAlarms(device) {
  device.test.each([
    [1, 'auto'],
    [1, 'ros34pw2'],
    [2, 'ros34pw2'],
  ])('the drop across a layer of %i cells is no front', async (cells, method) => {
    const result = await on(device, { ...wall(cells), solver: { method } });
    // Resistances in series.
    const resistance = (x) => x + 999 * Math.max(0, Math.min(cells / 40, x - 0.5));
    expect(errorOf(result, (x) => 1 - resistance(x) / resistance(1))).toBeLessThan(1e-3);
    expect(result.summary.warnings).toEqual([]);
  });

  device.test.each(['', ' + 1e-6*abs(u)^2*u'])('a rotating condensate has no Péclet number%s', async (interaction) => {
    const result = await on(device, {
      grid: { x: axis(-6, 6, 41), y: axis(-6, 6, 41) },
      equations: `i*u_t = -laplace(u)/2 + (x^2 + y^2)/2*u + 0.9*i*(x*u_y - y*u_x)${interaction}`,
      initial: { u: '(x + i*y)*exp(-(x^2 + y^2)/2)' },
      boundary: { all: 'u = 0' },
      time: { to: 0.2, steps: 10 },
    });
    // The oscillator's state of unit angular momentum has the energy 2 - Ω.
    const exact = (x, y) => polar(Math.hypot(x, y) * Math.exp(-(x * x + y * y) / 2), Math.atan2(y, x) - 1.1 * 0.2);
    expect(errorOf(result, exact)).toBeLessThan(5e-3);
    expect(result.summary.warnings).toEqual([]);
  });

  device.test.each(['auto', 'ros34pw2'])('Black-Scholes may lose its diffusion at S = 0, with %s', async (method) => {
    const result = await on(device, {
      grid: { S: axis(0, 2, 41) },
      parameters: { exact: 'S^2*exp(0.14*t)' },
      equations: 'V_t = 0.02*S^2*V_SS + 0.1*S*V_S - 0.1*V',
      initial: { V: 'S^2' },
      boundary: { all: 'V = exact' },
      time: { to: 1, steps: 20 },
      solver: { method },
    });
    expect(errorOf(result, (S) => S * S * Math.exp(0.14))).toBeLessThan(1e-3);
    expect(result.summary.warnings).toEqual([]);
  });

  device.test.each(['auto', 'ros34pw2'])('so may Wright-Fisher at both ends, with %s', async (method) => {
    const result = await on(device, {
      grid: { x: axis(0, 1, 41) },
      equations: 'u_t = x*(1 - x)/2*u_xx + 2*(1 - 2*x)*u_x',
      initial: { u: 'x' },
      boundary: { all: 'u_x = exp(-4*t)' },
      time: { to: 0.25, steps: 40 },
      solver: { method },
    });
    expect(errorOf(result, (x) => 0.5 + (x - 0.5) / Math.E)).toBeLessThan(1e-3);
    expect(result.summary.warnings).toEqual([]);
  });
}
