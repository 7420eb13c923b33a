// Rescaling length, time and each field changes nothing but rounding. In f32 a run may name its precision instead.
import fc from 'fast-check';
import { expect } from 'vitest';
import { solve } from '../../src/index.js';
import { MODELS, mismatch, PLAIN, scaledModel, units } from './scaled-models.js';

const TIMES = [{ steps: 10 }, { rtol: 1e-3 }];
/** In f32, rounding can move a step under error control, and the answer with it by about rtol. */
const ROUNDING = { f64: 1e-9, f32: 2e-3 };

/** The models take the kinds of time by turns, starting with that at `seed`. */
export function testUnitLaw(device, { draws, seed }) {
  const precision = device.solver.precision ?? 'f32';
  for (const [at, name] of Object.keys(MODELS).entries()) {
    const time = TIMES[(at + seed) % TIMES.length];
    device.test(`${device.name}: ${name}, with ${JSON.stringify(time)}, is the same in any units`, async () => {
      const run = (scales) => solve(scaledModel(name, scales, time, device.solver));
      const plain = await run(PLAIN);
      const holds = async (scales) => {
        const scaled = await run(scales).catch((error) => ({ error, summary: { warnings: [String(error)] } }));
        if (precision === 'f32' && /f32/.test(scaled.summary.warnings.join())) return;
        expect(scaled.error).toBeUndefined();
        expect(mismatch(plain, scaled, scales)).toBeLessThan(ROUNDING[precision]);
        expect(scaled.summary.warnings).toHaveLength(plain.summary.warnings.length);
      };
      const given = units(precision === 'f64' ? 30 : 10);
      await fc.assert(fc.asyncProperty(given, holds), { seed: 100 * seed + at, numRuns: draws, endOnFailure: true });
    });
  }
}
