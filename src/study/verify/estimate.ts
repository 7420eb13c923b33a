// What a series of ever finer runs says about the error of one field: Richardson's extrapolation, with its doubts.
import { EPSILON } from '../../../kernels/backend.js';
import type { Result } from '../../run/result.js';
import type { Knob, Settings } from './knobs.js';
import { areNested, combine, distance, largestModulus, type Sample, sampleOf, sizeOf } from './samples.js';

export interface Rung {
  readonly level: number;
  readonly settings: Settings;
  readonly fineness: number;
  readonly resolution: number;
  readonly result: Result;
  /** The finest tolerance that was tried and hardly changed this run. */
  idleUntil?: number;
}

/**
 * `not-yet-converging`: finer runs converge, so the estimate holds, but the model's own settings are too coarse to.
 * `not-converging`: no run shows a steady order, and the estimate is a guess.
 * `masked`: the differences are within the error in time, and the estimate is a bound.
 */
export type Status = 'converging' | 'not-yet-converging' | 'not-converging' | 'masked' | 'rounding';

export interface Estimate {
  readonly status: Status;
  /** Of the three finest runs; null if their differences are noise. */
  readonly order: number | null;
  /** The order that the estimate assumes. */
  readonly assumedOrder: number;
  readonly error: number;
  /** The error at each node that the runs share. */
  readonly deviation: Sample;
  readonly errorByRung: readonly number[];
}

/** Rounding errors may be this many times their usual size. */
const WORST_ROUNDING = 16;
/** A slower fall cannot be told from none. */
const LOWEST_ORDER = 0.4;
/** Two orders agree if they differ by less than this share. */
const AGREEMENT = 0.2;
/** Higher terms often add to the order of coarse runs. The expected one is then used, which errs on the safe side. */
const MOST_EXCESS = 1.4;
/** An error above this share of the field is not a small correction, whatever the orders say. */
export const GROSS_ERROR = 0.3;
/** Two differences, scaled to one size, are this far apart only if their signs are opposite. */
const OPPOSED = 1.5;

/** Half a unit in the last place at each step, adding up like a random walk. */
export function roundingLevel(result: Result, field: string): number {
  const { precision, steps } = result.summary;
  return 0.5 * EPSILON[precision] * Math.sqrt(Math.max(1, steps)) * sizeOf(result, field);
}

/** The p for which errors in proportion to resolution^−p give this ratio of successive differences. */
export function observedOrder([coarse, middle, fine]: readonly number[], ratio: number): number {
  let [low, high] = [-20, 21];
  while (high - low > 1e-9) {
    const p = (low + high) / 2;
    if (((middle / coarse) ** p - 1) / (1 - (middle / fine) ** p) < ratio) low = p;
    else high = p;
  }
  return low;
}

/** Of each three runs in a row, on the nodes that all three have. */
function ordersOf(rungs: readonly Rung[], samples: readonly Sample[]): number[] {
  return samples.slice(2).map((fine, at) => {
    const [coarse, middle] = samples.slice(at);
    const ratio = distance(coarse, middle) / largestModulus(combine([0, coarse], [1, middle], [-1, fine]));
    return observedOrder(
      rungs.slice(at).map(({ resolution }) => resolution),
      ratio,
    );
  });
}

const agree = (order: number, other: number): boolean => Math.abs(order - other) <= AGREEMENT * other;

/** The last two differences have opposite signs, so that their ratio is an accident and no order. */
function zigzags(samples: readonly Sample[]): boolean {
  const [coarse, middle, fine] = samples.slice(-3);
  const [first, second] = [combine([1, coarse], [-1, middle]), combine([0, coarse], [1, middle], [-1, fine])];
  const [a, b] = [first, second].map(largestModulus);
  return a > 0 && b > 0 && largestModulus(combine([1 / a, first], [-1 / b, second])) > OPPOSED;
}

