import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { applyAssignments } from '../../src/cli/overrides.js';
import { encodeNpy } from '../../src/io/npy.js';
import { parseModel } from '../../src/model/source.js';
import { besselJ } from '../../src/optics/model/bessel.js';
import type { BeamModel, BeamSource } from '../../src/optics/model/types.js';
import { emptyFolder } from '../support/command.js';
import {
  distance,
  errorFrom,
  FIBRE,
  FIBRE_WINDOW,
  K0,
  polar,
  product,
  relative,
  run,
  runModel,
  throughMatrix,
} from './support.js';

const GRID = { window: '10 mm', points: 97 };

test('an elliptical, astigmatic, offset and tilted Gaussian beam reaches its waists', async () => {
  const { series, summary } = await run({
    ...GRID,
    points: 161,
    source: {
      type: 'gaussian',
      waist: ['0.5 mm', '0.8 mm'],
      waistPosition: [1, -0.5],
      offset: ['-0.5 mm', '0.3 mm'],
      tilt: ['0.4 mrad', '-0.2 mrad'],
      power: '2 mW',
    },
    path: [{ type: 'space', length: 1 }],
  });
  expect(series.power[0]).toBeCloseTo(2e-3, 14);
  expect(relative(series.radiusX[0], 0.5e-3 * Math.hypot(1, 2 / (K0 * 0.25e-6)))).toBeLessThan(1e-8);
  const { centroid, radius, m2, peakIntensity } = summary.beam;
  const wide = 0.8e-3 * Math.hypot(1, 3 / (K0 * 0.64e-6));
  for (const [value, exact] of [
    [centroid[0], -0.1e-3],
    [centroid[1], 0.1e-3],
    [radius[0], 0.5e-3],
    [radius[1], wide],
    [m2[0], 1],
    [m2[1], 1],
  ])
    expect(relative(value, exact)).toBeLessThan(1e-3);
  expect(relative(peakIntensity, 4e-3 / (Math.PI * 0.5e-3 * wide))).toBeLessThan(1e-2);
});

test('without a power, a Gaussian beam has amplitude 1 at its waist', async () => {
  const result = await run({ ...GRID, source: { type: 'gaussian', waist: '1 mm', waistPosition: 2 } });
  expect(errorFrom(result, product(throughMatrix(1e-3, [1, -2, 0, 1])))).toBeLessThan(1e-14);
});

test.each<[BeamSource, number[], 'radial'?]>([
  [{ type: 'hermite-gauss', waist: '0.8 mm', order: [3, 1] }, [7, 3]],
  [{ type: 'laguerre-gauss', waist: '0.8 mm', order: [1, -2] }, [5, 5]],
  [{ type: 'laguerre-gauss', waist: '0.8 mm', order: [2, 0] }, [5, 5], 'radial'],
])('%o has its M², and propagates into its own formula', async (source, m2, geometry) => {
  const moved = await run({ ...GRID, geometry, source, path: [{ type: 'space', length: 1 }] });
  const there = await run({ ...GRID, geometry, source: { ...source, waistPosition: -1 } as BeamSource });
  expect(distance(moved.fields.A, there.fields.A)).toBeLessThan(1e-3);
  for (const axis of [0, 1]) expect(relative(moved.summary.beam.m2[axis], m2[axis])).toBeLessThan(1e-3);
  expect(relative(moved.series.power[0], (Math.PI * 0.64e-6) / 2)).toBeLessThan(1e-5);
});

test('a positive charge turns the phase from x towards y', async () => {
  const result = await run({ ...GRID, source: { type: 'laguerre-gauss', waist: '1 mm', order: [0, 1] } });
  const exact = (x: number, y: number): number[] =>
    [x, y].map((part) => Math.SQRT2 * 1e3 * part * Math.exp(-1e6 * (x * x + y * y)));
  expect(errorFrom(result, exact)).toBeLessThan(1e-14);
});

test('a super-Gaussian beam', async () => {
  const result = await run({ ...GRID, source: { type: 'super-gaussian', waist: ['2 mm', '3 mm'], order: 5 } });
  expect(errorFrom(result, (x, y) => [Math.exp(-(Math.hypot(x / 2e-3, y / 3e-3) ** 5))])).toBeLessThan(1e-14);
});

