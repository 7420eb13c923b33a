// What a medium that varies across the beam may get wrong, and the like cases that must stay quiet.

import { describe, expect, test } from 'vitest';
import type { BeamElement } from '../../src/optics/model/types.js';
import { FIBRE, K0, modelOf, type Overrides, relative, run } from '../optics/support.js';
import { CPU64 } from '../support/devices.js';
import { GUIDE, intensityAt, medium, PLANE_WAVE, pointsForEdge, space } from './beam-answers.js';
import { driftOf, MULTIMODE, PLATE, phaseError, TWO_BEAMS, testBeamPhases, WIDE_GUIDE } from './beam-phases.js';
import { expectSameWhenResumed } from './beam-resumption.js';

testBeamPhases(CPU64);

const warningsOf = async (beam: Overrides): Promise<string[]> => (await run(beam)).summary.warnings;

describe('light that stays in its index has the phase of its optical path', () => {
  // With ∫Δn dz.
  test.each<[string, BeamElement, number]>([
    ['a small step', medium(0.0101, 'if(x > 0, 1.336, 1.333)'), 0.003 * 0.0101],
    ['a step that grows', medium(2e-3, 'if(x > 0, 1.35 + 0.3*z, 1.333)'), 0.0173 * 2e-3],
    ['a Kerr medium', medium(2e-3, 'if(x > 0, 1.36, 1.333)', { n2: 1e-20 }), 0.027 * 2e-3],
    ['glass beside air', medium(1.003e-4, 'if(x > 0, 1.5, 1)'), 0.5 * 1.003e-4],
  ])('%s', async (_, element, path) => {
    const result = await run({ ...TWO_BEAMS, path: [element] });
    expect(phaseError(result, path)).toBeLessThan(1e-3);
    expect(result.summary.warnings).toEqual([]);
  });

  test('a mode is not such light, in however short a piece of its guide', async () => {
    const phaseAfter = async (path: BeamElement[]): Promise<number> => {
      const { A } = (await run({ ...GUIDE, path })).fields;
      return Math.atan2(A.im.get(100), A.re.get(100));
    };
    const pieces = await phaseAfter(Array(10).fill(medium(2e-6, FIBRE, { steps: 4 })));
    expect(pieces).toBeCloseTo(await phaseAfter([medium(2e-5, FIBRE, { steps: 40 })]), 8);
  });
});

describe('phases that drift apart', () => {
  test.each<[string, BeamElement[]]>([
    ['in pieces', Array(8).fill(medium(5e-5, WIDE_GUIDE))],
    ['as a layer', [medium(4.01e-4, `if(z < 0.4 mm, ${WIDE_GUIDE}, 1.5)`)]],
  ])('a multimode guide is warned of %s too', async (_, path) => {
    const whole = driftOf(await run({ ...MULTIMODE, path: [medium(4e-4, WIDE_GUIDE)] }));
    expect(relative(driftOf(await run({ ...MULTIMODE, path })).error, whole.error)).toBeLessThan(0.2);
  });

  test('so are two guides in unlike materials', async () => {
    const source = { type: 'field', value: 'exp(-((abs(x) - 0.15 mm)/4 um)^2)' } as const;
    const path = [medium(2e-3, 'if(x > 0, 1.48, 1.45) + 0.005*(abs(abs(x) - 0.15 mm) < 3 um)')];
    expect(
      (await warningsOf({ ...GUIDE, window: '0.4 mm', points: 500, tolerance: 0.01, source, path })).join(),
    ).toMatch(/drift/);
  });

  // In n² = n0²(1 − g²r²), β − k is −g(2p + 1), and a Gaussian that is m times too wide has shares (1 − t)·t^p.
  test.each(['radial', 'cartesian'] as const)(
    'a %s graded rod has the error of its Laguerre modes',
    async (geometry) => {
      const [k, g, m, length] = [1.5 * K0, 1e4, 1.6, 2.5e-3];
      const t = ((m * m - 1) / (m * m + 1)) ** 2;
      const moment = (power: number): number =>
        Array.from(
          { length: 20 },
          (_, p) => (1 - t) * t ** p * ((length * (g * (2 * p + 1)) ** 2) / (2 * k)) ** power,
        ).reduce((a, b) => a + b);
      const result = await run({
        window: '64 um',
        geometry,
        points: geometry === 'radial' ? 400 : 96,
        index: 1.5,
        source: { type: 'gaussian', waist: m * Math.sqrt(2 / (k * g)) },
        path: [medium(length, `1.5*sqrt(1 - (${g}*r)^2)`, { steps: 800 })],
      });
      const warnings = result.summary.warnings.filter((text) => /drift/.test(text));
      const { error } = driftOf({ ...result, summary: { ...result.summary, warnings } });
      expect(Math.abs(error - Math.sqrt(moment(2) - moment(1) ** 2))).toBeLessThan(0.05);
    },
  );

  test.each<[string, Partial<Overrides>]>([
    ['one mode of a long slab', { path: [medium(0.02, FIBRE)] }],
    ['one mode of a long fibre', { geometry: 'radial', points: 100, path: [medium(0.02, FIBRE)] }],
    ['one mode between walls', { window: '14 um', points: 60, boundary: 'reflecting', path: [medium(0.01, FIBRE)] }],
    ['a higher mode', { source: { type: 'mode', order: 1 }, path: [medium(0.01, FIBRE)] }],
    ['a mode with loss', { path: [medium(0.01, 'if(r < 2 um, 1.455, 1.45 + 1e-4*i)')] }],
    [
      'a guide that sheds',
      { source: { type: 'gaussian', waist: '4 um' }, path: [medium(0.01, 'if(r < 2 um, 1.455, 1.45)')] },
    ],
  ])('%s has none', async (_, change) => {
    expect((await warningsOf({ ...GUIDE, tolerance: 0.01, ...change })).join()).not.toMatch(/drift|hard edge/);
  });

  test('the steep angles in one mode of a strong guide are no fault', async () => {
    const path = [medium(2e-6, 'if(abs(x) < 150 nm, 2.85, 1.444)')];
    expect((await warningsOf({ ...GUIDE, window: '3 um', path })).join()).not.toMatch(/drift|too wide/);
  });
});

