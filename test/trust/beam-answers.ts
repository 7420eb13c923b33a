// Beams that are easy to get silently wrong, against closed forms, on any device.
import { expect } from 'vitest';
import type { BeamElement, BeamModel } from '../../src/optics/model/types.js';
import { findModes } from '../../src/optics/modes/find-modes.js';
import type { BeamResult } from '../../src/optics/run/result.js';
import {
  errorFrom,
  K0,
  kept,
  modelOf,
  type Overrides,
  product,
  relative,
  run,
  throughMatrix,
} from '../optics/support.js';

export const space = (length: number): BeamElement => ({ type: 'space', length });
export const medium = (length: number, index: number | string, more = {}): BeamElement => ({
  type: 'medium',
  length,
  index,
  ...more,
});

export const PLANE_WAVE = { type: 'field', value: 1 } as const;
export const HOLE: BeamElement = { type: 'aperture', radius: '1 mm' };
export const ROD: Overrides = {
  wavelength: '1064 nm',
  window: '6 mm',
  geometry: 'radial',
  points: 400,
  source: { type: 'gaussian', waist: '1 mm' },
  path: [medium(0.1, '1.82 - 10*r^2'), space(0.45)],
};

export const SLAB: Overrides = {
  window: '1.6 mm',
  geometry: 'slab',
  points: 200,
  source: { type: 'gaussian', waist: '0.1 mm' },
};
export const GUIDE: Overrides = { window: '60 um', geometry: 'slab', points: 200, source: { type: 'mode' } };

export const branching = (slope: number, length: number): Overrides => ({
  ...GUIDE,
  wavelength: '1.55 um',
  window: '80 um',
  tolerance: 0.01,
  path: [medium(length, `if(abs(abs(x) - ${slope}*z) < 2.5 um, 1.456, 1.45)`)],
});

/** Against the beam of `SLAB` after 50 mm of air, and a film that adds an optical path in µm. */
export const filmError = (result: BeamResult, path: number, amplitude = 1): number =>
  errorFrom(
    result,
    product(throughMatrix(1e-4, [1, 0.05, 0, 1]), () => [amplitude, 2 * Math.PI * path]),
  );

export const intensityAt = ({ fields: { A } }: BeamResult, ...node: number[]): number =>
  A.re.get(...node) ** 2 + A.im.get(...node) ** 2;

/** The only warning is of a hard edge at `key`. Returns the points that it names. */
export function pointsForEdge({ summary: { warnings } }: BeamResult, key = 'beam.path[0]'): number {
  expect(warnings).toEqual([
    expect.stringMatching(/hard edge diffracts light at steeper angles than the grid carries/),
  ]);
  expect(warnings[0].startsWith(`${key}: `)).toBe(true);
  expect(warnings[0]).not.toMatch(/phase/);
  return Number(warnings[0].match(/Use (\d+) points/)?.[1]);
}

