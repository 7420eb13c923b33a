// Submits the cases of `sweep` to Slurm, and waits for them.
import { setTimeout as sleep } from 'node:timers/promises';
import { counted, RunError } from '../errors.js';
import { variedThreads } from '../study/sweep/plan.js';
import { type Destination, type Overflow, type Submission, submitCases } from '../study/sweep/slurm.js';
import { type Queued, queuedCases } from '../study/sweep/slurm-batches.js';
import { say } from './report.js';
import type { SweepFlags } from './sweep.js';
import { script, type Work } from './sweep-cases.js';

/** Slurm is asked ever less often, as one controller serves the whole cluster. */
const POLL_MS = { first: 500, growth: 1.15, longest: 30_000 };
/** So many polls in a row may fail: a controller is often away for a minute. */
const MOST_FAILED_POLLS = 10;

/** Submits what there is room for, and says whether there was still anything to submit. */
type Refill = (queued: Queued) => Promise<boolean>;

export async function waitForSlurm(folder: string, refill?: Refill): Promise<void> {
  let [pause, shown, failedPolls] = [POLL_MS.first, 0, 0];
  for (; ; pause = Math.min(POLL_MS.longest, pause * POLL_MS.growth)) {
    const queued = await queuedCases(folder).catch((error) => {
      if (!(error instanceof RunError) || ++failedPolls > MOST_FAILED_POLLS) throw error;
      say(`warning: ${error.reason}`);
    });
    if (queued) {
      const { size } = queued;
      if (!(await refill?.(queued)) && size === 0) return;
      if (size !== shown && size > 0)
        say(`${counted(size, 'case')} on Slurm.${shown ? '' : ' An interrupt leaves them there.'}`);
      [shown, failedPolls] = [size || shown, 0];
    }
    await sleep(pause);
  }
}

export async function runOnSlurm(
  work: Work,
  queued: Queued,
  destination: Destination,
  flags: SweepFlags,
): Promise<void> {
  const { folder, model, plan, todo } = work;
  const how: Submission = {
    ...flags,
    ...destination,
    threads: flags.threads ?? variedThreads(plan) ?? model.solver?.threads,
    task: await script('sweep-task.js'),
    onSubmitted: ({ id, cluster }, cases) =>
      say(`Submitted job ${id}${cluster ? ` on ${cluster}` : ''}, an array of ${counted(cases, 'case')}`),
  };
  const overflow = await submitCases(folder, todo, queued, how);
  if (!overflow) return flags.wait ? waitForSlurm(folder) : undefined;
  const { folders, refusal } = overflow;
  const onSlurm = queued.size + todo.length - folders.length;
  // Nothing shows that there will ever be room.
  if (onSlurm === 0) throw new RunError(refusal.reason, refusal.remedy);
  const next = flags.wait
    ? 'They are submitted as others end, while this command runs.'
    : 'Give the same command again when some have ended, or add --wait to submit them as room is made.';
  say(`${refusal.reason}, which leaves ${counted(folders.length, 'case')} not submitted. ${next}`);
  if (flags.wait) await waitForSlurm(folder, refillOf(folder, overflow, onSlurm, how));
}

/** It tries when half of the cases on Slurm have ended, since each try costs several refusals. */
function refillOf(folder: string, overflow: Overflow, onSlurm: number, how: Submission): Refill {
  let [left, most] = [overflow.folders, onSlurm];
  return async (queued) => {
    // Another command may have submitted some.
    left = left.filter((each) => !queued.has(each));
    if (left.length === 0) return false;
    if (queued.size > most / 2) return true;
    const rest = (await submitCases(folder, left, queued, how))?.folders ?? [];
    [left, most] = [rest, queued.size + left.length - rest.length];
    return true;
  };
}
