// A series and the picture against time hold only the ends of steps. Error control alone can make those too few to
// draw: it takes a parabola in a handful. So a long step may cover only a share of the way that the fields have come.
import type { Problem } from '../model/problem.js';
import { LONGEST_BLIND_STEP } from './pace.js';

const [SHARE_FOR_SERIES, SHARE_FOR_PICTURE] = [0.04, 0.5];

export class Detail {
  /** By view: the sum of the changes that have been measured. */
  paths: readonly number[] = [];

  constructor(
    private readonly share: number,
    /** A step of this length is always allowed. */
    private readonly short: number,
  ) {}

  /** Whether a step is long enough for its changes to be worth measuring. */
  measures(h: number): boolean {
    return h > this.short / 8;
  }

  /** The longest step at the speed of one of length h. */
  longest(h: number, sizes: readonly number[], changes: readonly number[] = []): number {
    const lengths = changes.map((change, at) => {
      const path = Math.min(this.paths[at] ?? 0, Math.max(sizes[at], change));
      return change > 0 ? (h * this.share * path) / change : Number.POSITIVE_INFINITY;
    });
    return Math.max(this.short, Math.min(...lengths));
  }

  accept(changes?: readonly number[]): void {
    if (changes) this.paths = changes.map((change, at) => change + (this.paths[at] ?? 0));
  }
}

export function detailFor({ recording, axes, time }: Problem): Detail | undefined {
  const share = recording.readings.length > 0 ? SHARE_FOR_SERIES : axes.length === 1 ? SHARE_FOR_PICTURE : undefined;
  return share === undefined ? undefined : new Detail(share, LONGEST_BLIND_STEP * (time.to - time.from));
}
