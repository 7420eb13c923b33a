// Glass beside air, hard edges, strong guides, and the warnings that must stay quiet.

import ndarray from 'ndarray';
import { describe, expect, test } from 'vitest';
import type { BeamElement } from '../../src/optics/model/types.js';
import { findModes } from '../../src/optics/modes/find-modes.js';
import { setUp } from '../../src/run/simulation.js';
import { Checkpoint } from '../../src/store/checkpoint-reader.js';
import {
  errorFrom,
  FIBRE,
  K0,
  modelOf,
  type Overrides,
  product,
  relative,
  run,
  throughMatrix,
} from '../optics/support.js';
import { CPU64 } from '../support/devices.js';
import {
  branching,
  filmError,
  GUIDE,
  HOLE,
  intensityAt,
  medium,
  PLANE_WAVE,
  pointsForEdge,
  ROD,
  SLAB,
  space,
  testBeamAnswers,
} from './beam-answers.js';
import { expectSameWhenResumed } from './beam-resumption.js';

testBeamAnswers(CPU64);

const warningsOf = async (beam: Overrides): Promise<string[]> => (await run(beam)).summary.warnings;

describe('each medium diffracts at its own index', () => {
  const stack = ndarray(new Float64Array([1, 1.5, 2]), [1, 3]);
  // With ∫dz/n, and ∫(n − 1)dz.
  test.each<[string, BeamElement, number, number]>([
    ['a ramp', medium(0.05, '1 + 20*z'), Math.LN2 / 20, 0.025],
    ['planes along z', { type: 'medium', length: 0.05, index: stack }, Math.LN2 / 20, 0.025],
    ['a surface', medium(0.05, 'if(z < 0.0123456, 1.5, 1)'), 0.05 - 0.0123456 / 3, 0.0061728],
    ['a wide rod in air', medium(0.05, 'if(abs(x) < 0.7 mm, 1.5, 1)'), 0.05 / 1.5, 0.025],
    ['glass that is nearly air', medium(0.05, 1.01), 0.05 / 1.01, 0.0005],
  ])('%s', async (_, element, reduced, delay) => {
    const result = await run({ ...SLAB, path: [element] });
    expect(
      errorFrom(
        result,
        product(throughMatrix(1e-4, [1, reduced, 0, 1]), () => [1, K0 * delay]),
      ),
    ).toBeLessThan(1e-3);
    expect(result.summary.warnings).toEqual([]);
  });

  test('a tilted beam is refracted in a plate', async () => {
    const { beam } = (await run({ ...SLAB, path: [{ type: 'tilt', angle: '3 mrad' }, medium(0.03, 1.5), space(0.02)] }))
      .summary;
    expect(relative(beam.centroid[0], 3e-3 * 0.04)).toBeLessThan(1e-4);
  });

  test('a curved surface is a lens, though its sag is less than a step', async () => {
    const drawn = await run({ ...SLAB, path: [medium(0.002, 'if(z < 1 mm - x^2/0.1, 1.5, 1)'), space(0.04)] });
    const [a, b] = [1 - 0.041 / 0.1, 0.041 + (1e-3 / 1.5) * (1 - 0.041 / 0.1)];
    expect(relative(drawn.summary.beam.radius[0], 1e-4 * Math.hypot(a, (2 * b) / (K0 * 1e-8)))).toBeLessThan(1e-3);
    expect(drawn.summary.warnings).toEqual([]);
  });

  test('a Kerr soliton in glass needs no beam.index', async () => {
    const [width, n2, length] = [20e-6, 1e-6, 0.02];
    const height = 1 / (K0 * width * Math.sqrt(1.5 * n2));
    const source = { type: 'field', value: `${height}*sech(x/${width})` } as const;
    const { beam } = (await run({ ...SLAB, window: '0.4 mm', source, path: [medium(length, 1.5, { n2 })] })).summary;
    expect(relative(beam.radius[0], (Math.PI * width) / Math.sqrt(3))).toBeLessThan(1e-3);
  });

  test('a guide, then air: the variance grows as that of its angles in air', async () => {
    const { series, summary } = await run({ ...GUIDE, path: [medium(5e-5, FIBRE), space(5e-5)] });
    const [first, m2] = [series.radiusX[0], series.m2X[0]];
    expect(relative(summary.beam.radius[0], Math.hypot(first, (2 * m2 * 5e-5) / (K0 * first)))).toBeLessThan(1e-3);
    expect(summary.warnings).toEqual([]);
  });

  test('space that beam.index has turned into the glass of a medium is warned of, but not water round a plate', async () => {
    expect(await warningsOf({ ...ROD, index: 1.82 })).toEqual([
      expect.stringMatching(/^beam.path\[1\]: .*not air.*leave beam.index out/),
    ]);
    expect(await warningsOf({ ...SLAB, index: 1.33, path: [space(0.01), medium(0.01, 1.5)] })).toEqual([]);
  });

  test('a beam half in glass is warned of', async () => {
    const warnings = await warningsOf({ ...SLAB, path: [medium(1e-3, 'if(x < 0, 1.5, 1)', { steps: 20 })] });
    expect(warnings.join()).toMatch(/index: the beam lies in unlike indices, from 1 to 1.5/);
  });

  // Never write it again: the release saved it after 8 steps, having diffracted in the glass as in air.
  test('a checkpoint of the release goes on, and says that its glass was crossed at the wrong index', async () => {
    const simulation = await setUp(modelOf({ ...SLAB, points: 64, path: [medium(0.01, 1.5, { steps: 16 })] }));
    await new Checkpoint('test/trust/fixtures/beam-in-glass.bin', '').loadInto(simulation, false);
    await simulation.advance();
    const { summary } = await simulation.result();
    simulation.dispose();
    expect(summary.warnings).toEqual([expect.stringMatching(/^beam.path\[0\]: the release .* Run the model again/)]);
  });

  test('a run that is resumed in a rod, a film or behind an edge keeps every bit and warning', async () => {
    const path = [
      { ...HOLE, radius: '0.1 mm' },
      medium(2e-3, '1.5 - 1e5*x^2', { steps: 20 }),
      medium(2e-3, '1 + 100*z + 0.1*(abs(z - 0.33 mm) < 1 um)'),
    ];
    await expectSameWhenResumed(modelOf({ ...SLAB, path }), [7, 20], /hard edge/);
  });
});

