// The real shaders, rewritten as Metal's compiler may rewrite them. Whole runs are in slow/fast-math.test.ts.
import { expect } from 'vitest';
import { arithmeticFaults } from '../../kernels/arithmetic-check.js';
import { GPUJS, rewriteShaders, WEBGPU } from '../support/devices.js';
import { ALL_FAULTS, fastMath, unprotectedFastMath } from '../support/fast-math.js';

for (const { name, test, open } of [WEBGPU, GPUJS]) {
  test(`${name}: a fast-math compiler spoils only shaders that are stripped of their protection`, async () => {
    await rewriteShaders(fastMath);
    expect(await arithmeticFaults(open)).toEqual([]);
    await rewriteShaders(unprotectedFastMath);
    expect(await arithmeticFaults(open)).toEqual(ALL_FAULTS);
  });
}
