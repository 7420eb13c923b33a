// The default tolerance follows a field's size, and would swallow a small signal beside an offset, such as sound in
// absolute pascals. So it is also kept below a share of the field's variation.
import type { Precision } from '../../kernels/backend.js';
import type { Memory } from '../memory.js';
import type { State } from '../methods/system.js';
import { type Gauges, type Pending, type Spread, together } from './gauges.js';
import type { PeakWatch } from './peak-watch.js';
import type { View } from './plan.js';

/** That share, unless ten times rtol is more. */
const OF_VARIATION = 1e-4;
/** The least relative tolerance that this can lead to. */
const FINEST = { f64: 1e-11, f32: 1e-6 };

/** The share of the usual tolerance that is allowed, for a variation that is this share of the size. */
export const toleranceShare = (variation: number, rtol: number, precision: Precision): number =>
  Math.min(1, Math.max(FINEST[precision], Math.max(OF_VARIATION, 10 * rtol) * variation) / rtol);

export class Variations {
  /** By view: the largest that any trial has shown. The first trial is the longest, and shows what is to come. */
  private seen: number[];

  private constructor(
    private readonly spreads: readonly (((state: State) => Pending<Spread>) | undefined)[],
    private readonly first: readonly Spread[],
    /** What a variation counts for at the most. */
    private readonly widths: readonly number[],
    private readonly shareFor: (variation: number, size: number) => number,
  ) {
    this.seen = first.map(({ spread }) => spread);
  }

  static async create(
    { views, state }: { views: readonly View[]; state: State },
    gauges: Gauges,
    { rtol, precision }: { rtol: number; precision: Precision },
    peaks?: PeakWatch,
  ): Promise<Variations> {
    const shareFor = (variation: number, size: number): number =>
      size > 0 ? toleranceShare(variation / size, rtol, precision) : 1;
    const [spreads, first]: [Variations['spreads'][number][], Spread[]] = [[], []];
    for (const view of views) {
      const measure = view.rateOf || view.planes > 1 ? undefined : await gauges.spread(view);
      const extent = (await measure?.(state)()) ?? { size: 0, spread: 0 };
      spreads.push(shareFor(extent.spread, extent.size) < 1 ? measure : undefined);
      first.push(extent);
    }
    const widths = views.map((view) => peaks?.capacityWidth(view) ?? Number.POSITIVE_INFINITY);
    return new Variations(spreads, first, widths, shareFor);
  }

  /** Takes note of a trial. A field is measured only until it has varied enough. */
  observe(trial: State): Pending<unknown> {
    return together(
      this.spreads.flatMap((measure, at) => {
        const pending = this.shareFor(this.seen[at], this.first[at].size) < 1 && measure?.(trial);
        if (!pending) return [];
        return async () => {
          const { size, spread } = await pending();
          const variation = Math.max(spread, Math.abs(size - this.first[at].size));
          if (Number.isFinite(variation)) this.seen[at] = Math.max(this.seen[at], variation);
        };
      }),
    );
  }

  /** By view: the share of the usual tolerance that is allowed. */
  get shares(): number[] {
    return this.first.map(({ size }, at) => {
      const variation = Math.min(this.widths[at], this.spreads[at] ? this.seen[at] : Number.POSITIVE_INFINITY);
      return this.shareFor(variation, size);
    });
  }

  remember(memory: Memory, views: readonly View[]): void {
    this.seen = views.map(({ name }, at) => memory.optional(`variation of ${name}`, this.seen[at]));
  }
}
