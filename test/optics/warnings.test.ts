// Each warning appears where it should, and what it recommends makes it go away.
import { expect, test } from 'vitest';
import type { BeamElement } from '../../src/optics/model/types.js';
import {
  distance,
  errorFrom,
  FIBRE,
  K0,
  kept,
  type Overrides,
  product,
  relative,
  run,
  throughMatrix,
} from './support.js';

const SLAB: Overrides = { window: '8 mm', points: 100, geometry: 'slab', source: { type: 'gaussian', waist: '1 mm' } };
const space = (length: number): BeamElement => ({ type: 'space', length });

async function onlyWarning(beam: Overrides, pattern: RegExp): Promise<string[]> {
  const { warnings } = (await run(beam)).summary;
  expect(warnings).toEqual([expect.stringMatching(pattern)]);
  return (warnings[0].match(pattern) as string[]).slice(1);
}

test.each<[string, Partial<Overrides>, RegExp]>([
  [
    'a lens',
    { path: [{ type: 'lens', focalLength: 0.1 }, space(0.1)] },
    /path\[0\]: the phase of the lens is under-sampled and aliases/,
  ],
  [
    'a radial lens',
    { geometry: 'radial', path: [{ type: 'lens', focalLength: 0.1 }, space(0.1)] },
    /phase of the lens/,
  ],
  ['a mask', { path: [{ type: 'mask', phase: '-k0*x^2/0.2' }, space(0.1)] }, /path\[0\]: the phase of the mask/],
  [
    'a curved source',
    { source: { type: 'field', value: 'exp(-(x/1 mm)^2 - i*k0*x^2/0.2)' }, path: [space(0.1)] },
    /source: the phase/,
  ],
])('the points named for %s bring its focus to the right size', async (_, change, fault) => {
  const [points] = await onlyWarning(
    { ...SLAB, ...change },
    new RegExp(`${fault.source}.*Use (\\d+) points \\(beam.points\\)`),
  );
  const { beam, warnings } = (await run({ ...SLAB, ...change, points })).summary;
  expect(warnings).toEqual([]);
  expect(relative(beam.radius[0], 0.2 / (K0 * 1e-3))).toBeLessThan(2e-3);
});

test('a tilt that aliases to nothing is seen', async () => {
  const beam: Overrides = { ...SLAB, points: 81, path: [{ type: 'tilt', angle: '10 mrad' }, space(0.1)] };
  const [points] = await onlyWarning(
    beam,
    /path\[0\]: the phase of the tilt is under-sampled and aliases: it turns by 6.5 rad.*Use (\d+) points/,
  );
  const mended = (await run({ ...beam, points })).summary;
  expect(mended.warnings).toEqual([]);
  expect(relative(mended.beam.centroid[0], 1e-3)).toBeLessThan(3e-3);
});

test('a waist finer than the grid', async () => {
  const beam: Overrides = { ...SLAB, source: { type: 'gaussian', waist: '0.12 mm' }, path: [space(0.2)] };
  const [points] = await onlyWarning(
    beam,
    /source: the beam has a focus or detail .* too fine for the grid.*Use (\d+) points/,
  );
  const mended = await run({ ...beam, points });
  expect(mended.summary.warnings).toEqual([]);
  expect(
    errorFrom(
      mended,
      product(throughMatrix(0.12e-3, [1, 0.2, 0, 1]), () => [1, 0]),
    ),
  ).toBeLessThan(2e-3);
});

test('a lens that collimates a beam is no fault', async () => {
  const source = { type: 'gaussian', waist: '60 um', waistPosition: -0.15 } as const;
  const { warnings } = (
    await run({ ...SLAB, points: 400, source, path: [{ type: 'lens', focalLength: 0.15 }, space(1)] })
  ).summary;
  expect(warnings).toEqual([]);
});

test('resampling too coarsely, or to too small a window, is blamed on that element', async () => {
  const tilted: Overrides = { ...SLAB, points: 800, source: { type: 'gaussian', waist: '1 mm', tilt: '5 mrad' } };
  const [points] = await onlyWarning(
    { ...tilted, path: [{ type: 'resample', points: 41 }] },
    /Use (\d+) points \(beam.path\[0\].points\)/,
  );
  expect((await run({ ...tilted, path: [{ type: 'resample', points }] })).summary.warnings).toEqual([]);
  const [window] = await onlyWarning(
    { ...SLAB, path: [{ type: 'resample', window: '2 mm' }] },
    /path\[0\]: 4.\d% of the power.*window: (.*) with/,
  );
  expect((await run({ ...SLAB, path: [{ type: 'resample', window }] })).summary.warnings).toEqual([]);
});

