// An angle beside a radius is refused or warned of, and the remedy gives the right answer.
import { expect } from 'vitest';
import { axis, errorOf, on } from '../support/models.js';

export const RADIUS = { ...axis(0, 1, 21), geometry: 'cylindrical' };
export const TURN = axis(0, '2*pi', 32, true);

/** It tends to r cos θ. */
export const DISC = {
  grid: { r: RADIUS, theta: TURN },
  equations: 'u_t = laplace(u)',
  initial: { u: 0 },
  boundary: { 'r.max': 'u = cos(theta)' },
  time: { to: 3, steps: 60 },
};

export function testAngles(device) {
  device.test('a polar disc is refused, and the remedy reaches r cos θ', async () => {
    const { reason, remedy } = await on(device, DISC).catch((error) => error);
    expect(reason).toMatch(/theta is an angle about the radius r, but laplace takes it for a length/);
    const [, terms, condition] = remedy.match(/as in (.*) for laplace.*"r.min: (.*)"/);
    const hole = 0.2;
    const result = await on(device, {
      ...DISC,
      grid: { r: { ...RADIUS, from: hole, points: 33 }, theta: TURN },
      equations: `u_t = ${terms}`,
      boundary: { ...DISC.boundary, 'r.min': condition },
      time: { to: 3, rtol: 1e-3 },
    });
    // The harmonic function with no flux through the hole.
    const exact = (r, theta) => ((r + hole ** 2 / r) / (1 + hole ** 2)) * Math.cos(theta);
    expect(errorOf(result, exact)).toBeLessThan(5e-3);
    expect(result.summary.warnings).toEqual([]);
  });
}
