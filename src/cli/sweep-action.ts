import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ModelError, RunError } from '../errors.js';
import { packageFolder } from '../model/load.js';
import { sourceOf } from '../model/source.js';
import type { Model } from '../model/types.js';
import { failureOf, statusOf } from '../study/sweep/case.js';
import { gather } from '../study/sweep/gather.js';
import { foldersOf, type Plan, readPlan } from '../study/sweep/plan.js';
import { Pool } from '../study/sweep/pool.js';
import { queuedCases, requireSlurmPath, submitCases } from '../study/sweep/slurm.js';
import { largestArray } from '../study/sweep/slurm-client.js';
import type { SweepFlags } from './sweep.js';
import { draftSweep } from './sweep-cases.js';
import { counted, listCases, nameOf, reportSweep } from './sweep-report.js';

const SLURM_FLAGS = ['partition', 'gpus', 'time', 'mem', 'account', 'sbatch'] as const;
const GATHER_FLAGS = ['gather', 'plot', 'json', 'wait'];
const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Slurm is asked ever less often, as one controller serves the whole cluster. */
const POLL_MS = { first: 500, growth: 1.15, longest: 30_000 };
/** So many polls in a row may fail: a controller is often away for a minute. */
const MOST_FAILED_POLLS = 10;

const say = (line: string): void => void process.stderr.write(`${line}\n`);
const script = async (name: string): Promise<string> => join(await packageFolder(), 'dist', 'bin', name);

function refuse(option: string, reason: string, remedy: string): never {
  throw new ModelError({ key: '', file: option }, reason, remedy);
}

/** Shares the cores among the cases, unless the options or the model have decided. */
function shareCores(
  { solver }: Model,
  plan: Plan,
  cases: number,
  flags: SweepFlags,
): { jobs: number; threads?: number } {
  const cores = availableParallelism();
  const varies = plan.variations.some(({ keys }) => keys.includes('solver.threads'));
  const isAlone = varies || solver?.backend === 'webgpu' || solver?.backend === 'gpujs';
  const fitting = isAlone ? 1 : Math.max(1, Math.floor(cores / (flags.threads ?? solver?.threads ?? 1)));
  const jobs = Math.min(cases, flags.jobs ?? fitting);
  const share = jobs > 1 && !varies && !solver?.threads ? Math.max(1, Math.floor(cores / jobs)) : undefined;
  return { jobs, threads: flags.threads ?? share };
}

async function runHere(
  folder: string,
  plan: Plan,
  todo: string[],
  sharing: ReturnType<typeof shareCores>,
): Promise<void> {
  const names = new Map(plan.cases.map((each) => [join(folder, each.folder), nameOf(plan, each)]));
  let ended = 0;
  const pool = new Pool({
    ...sharing,
    main: await script('main.js'),
    onEnd: (own, status) =>
      say(
        `[${++ended}/${todo.length}] ${names.get(own)}: ${status}${status === 'failed' ? `: ${failureOf(own)}` : ''}`,
      ),
  });
  const stop = (): void => {
    pool.stop();
    say('Stopping the cases that run. A second interrupt kills them.');
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  try {
    await pool.run(todo.map((each) => join(folder, each)));
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }
}

async function waitForSlurm(folder: string): Promise<void> {
  let [pause, shown, failedPolls] = [POLL_MS.first, 0, 0];
  for (; ; pause = Math.min(POLL_MS.longest, pause * POLL_MS.growth)) {
    try {
      const { size } = await queuedCases(folder);
      if (size === 0) return;
      if (size !== shown) say(`${counted(size, 'case')} on Slurm.${shown ? '' : ' An interrupt leaves them there.'}`);
      [shown, failedPolls] = [size, 0];
    } catch (error) {
      if (!(error instanceof RunError) || ++failedPolls > MOST_FAILED_POLLS) throw error;
      say(`warning: ${error.reason}`);
    }
    await sleep(pause);
  }
}

async function finish(folder: string, plan: Plan, flags: SweepFlags): Promise<void> {
  if (flags.wait) await waitForSlurm(folder);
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
  const arraySize = flags.slurm ? await largestArray() : 0;
  store();

  const all = foldersOf(plan);
  const open = all.filter((each) => statusOf(join(folder, each)) !== 'done');
  const todo = open.filter((each) => !queued.has(each));
  const onSlurm = open.length > todo.length ? `, ${open.length - todo.length} on Slurm already` : '';
  say(`${counted(all.length, 'case')}: ${all.length - open.length} done already${onSlurm}, ${todo.length} to run`);
  if (flags.slurm) {
    await submitCases(folder, todo, {
      ...flags,
      threads: flags.threads ?? model.solver?.threads,
      arraySize,
      task: await script('sweep-task.js'),
      onSubmitted: (job, cases) => say(`Submitted job ${job}, an array of ${counted(cases, 'case')}`),
    });
  } else {
    await runHere(folder, plan, todo, shareCores(model, plan, todo.length, flags));
  }
  await finish(folder, plan, flags);
}
