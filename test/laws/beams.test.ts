// What holds for every optical path: units do not matter, nor do the names and senses of the axes, and power is kept.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Beam, BeamElement, BeamModel } from '../../src/optics/model/types.js';
import type { BeamResult } from '../../src/optics/run/result.js';
import { kept, run } from '../optics/support.js';

const between = (low: number, high: number): fc.Arbitrary<number> =>
  fc.integer({ min: 0, max: 100 }).map((step) => low + ((high - low) * step) / 100);

/** Lengths are in wavelengths. */
const DESIGN = fc.record({
  geometry: fc.constantFrom('slab', 'radial', 'cartesian'),
  waist: between(7, 10),
  offset: between(-3, 3),
  tilt: between(-0.01, 0.01),
  focalLength: between(800, 3000),
  glass: between(1.3, 3),
  core: between(4, 7),
  kerr: between(0, 1e-3),
});
type Design = typeof DESIGN extends fc.Arbitrary<infer Value> ? Value : never;

interface View {
  readonly length?: number;
  readonly amplitude?: number;
  readonly isSwapped?: boolean;
  readonly isMirrored?: boolean;
}

/** A lens, a plate, a Kerr taper that ends at a surface, a fibre, a hard edge and air. */
function beamOf(design: Design, { length: unit = 1, amplitude = 1, isSwapped, isMirrored }: View = {}): Beam {
  const { geometry, waist, focalLength, glass, core, kerr } = design;
  const isPlane = geometry === 'cartesian';
  const sense = geometry === 'radial' ? 0 : isMirrored ? -1 : 1;
  const [along, across] = isPlane ? (isSwapped ? 'yx' : 'xy') : [geometry === 'slab' ? 'x' : 'r', '0'];
  const pair = (first: number, second: number): number | [number, number] =>
    isPlane ? (isSwapped ? [second, first] : [first, second]) : first;
  const squared = `((${along} - ${sense * design.offset * unit})^2 + 1.2*${across}^2)`;
  const path: BeamElement[] = [
    { type: 'lens', focalLength: pair(focalLength * unit, 2000 * unit) },
    { type: 'medium', length: 30 * unit, index: glass },
    {
      type: 'medium',
      length: 40 * unit,
      steps: 8,
      n2: kerr / amplitude ** 2,
      index: `if(z > ${33 * unit}, 1, if(${squared} < (${core * unit} + z/50)^2, ${glass + 0.002}, ${glass}))`,
    },
    { type: 'medium', length: 20 * unit, steps: 5, index: `if(${squared} < ${core * unit}^2, 1.452, 1.45)` },
    { type: 'aperture', radius: 14 * unit },
    { type: 'space', length: 20 * unit },
  ];
  return {
    wavelength: unit,
    window: pair(56 * unit, 50 * unit),
    points: pair(29, 26),
    geometry,
    samples: 1,
    source: {
      type: 'field',
      value: `${amplitude}*exp(-${squared}/${waist * unit}^2)`,
      tilt: pair(sense * design.tilt, 0),
    },
    path,
  };
}

/** The largest difference between two fields of modulus about 1, when `seen` is viewed back. */
function difference(plain: BeamResult, seen: BeamResult, { amplitude = 1, isSwapped, isMirrored }: View): number {
  const [rows, columns = 1] = plain.fields.A.re.shape;
  const gaps = Array.from({ length: rows * columns }, (_, at) => {
    const [j, k] = [Math.floor(at / columns), at % columns];
    const row = isMirrored ? rows - 1 - j : j;
    const other = isSwapped ? k * rows + row : row * columns + k;
    return Math.hypot(
      ...(['re', 'im'] as const).map(
        (part) => plain.fields.A[part].data[at] - seen.fields.A[part].data[other] / amplitude,
      ),
    );
  });
  return Math.max(...gaps);
}

const kinds = ({ summary }: BeamResult): string[] =>
  summary.warnings.map((text) => text.replace(/\d[\d.e+-]*( [kmun]?m\b)?/g, ''));
const POWER_OF_TEN = fc.integer({ min: -30, max: 30 }).map((exponent) => 10 ** exponent);
const check = (law: fc.IAsyncPropertyWithHooks<never>, numRuns: number): Promise<void> =>
  fc.assert(law, { seed: 14, numRuns, endOnFailure: true });

test('rescaling lengths and the amplitude by anything from 1e-30 to 1e30 changes nothing but rounding', () =>
  check(
    fc.asyncProperty(DESIGN, POWER_OF_TEN, POWER_OF_TEN, async (design, length, amplitude) => {
      const plain = await run(beamOf(design));
      for (const view of [
        { length, amplitude },
        { length: 1 / length, amplitude: 1 / amplitude },
      ]) {
        const scaled = await run(beamOf(design, view));
        expect(difference(plain, scaled, view)).toBeLessThan(1e-9);
        expect(scaled.summary.beam.radius[0] / view.length).toBeCloseTo(plain.summary.beam.radius[0], 8);
        expect(scaled.summary.beam.m2[0]).toBeCloseTo(plain.summary.beam.m2[0], 8);
        expect(scaled.sideView.intensity.get(0, 20) / view.amplitude ** 2).toBeCloseTo(
          plain.sideView.intensity.get(0, 20),
          5,
        );
        expect([scaled.summary.steps, kinds(scaled)]).toEqual([plain.summary.steps, kinds(plain)]);
      }
    }),
    4,
  ));

test('in f32 a rescaled path is right too, or f32 is named', () =>
  check(
    fc.asyncProperty(DESIGN, POWER_OF_TEN, fc.boolean(), async (given, factor, isLength) => {
      const [design, view] = [
        { ...given, geometry: 'slab' } as const,
        isLength ? { length: factor } : { amplitude: factor },
      ];
      const single = await run(beamOf(design, view), { solver: { precision: 'f32' } } as Partial<BeamModel>).catch(
        (error: Error) => error,
      );
      if (single instanceof Error)
        expect([single.message, Math.abs(Math.log10(factor)) > 6]).toEqual([
          expect.stringMatching(/range of f32/),
          true,
        ]);
      else expect(difference(await run(beamOf(design)), single, view)).toBeLessThan(1e-4);
    }),
    8,
  ));

test('swapping x and y, or mirroring one, gives the same field', () =>
  check(
    fc.asyncProperty(DESIGN, async (given) => {
      const design = { ...given, geometry: 'cartesian' } as const;
      const plain = await run(beamOf(design));
      for (const view of [{ isSwapped: true }, { isMirrored: true }])
        expect(difference(plain, await run(beamOf(design, view)), view)).toBeLessThan(1e-9);
    }),
    2,
  ));

test('between walls, a path with no stop and no loss keeps its power', () =>
  check(
    fc.asyncProperty(DESIGN, async (design) => {
      const beam = beamOf(design);
      const path = beam.path?.filter(({ type }) => type !== 'aperture');
      expect(kept(await run({ ...beam, boundary: 'reflecting', path }))).toBeCloseTo(1, 12);
    }),
    4,
  ));