describe('a feature that is thin along z', () => {
  const planes = ndarray(new Float64Array(201).fill(1), [1, 201]);
  planes.set(0, 50, 1.001);
  // With the integral of n − 1 along z, in µm. Each lies where two steps meet, or else well within one.
  const HIDDEN: [string, string, number][] = [
    ['a smooth bump', '1 + 0.2*exp(-((z - 12.3 mm)/1 um)^2)', 0.2 * Math.sqrt(Math.PI)],
    ['a slanted film', 'if(z > 25 mm + x/100 and z < 25.001 mm + x/100, 1.01, 1)', 0.01],
  ];

  test.each(HIDDEN)('%s delays the beam by its optical path', async (_, index, path) => {
    expect(filmError(await run({ ...SLAB, path: [medium(0.05, index)] }), path)).toBeLessThan(1e-3);
  });

  test.each(HIDDEN)('%s is named when given steps pass over it', async (_, index) => {
    expect(await warningsOf({ ...SLAB, path: [medium(0.05, index, { steps: 20 })] })).toEqual([
      expect.stringMatching(/at (12.3|25) mm from the entrance .* too thin along z for steps of 2.5 mm/),
    ]);
  });

  test.each<[string, BeamElement, number, number?]>([
    ['an absorbing film', medium(0.05, '1 + 0.1*i*(z > 31 mm and z < 31.001 mm)'), 0, Math.exp(-K0 * 1e-7)],
    ['a grating', medium(0.05, 'if(mod(z, 5 mm) < 0.1 mm, 1.0003, 1)'), 0.3],
    ['one plane of an array', { type: 'medium', length: 0.05, index: planes }, 0.25],
  ])('%s counts in given steps too', async (_, element, path, amplitude) => {
    const result = await run({ ...SLAB, path: [{ ...element, steps: 20 } as BeamElement] });
    expect(filmError(result, path, amplitude)).toBeLessThan(1e-3);
    expect(result.summary.warnings).toEqual([]);
  });
});

