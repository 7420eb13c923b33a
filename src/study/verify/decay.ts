// Runs that have all decayed to nothing agree whatever their errors, so they are compared while something is left.
import { formatNumber } from '../../errors.js';
import type { Refinement } from '../kinds/kind.js';
import type { Doubt } from './doubts.js';
import { GROSS_ERROR } from './estimate.js';
import type { Settings } from './knobs.js';
import type { Ladders } from './ladder.js';
import { isResult, type Runs } from './runs.js';
import { areNested, distance, sampleOf, sizeOf } from './samples.js';

/** Each look back takes this share of the last one's span, so that a field cannot be met before it starts to decay. */
const SHORTENING = 1 / 6;
const MOST_LOOKS = 8;
/** A field has decayed to nothing if it was once this many times as large as at the end of any run. */
const DECAY = 1e3;
/** Below this share of its size it is not followed under a tolerance. */
const FOLLOWED = 1e-6;
/** Rates of decay that are right leave the runs within this share of each other. */
const AGREEMENT = 0.1;

export interface Decay {
  readonly doubts: Doubt[];
  /** By field: the most that any run leaves of one whose decay is real. */
  readonly bounds: Map<string, number>;
}

export async function checkDecay(
  { space, time, shortened }: Refinement,
  ladders: Ladders,
  runs: Runs,
  errors: Readonly<Record<string, number>>,
): Promise<Decay> {
  const { base } = runs;
  const decay: Decay = { doubts: [], bounds: new Map() };
  const all = [ladders.space, ladders.time].flatMap((ladder) => ladder?.rungs ?? []);
  const leftOf = (field: string): number =>
    Math.max(sizeOf(base, field), ...all.map(({ level, result }) => (level > 0 ? sizeOf(result, field) : 0)));
  const vanished = Object.keys(base.fields).filter((field) => errors[field] >= GROSS_ERROR * sizeOf(base, field));
  if (!shortened || vanished.length === 0) return decay;

  const looks = [];
  for (let look = 1; look <= MOST_LOOKS; look++) {
    const result = await runs.attempt(shortened(SHORTENING ** look));
    if (!isResult(result)) break;
    looks.push({ share: SHORTENING ** look, result });
    if (result.summary.steps <= 1) break;
  }
  const scales = await runs.scales();
  const finerGrid: Settings | undefined = space?.at(2);
  for (const field of vanished) {
    const peak = Math.max(scales[field], ...looks.map(({ result }) => sizeOf(result, field)));
    const least = Math.max(FOLLOWED * peak, DECAY * sizeOf(base, field));
    const last = looks.find(({ result }) => sizeOf(result, field) > least) ?? looks.at(-1);
    if (!last || peak <= least) continue;
    const { share, result } = last;
    const finer = [
      { ...time.at(time.isTolerance ? 10 : 1), ...shortened(share, 2) },
      ...(finerGrid ? [{ ...finerGrid, ...shortened(share) }] : []),
    ];
    const own = sampleOf(result, field);
    const gaps: number[] = [];
    for (const settings of finer) {
      const other = await runs.attempt(settings);
      if (isResult(other) && areNested(own, sampleOf(other, field))) gaps.push(distance(own, sampleOf(other, field)));
    }
    const [gap, size] = [Math.max(0, ...gaps), sizeOf(result, field)];
    // A rate that is wrong by a tenth still leaves nothing, however different the remains are.
    const allowed = size * Math.max(AGREEMENT, Math.min(peak / size, 1 / FOLLOWED) ** AGREEMENT - 1);
    if (gaps.length === finer.length && gap <= allowed) {
      if (DECAY * leftOf(field) < peak) decay.bounds.set(field, leftOf(field) + sizeOf(base, field));
      continue;
    }
    const { name, reached } = result.summary.time;
    const found = gap > allowed ? `a finer run differs by ${formatNumber(gap, 2)}` : 'no finer run could be made';
    decay.doubts.push({
      fields: [field],
      seen: Math.max(gap, peak),
      reason: `it has decayed to nothing, where runs agree whatever their errors. At ${name} = ${formatNumber(reached, 3)}, when its size is ${formatNumber(size, 2)}, ${found}. The decay may be the scheme's: verify with that as time.to`,
    });
  }
  return decay;
}
