// Kolmogorov phase screens: random Fourier modes, with subharmonics for the scales larger than the window, as in
// Lane, Glindemann and Dainty, "Simulation of a Kolmogorov phase screen".
import FFT from 'fft.js';
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { mersenne } from 'pure-rand/generator/mersenne';
import type { Axis } from '../../model/grid.js';
import { polar, type Scalar } from '../numbers.js';

export interface Turbulence {
  readonly r0: number;
  readonly outerScale: number;
  readonly seed: number;
}

/** Of the phase spectrum in cycles a metre, over a plane and along a line. */
const STRENGTH = { plane: 0.022896, line: 0.038525 };
/** Tilt converges slowly: each level adds only 3^(−1/3) of what the one before did. */
const SUBHARMONIC_LEVELS = 14;
/** Within this many cells of zero frequency, the spectrum is too steep to take at the centre of a cell. */
const STEEP_CELLS = 4;
const SAMPLES_ACROSS_CELL = 8;

/** The variance of the mode at (p, q) cells. A steep cell is given the variance of slope that it really holds. */
function varianceOf({ r0, outerScale }: Turbulence, [across, along]: readonly number[], p: number, q: number): number {
  const [strength, area, exponent] = across ? [STRENGTH.plane, across * along, 11 / 6] : [STRENGTH.line, along, 4 / 3];
  const squared = (j: number, k: number): number => (j * across) ** 2 + (k * along) ** 2;
  const scale = strength * r0 ** (-5 / 3);
  const density = (f2: number): number => scale * (f2 + 1 / (outerScale * outerScale)) ** -exponent;
  if (p === 0 && q === 0) return 0;
  if (Math.max(Math.abs(p), Math.abs(q)) > STEEP_CELLS) return area * density(squared(p, q));
  let slopes = 0;
  for (let at = 0; at < SAMPLES_ACROSS_CELL ** (across ? 2 : 1); at++) {
    const offset = (index: number): number => (index + 0.5) / SAMPLES_ACROSS_CELL - 0.5;
    const f2 = squared(p + offset(Math.floor(at / SAMPLES_ACROSS_CELL)), q + offset(at % SAMPLES_ACROSS_CELL));
    slopes += f2 * density(f2);
  }
  return (area * slopes) / SAMPLES_ACROSS_CELL ** (across ? 2 : 1) / squared(p, q);
}

type Amplitude = (cells: readonly number[], p: number, q: number) => Scalar;

function fourierModes(counts: number[], sizes: number[], cells: number[], amplitude: Amplitude): Float64Array {
  const signed = (at: number, size: number): number => (2 * at > size ? at - size : at);
  const transform = (size: number): ((line: number[]) => number[]) => {
    if (size === 1) return (line) => line;
    const fft = new FFT(size);
    const result = fft.createComplexArray();
    return (line) => {
      fft.transform(result, line);
      return result;
    };
  };
  const [down, across] = sizes.map(transform);
  const rows = Array.from({ length: sizes[0] }, (_, p) => {
    const modes = Array.from({ length: sizes[1] }, (_, q) =>
      amplitude(cells, signed(p, sizes[0]), signed(q, sizes[1])),
    );
    return Float64Array.from(across(modes.flat()));
  });
  const phase = new Float64Array(counts[0] * counts[1]);
  for (let k = 0; k < counts[1]; k++) {
    const column = down(rows.flatMap((row) => [row[2 * k], row[2 * k + 1]]));
    for (let j = 0; j < counts[0]; j++) phase[j * counts[1] + k] = column[2 * j];
  }
  return phase;
}

/** The phase at each node, with a mean of zero. */
export function phaseScreen(axes: readonly Axis[], turbulence: Turbulence): Float64Array {
  const random = mersenne(turbulence.seed);
  const amplitude: Amplitude = (cells, p, q) => {
    const size = Math.sqrt(-2 * Math.log(1 - uniformFloat64(random)) * varianceOf(turbulence, cells, p, q));
    return polar(size, 2 * Math.PI * uniformFloat64(random));
  };
  const both = axes.length === 2 ? axes : [{ points: 1, spacing: Number.POSITIVE_INFINITY }, axes[0]];
  const counts = both.map(({ points }) => points);
  // Twice the window, so that its opposite edges are not neighbours in the periodic part.
  const sizes = counts.map((count) => (count > 1 ? 2 ** Math.ceil(Math.log2(2 * count)) : 1));
  const cells = both.map(({ spacing }, at) => 1 / (sizes[at] * spacing));
  const phase = fourierModes(counts, sizes, cells, amplitude);
  for (let level = 1; level <= SUBHARMONIC_LEVELS; level++) {
    const finer = cells.map((cell) => cell / 3 ** level);
    const [turnDown, turnAcross] = sizes.map((size) => (2 * Math.PI) / (size * 3 ** level));
    for (const p of axes.length === 2 ? [-1, 0, 1] : [0]) {
      const [re, im] = [new Float64Array(counts[1]), new Float64Array(counts[1])];
      for (const q of [-1, 0, 1]) {
        const [a, b] = amplitude(finer, p, q);
        for (let k = 0; k < counts[1]; k++) {
          const [cos, sin] = polar(1, q * k * turnAcross);
          re[k] += a * cos - b * sin;
          im[k] += a * sin + b * cos;
        }
      }
      for (let j = 0; j < counts[0]; j++) {
        const [cos, sin] = polar(1, p * j * turnDown);
        for (let k = 0; k < counts[1]; k++) phase[j * counts[1] + k] += re[k] * cos - im[k] * sin;
      }
    }
  }
  const mean = phase.reduce((total, value) => total + value) / phase.length;
  return phase.map((value) => value - mean);
}