/** The error of the finest run, if it had fallen at this order from the two runs before it. */
function foreseenError(rungs: readonly Rung[], samples: readonly Sample[], order: number): number {
  const [coarse, middle, fine] = rungs.slice(-3).map(({ resolution }) => resolution);
  const [first, second] = samples.slice(-3);
  return distance(first, second) / ((middle / coarse) ** order - 1) / (fine / middle) ** order;
}

/** The order to extrapolate with, if the runs converge. */
function trustedOrder(orders: readonly number[], knob: Knob, isZigzag: boolean): number | undefined {
  const [last, previous] = orders.toReversed();
  if (!(last >= LOWEST_ORDER)) return undefined;
  if (knob.isTolerance) return last >= knob.order / 3 ? last : undefined;
  const isExpected = last >= (1 - AGREEMENT) * knob.order && last <= MOST_EXCESS * knob.order;
  if ((isExpected && !isZigzag) || agree(last, previous)) return last;
  // Rough data make the order wander, but differences that were halved twice in a row are on their way down.
  return Math.min(last, previous) >= 1 ? Math.min(last, previous) : undefined;
}

/** What runs may differ by for other reasons than their settings. */
export interface Noise {
  readonly rounding: number;
  readonly fromTime: number;
}

/** A small field may carry the rounding errors of a large one that it is coupled to, so all have the same. */
export function worstRounding(result: Result): number {
  return WORST_ROUNDING * Math.max(...Object.keys(result.fields).map((field) => roundingLevel(result, field)));
}

/** `base` is the run whose error is wanted. */
export function estimate(rungs: readonly Rung[], knob: Knob, base: Result, field: string, noise: Noise): Estimate {
  const samples = rungs.map(({ result }) => sampleOf(result, field));
  const orders = ordersOf(rungs, samples);
  const [[fine, middle], [finest, second], [order]] = [samples.toReversed(), rungs.toReversed(), orders.toReversed()];
  const [gap, noiseLevel] = [distance(middle, fine), Math.max(noise.rounding, noise.fromTime)];
  const trusted = trustedOrder(orders, knob, zigzags(samples));
  const steady = trusted !== undefined;
  const isNoise = gap === 0 || (!steady && gap <= noiseLevel);
  // Where the order is unknown, the finest run is taken to be as far from the truth as from the one before.
  const assumedOrder = isNoise ? knob.order : Math.min(knob.order, trusted ?? Math.max(order, 1));
  const weight = isNoise ? 1 : 1 / ((finest.resolution / second.resolution) ** assumedOrder - 1);
  const deviationOf = (sample: Sample): Sample => combine([1, sample], [weight, middle], [-1 - weight, fine]);
  const errorByRung = samples.map((sample) => largestModulus(deviationOf(sample)));

  const own = sampleOf(base, field);
  const nearest = rungs.findIndex(({ level }) => level >= 0);
  const deviation = areNested(own, fine)
    ? deviationOf(own)
    : combine([rungs[nearest].fineness ** assumedOrder, deviationOf(samples[nearest])]);
  const error = largestModulus(deviation);

  // The two finest runs agree far better than the others foretell, and the estimate rests on that.
  const isLucky =
    (isNoise || order > MOST_EXCESS * knob.order) &&
    foreseenError(rungs, samples, knob.order) > 2 * Math.max(error, noiseLevel);

  const statusOf = (): Status => {
    if (isLucky) return 'not-converging';
    if (error <= roundingLevel(base, field)) return 'rounding';
    if (isNoise && error <= 2 * noiseLevel) return noise.fromTime > noise.rounding ? 'masked' : 'rounding';
    if (!steady && !isNoise) return 'not-converging';
    const startsSlowly = !knob.isTolerance && !isNoise && orders[nearest] < assumedOrder / 2;
    return startsSlowly || error > GROSS_ERROR * largestModulus(fine) ? 'not-yet-converging' : 'converging';
  };
  return { status: statusOf(), order: isNoise ? null : order, assumedOrder, error, deviation, errorByRung };
}
