// What a beam's run gives back.
import ndarray, { type NdArray } from 'ndarray';
import type { FloatArray } from '../../../kernels/backend.js';
import { formatNumber } from '../../errors.js';
import type { ComplexField } from '../../model/types.js';
import type { Result, Summary } from '../../run/result.js';
import { formatLength, formatPair } from '../format.js';
import type { Measures } from '../propagation/measure.js';

/** In SI units. Lists are [x, y], or [x] in a slab. */
export interface BeamMeasures {
  power: number;
  centroid: number[];
  /** Twice the standard deviation: w for a Gaussian. */
  radius: number[];
  m2: number[];
  peakIntensity: number;
  /** The share of the power that is in the model's `overlap`, or in the mode that was launched. */
  overlap?: number;
}

export interface BeamResult extends Result {
  fields: { A: ComplexField };
  summary: Summary & { beam: BeamMeasures };
  /** Along the path: z, power, centroidX, radiusX, m2X, the same in y, peakIntensity and overlap. */
  series: Record<string, Float64Array>;
  /** The intensity at y = 0, with axes z and x, at each z of `series`. It is in f32 unless that lacks the range. */
  sideView: { x: Float64Array; intensity: NdArray<FloatArray> };
}

/** One measured plane. */
export interface Sample {
  readonly z: number;
  readonly measures: BeamMeasures;
  /** The intensity at even steps from `from` to `to`. */
  readonly line: { readonly from: number; readonly to: number; readonly values: FloatArray };
}

const MOST_VIEW_POINTS = 1024;
/** The side view reaches this many radii from the beam's centre. */
const VIEW_RADII = 3;

export function beamMeasures(
  { power, peakIntensity, spreads }: Measures,
  isRadial: boolean,
  overlap?: number,
): BeamMeasures {
  const both = isRadial ? [spreads[0], spreads[0]] : spreads;
  return {
    power,
    centroid: both.map(({ centre }) => centre),
    radius: both.map(({ variance }) => 2 * Math.sqrt(variance)),
    m2: both.map(({ m2 }) => m2),
    peakIntensity,
    ...(overlap === undefined ? {} : { overlap }),
  };
}

export const powerUnit = ({ radius }: BeamMeasures): string => (radius.length === 1 ? 'W/m' : 'W');

/** One line, for the command's report and the page. */
export function describeMeasures(measures: BeamMeasures): string {
  const { power, centroid, radius, m2, overlap } = measures;
  const widest = Math.max(...radius);
  // Rounding leaves a centred beam a tiny way off the axis.
  const lengths = (values: number[]): string =>
    formatPair(values.map((value) => formatLength(Math.abs(value) < 1e-5 * widest ? 0 : value, 5)));
  return [
    `power ${formatNumber(power)} ${powerUnit(measures)}`,
    ...(power > 0 ? [`centroid ${lengths(centroid)}`, `radius ${lengths(radius)}`] : []),
    ...(power > 0 ? [`M² ${formatPair(m2.map((value) => formatNumber(value, 4)))}`] : []),
    ...(overlap === undefined ? [] : [`overlap ${formatNumber(overlap)}`]),
  ].join(', ');
}

export function seriesOf(samples: readonly Sample[]): BeamResult['series'] {
  const rows = samples.map(({ z, measures }) =>
    Object.entries({ z, ...measures }).flatMap(([name, value]): [string, number][] =>
      Array.isArray(value) ? value.map((each, axis) => [`${name}${'XY'[axis]}`, each]) : [[name, value]],
    ),
  );
  return Object.fromEntries(rows[0].map(([name], at) => [name, Float64Array.from(rows, (row) => row[at][1])]));
}

/** Where a point of the view covers several nodes it shows the brightest, so that a fine focus is not lost. */
function intensityAt({ from, to, values }: Sample['line'], x: number, width: number): number {
  const spacing = (to - from) / (values.length - 1);
  const position = ((from === 0 ? Math.abs(x) : x) - from) / spacing;
  if (position < -1e-6 || position > values.length - 1 + 1e-6) return 0;
  const reach = width / spacing / 2;
  if (reach > 1) return Math.max(...values.subarray(Math.max(0, Math.ceil(position - reach)), position + reach + 1));
  const below = Math.max(0, Math.min(values.length - 2, Math.floor(position)));
  return values[below] + (position - below) * (values[below + 1] - values[below]);
}

export function sideViewOf(samples: readonly Sample[]): BeamResult['sideView'] {
  let [half, finest] = [0, Number.POSITIVE_INFINITY];
  for (const { line, measures } of samples) {
    half = Math.max(
      half,
      Math.min(line.to, Math.abs(measures.centroid[0]) + VIEW_RADII * measures.radius[0] || line.to),
    );
    finest = Math.min(finest, (line.to - line.from) / (line.values.length - 1));
  }
  const eachSide = Math.min(MOST_VIEW_POINTS / 2, Math.ceil(half / finest));
  const x = Float64Array.from({ length: 2 * eachSide + 1 }, (_, at) => (half * (at - eachSide)) / eachSide);
  const isWide = samples.some(({ line }) => line.values instanceof Float64Array);
  const values = new (isWide ? Float64Array : Float32Array)(samples.length * x.length);
  for (const [row, { line }] of samples.entries()) {
    values.set(
      x.map((position) => intensityAt(line, position, half / eachSide)),
      row * x.length,
    );
  }
  return { x, intensity: ndarray(values, [samples.length, x.length]) };
}
