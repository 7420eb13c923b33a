// A run that `steady` stops far from its steady state says so, and one that has settled says nothing.
import { expect } from 'vitest';
import { axis, errorOf, on } from '../support/models.js';

/** It tends to 300 - 10x, in about 1e7 s. The arguments rescale it. */
export const slab = (time = {}, [length, second, kelvin] = [1, 1, 1]) => ({
  grid: { x: axis(0, 2 * length, 41) },
  equations: `T_t = ${(5e-7 * length ** 2) / second}*T_xx`,
  initial: { T: 280 * kelvin },
  boundary: { 'x.min': `T = ${300 * kelvin}`, 'x.max': `T = ${280 * kelvin}` },
  time: { to: 1e8 * second, steady: 1e-6 / second, ...time },
});

export function testSteady(device) {
  device.test.each([{}, { steps: 1e5 }])('a slow slab has not settled (%j)', async (time) => {
    const result = await on(device, slab(time));
    const distance = errorOf(result, (x) => 300 - 10 * x);
    expect(result.summary).toMatchObject({ stopped: 'steady', warnings: [expect.stringMatching(/T has not settled/)] });
    const estimate = Number(result.summary.warnings[0].match(/by about (\S+) or more/)[1]);
    expect(estimate).toBeGreaterThan(distance / 10);
    expect(estimate).toBeLessThan(distance);
  });

  device.test('the rate that the warning names lets the slab settle, and then there is no warning', async () => {
    const [, steady] = (await on(device, slab())).summary.warnings[0].match(/time.steady to (\S+),/);
    const result = await on(device, slab({ steady }));
    expect(errorOf(result, (x) => 300 - 10 * x)).toBeLessThan(0.03);
    expect(result.summary.warnings).toEqual([]);
  });
}
