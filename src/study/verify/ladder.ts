// Chooses the runs of one direction: finer ones while they are cheap or the order is in doubt, otherwise coarser ones.
import type { Result } from '../../run/result.js';
import { type Estimate, estimate, type Rung, worstRounding } from './estimate.js';
import type { Knob, Settings } from './knobs.js';
import { isResult, nameOf, type Runs } from './runs.js';

export interface Climb {
  readonly knob: Knob;
  /** The run whose error is wanted. */
  readonly base: Result;
  readonly runs: Runs;
  /** What every run has besides the knob's settings. */
  readonly fixed?: Settings;
  /** A finer run may be unstable where the model's own is not, as with equal steps on a finer grid. */
  readonly mayBeUnstable?: boolean;
  /** The most work, in nodes times steps, that one run may take. */
  readonly allowance: number;
  /** By field: differences that are not the knob's doing. */
  readonly noise?: Readonly<Record<string, number>>;
}

export interface Ladder {
  readonly knob: Knob;
  /** From coarse to fine. */
  readonly rungs: readonly Rung[];
  /** By field. Absent if there are fewer than three runs. */
  readonly estimates?: Readonly<Record<string, Estimate>>;
  /** Why a run that was wanted is missing. */
  readonly failures: readonly string[];
  /** A finer run that broke down, though it should have been the safer one. */
  readonly breakdown?: string;
}

export interface Ladders {
  readonly space?: Ladder;
  readonly time: Ladder;
}

/** A step of a tiny grid costs about as much as this many nodes. */
const STEP_OVERHEAD = 256;
/** An order that is in doubt is worth this many allowances: one halving on two axes, with a little to spare. */
const PRICE_OF_DOUBT = 4.2;
const MOST_RUNGS = 8;

export function workOf({ coordinates, summary }: Result, steps = summary.steps): number {
  return Math.max(1, steps) * (Object.values(coordinates).reduce((all, { length }) => all * length, 1) + STEP_OVERHEAD);
}

async function climbFrom(task: Climb, depth: number): Promise<Ladder> {
  const { knob, base, runs, fixed, allowance, noise, mayBeUnstable } = task;
  let breakdown: string | undefined;
  const [rungs, idle, failures]: [Rung[], Rung[], string[]] = [[], [], []];
  const next = { finer: 0, coarser: -1 };
  const isOpen = { finer: true, coarser: true };

  const extend = async (side: 'finer' | 'coarser'): Promise<void> => {
    const level = next[side];
    next[side] += side === 'finer' ? 1 : -1;
    const wanted = knob.rung(level, depth);
    isOpen[side] = false;
    if (!wanted) return;
    const outcome = await runs.attempt({ ...wanted.settings, ...fixed });
    // Where it cannot be unstable, a finer run that is far larger shows what the model's own has missed.
    const isSafer = level > 0 && !mayBeUnstable;
    const result = isSafer || !isResult(outcome) ? outcome : await runs.unlessBlownUp(outcome);
    if (!isResult(result)) {
      const name = nameOf(wanted.settings);
      if (isSafer && result.hasFailed) breakdown = `the finer run with ${name} broke down, since ${result.reason}`;
      failures.push(`The run with ${name} was left out: ${result.reason}.`);
      return;
    }
    isOpen[side] = true;
    const rung = { ...wanted, level, resolution: knob.resolutionOf(result, wanted.fineness), result };
    const finest = rungs.at(-1);
    if (side === 'coarser') {
      if (!knob.areAlike(result, rungs[0].result)) rungs.unshift(rung);
    } else if (finest && knob.areAlike(finest.result, result)) {
      finest.idleUntil = rung.fineness;
      idle.push(rung);
    } else {
      rungs.push(rung);
      idle.length = 0;
    }
  };
  const priceOfFiner = (): number => {
    const finest = rungs[rungs.length - 1];
    const growth = (knob.rung(finest.level + 1, depth)?.fineness ?? finest.fineness) / finest.fineness;
    return (workOf(finest.result) * growth ** knob.costPower) / allowance;
  };

  await extend('finer');
  if (rungs.length === 0) return { knob, rungs, failures };
  while (rungs.length < 3 && (isOpen.finer || isOpen.coarser)) {
    await extend(isOpen.finer && (priceOfFiner() <= 1 || !isOpen.coarser) ? 'finer' : 'coarser');
  }
  // A run that even the tightest tolerance leaves as it is has converged.
  if (!isOpen.finer && !knob.substitute && failures.length === 0) rungs.push(...idle.slice(-2));
  if (rungs.length < 3) return { knob, rungs, failures, breakdown };
  for (;;) {
    const rounding = worstRounding(rungs[rungs.length - 1].result);
    const estimates = Object.fromEntries(
      Object.keys(base.fields).map((field) => [
        field,
        estimate(rungs, knob, base, field, { rounding, fromTime: noise?.[field] ?? 0 }),
      ]),
    );
    const isInDoubt = Object.values(estimates).some(({ status }) => status === 'not-converging');
    if (!isInDoubt || !isOpen.finer || rungs.length >= MOST_RUNGS || priceOfFiner() > PRICE_OF_DOUBT) {
      return { knob, rungs, estimates, failures, breakdown };
    }
    await extend('finer');
  }
}

export async function climb(task: Climb): Promise<Ladder> {
  const { knob, base, allowance } = task;
  const isAffordable = (level: number): boolean =>
    workOf(base) * (knob.rung(level, 0)?.fineness ?? 1) ** knob.costPower <= allowance;
  // Counts must be even to be halved, so a ladder that goes down may have to stand a little beside the model's own.
  const wanted = isAffordable(2) ? 0 : isAffordable(1) ? 1 : 2;
  const possible = [2, 1, 0].filter((depth) => depth === 0 || knob.rung(-depth, depth));
  const first = Math.min(wanted, possible[0]);
  let ladder = await climbFrom(task, first);
  if (!ladder.estimates && first < possible[0]) ladder = await climbFrom(task, possible[0]);
  if (ladder.estimates || !knob.substitute) return ladder;
  const other = await climb({ ...task, knob: knob.substitute });
  return { ...other, breakdown: ladder.breakdown ?? other.breakdown };
}
