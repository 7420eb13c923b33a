// Phases between materials and between modes, and the edges of an index, on any device.
import { expect } from 'vitest';
import type { BeamModel } from '../../src/optics/model/types.js';
import type { BeamResult } from '../../src/optics/run/result.js';
import { K0, type Overrides, run } from '../optics/support.js';
import { medium, pointsForEdge, space } from './beam-answers.js';

export const TWO_BEAMS: Overrides = {
  window: '2 mm',
  geometry: 'slab',
  points: 201,
  source: { type: 'field', value: 'exp(-((x - 0.5 mm)/0.1 mm)^2) + 0.5*exp(-((x + 0.5 mm)/0.1 mm)^2)' },
};

/** How far the phase of the right beam of `TWO_BEAMS`, less that of the left, is from k0 times an optical path. */
export function phaseError({ fields: { A } }: BeamResult, path: number): number {
  const [left, right] = [50, 150].map((node) => Math.atan2(A.im.get(node), A.re.get(node)));
  return Math.abs(2 * Math.sin((right - left - K0 * path) / 2));
}

const [CORE, CLADDING, HALF_WIDTH, WAIST, OFFSET] = [1.5, 1.444, 7e-6, 1.7e-6, 3e-6];
export const WIDE_GUIDE = `if(abs(x) < ${HALF_WIDTH}, ${CORE}, ${CLADDING})`;
export const MULTIMODE: Overrides = {
  window: '24 um',
  geometry: 'slab',
  points: 201,
  tolerance: 0.003,
  source: { type: 'gaussian', waist: WAIST, offset: OFFSET },
};

/** The distance, less a common phase, from the sum of the slab's exact modes: u = mπ/2 + acos(u/V), and β² = k² − (u/a)². */
export function errorFromModes({ fields: { A }, coordinates }: BeamResult, length: number): number {
  const xs = Array.from(coordinates.x);
  const v = K0 * HALF_WIDTH * Math.sqrt(CORE ** 2 - CLADDING ** 2);
  const sum = (term: (at: number) => number): number => xs.reduce((total, _, at) => total + term(at), 0);
  const source = xs.map((x) => Math.exp(-(((x - OFFSET) / WAIST) ** 2)));
  let [re, im] = [0, 0];
  for (let order = 0; ((order + 1) * Math.PI) / 2 < v; order++) {
    let u = 0;
    for (let round = 0; round < 50; round++) u = (order * Math.PI) / 2 + Math.acos(u / v);
    const mode = xs.map((x) => {
      const inside = Math.max(-1, Math.min(1, x / HALF_WIDTH));
      const tail = Math.exp(-Math.sqrt(v * v - u * u) * Math.abs(x / HALF_WIDTH - inside));
      return Math.cos(u * inside - (order * Math.PI) / 2) * tail;
    });
    const weight = sum((at) => mode[at] * source[at]) / sum((at) => mode[at] ** 2);
    const [a, b] = [A.re, A.im].map((part) => weight * sum((at) => mode[at] * part.get(at)));
    const phase = length * Math.sqrt((K0 * CORE) ** 2 - (u / HALF_WIDTH) ** 2);
    re += a * Math.cos(phase) + b * Math.sin(phase);
    im += b * Math.cos(phase) - a * Math.sin(phase);
  }
  return Math.sqrt(2 - (2 * Math.hypot(re, im)) / sum((at) => source[at] ** 2));
}

/** The only warning is that phases drift. Returns the error and the length that it names. */
export function driftOf({ summary: { warnings } }: BeamResult): { error: number; safe: number } {
  expect(warnings).toEqual([expect.stringMatching(/^beam.path\[\d\]: .*paraxial equation lets their phases drift/)]);
  const [, error, safe, unit] = warnings[0].match(/roughly (\d+)%.*below ([\d.]+) (.)m/) as string[];
  return { error: Number(error) / 100, safe: Number(safe) * (unit === 'u' ? 1e-6 : 1e-3) };
}

export const PLATE: Overrides = {
  window: '3 mm',
  geometry: 'slab',
  points: 301,
  source: { type: 'gaussian', waist: '0.4 mm' },
  path: [medium(5e-5, 'if(x > 0, 1.01, 1)'), space(0.02)],
};

export function testBeamPhases({ name, test: testOn, solver }) {
  const on = { solver } as Partial<BeamModel>;

  testOn(`beams in two liquids differ in phase by k0·Δn·L, on ${name}`, async () => {
    const result = await run({ ...TWO_BEAMS, path: [medium(2.01e-3, 'if(x > 0, 1.36, 1.333)')] }, on);
    expect(phaseError(result, 0.027 * 2.01e-3)).toBeLessThan(1e-3);
    expect(result.summary.warnings).toEqual([]);
  });

  testOn(`a long multimode guide is warned of, with its distance from the exact modes, on ${name}`, async () => {
    const result = await run({ ...MULTIMODE, path: [medium(1e-3, WIDE_GUIDE)] }, on);
    const { error, safe } = driftOf(result);
    expect(Math.abs(error - errorFromModes(result, 1e-3))).toBeLessThan(0.05);
    const short = await run({ ...MULTIMODE, path: [medium(safe, WIDE_GUIDE)] }, on);
    expect(errorFromModes(short, safe)).toBeLessThan(0.03);
    expect(short.summary.warnings).toEqual([]);
  });

  testOn(`the side of a thin plate is a hard edge, on ${name}`, async () => {
    expect(pointsForEdge(await run(PLATE, on))).toBeGreaterThan(301);
  });
}