describe('a hard edge in an index', () => {
  // Behind a step of π, 2(C² + S²), and behind a blade, ((½ + C)² + (½ + S)²)/2, with Fresnel's integrals at 1.
  const [C, S] = [0.7798934, 0.4382591];
  test.each<[string, BeamElement[], number]>([
    ['a plate', [medium(5e-5, 'if(x > 0, 1.01, 1)'), space(0.02)], 2 * (C * C + S * S)],
    [
      'an etched step',
      [medium(2e-4, 'if(z < 0.1 mm + if(x > 0, 1 um, 0), 1.5, 1)'), space(0.0199)],
      2 * (C * C + S * S),
    ],
    ['a blade', [medium(3e-6, 'if(x > 0, 1, 1 + 0.5*i)'), space(0.02)], ((0.5 + C) ** 2 + (0.5 + S) ** 2) / 2],
  ])('%s is warned of, and is right on the points that are named', async (_, path, exact) => {
    const beam = { ...PLATE, window: '2 mm', points: 161, samples: 1, source: PLANE_WAVE, path };
    const points = 20 * Math.ceil(pointsForEdge(await run(beam)) / 20) + 1;
    const mended = await run({ ...beam, points });
    expect(relative(intensityAt(mended, Math.round(0.55 * (points - 1))), exact)).toBeLessThan(0.03);
    expect(mended.summary.warnings).toEqual([]);
  });

  test.each<[string, Partial<Overrides>]>([
    ['at the end of the path', { geometry: 'radial', path: [medium(5e-5, 'if(r < 0.3 mm, 1.01, 1)')] }],
    ['that is a slanted face', { path: [medium(1e-4, 'if(z < 50 um + x/200, 1.5, 1)'), space(0.02)] }],
    ['of a coarse guide', { ...GUIDE, points: 48, path: [medium(5e-6, FIBRE), medium(1e-3, FIBRE)] }],
  ])('one %s is no fault', async (_, change) => {
    expect((await warningsOf({ ...PLATE, ...change })).join()).not.toMatch(/hard edge/);
  });
});

describe('light that a slit throws out of the window', () => {
  const behindSlit = (element: BeamElement): Overrides => ({
    ...PLATE,
    window: '2 mm',
    points: 400,
    tolerance: 1e-3,
    path: [{ type: 'aperture', width: '0.2 mm' }, space(0.06), element],
  });

  test.each<[string, BeamElement, boolean]>([
    ['a mask that is a lens', { type: 'mask', phase: '-k0*x^2/0.4' }, true],
    ['a graded rod', medium(1e-3, '1.5 - x^2/4e-4'), true],
    ['a curved face', medium(1e-3, 'if(z < 0.5 mm - x^2/0.2, 1.5, 1)'), true],
    ['a phase plate', { type: 'mask', phase: 'x > 0' }, false],
    ['a grey filter', { type: 'mask', amplitude: 'exp(-(x/2 mm)^2)' }, false],
  ])('counts only if what lies ahead would gather it: %s', async (_, element, isMissed) => {
    expect(/path\[1\]: .*reaches the edge/.test((await warningsOf(behindSlit(element))).join())).toBe(isMissed);
  });

  test('is no loss to a plane wave: a shadow has a quarter of the intensity at its edge', async () => {
    const path = [{ type: 'mask', amplitude: 'x > 1.2 mm' } as const, space(2)];
    const result = await run({ ...PLATE, source: PLANE_WAVE, path });
    expect(relative(intensityAt(result, 270), 0.25)).toBeLessThan(0.01);
    expect(result.summary.warnings).toEqual([]);
  });
});

test.each<[string, Overrides, RegExp]>([
  [
    'a multimode guide',
    { ...MULTIMODE, path: Array(2).fill(medium(2e-4, WIDE_GUIDE, { steps: 800 })) },
    /after 400 um/,
  ],
  ['a plate', PLATE, /hard edge/],
])('a run that is resumed in %s keeps every bit and warning', async (_, beam, warning) => {
  await expectSameWhenResumed(modelOf(beam), beam === PLATE ? [1, 3] : [1000], warning);
});
