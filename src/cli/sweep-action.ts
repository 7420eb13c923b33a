import { join } from 'node:path';
import { counted, ModelError } from '../errors.js';
import { sourceOf } from '../model/source.js';
import { statusOf } from '../study/sweep/case.js';
import { gather } from '../study/sweep/gather.js';
import { foldersOf, type Plan, readPlan } from '../study/sweep/plan.js';
import { destinationOf, requireSlurmPath } from '../study/sweep/slurm.js';
import { queuedCases } from '../study/sweep/slurm-batches.js';
import { say } from './report.js';
import type { SweepFlags } from './sweep.js';
import { draftSweep } from './sweep-cases.js';
import { runHere } from './sweep-here.js';
import { listCases, reportSweep } from './sweep-report.js';
import { runOnSlurm, waitForSlurm } from './sweep-slurm.js';

const SLURM_FLAGS = ['partition', 'gpus', 'time', 'mem', 'account', 'sbatch'] as const;
const GATHER_FLAGS = ['gather', 'plot', 'json', 'wait'];

function refuse(option: string, reason: string, remedy: string): never {
  throw new ModelError({ key: '', file: option }, reason, remedy);
}

async function finish(folder: string, plan: Plan, flags: SweepFlags): Promise<void> {
  if (flags.wait && !flags.slurm) await waitForSlurm(folder);
  // In this order, so that a case which ends in between is not taken for one that was lost.
  const queued = await queuedCases(folder);
  const rows = await gather(folder, plan);
  process.stdout.write(reportSweep({ folder, plan, rows, queued }, flags.json));
  if (rows.some((row) => row.status === 'failed' || (row.status !== 'done' && !queued.has(row.folder))))
    process.exitCode = 1;
}

function gatherOnly(folder: string, fileOrName: string | undefined, flags: SweepFlags): Promise<void> {
  if (fileOrName !== undefined || Object.keys(flags).some((key) => !GATHER_FLAGS.includes(key)))
    refuse('--gather', 'this runs nothing', 'Give it no model, and no options but --plot, --json and --wait.');
  const plan = readPlan(folder);
  return finish(folder, { ...plan, plot: flags.plot ?? plan.plot }, flags);
}

export async function sweep(fileOrName: string | undefined, flags: SweepFlags): Promise<void> {
  if (flags.gather !== undefined) return gatherOnly(flags.gather, fileOrName, flags);
  if (fileOrName === undefined || !flags.vary)
    refuse('sweep', 'a model and --vary are needed', 'Write it as in: linesweep sweep heat --vary parameters.D=1,2,5');
  const stray = flags.slurm ? undefined : SLURM_FLAGS.find((key) => flags[key] !== undefined);
  if (stray) refuse(`--${stray}`, 'this is an option for Slurm', 'Add --slurm, or leave it out.');

  const { folder, model, plan, store } = await draftSweep(fileOrName, flags);
  // The cases run from copies of the model, which no longer show how its text was read.
  for (const warning of sourceOf(model).warnings) say(`warning: ${warning}`);
  const queued = await queuedCases(folder);
  if (flags.dryRun) return void process.stdout.write(listCases(folder, plan, queued, flags.json));
  if (flags.slurm) requireSlurmPath(folder);
  const destination = flags.slurm ? await destinationOf(flags) : undefined;
  store();

  const all = foldersOf(plan);
  const open = all.filter((each) => statusOf(join(folder, each)) !== 'done');
  const todo = open.filter((each) => !queued.has(each));
  const onSlurm = open.length > todo.length ? `, ${open.length - todo.length} on Slurm already` : '';
  say(`${counted(all.length, 'case')}: ${all.length - open.length} done already${onSlurm}, ${todo.length} to run`);
  const work = { folder, model, plan, todo };
  await (destination ? runOnSlurm(work, queued, destination, flags) : runHere(work, flags));
  await finish(folder, plan, flags);
}
