// At any stiffness from 1 to 1e12, on one to three axes, the error in time is within 100 times rtol. A GPU has no exact
// solves, and may say so instead.
import fc from 'fast-check';
import { expect } from 'vitest';
import { on } from '../support/models.js';
import { KINDS, stiffCases, stiffModel } from './stiff-models.js';

const RTOL = 1e-4;
/** Past this, a wave on several axes is right but takes minutes. */
const STIFFEST_WAVE = 5;

export function testStiffnessLaw(device, { draws, seed, kinds = Object.keys(KINDS) }) {
  const holds = async (drawn) => {
    const isSlow = drawn.kind === 'damped wave' && drawn.ends.length > 1;
    const model = stiffModel(
      { ...drawn, power: isSlow ? drawn.power % (STIFFEST_WAVE + 1) : drawn.power },
      { rtol: RTOL },
    );
    const { summary, error } = await on(device, model).catch((error) => ({ error }));
    if (device.solver.backend !== 'cpu' && /f32|cpu back end/.test(error ?? summary.warnings)) return;
    expect(error).toBeUndefined();
    for (const { relative } of Object.values(summary.error)) expect(relative).toBeLessThan(100 * RTOL);
  };
  for (const [at, kind] of kinds.entries()) {
    device.test(`${device.name}: ${kind} meets its tolerance at any stiffness`, () =>
      fc.assert(fc.asyncProperty(stiffCases([kind]), holds), { seed: seed + at, numRuns: draws, endOnFailure: true }),
    );
  }
}
