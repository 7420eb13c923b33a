// The peaks of a model with no grid as functions of its unknowns, which its steps must not pass over.
import { nodesOf } from '../../kernels/expr/node.js';
import { isOverrun, nameOf, type Peak, peaksIn } from '../scan/peaks.js';
import { mayHideInState } from '../scan/terms.js';
import type { Residuals } from './residuals.js';

export class StatePeaks {
  private readonly watched: readonly { at: number; name: string; peak: Peak }[];

  constructor(
    { rates, unknowns }: Residuals,
    private readonly hasEqualSteps: boolean,
  ) {
    const rows = rates
      .filter((rate) => mayHideInState([rate]))
      .map((rate) => ({ rate, nodes: new Set(nodesOf([rate])) }));
    this.watched = unknowns.flatMap(({ quantity: { name, planes }, value }, at) => {
      const own = rows.flatMap(({ rate, nodes }) => (planes === 1 && nodes.has(value) ? rate : []));
      return peaksIn(own, value).map((peak) => ({ at, name, peak }));
    });
  }

  get isEmpty(): boolean {
    return this.watched.length === 0;
  }

  /** What a step between two states has overrun, in words; undefined if nothing. */
  overrun(before: Float64Array, after: Float64Array): string | undefined {
    const first = this.watched.find(({ at, peak }) => {
      const within = (value: number): number => Math.min(1, Math.max(-1, (value - peak.centre) / peak.halfWidth));
      return isOverrun(peak, Math.abs(within(after[at]) - within(before[at])), this.hasEqualSteps);
    });
    return first && nameOf(first.peak, first.name);
  }

  /** The least width of a peak in a capacity, over the size of its unknown. */
  narrowest(values: Float64Array): number {
    const own = this.watched.filter(({ peak }) => peak.isCapacity);
    return Math.min(...own.map(({ at, peak }) => (2 * peak.halfWidth) / Math.abs(values[at])));
  }
}