test.each<[string, Partial<Overrides>]>([
  ['spreads', { path: [space(6), space(6)] }],
  ['spreads between walls', { boundary: 'reflecting', geometry: 'radial', path: [space(12)] }],
  ['leaves between two samples', { points: 800, samples: 1, path: [{ type: 'tilt', angle: '5 mrad' }, space(2)] }],
  ['starts too wide', { window: '3 mm', path: [space(0.1)] }],
])('the window named for a beam that %s keeps it', async (_, change) => {
  const [window, points] = await onlyWarning(
    { ...SLAB, ...change },
    /of the power reaches the edge.*use window: (.*) with (\d+) points/,
  );
  const mended = await run({ ...SLAB, ...change, window, points });
  expect(mended.summary.warnings).toEqual([]);
  expect(kept(mended)).toBeCloseTo(1, 4);
});

test('angles too wide for the paraxial equation', async () => {
  const beam = (waist: string): Overrides => ({
    ...SLAB,
    window: '20 um',
    points: 200,
    source: { type: 'gaussian', waist },
    path: [space(2e-6)],
  });
  const [radius] = await onlyWarning(
    beam('0.8 um'),
    /angles of 0.4 rad, too wide for the paraxial equation.*radius (.*) or more/,
  );
  expect((await run(beam(radius))).summary.warnings).toEqual([]);
});

test('too few given steps', async () => {
  const beam = (steps: number | string): Overrides => ({
    ...SLAB,
    points: 400,
    source: { type: 'gaussian', waist: '0.3 mm' },
    path: [{ type: 'space', length: 1, steps }],
  });
  const [steps] = await onlyWarning(beam(3), /path\[0\]: the error of 3 steps.*at least (\d+)/);
  const mended = await run(beam(steps));
  expect(mended.summary.warnings).toEqual([]);
  expect(
    errorFrom(
      mended,
      product(throughMatrix(0.3e-3, [1, 1, 0, 1]), () => [1, 0]),
    ),
  ).toBeLessThan(1e-2);
});

test('given steps through a guide are judged by the error that lasts', async () => {
  const beam = (steps: number | string): Overrides => ({
    window: '45 um',
    index: 1.46,
    points: 200,
    geometry: 'radial',
    source: { type: 'gaussian', waist: '5 um' },
    path: [{ type: 'medium', length: '1 mm', index: FIBRE, steps }],
  });
  const [coarse, given, fine] = [await run(beam(100)), await run(beam(1000)), await run(beam(8000))];
  expect(given.summary.warnings.join()).not.toMatch(/steps/);
  expect(distance(given.fields.A, fine.fields.A)).toBeLessThan(0.05);
  expect(coarse.summary.warnings.join()).toMatch(/the error of 100 steps/);
  expect(distance(coarse.fields.A, fine.fields.A)).toBeGreaterThan(0.05);
});

test('power above the critical is no fault in a thin plate, nor in a medium that defocuses', async () => {
  const through = (length: number, n2: number): Overrides => ({
    ...SLAB,
    geometry: 'radial',
    source: { type: 'gaussian', waist: '1 mm', power: '10 MW' },
    path: [{ type: 'medium', length, n2 }],
  });
  await onlyWarning(through(0.5, 3e-20), /2.02 times the critical power of 4940000 W.*collapse/);
  for (const beam of [through(0.01, 3e-20), through(0.5, -3e-20)])
    expect((await run(beam)).summary.warnings).toEqual([]);
});

test('a guide far from beam.index needs no advice, and spreads its light as it does beside its own', async () => {
  const beam: Overrides = {
    ...SLAB,
    window: '45 um',
    source: { type: 'gaussian', waist: '5 um' },
    path: [{ type: 'medium', length: '10 um', index: FIBRE }],
  };
  const [far, near] = [(await run(beam)).summary, (await run({ ...beam, index: 1.46 })).summary];
  expect([...far.warnings, ...near.warnings]).toEqual([]);
  expect(relative(far.beam.radius[0], near.beam.radius[0])).toBeLessThan(1e-9);
});

test.each<[string, Partial<Overrides>]>([
  ['beam.wavelength', { wavelength: 1.55 }],
  ['beam.window', { window: 8 }],
  ['beam.source.waist', { source: { type: 'gaussian', waist: 0.5 } }],
  ['beam.path[0].focalLength', { path: [{ type: 'lens', focalLength: 100 }] }],
  ['beam.path[0].radius', { path: [{ type: 'aperture', radius: 'hole' }] }],
])('%s without its unit', async (key, change) => {
  const { warnings } = (await run({ ...SLAB, points: 101, ...change }, { parameters: { hole: 2 } })).summary;
  expect(warnings[0]).toMatch(/has no unit.*Add the unit/);
  expect(warnings[0].startsWith(`${key}: `)).toBe(true);
});

test('plain SI numbers, and large lengths with their unit, are no fault', async () => {
  const path: BeamElement[] = [{ type: 'lens', focalLength: '100 m' }, space(1.5)];
  expect((await run({ ...SLAB, wavelength: 1e-6, window: 8e-3, path })).summary.warnings).toEqual([]);
});
