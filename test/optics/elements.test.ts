import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ndarray from 'ndarray';
import { expect, test } from 'vitest';
import type { Axis } from '../../src/model/grid.js';
import { phaseScreen } from '../../src/optics/model/screen.js';
import type { BeamElement } from '../../src/optics/model/types.js';
import { findModes } from '../../src/optics/modes/find-modes.js';
import { emptyFolder } from '../support/command.js';
import {
  distance,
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

const BEAM: Overrides = { window: '6 mm', points: 129, source: { type: 'gaussian', waist: '0.6 mm' } };
const SLAB: Overrides = { ...BEAM, geometry: 'slab', points: 400 };
const space = (length: number): BeamElement => ({ type: 'space', length });

test('a cylindrical lens focuses along its own axis, and a pair of focal lengths along both', async () => {
  const matrix = (f: number): ((x: number) => number[]) => throughMatrix(0.6e-3, [1 - 0.8 / f, 0.8, -1 / f, 1]);
  const cylinder = await run({ ...BEAM, path: [{ type: 'lens', focalLength: 1.5, axis: 'y' }, space(0.8)] });
  expect(errorFrom(cylinder, product(matrix(Number.POSITIVE_INFINITY), matrix(1.5)))).toBeLessThan(2e-4);
  const toric = await run({ ...BEAM, path: [{ type: 'lens', focalLength: [2, -8] }, space(0.8)] });
  expect(errorFrom(toric, product(matrix(2), matrix(-8)))).toBeLessThan(2e-4);
});

test('an offset lens, a tilt and a phase mask each steer the beam', async () => {
  const elements: BeamElement[] = [
    { type: 'lens', focalLength: 1, offset: '0.5 mm' },
    { type: 'tilt', angle: '0.5 mrad' },
    { type: 'mask', phase: 'k0*x*0.5 mrad' },
  ];
  for (const element of elements)
    expect(relative((await run({ ...SLAB, path: [element, space(1)] })).summary.beam.centroid[0], 0.5e-3)).toBeLessThan(
      1e-5,
    );
});

test('a round hole of one Fresnel zone doubles the amplitude on the axis, and two make it dark', async () => {
  for (const [length, amplitude] of [
    [1, 2],
    [0.5, 0],
  ]) {
    const { fields, summary } = await run({
      window: '16 mm',
      points: 800,
      geometry: 'radial',
      source: { type: 'field', value: 1 },
      path: [{ type: 'aperture', radius: '1 mm' }, space(length)],
    });
    expect(Math.hypot(fields.A.re.get(0) - amplitude, fields.A.im.get(0))).toBeLessThan(0.02);
    expect(summary.warnings.join()).not.toMatch(/beam\.source/);
  }
});

test('an aperture has its true area and centre wherever the nodes fall', async () => {
  const shapes: [BeamElement, number][] = [
    [{ type: 'aperture', radius: '1.03 mm', offset: ['0.21 mm', 0] }, Math.PI * 1.03e-3 ** 2],
    [{ type: 'aperture', width: ['1.01 mm', '2.07 mm'], offset: '0.21 mm' }, 1.01e-3 * 2.07e-3],
  ];
  for (const [aperture, area] of shapes) {
    const through = (element: BeamElement) =>
      run({ window: '4 mm', points: 41, source: { type: 'field', value: 1 }, path: [element] });
    const [open, blocked] = [await through(aperture), await through({ ...aperture, invert: true } as BeamElement)];
    expect(relative((open.fields.A.re.data as Float64Array).reduce((a, b) => a + b) * 1e-8, area)).toBeLessThan(1e-4);
    expect(relative(open.summary.beam.centroid[0], 0.21e-3)).toBeLessThan(0.05);
    for (const [at, value] of open.fields.A.re.data.entries())
      expect(value + blocked.fields.A.re.data[at]).toBeCloseTo(1, 12);
  }
});

test('masks take expressions and arrays', async () => {
  const phase = ndarray(new Float64Array(400).map((_, at) => at / 400));
  const result = await run({ ...SLAB, path: [{ type: 'mask', amplitude: 'cos(x/1 mm)', phase }] });
  const exact = (x: number): number[] =>
    polar(Math.cos(1e3 * x) * Math.exp(-(x ** 2) / 0.36e-6), ((x / 6e-3 + 0.5) * 399) / 400);
  expect(errorFrom(result, exact)).toBeLessThan(1e-13);
});

test.each([
  ['uniform loss', '1 + 1e-7*i', 1e-7],
  ['gain that fills the beam', 'if(abs(x) < 2.9 mm, 1 - 1e-7*i, 1)', -1e-7],
  ['loss that grows along z', '1 + 2e-7*i*z', 1e-7],
])('%s changes the power by exp(−2·k0·Im n·z)', async (_, index, mean) => {
  const result = await run({ ...SLAB, path: [{ type: 'medium', length: 1, index }] });
  expect(relative(kept(result), Math.exp(-2 * K0 * mean))).toBeLessThan(1e-6);
  expect(result.summary.warnings).toEqual([]);
});

test('a uniform index above the reference advances the phase', async () => {
  const result = await run({ ...SLAB, path: [{ type: 'medium', length: 1, index: 1 + 1e-7 }] });
  expect(
    errorFrom(
      result,
      product(throughMatrix(0.6e-3, [1, 1, 0, 1]), () => [1, K0 * 1e-7]),
    ),
  ).toBeLessThan(1e-5);
});

test('in the frame of a bend, a free beam drifts outwards by z²/2R', async () => {
  const path: BeamElement[] = [{ type: 'medium', length: 0.5, bendRadius: '250 m', bendDirection: '90 deg' }];
  const { centroid } = (await run({ ...BEAM, points: [32, 160], path })).summary.beam;
  expect(centroid[0]).toBeCloseTo(0, 12);
  expect(relative(centroid[1], 0.5e-3)).toBeLessThan(2e-3);
});

test('the mode of a bent slab fades at the loss that the mode solver gives', async () => {
  const beam: Overrides = {
    ...FIBRE_WINDOW,
    points: 200,
    geometry: 'slab',
    modes: { count: 1 },
    source: { type: 'mode' },
    path: [{ type: 'medium', length: '1 mm', index: FIBRE, bendRadius: '1.2 mm' }],
  };
  const [{ loss }] = (await findModes(modelOf(beam))).modes;
  expect(loss).toBeGreaterThan(10);
  expect(relative(-1e4 * Math.log10(kept(await run(beam))), loss)).toBeLessThan(1e-2);
});

test.each(['radial', 'cartesian'] as const)('a slow %s taper carries one mode into the other', async (geometry) => {
  const { series } = await run({
    ...FIBRE_WINDOW,
    window: '30 um',
    points: 44,
    geometry,
    source: { type: 'mode' },
    overlap: { type: 'mode', index: 'if(r < 3 um, 1.46, 1.45)' },
    path: [{ type: 'medium', length: '1 mm', index: 'if(r < 5 um - 0.002*z, 1.46, 1.45)' }],
  });
  expect(series.overlap[0]).toBeLessThan(0.9);
  expect(series.overlap.at(-1)).toBeGreaterThan(0.999);
});

test('an index is an array of one plane, or of several with z last', async () => {
  const x = (at: number): number => 6e-3 * (at / 399 - 0.5);
  const through = (index: unknown) =>
    run({ ...SLAB, path: [{ type: 'medium', length: 1, steps: 100, index } as BeamElement] });
  const plane = ndarray(new Float64Array(400).map((_, at) => 1 + 1e-3 * x(at)));
  expect(distance((await through(plane)).fields.A, (await through('1 + 1e-3*x')).fields.A)).toBeLessThan(1e-8);
  const stack = ndarray(
    new Float64Array(1200).map((_, at) => 1 + 1e-3 * x(Math.floor(at / 3)) * (at % 3)),
    [400, 3],
  );
  const fromStack = await through(stack);
  expect(distance(fromStack.fields.A, (await through('1 + 2e-3*x*z')).fields.A)).toBeLessThan(1e-5);
  expect(relative(fromStack.summary.beam.centroid[0], 2e-3 / 6)).toBeLessThan(1e-3);
});

test('a table of x and n is one profile, not two planes along z', async () => {
  const file = join(emptyFolder(), 'index.csv');
  const positions = Array.from({ length: 400 }, (_, at) => 6e-3 * (at / 399 - 0.5));
  writeFileSync(file, positions.map((x) => `${x},${1 + 1e-3 * x}\n`).join(''));
  const { beam, warnings } = (await run({ ...SLAB, path: [{ type: 'medium', length: 1, index: { file } }] })).summary;
  expect(relative(beam.centroid[0], 0.5e-3)).toBeLessThan(1e-3);
  expect(warnings).toEqual([expect.stringMatching(/first column is the coordinates of x/)]);
});

test('steps find a jump of the index along z', async () => {
  const result = await run({ ...SLAB, path: [{ type: 'medium', length: 1, index: 'if(z < 0.37, 1 + 1e-6, 1)' }] });
  expect(
    errorFrom(
      result,
      product(throughMatrix(0.6e-3, [1, 1, 0, 1]), () => [1, K0 * 0.37e-6]),
    ),
  ).toBeLessThan(1e-3);
});

test.each(['cartesian', 'radial'] as const)('a %s beam is resampled to follow its spreading', async (geometry) => {
  const path: BeamElement[] = [
    space(0.5),
    { type: 'resample', window: '9 mm' },
    space(1),
    { type: 'resample', window: '14 mm', points: 140 },
    space(1.5),
  ];
  const result = await run({ ...BEAM, geometry, path });
  expect(result.fields.A.re.shape[0]).toBe(140);
  expect(errorFrom(result, product(throughMatrix(0.6e-3, [1, 3, 0, 1])))).toBeLessThan(2e-4);
  expect(result.summary.warnings).toEqual([]);
});

test.each([1, 2])('screens on %i axes have the structure function 6.88·(r/r0)^(5/3)', (count) => {
  const [points, screens] = count === 1 ? [32, 800] : [16, 200];
  const axes = Array(count).fill({ points, spacing: 0.01 } as Axis);
  const sums = new Map([4, points - 1].map((gap) => [gap, 0]));
  for (let seed = 0; seed < screens; seed++) {
    const phase = phaseScreen(axes, { r0: 0.05, outerScale: Number.POSITIVE_INFINITY, seed });
    for (const [gap, sum] of sums)
      sums.set(gap, sum + (phase[gap] - phase[0]) ** 2 + (phase[gap * points ** (count - 1)] - phase[0]) ** 2);
  }
  // Three standard errors of the mean.
  for (const [gap, sum] of sums)
    expect(relative(sum / (2 * screens), 6.88 * (gap / 5) ** (5 / 3))).toBeLessThan(
      3 * Math.sqrt(2 / (count * screens)),
    );
});

test('a screen keeps the power, is repeated by its seed, and is weakened by an outer scale', async () => {
  const through = (more: object) => run({ ...BEAM, points: 48, path: [{ type: 'screen', r0: '3 mm', ...more }] });
  const [first, again, other, bounded] = [
    await through({ seed: 7 }),
    await through({ seed: 7 }),
    await through({ seed: 8 }),
    await through({ seed: 7, outerScale: '0.2 mm' }),
  ];
  expect(kept(first)).toBeCloseTo(1, 12);
  expect(distance(first.fields.A, again.fields.A)).toBe(0);
  expect(distance(first.fields.A, other.fields.A)).toBeGreaterThan(0.1);
  expect(errorFrom(bounded, product(throughMatrix(0.6e-3, [1, 0, 0, 1])))).toBeLessThan(0.1);
});
