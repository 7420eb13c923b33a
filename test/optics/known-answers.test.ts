// Whole studies against closed forms and published values.
import { expect, test } from 'vitest';
import type { BeamElement } from '../../src/optics/model/types.js';
import { findModes } from '../../src/optics/modes/find-modes.js';
import {
  errorFrom,
  FIBRE,
  FIBRE_WINDOW,
  K0,
  kept,
  modelOf,
  type Overrides,
  polar,
  product,
  relative,
  run,
  throughMatrix,
} from './support.js';

const FOCUS: Overrides = {
  wavelength: '800 nm',
  window: '80 mm',
  source: { type: 'gaussian', waist: '10 mm' },
  path: [
    { type: 'lens', focalLength: '1.5 m' },
    { type: 'space', length: '1.5 m' },
  ],
};

test('a 10 mm beam focuses to 38 µm on the default radial grid', async () => {
  const { beam, warnings } = (await run({ ...FOCUS, geometry: 'radial' })).summary;
  expect(relative(beam.peakIntensity, 68538.92)).toBeLessThan(1e-4);
  expect(relative(beam.radius[0], 38.197186e-6)).toBeLessThan(1e-5);
  expect(warnings).toEqual([]);
});

test('on 1000² points the phase of that lens is under-sampled, and the run says so', async () => {
  const { warnings } = (await run({ ...FOCUS, points: 1000, path: FOCUS.path?.slice(0, 1) })).summary;
  expect(warnings).toEqual([
    expect.stringMatching(/path\[0\]: the phase of the lens is under-sampled.* 4\.2 rad.*radial/),
  ]);
});

test('a tilt of 25 mrad aliases on 500 or 1000 points, and makes one spot at 2.5 mm on the points that the warning names', async () => {
  const tilted = (points: number | number[], geometry?: 'slab') =>
    run({
      window: Array.isArray(points) ? ['20 mm', '3 mm'] : '20 mm',
      points: points as number,
      geometry,
      source: { type: 'gaussian', waist: '0.5 mm', tilt: '25 mrad' },
      path: [{ type: 'space', length: '100 mm' }],
    });
  const [flat] = (await tilted([500, 32])).summary.warnings;
  expect(flat).toMatch(/tilt is under-sampled and aliases.*Use \[\d+, 32\] points/);
  const [warning] = (await tilted(1000, 'slab')).summary.warnings;
  expect(warning).toMatch(/tilt is under-sampled and aliases/);
  const { beam, warnings } = (await tilted(Number(warning.match(/Use (\d+) points/)?.[1]), 'slab')).summary;
  expect(warnings).toEqual([]);
  expect(relative(beam.centroid[0], 2.5e-3)).toBeLessThan(1e-3);
  expect(relative(beam.radius[0], 0.50403655e-3)).toBeLessThan(1e-4);
  expect(beam.m2[0]).toBeCloseTo(1, 2);
});

test.each([
  { points: 64, window: '28 um', steps: undefined },
  { points: 128, geometry: 'radial' as const, steps: undefined },
  // So fine a grid for its step that ripples along both axes keep step with the mode.
  { points: 128, window: '18 um', steps: 1000 },
])('the mode of a fibre keeps its modulus over 1 mm, and gains its phase: %o', async ({ steps, ...grid }) => {
  const through = (length: string) =>
    run({
      ...FIBRE_WINDOW,
      ...grid,
      source: { type: 'mode' },
      path: [{ type: 'medium', length, index: FIBRE, steps }],
    });
  const [{ fields }, end] = [await through('0'), await through('1 mm')];
  const { re, im } = end.fields.A;
  const changes = Array.from(re.data, (_, at) => Math.abs(Math.hypot(re.data[at], im.data[at]) - fields.A.re.data[at]));
  expect(changes.reduce((a, b) => Math.max(a, b))).toBeLessThan(2e-3);
  const centre = re.shape.map((points) => ('geometry' in grid ? 0 : points / 2));
  expect(Math.abs(Math.atan2(im.get(...centre), re.get(...centre)) - 2 * Math.PI + 8.88074007)).toBeLessThan(3e-3);
  expect(end.summary.beam.overlap).toBeCloseTo(1, 5);
  expect(end.summary.warnings).toEqual([]);
});

