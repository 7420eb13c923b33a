import { expect } from 'vitest';
import { GPUJS, WEBGPU } from '../support/devices.js';
import { on } from '../support/models.js';
import { driftInABox, leakOf, testConservation } from '../trust/closed-systems.js';

testConservation(WEBGPU);

GPUJS.test('gpujs: a flux is conserved at order 4', async () => {
  const result = await on(GPUJS, { ...driftInABox(0.1), time: { to: 1, steps: 10 } });
  expect(result.summary.spaceOrder).toBe(4);
  expect(leakOf(result)).toBeLessThan(100 * GPUJS.epsilon);
});
