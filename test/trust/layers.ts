// A film a tenth of a cell thick between two copper blocks.
import { expect } from 'vitest';
import { axis, on } from '../support/models.js';

export const film = (points, method = 'auto') => ({
  grid: { x: axis(0, 0.1, points) },
  parameters: { k: 'if(abs(x - 0.05) < 0.05 mm, 0.5, 340)' },
  equations: '8920*380*T_t = div(k*grad(T))',
  initial: { T: 'if(x < 0.05, 1200, 350)' },
  boundary: { 'x.min': 'T = 1200', 'x.max': 'T = 350' },
  time: { to: 10, steps: 50 },
  output: { probes: { near: { x: 0.04 } } },
  solver: { method },
});

export function testLayers(device) {
  device.test.each([
    [101, 'adi-rosenbrock', /misses it/],
    [100, 'ros34pw2', /gives it 10 times its weight/],
  ])('a thin film on %i points is named, with %s', async (points, method, fate) => {
    const { warnings } = (await on(device, film(points, method))).summary;
    expect(warnings).toEqual([expect.stringMatching(/flux .* at x = 0.05\. It is 1e-4 thick .* 10001 points/)]);
    expect(warnings[0]).toMatch(fate);
  });
}