describe('hard edges', () => {
  const COARSE: Overrides = { window: '3 mm', points: 40, geometry: 'radial', samples: 1, source: PLANE_WAVE };

  // On the axis: Poisson's spot, 4·sin²(πN/2), the dark line behind a step of π, and 2(C² + S²) at √6 (SciPy's fresnel).
  test.each<[string, Partial<Overrides>, number, string?]>([
    ['a disc', { path: [{ ...HOLE, invert: true }, space(1 / 5)] }, 1],
    ['a top hat', { source: { type: 'field', value: 'r < 1 mm' }, path: [space(1 / 5)] }, 4, 'beam.source'],
    ['a hole in a phase', { path: [{ type: 'mask', phase: 'pi*(r < 1 mm)' }, space(1 / 5)] }, 9],
    ['a slit, in glass', { geometry: 'slab', path: [HOLE, medium(0.5, 1.5)] }, 1.3045],
  ])('%s is warned of, and is right on the points that are named', async (_, change, exact, key) => {
    const points = pointsForEdge(await run({ ...COARSE, ...change }), key) | 1;
    const mended = await run({ ...COARSE, ...change, points });
    expect(relative(intensityAt(mended, change.geometry ? points >> 1 : 0), exact)).toBeLessThan(0.03);
    expect(mended.summary.warnings).toEqual([]);
  });

  test.each<[string, Partial<Overrides>]>([
    [
      "far out in a Gaussian's wing",
      { window: '8 mm', source: ROD.source, path: [{ ...HOLE, radius: '2.5 mm' }, space(0.2)] },
    ],
    ['at the end of the path', { path: [space(1), HOLE] }],
    ['seen at a focus', { window: '6 mm', points: 200, path: [HOLE, { type: 'lens', focalLength: 0.5 }, space(0.5)] }],
  ])('an edge %s is no fault', async (_, change) => {
    expect(await warningsOf({ ...COARSE, ...change })).toEqual([]);
  });

  test('a frame in the near field is judged too', async () => {
    const beam = { ...COARSE, window: '10 mm', points: 128, path: [HOLE, space(1)] };
    expect(await warningsOf(beam)).toEqual([]);
    expect((await run(beam, { output: { frames: [0.1] } })).summary.warnings).toEqual([
      expect.stringMatching(/hard edge.*z = 100 mm/),
    ]);
  });
});

describe('strong guides', () => {
  test('the shift that is named for TM light is that of the characteristic equation', async () => {
    const { modes, warnings } = await findModes(
      modelOf({ ...GUIDE, window: '8 um', path: [medium(1e-5, 'if(abs(x) < 0.3 um, 1.6, 1.45)')] }),
    );
    const root = (ratio: number): number => {
      let [low, high] = [1.45, 1.6];
      for (let round = 0; round < 50; round++) {
        const n = (low + high) / 2;
        const [inside, outside] = [Math.sqrt(1.6 ** 2 - n * n), Math.sqrt(n * n - 1.45 ** 2)];
        if (K0 * 0.3e-6 * inside > Math.atan((ratio * outside) / inside)) low = n;
        else high = n;
      }
      return low;
    };
    expect(modes[0].effectiveIndex).toBeCloseTo(root(1), 4);
    const shift = Number(warnings[0].match(/holds for TE.*TM light differs by roughly ([\d.]+)\./)?.[1]);
    expect(relative(shift, root(1) - root((1.6 / 1.45) ** 2))).toBeLessThan(0.2);
  });

  test('a run is warned when a taper makes its guide a strong one', async () => {
    const taper = medium(4e-5, 'if(r < 1 um, 1.45 + z/(200 um), 1.45)', { steps: 400 });
    const beam: Overrides = {
      ...GUIDE,
      window: '12 um',
      geometry: 'radial',
      source: { type: 'gaussian', waist: '2 um' },
    };
    expect((await warningsOf({ ...beam, path: [taper] })).join()).toMatch(/path\[0\].index: .*polarisation/);
  });
});

describe('the window', () => {
  test('must hold the arms of a Y-branch', async () => {
    expect(await warningsOf(branching(0.02, 2.2e-3))).toEqual([expect.stringMatching(/reaches the edge/)]);
  });

  test('spoils a plane wave that a lens or a tilt leaves a shadow in', async () => {
    for (const element of [
      { type: 'lens', focalLength: 1 },
      { type: 'tilt', angle: 1e-3 },
    ] as const)
      expect(await warningsOf({ ...SLAB, source: PLANE_WAVE, path: [element, space(0.1)] })).toEqual([
        expect.stringMatching(/reaches the edge.*give it an aperture/),
      ]);
  });
});

test('a tilt that the grid carries too slowly is warned of before the spot is 1% of its radius astray', async () => {
  const beam: Overrides = {
    ...SLAB,
    window: '8 mm',
    points: 1600,
    source: { type: 'gaussian', waist: '0.5 mm', tilt: '25 mrad' },
    path: [space(0.1)],
  };
  expect(await warningsOf(beam)).toEqual([expect.stringMatching(/tilt is under-sampled.*Use \d+ points/)]);
});