test.each(['cartesian', 'radial', 'slab'] as const)(
  'a %s beam follows the ABCD law through two lenses, with its Gouy phase',
  async (geometry) => {
    const path: BeamElement[] = [
      { type: 'space', length: 0.2 },
      { type: 'lens', focalLength: 1 },
      { type: 'space', length: 0.5 },
      { type: 'lens', focalLength: -2 },
      { type: 'space', length: 0.8 },
    ];
    let [a, b, c, d] = [1, 0, 0, 1];
    for (const element of path) {
      if (element.type === 'space') [a, b] = [a + +element.length * c, b + +element.length * d];
      if (element.type === 'lens') [c, d] = [c - a / +element.focalLength, d - b / +element.focalLength];
    }
    const result = await run({
      window: '5 mm',
      points: 160,
      geometry,
      source: { type: 'gaussian', waist: '0.5 mm' },
      path,
    });
    const factor = throughMatrix(0.5e-3, [a, b, c, d]);
    expect(errorFrom(result, product(factor, geometry === 'slab' ? () => [1, 0] : factor))).toBeLessThan(1e-4);
    expect(relative(result.summary.beam.radius[0], 0.5e-3 * Math.hypot(a, (2 * b) / (K0 * 0.25e-6)))).toBeLessThan(
      1e-4,
    );
    for (const m2 of result.series.m2X) expect(m2).toBeCloseTo(1, 4);
    expect(result.summary.warnings).toEqual([]);
  },
);

test.each([
  ['cartesian', 4],
  ['radial', 4],
  ['slab', 2],
] as const)('a %s grid has order %i', async (geometry, spaceOrder) => {
  const factor = throughMatrix(1e-3, [1, 3, 0, 1]);
  const errors: number[] = [];
  for (const points of [49, 97]) {
    const beam: Overrides = {
      window: '12 mm',
      points,
      geometry,
      tolerance: 1e-9,
      source: { type: 'gaussian', waist: '1 mm' },
    };
    const result = await run({ ...beam, path: [{ type: 'space', length: 3 }] }, { solver: { spaceOrder } });
    errors.push(errorFrom(result, product(factor, geometry === 'slab' ? () => [1, 0] : factor)));
  }
  expect(Math.abs(Math.log2(errors[0] / errors[1]) - spaceOrder)).toBeLessThan(0.2);
});

test.each([1e-3, 1e-5])(
  'steps through a graded rod meet a tolerance of %f, and not by far too much',
  async (tolerance) => {
    const [gradient, length] = [2000, 1.2e-3];
    const result = await run({
      window: '160 um',
      points: 1200,
      geometry: 'slab',
      index: 1.5,
      tolerance,
      source: { type: 'gaussian', waist: '12 um' },
      path: [{ type: 'medium', length, index: `1.5*sqrt(1 - (${gradient}*x)^2)` }],
    });
    const [cos, sin] = polar(1, gradient * length);
    const factor = throughMatrix(12e-6, [cos, sin / gradient, -gradient * sin, cos], 1.5 * K0);
    const error = errorFrom(
      result,
      product(factor, () => [1, 0]),
    );
    expect(error).toBeLessThan(tolerance);
    expect(error).toBeGreaterThan(tolerance / 30);
  },
);

test('light crosses a coupler of two fibres in the length that its supermodes give', async () => {
  const core = (x: string): string => `if(hypot(${x} - 4.5 um, y) < 2.5 um, 1.456, 1.45)`;
  const beam: Overrides = {
    window: ['40 um', '30 um'],
    points: [64, 48],
    index: 1.453,
    samples: 40,
    source: { type: 'mode', index: core('x') },
    path: [{ type: 'medium', length: '5 mm', index: core('abs(x)'), steps: 2000 }],
  };
  const [even, odd] = (await findModes(modelOf(beam))).modes.map(({ effectiveIndex }) => effectiveIndex);
  const { z, centroidX } = (await run(beam)).series;
  const after = centroidX.findIndex((x) => x < 0);
  const halfway = z[after] - (centroidX[after] * (z[after] - z[after - 1])) / (centroidX[after] - centroidX[after - 1]);
  expect(relative(2 * halfway, 1e-6 / (2 * (even - odd)))).toBeLessThan(5e-3);
  expect(Math.min(...centroidX)).toBeLessThan(-0.99 * centroidX[0]);
});

