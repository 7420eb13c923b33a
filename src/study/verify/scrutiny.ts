// Tries to prove the estimates wrong. What survives is established.
import type { Refinement, Witness } from '../kinds/kind.js';
import { checkDecay } from './decay.js';
import { type Doubt, exactDoubts, ladderDoubts, warningDoubts } from './doubts.js';
import { type Ladder, type Ladders, workOf } from './ladder.js';
import { readingDoubts } from './readings.js';
import type { Runs } from './runs.js';
import { witnessDoubts } from './witnesses.js';

/** Its nodes include the model's own, and two in three of them are on no halved grid. */
const THIRDS = 3;

export interface Scrutiny {
  readonly ladders: Ladders;
  /** By field. */
  readonly errors: Readonly<Record<string, number>>;
  readonly doubts: readonly Doubt[];
}

function witnessesOf({ space, offbeat, stabilityPower }: Refinement, { base }: Runs, allowance: number): Witness[] {
  const inTime = offbeat?.(allowance / workOf(base, 1));
  const isAffordable = space && stabilityPower === 0 && workOf(base) * THIRDS ** space.costPower <= allowance;
  const settings = isAffordable ? space.at(THIRDS) : undefined;
  const meaning = 'They all miss something that lies between their nodes. Use more points';
  const inSpace = settings && { settings, name: `a run with ${THIRDS} times the intervals`, meaning };
  return [inTime, inSpace].filter((each) => each !== undefined);
}

/** What is left of a field that has truly decayed follows no order, and bounds its error. */
function bounded<Kind extends Ladder | undefined>(ladder: Kind, bounds: ReadonlyMap<string, number>): Kind {
  if (!ladder?.estimates) return ladder;
  const estimates = Object.entries(ladder.estimates).map(([field, own]) => {
    const bound = own.status.startsWith('not-') ? bounds.get(field) : undefined;
    return [field, bound === undefined ? own : { ...own, status: 'masked', order: null, error: bound }];
  });
  return { ...ladder, estimates: Object.fromEntries(estimates) };
}

export async function scrutinise(
  refinement: Refinement,
  climbed: Ladders,
  runs: Runs,
  allowance: number,
  errorsOf: (ladders: Ladders) => Record<string, number>,
): Promise<Scrutiny> {
  const { base } = runs;
  const decay = await checkDecay(refinement, climbed, runs, errorsOf(climbed));
  const ladders = {
    ...(climbed.space && { space: bounded(climbed.space, decay.bounds) }),
    time: bounded(climbed.time, decay.bounds),
  };
  const errors = errorsOf(ladders);
  const doubts = [...decay.doubts, ...ladderDoubts(ladders, base), ...warningDoubts(ladders, base)];
  if (Object.keys(errors).some((field) => doubts.every(({ fields }) => !fields.includes(field)))) {
    doubts.push(...(await witnessDoubts(witnessesOf(refinement, runs, allowance), runs, errors)));
    doubts.push(...(await readingDoubts(refinement.followed ?? [], ladders, runs)));
  }
  // With no error in space to go by, nothing can be expected of the whole.
  if (!refinement.obstacle) doubts.push(...exactDoubts(errors, base));
  // Where no digit is vouched for, a script that reads only the figure must not take it for small.
  for (const { fields, seen = 0 } of doubts) {
    for (const field of fields) errors[field] = Math.max(errors[field], seen, (await runs.scales())[field]);
  }
  return { ladders, errors, doubts };
}
