// The absolute tolerance of each field, where the model gives none: rtol times a scale that follows the field.
import { EPSILON, type Precision } from '../../kernels/backend.js';
import type { Memory } from '../memory.js';
import type { Timing } from '../model/time.js';
import type { Onset } from './onset.js';
import type { View } from './plan.js';

/** A field that decays is followed this far below its peak. Further, a used-up reactant would dictate the step. */
export const DEEPEST_DECAY = 1e-6;
/** The rounding errors of a field, over the step, are a velocity that no step can reduce. */
const ROUNDINGS = 30;
/** So are those of a field that feeds another, as in v′ = u − 300, a rate: at first v holds nothing else. */
const FED_ROUNDINGS = 4;

/** A tolerance and its reciprocal stay normal numbers. The largest serves a field that is all zeros. */
export const FORMATS = {
  f32: { least: 2 ** -120, most: 2 ** 120 },
  f64: { least: 2 ** -1000, most: 2 ** 1000 },
} as const;

/** The sizes of some fields at first; for one that was 0, its size at under half the time that has passed. */
export class EarlierSizes {
  private older: readonly number[];
  private newer: { elapsed: number; sizes: readonly number[] };

  constructor(private readonly first: readonly number[]) {
    this.older = first;
    this.newer = { elapsed: 0, sizes: first };
  }

  note(elapsed: number, sizes: () => readonly number[]): void {
    if (elapsed >= 2 * this.newer.elapsed) [this.older, this.newer] = [this.newer.sizes, { elapsed, sizes: sizes() }];
  }

  /** 0 for a field that has only just left 0. */
  growthTo(size: number, at: number): number {
    return size / (this.first[at] || this.older[at] || Number.POSITIVE_INFINITY);
  }
}

export class Tolerances {
  private readonly peaks: number[];
  /** A field that starts from nothing is measured against what the first, longest trial made of it, until it is larger. */
  private readonly expected: number[];
  private readonly earlier: EarlierSizes;

  constructor(
    private readonly timing: Timing & { rtol: number },
    private readonly views: readonly View[],
    private readonly precision: Precision,
    private sizes: readonly number[],
    private readonly onsets: readonly (Onset | undefined)[],
    /** The size of the terms in other fields in each view's equation, if it starts from zero. */
    private readonly feeds: readonly number[],
  ) {
    this.earlier = new EarlierSizes(sizes);
    this.peaks = [...sizes];
    this.expected = sizes.map(() => 0);
  }

  /** For a step of length h that reaches the sizes `reached`. */
  atols(time: number, h: number, reached = this.sizes): number[] {
    const { atol, rtol, from, to } = this.timing;
    const [epsilon, { least, most }] = [EPSILON[this.precision], FORMATS[this.precision]];
    const scales = this.views.map((_, at) => {
      const size = Number.isFinite(reached[at]) ? reached[at] : 0;
      if (this.peaks[at] === 0) this.expected[at] ||= size;
      const coming = size && size * (this.onsets[at]?.factor(time, h) ?? 1);
      return Math.max(coming, this.expected[at], DEEPEST_DECAY * this.peaks[at]);
    });
    return this.views.map(({ rateOf }, at) => {
      const field = scales[this.views.findIndex(({ name }) => name === rateOf)] ?? 0;
      const scale = Math.max(scales[at], field / (to - from));
      const wanted = atol ?? (scale > 0 ? rtol * scale + FED_ROUNDINGS * epsilon * this.feeds[at] * h : most);
      return Math.max(least, Math.min(most, wanted + (ROUNDINGS * epsilon * field) / h));
    });
  }

  accept(time: number, h: number, sizes: readonly number[]): void {
    this.sizes = sizes;
    this.earlier.note(time + h - this.timing.from, () => sizes);
    for (const [at, size] of sizes.entries()) {
      this.peaks[at] = Math.max(this.peaks[at], size);
      if (size >= this.expected[at]) this.expected[at] = 0;
      this.onsets[at]?.accept(time, h);
    }
  }

  /** By name, since another method may order its views otherwise. */
  remember(memory: Memory): void {
    const { peaks, expected, onsets } = this;
    const saved = this.views.map(({ name }, at) => {
      const share = onsets[at]?.share ?? 1;
      return memory.value(`scale of ${name}`, { size: this.sizes[at], peak: peaks[at], expected: expected[at], share });
    });
    this.sizes = saved.map(({ size }) => size);
    for (const [at, own] of saved.entries()) {
      [peaks[at], expected[at]] = [own.peak, own.expected];
      if (onsets[at]) onsets[at].share = own.share ?? 1;
    }
  }

  /** How many times its earlier size a view has reached. */
  growthOf(at: number): number {
    return this.earlier.growthTo(this.sizes[at], at);
  }
}