test('Bessel functions match SciPy’s', () => {
  for (const [order, x, value] of [
    [0, 1, 0.7651976866],
    [1, 10, 0.0434727462],
    [0, 50, 0.05581232767],
    [2, 100, -0.02152875734],
    [20, 50, -0.1167043528],
  ])
    expect(besselJ(order, x)).toBeCloseTo(value, 9);
});

test('the core of a Bessel beam does not spread, and a higher order is a vortex', async () => {
  const source = { type: 'bessel', angle: '2 mrad' } as const;
  const { fields, coordinates } = await run({
    window: '20 mm',
    points: 800,
    geometry: 'radial',
    source,
    path: [{ type: 'space', length: 0.3, steps: 600 }],
  });
  for (const node of [0, 10, 25]) {
    const [re, im] = polar(besselJ(0, 2e-3 * K0 * coordinates.r[node]), -K0 * 2e-6 * 0.3);
    expect(Math.hypot(fields.A.re.get(node) - re, fields.A.im.get(node) - im)).toBeLessThan(2e-3);
  }
  const vortex = await run({ ...GRID, source: { ...source, order: 2, waist: '2 mm' } });
  const exact = (x: number, y: number): number[] =>
    polar(besselJ(2, 2e-3 * K0 * Math.hypot(x, y)) * Math.exp(-(x * x + y * y) / 4e-6), 2 * Math.atan2(y, x));
  expect(errorFrom(vortex, exact)).toBeLessThan(1e-12);
});

test('an expression uses r, phi, k0 and the parameters', async () => {
  const source = { type: 'field', value: 'exp(-(r/w)^2 + i*phi + i*k0*1e-4*x)' } as const;
  const result = await run({ ...GRID, points: 32, source }, { parameters: { w: '1500*wavelength' } });
  const exact = (x: number, y: number): number[] =>
    polar(Math.exp(-(x * x + y * y) / 2.25e-6), Math.atan2(y, x) + K0 * 1e-4 * x);
  expect(errorFrom(result, exact)).toBeLessThan(1e-14);
});

test('an .npy file is found beside its model, also after --set, and is moved and normalised', async () => {
  const folder = emptyFolder();
  const { re, im } = (await run({ ...GRID, source: { type: 'gaussian', waist: ['1 mm', '1.5 mm'], tilt: '0.1 mrad' } }))
    .fields.A;
  writeFileSync(
    join(folder, 'a.npy'),
    Buffer.concat(Array.from(encodeNpy({ shape: re.shape, re: re.data, im: im.data }), (chunk) => Buffer.from(chunk))),
  );
  const text = 'beam: { wavelength: 1 um, window: 10 mm, points: 97, source: { type: file, file: a.npy } }';
  const model = parseModel(text, join(folder, 'model.yaml'));
  expect(distance((await runModel(model as unknown as BeamModel)).fields.A, { re, im })).toBe(0);
  applyAssignments(model, ['beam.source.power=3', 'beam.source.offset=[0, 0.55 mm]']);
  const { power, centroid, radius } = (await runModel(model as unknown as BeamModel)).summary.beam;
  expect(power).toBeCloseTo(3, 12);
  expect(centroid[1]).toBeCloseTo(0.55e-3, 9);
  expect(radius[0]).toBeCloseTo(1e-3, 9);
});

test('a higher mode is launched, and is orthogonal to the fundamental', async () => {
  const { series } = await run({
    ...FIBRE_WINDOW,
    geometry: 'slab',
    points: 200,
    source: { type: 'mode', order: 1, power: 1 },
    overlap: { type: 'mode' },
    path: [{ type: 'medium', length: '0.2 mm', index: FIBRE }],
  });
  expect(Math.max(...series.overlap)).toBeLessThan(1e-10);
  expect(relative(series.radiusX.at(-1) as number, series.radiusX[0])).toBeLessThan(1e-3);
});

test('an offset mode overlaps the centred one as Gaussians do', async () => {
  // The fundamental mode of n² = n0²(1 − g²x²) has w² = 2/(k·g).
  const source = { type: 'mode', index: 'sqrt(1 - (2000*x)^2)', offset: '7 um' } as const;
  const { overlap } = (await run({ window: '120 um', points: 200, geometry: 'slab', source })).summary.beam;
  expect(overlap).toBeCloseTo(Math.exp((-49e-12 * K0 * 2000) / 2), 6);
});
