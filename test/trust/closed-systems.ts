// Systems whose integral cannot change, by the divergence theorem, in the spellings that users give them.
import { expect } from 'vitest';
import { axis, on, valuesOf } from '../support/models.js';

export const LINE = { x: axis(0, 1, 41) };
export const PLANE = { x: axis(0, 1, 13), y: axis(0, 1, 11) };
const RING = { x: axis(0, 1, 40, true) };
const BUMP = '1 + exp(-30*(x - 0.3)^2)';
const POWER = 'abs(u)^2';

export const closed = (grid, equations, u, walls, mass = 'u') => ({
  grid,
  equations,
  initial: typeof u === 'object' ? u : { u },
  ...(walls && { boundary: typeof walls === 'string' || Array.isArray(walls) ? { all: walls } : walls }),
  time: { to: 0.2, steps: 20 },
  output: { integrals: { mass } },
});

export const driftInABox = (D = 0.01, equation = 'u_t = D*u_xx - V*u_x') => ({
  ...closed({ x: axis(0, 1, 101) }, equation, 1, 'D*u_x - V*u = 0'),
  parameters: { D, V: 1 },
  time: { to: 100 },
});

export const leakOf = ({ series: { mass } }) => Math.abs(mass.at(-1) / mass[0] - 1);

/** With the order in space that each must keep. */
const SYSTEMS = {
  'Fokker-Planck in a moving well': [
    4,
    closed(LINE, 'u_t = 0.1*u_xx + (x - sin(t))*u_x + u', BUMP, '0.1*u_x + (x - sin(t))*u = 0'),
  ],
  'a drift on two axes': [
    4,
    closed(PLANE, 'u_t = 0.2*laplace(u) - u_x + t*u_y', BUMP, { x: '0.2*u_x = u', y: '0.2*u_y = -t*u' }),
  ],
  'nonlinear diffusion with a capacity': [
    4,
    closed(LINE, '(1 + x)*u_t = u*u_xx + u_x^2', BUMP, 'u_n = 0', '(1 + x)*u'),
  ],
  'a drift in a sphere': [
    2,
    closed({ r: { ...LINE.x, geometry: 'spherical' } }, 'u_t = 0.1*laplace(u) - r*u_r - 3*u', 1, {
      'r.max': '0.1*u_r = u',
    }),
  ],
  'upwind traffic': [
    1,
    { ...closed(RING, 'u_t + (1 - 2*u)*u_x = 0', '0.4 + 0.3*sin(2*pi*x)'), solver: { upwind: true } },
  ],
  'a reaction between two species': [
    4,
    closed(
      LINE,
      ['u_t = u_xx - 5*u*v', 'v_t = 0.1*v_xx - v_x + 5*u*v'],
      { u: BUMP, v: 1 },
      ['u_n = 0', '0.1*v_x = v'],
      'u + v',
    ),
  ],
  'a porous medium between far walls': [
    2,
    closed({ x: axis(-3, 3, 61) }, 'u_t = 2*u*u_xx + 2*u_x^2', 'max(0, 1 - x^2)/4', 'u = 0'),
  ],
  'the power of a wave with a varying mass': [
    4,
    closed(LINE, 'u_t = i*((1 + x)*u_xx + u_x)', 'sin(pi*x)', 'u = 0', POWER),
  ],
  'the power of a wave in a vector potential': [
    2,
    closed(LINE, 'u_t = i*u_xx + 2*x*u_x + (1 - i*x^2)*u', BUMP, 'u_x = i*x*u', POWER),
  ],
};

export function testConservation(device) {
  for (const equation of ['u_t = D*u_xx - V*u_x', 'u_t = diff(D*u_x - V*u, x)']) {
    device.test(`${device.name}: ${equation} in a closed box keeps its mass, and piles it up at the wall`, async () => {
      const result = await on(device, driftInABox(0.01, equation));
      expect(leakOf(result)).toBeLessThan(200 * device.epsilon);
      // The steady state is (V/D)·exp(V(x − 1)/D).
      expect(valuesOf(result)[0].at(-1)).toBeCloseTo(100, 1);
      expect(result.summary.warnings).toEqual([]);
    });
  }
  for (const [name, [order, model]] of Object.entries(SYSTEMS)) {
    device.test(`${device.name}: ${name} is conserved at order ${order}`, async () => {
      const result = await on(device, model);
      expect(result.summary.spaceOrder).toBe(order);
      expect(leakOf(result)).toBeLessThan(200 * device.epsilon);
    });
  }
}
