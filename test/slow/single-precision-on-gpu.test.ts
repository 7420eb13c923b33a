import { expect } from 'vitest';
import { testPathInSinglePrecision } from '../optics/single-precision.js';
import { testSinglePrecision } from '../solver/single-precision.js';
import { GPUJS, WEBGPU } from '../support/devices.js';
import { axis, errorOf, on } from '../support/models.js';

testSinglePrecision(WEBGPU);
for (const device of [WEBGPU, GPUJS]) testPathInSinglePrecision(device);

WEBGPU.test('webgpu: one line of a million nodes agrees with the closed form', async () => {
  const result = await on(WEBGPU, {
    grid: { x: axis(-5000, 5000, 1000001) },
    equations: 'u_t + u*u_x = u_xx',
    initial: { u: '1 - tanh(x/2)' },
    boundary: { 'x.min': 'u = 2', 'x.max': 'u = 0' },
    time: { to: 0.1, steps: 2 },
    solver: { spaceOrder: 2 },
  });
  expect(errorOf(result, (x) => 1 - Math.tanh((x - 0.1) / 2))).toBeLessThan(1e-4);
});
