// How Hermite collocation treats y = 1 + λ∫y dτ, with z = hλ.
import { DenseLu } from '../algebra/dense.js';
import { tableauOf } from '../methods/hermite-volterra.js';
import { largestOf } from '../methods/host-vectors.js';
import type { Scheme } from './hermite.js';

type Rows = readonly Float64Array[];

const SQUARINGS = 40;

/** Gelfand's limit of ‖Aⁿ‖^(1/n), with n = 2^40 reached by squaring. */
function spectralRadius(matrix: Rows): number {
  let power = matrix;
  let logarithm = 0;
  for (let round = 0; round <= SQUARINGS; round++) {
    const norm = Math.max(...power.map(largestOf));
    if (norm === 0) return 0;
    logarithm += Math.log(norm) / 2 ** round;
    const scaled = power.map((row) => row.map((entry) => entry / norm));
    power = scaled.map((row) => {
      const product = new Float64Array(row.length);
      for (let k = 0; k < row.length; k++) for (let j = 0; j < row.length; j++) product[j] += row[k] * scaled[k][j];
      return product;
    });
  }
  return Math.exp(logarithm);
}

/** A zero-stable scheme has this below 1: the growth a step, as h → 0, of errors in the past values and slopes. */
export function zeroStabilityRadius(scheme: Scheme): number {
  const { endValue, endSlope } = tableauOf(scheme);
  const count = 2 * scheme.pastPoints;
  const ends = [endValue, endSlope].map((weights) => Float64Array.from(weights.slice(0, count)));
  const shifts = Array.from({ length: count - 2 }, (_, row) => ends[0].map((_, column) => Number(column === row)));
  return spectralRadius([...ends, ...shifts]);
}

/** The growth a step, as a function of z = re + i·im. */
export function amplificationOf(scheme: Scheme): (re: number, im: number) => number {
  const { nodes, rule, atRule, samples, endValue, endSlope } = tableauOf(scheme);
  const [known, unknown] = [2 * scheme.pastPoints, 2 * scheme.abscissae.length];
  const integral = (points: readonly { weight: number; basis: readonly number[] }[]): number[] =>
    Array.from({ length: 2 * nodes.length }, (_, k) =>
      points.reduce((sum, { weight, basis }) => sum + weight * basis[k], 0),
    );
  const wholeStep = integral(rule.map(({ weight }, l) => ({ weight, basis: atRule[l] })));
  // Yᵢ = F + z·∫P and h·Y′ᵢ = z·Yᵢ, where F is 1 and the integral over earlier steps.
  const coupling = samples.flatMap((points, i) => [
    integral(points),
    wholeStep.map((_, k) => Number(k === known + 2 * i)),
  ]);
  const amongUnknowns = Float64Array.from(coupling.flatMap((row) => row.slice(known)));
  const lu = new DenseLu(unknown);
  const dot = (weights: readonly number[], data: readonly number[]): number =>
    weights.reduce((sum, weight, k) => sum + weight * data[k], 0);

  return (re, im) => {
    // The equations are divided by z, which makes their matrix a real one with a complex shift.
    const [inverseRe, inverseIm] = [re / (re * re + im * im), -im / (re * re + im * im)];
    lu.factorise(amongUnknowns, -1, inverseRe, inverseIm);
    // The state is the past values and slopes, and then F.
    const images = Array.from({ length: known + 1 }, (_, unit) => {
      const [F, past] = [Number(unit === known), Array.from({ length: known }, (_, k) => Number(k === unit))];
      const stagesIm = Float64Array.from(coupling, (_, k) => (k % 2 ? 0 : F * inverseIm));
      const stagesRe = Float64Array.from(coupling, (row, k) => (F ? (k % 2 ? 0 : inverseRe) : row[unit]));
      lu.solve(stagesRe, inverseIm === 0 ? undefined : stagesIm);
      const dataRe = [...past, ...stagesRe];
      const dataIm = [...past.map(() => 0), ...stagesIm];
      const [areaRe, areaIm] = [dot(wholeStep, dataRe), dot(wholeStep, dataIm)];
      const next = (data: number[], lag: number): number[] => [
        dot(endValue, data),
        dot(endSlope, data),
        ...data.slice(0, known - 2),
        lag,
      ];
      return [next(dataRe, F + re * areaRe - im * areaIm), next(dataIm, re * areaIm + im * areaRe)];
    });
    // A + iB has the spectral radius of the real matrix with rows (A, B) and (−B, A).
    return spectralRadius([
      ...images.map(([a, b]) => Float64Array.from([...a, ...b])),
      ...images.map(([a, b]) => Float64Array.from([...b.map((entry) => -entry), ...a])),
    ]);
  };
}

export interface Growth {
  readonly factor: number;
  readonly re: number;
  readonly im: number;
}

/** The largest growth found on the imaginary and the negative real axis, or the first above `enough`. */
export function largestGrowth(scheme: Scheme, enough = Number.POSITIVE_INFINITY): Growth {
  const amplification = amplificationOf(scheme);
  const near = Array.from({ length: 64 }, (_, k) => 0.5 * 2 ** (k / 8));
  const far = [300, 1e3, 1e4, 1e6];
  const points = [
    ...[1, 3, 10, 30, 100, ...far].map((size) => ({ re: -size, im: 0 })),
    ...[...near, ...far].map((im) => ({ re: 0, im })),
  ];
  let worst: Growth = { factor: 0, re: 0, im: 0 };
  for (const { re, im } of points) {
    const factor = amplification(re, im);
    if (factor > worst.factor) worst = { factor, re, im };
    if (factor > enough) break;
  }
  return worst;
}