// G. Fibich and A. L. Gaeta, "Critical power for self-focusing in bulk media and in hollow waveguides".
test('a Gaussian beam collapses at 1.05 times the critical power, and not at 0.95', async () => {
  const critical = (1.8962 * 1e-12) / (4 * Math.PI * 1.45 * 3e-20);
  const at = (share: number) =>
    run({
      window: '3 mm',
      points: 800,
      geometry: 'radial',
      index: 1.45,
      samples: 40,
      source: { type: 'gaussian', waist: '0.1 mm', power: share * critical },
      path: [{ type: 'medium', length: '0.2 m', n2: 3e-20 }],
    });
  const [below, above] = [await at(0.95), await at(1.05)];
  expect(Math.max(...below.series.peakIntensity) / below.series.peakIntensity[0]).toBeLessThan(4);
  expect(below.summary.warnings.join()).not.toMatch(/collapse/);
  expect(Math.max(...above.series.peakIntensity) / above.series.peakIntensity[0]).toBeGreaterThan(50);
  expect(above.summary.warnings.join()).toMatch(
    /times the critical power.*collapses the beam below the grid's spacing/,
  );
});

test('a Kerr soliton in a slab keeps its shape and gains its phase', async () => {
  const [width, n2, length] = [20e-6, 1e-6, 0.02];
  const height = 1 / (K0 * width * Math.sqrt(n2));
  const result = await run({
    window: '0.6 mm',
    points: 400,
    geometry: 'slab',
    source: { type: 'field', value: `${height}*sech(x/${width})` },
    path: [{ type: 'medium', length, n2 }],
  });
  expect(errorFrom(result, (x) => polar(height / Math.cosh(x / width), length / (2 * K0 * width ** 2)))).toBeLessThan(
    1e-3 * height,
  );
});

test.each<[string, Partial<Overrides>]>([
  [
    'at a shallow angle',
    { geometry: 'slab', points: 400, source: { type: 'gaussian', waist: '0.4 mm', tilt: '4 mrad' } },
  ],
  [
    'at a steep angle',
    { geometry: 'slab', points: 1200, source: { type: 'gaussian', waist: '0.4 mm', tilt: '-25 mrad' } },
  ],
  ['by a corner', { points: 128, source: { type: 'gaussian', waist: '0.4 mm', tilt: ['3.5 mrad', '-3.5 mrad'] } }],
  [
    'as a ring',
    {
      geometry: 'radial',
      points: 500,
      source: { type: 'field', value: 'exp(-((r - 1 mm)/0.25 mm)^2 + 0.008*i*k0*r)' },
    },
  ],
])('the edge reflects under 1e-6 of a beam that leaves %s', async (name, beam) => {
  // The beam has gone, and what the edge sent back has not yet crossed the window.
  const length = { 'at a steep angle': 0.2, 'as a ring': 0.45 }[name] ?? 1.4;
  const leaving: Overrides = { window: '4 mm', ...beam, path: [{ type: 'space', length }] };
  expect(kept(await run(leaving))).toBeLessThan(1e-6);
  expect(kept(await run({ ...leaving, boundary: 'reflecting' }))).toBeCloseTo(1, 10);
});

test.each([
  ['f64', 1e-10],
  ['f32', 1e-4],
] as const)('lossless power is conserved over 5000 steps in %s', async (precision, limit) => {
  const rod: BeamElement = { type: 'medium', length: '5 mm', steps: 5000, index: '1.46*sqrt(1 - (r/200 um)^2)' };
  const beams: Overrides[] = [
    {
      ...FIBRE_WINDOW,
      window: '70 um',
      points: 48,
      source: { type: 'gaussian', waist: '7 um', offset: '3 um' },
      path: [rod],
    },
    {
      ...FIBRE_WINDOW,
      window: '70 um',
      points: 100,
      geometry: 'radial',
      source: { type: 'gaussian', waist: '7 um' },
      path: [{ ...rod, n2: 1e-4 }],
    },
    {
      window: '16 mm',
      points: 48,
      source: { type: 'gaussian', waist: '1.2 mm' },
      path: [{ type: 'space', length: 2, steps: 5000 }],
    },
  ];
  for (const beam of beams) {
    const result = await run(beam, { solver: { precision } });
    expect(result.summary.steps).toBe(5000);
    expect(Math.abs(kept(result) - 1)).toBeLessThan(limit);
  }
});
