// The absolute tolerance of each field, where the model gives none: rtol times a scale that follows the field.
import type { Memory } from '../memory.js';
import type { Timing } from '../model/time.js';
import type { View } from './plan.js';

/** A field that decays is followed this far below its peak. Further, a used-up reactant would dictate the step. */
export const DEEPEST_DECAY = 1e-6;
/** A share of the whole run. It keeps a quiet solution from stepping over a source that has yet to act. */
export const LONGEST_STEP = 1 / 50;
/** The rounding errors of a field, over the step, are a velocity that no step can reduce. */
const ROUNDINGS = 30;
/** For a field that is all zeros. */
const UNLIMITED = 1e30;

export class Tolerances {
  private readonly peaks: number[];
  /** A field that starts from nothing is measured against what the first, longest trial made of it, until it is larger. */
  private readonly expected: number[];
  private readonly first: readonly number[];

  constructor(
    private readonly timing: Timing & { rtol: number },
    private readonly views: readonly View[],
    private readonly epsilon: number,
    private sizes: readonly number[],
  ) {
    this.first = sizes;
    this.peaks = [...sizes];
    this.expected = sizes.map(() => 0);
  }

  /** For a step of length h that reaches the sizes `reached`. */
  atols(h: number, reached = this.sizes): number[] {
    const { atol, rtol, from, to } = this.timing;
    const scales = this.views.map((_, at) => {
      const size = Number.isFinite(reached[at]) ? reached[at] : 0;
      if (this.peaks[at] === 0) this.expected[at] ||= size;
      return Math.max(size, this.expected[at], DEEPEST_DECAY * this.peaks[at]);
    });
    return this.views.map(({ rateOf }, at) => {
      const field = scales[this.views.findIndex(({ name }) => name === rateOf)] ?? 0;
      const wanted = atol ?? (rtol * Math.max(scales[at], field / (to - from)) || UNLIMITED);
      return Math.max(
        Math.min(UNLIMITED, wanted + (ROUNDINGS * this.epsilon * field) / h),
        this.epsilon > 1e-10 ? 1e-36 : 1e-300,
      );
    });
  }

  accept(sizes: readonly number[]): void {
    this.sizes = sizes;
    for (const [at, size] of sizes.entries()) {
      this.peaks[at] = Math.max(this.peaks[at], size);
      if (size >= this.expected[at]) this.expected[at] = 0;
    }
  }

  /** By name, since another method may order its views otherwise. */
  remember(memory: Memory): void {
    const saved = this.views.map(({ name }, at) =>
      memory.value(`scale of ${name}`, { size: this.sizes[at], peak: this.peaks[at], expected: this.expected[at] }),
    );
    this.sizes = saved.map(({ size }) => size);
    for (const [at, { peak, expected }] of saved.entries()) [this.peaks[at], this.expected[at]] = [peak, expected];
  }

  /** How many times its first size a view has reached, or the largest first size if it had none. */
  growthOf(at: number): number {
    return this.sizes[at] / (this.first[at] || Math.max(...this.first) || 1);
  }
}
