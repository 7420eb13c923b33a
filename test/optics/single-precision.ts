// A path with every kind of element, in f32 beside f64.
import { expect } from 'vitest';
import type { BeamModel } from '../../src/optics/model/types.js';
import { distance, FIBRE, FIBRE_WINDOW, type Overrides, relative, run } from './support.js';

const EVERYTHING: Overrides = {
  ...FIBRE_WINDOW,
  window: '30 um',
  points: [25, 22],
  samples: 1,
  source: { type: 'mode', tilt: '5 mrad' },
  path: [
    { type: 'medium', length: '20 um', steps: 10, index: FIBRE },
    { type: 'lens', focalLength: '1 mm' },
    { type: 'medium', length: '20 um', steps: 10, n2: 1e-3, index: 'if(r < 5 um - 0.02*z, 1.46, 1.45 + 1e-4*i)' },
    { type: 'space', length: '20 um' },
  ],
};

export function testPathInSinglePrecision({ name, test: testOn, solver }) {
  testOn(`${name} agrees with cpu f64 on a mode, a fibre, a lens, a Kerr taper and free space`, async () => {
    const [exact, single] = [await run(EVERYTHING), await run(EVERYTHING, { solver } as Partial<BeamModel>)];
    expect(single.summary).toMatchObject({ backend: solver.backend, precision: 'f32' });
    expect(distance(single.fields.A, exact.fields.A)).toBeLessThan(1e-4);
    for (const key of ['power', 'centroidX', 'radiusY', 'm2X', 'peakIntensity', 'overlap'])
      expect(relative(single.series[key].at(-1) as number, exact.series[key].at(-1) as number), key).toBeLessThan(1e-3);
    for (const [at, value] of exact.sideView.intensity.data.entries())
      expect(single.sideView.intensity.data[at]).toBeCloseTo(value, 3);
  });
}