export function testBeamAnswers({ name, test: testOn, solver }) {
  const on = { solver } as Partial<BeamModel>;

  testOn(`a thermally lensed rod, then air, has the radius of its ray matrices on ${name}`, async () => {
    const { beam, warnings } = (await run(ROD, on)).summary;
    const pitch = Math.sqrt(20 / 1.82);
    const [cos, sin] = [Math.cos(0.1 * pitch), Math.sin(0.1 * pitch)];
    const [a, b] = [cos - 0.45 * 1.82 * pitch * sin, sin / (1.82 * pitch) + 0.45 * cos];
    expect(relative(beam.radius[0], 1e-3 * Math.hypot(a, (b * 1.064) / Math.PI))).toBeLessThan(1e-4);
    expect(beam.radius[0]).toBeCloseTo(173.8e-6, 7);
    expect(warnings).toEqual([]);
  });

  testOn(`plates shift a focus by d(1 − 1/n), and delay it by their optical paths, on ${name}`, async () => {
    const plates = [medium(0.03, 1.5000003), medium(0.02, 3.4)];
    const path = [
      { type: 'lens', focalLength: 0.2 } as const,
      space(0.05),
      ...plates,
      space(0.15 - 0.03 / 1.5000003 - 0.02 / 3.4),
    ];
    const result = await run(
      { ...ROD, wavelength: '1 um', window: '3 mm', source: { type: 'gaussian', waist: '0.4 mm' }, path },
      on,
    );
    const delay = K0 * (0.03 * 0.5000003 + 0.02 * 2.4);
    const focus = throughMatrix(0.4e-3, [0, 0.2, -5, 1]);
    expect(
      errorFrom(
        result,
        product(focus, () => [focus(0)[0], focus(0)[1] + delay]),
      ),
    ).toBeLessThan(3e-4);
    expect(result.summary.warnings).toEqual([]);
  });

  testOn(`a round hole of seven zones on too few points is warned of on ${name}`, async () => {
    // The spacing of 257 points over 10 mm.
    const beam = { window: '2.5 mm', points: 65, samples: 1, source: PLANE_WAVE, path: [HOLE, space(1 / 7)] };
    expect(pointsForEdge(await run(beam, on))).toBeGreaterThan(3 * 65);
  });

  testOn(`the points that are named give that hole 4·sin²(πN/2) on its axis on ${name}`, async () => {
    const beam: Overrides = {
      ...ROD,
      wavelength: '1 um',
      window: '4 mm',
      points: 52,
      source: PLANE_WAVE,
      path: [HOLE, space(1 / 7)],
    };
    const mended = await run({ ...beam, points: pointsForEdge(await run(beam, on)) }, on);
    expect(relative(intensityAt(mended, 0), 4)).toBeLessThan(0.02);
    expect(mended.summary.warnings).toEqual([]);
  });

  testOn(`a double slit is blamed on its edges, not on a phase, on ${name}`, async () => {
    const slits = { type: 'mask', amplitude: 'abs(abs(x) - 0.25 mm) < 0.05 mm' } as const;
    const beam = { ...SLAB, wavelength: '633 nm', window: '10 mm', points: 512, samples: 1, source: PLANE_WAVE };
    expect(pointsForEdge(await run({ ...beam, path: [slits, space(0.5)] }, on))).toBeGreaterThan(1024);
  });

  testOn(`a film far thinner than a step delays the beam by its optical path on ${name}`, async () => {
    const result = await run({ ...SLAB, path: [medium(0.05, 'if(abs(z - 41.3 mm) < 0.3 um, 1.5, 1)')] }, on);
    expect(filmError(result, 0.3)).toBeLessThan(1e-3);
    expect(result.summary.warnings).toEqual([]);
  });

  testOn(`what a Y-branch sheds leaves the window with no warning on ${name}`, async () => {
    const result = await run(branching(0.01, 1.5e-3), on);
    expect(1 - kept(result)).toBeGreaterThan(2e-3);
    expect(result.summary.warnings).toEqual([]);
  });

  testOn(`a warning that holds all along a path is given once, with where and how often, on ${name}`, async () => {
    const path = Array.from({ length: 30 }, (_, at) => ({ ...space(0.1 + at / 100), steps: 1 }));
    const { warnings } = (await run({ ...SLAB, boundary: 'reflecting', samples: 1, path }, on)).summary;
    expect(warnings.filter((text) => /step/.test(text))).toEqual([
      expect.stringMatching(/^beam.path\[0\]: the error of 1 step.* 30 places.*to beam.path\[29\]\.$/),
    ]);
  });

  // Chrostowski and Hochberg, "Silicon Photonics Design": the quasi-TE mode has 2.443.
  testOn(`the scalar mode of a silicon wire is warned of, with the size of its error, on ${name}`, async () => {
    const wire: Overrides = {
      wavelength: '1.55 um',
      window: '2 um',
      points: 48,
      index: 2.45,
      modes: { count: 1 },
      path: [medium(1e-5, 'if(abs(x) < 250 nm and abs(y) < 110 nm, 3.473, 1.444)')],
    };
    const { modes, warnings } = await findModes(modelOf(wire, on));
    expect(warnings).toEqual([expect.stringMatching(/^beam.path\[0\].index: .*contrast.*scalar.*polarisation/)]);
    const shift = Number(warnings[0].match(/roughly ([\d.]+) for light polarised along x/)?.[1]);
    expect(Math.abs(modes[0].effectiveIndex - shift - 2.443)).toBeLessThan(0.05);
  });

  testOn(`a plane wave stays one, with no warning, on ${name}`, async () => {
    const result = await run(
      { ...ROD, wavelength: '1 um', source: PLANE_WAVE, path: [space(3), medium(1e-6, 1.25)] },
      on,
    );
    expect(errorFrom(result, () => [0, 1])).toBeLessThan(1e-5);
    expect(result.summary.warnings).toEqual([]);
  });
}
