// The settings that would bring the error down to a target.
import { formatNumber } from '../../errors.js';
import type { Estimate, Rung } from './estimate.js';
import type { Settings } from './knobs.js';
import type { Ladder } from './ladder.js';

/** The share of the target that is aimed at, since the estimates are not exact. */
const MARGIN = 0.7;

export interface Demand {
  readonly field: string;
  /** The largest error allowed in this field. */
  readonly target: number;
  readonly error: number;
  readonly rounding: number;
}

/** Between runs that were made the error is interpolated, and beyond them it follows the order. */
function finenessFor({ rungs }: Ladder, { errorByRung, assumedOrder, error, status }: Estimate, share: number): number {
  if (error <= share || status === 'rounding') return 1;
  const above = errorByRung.findLastIndex((each) => each > share);
  if (above < 0) return Math.max(1, rungs[0].fineness);
  const first = Math.min(above, rungs.length - 2);
  const [coarse, fine] = rungs.slice(first);
  const fall =
    above === first
      ? errorByRung[first] / errorByRung[first + 1]
      : (fine.resolution / coarse.resolution) ** assumedOrder;
  const startOf = ({ idleUntil, fineness }: Rung): number => idleUntil ?? fineness;
  const rate = Math.log(fall) / Math.log(fine.fineness / startOf(coarse));
  if (!(rate < Infinity)) return Math.max(1, fine.fineness);
  return Math.max(1, startOf(rungs[above]) * (errorByRung[above] / share) ** (1 / rate));
}

/** Space comes first among the ladders. Empty if the target is met already. Text says why no settings can be given. */
export function adviseOn(
  ladders: readonly Ladder[],
  demands: readonly Demand[],
  stabilityPower: number,
): Settings | string {
  const unmet = demands.filter(({ error, target }) => error > target);
  const tooSmall = unmet.find(({ rounding, target }) => target < rounding);
  if (tooSmall) {
    return `it is below the rounding errors of ${tooSmall.field}, which are about ${formatNumber(tooSmall.rounding, 1)} in this precision`;
  }
  const settings: Record<string, number | string> = {};
  let fineness = 1;
  for (const ladder of ladders) {
    fineness **= stabilityPower;
    for (const { field, target } of demands) {
      const own = ladder.estimates?.[field];
      if (!own) return 'one part of the error is unknown';
      const others = ladders.reduce(
        (sum, each) => sum + (each === ladder ? 0 : (each.estimates?.[field].error ?? 0)),
        0,
      );
      const aim = MARGIN * target;
      const share = aim - Math.min(others, aim / 2);
      if (own.status === 'not-converging' && own.error > share)
        return 'the runs do not converge, so their errors cannot be extrapolated';
      if (unmet.length > 0) fineness = Math.max(fineness, finenessFor(ladder, own, share));
    }
    if (fineness === 1) continue;
    const wanted = ladder.knob.at(fineness);
    if (!wanted) return 'it needs a tighter tolerance than this precision allows';
    Object.assign(settings, wanted);
  }
  return settings;
}
