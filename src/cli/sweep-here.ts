// Runs the cases of `sweep` on this machine.
import { join } from 'node:path';
import { MEBIBYTE, slurmAllocation } from '../../kernels/allocation.js';
import { coreCount } from '../../kernels/platform.js';
import { type CaseStatus, failureOf } from '../study/sweep/case.js';
import { variedThreads } from '../study/sweep/plan.js';
import { runPool } from '../study/sweep/pool.js';
import { interruptible } from './interruption.js';
import { isUnderNohup } from './nohup.js';
import { say } from './report.js';
import type { SweepFlags } from './sweep.js';
import { script, type Work } from './sweep-cases.js';
import { nameOf } from './sweep-report.js';
import { tellExcess } from './threads.js';

/** Node, and a small model. */
const LEAST_BYTES_OF_A_CASE = 128 * MEBIBYTE;

/** Shares the cores among the cases, unless the options or the model have decided. Slurm's allocation is never passed. */
async function shareCores({ model, plan, todo }: Work, flags: SweepFlags): Promise<{ jobs: number; threads?: number }> {
  const [{ solver }, cores, { cpus, memoryBytes }] = [model, await coreCount(), slurmAllocation()];
  const [varied, asked] = [variedThreads(plan), flags.threads ?? solver?.threads];
  const fitting = (room: number, each: number): number => Math.max(1, Math.floor(room / each));
  const each = varied ?? asked ?? 1;
  const isAlone = varied || solver?.backend === 'webgpu' || solver?.backend === 'gpujs';
  const wanted =
    flags.jobs ?? (isAlone ? 1 : Math.min(fitting(cores, each), fitting(memoryBytes, LEAST_BYTES_OF_A_CASE)));
  const jobs = Math.min(todo.length, wanted, fitting(cpus, each));
  const threadsPlace = flags.threads ? `--threads ${flags.threads}` : 'solver.threads';
  if (flags.jobs && jobs < Math.min(todo.length, wanted))
    tellExcess(`--jobs ${wanted}${each > 1 ? ` with ${threadsPlace}` : ''}`, Math.min(todo.length, wanted) * each);
  else if (jobs > 0) tellExcess(threadsPlace, each);
  return { jobs, threads: flags.threads ?? (jobs > 1 && !varied && !asked ? fitting(cores, jobs) : undefined) };
}

export async function runHere(work: Work, flags: SweepFlags): Promise<void> {
  const { folder, plan, todo } = work;
  const names = new Map(plan.cases.map((each) => [join(folder, each.folder), nameOf(plan, each)]));
  let ended = 0;
  const onEnd = (own: string, status: CaseStatus): void =>
    say(`[${++ended}/${todo.length}] ${names.get(own)}: ${status}${status === 'failed' ? `: ${failureOf(own)}` : ''}`);
  const killer = new AbortController();
  const options = { ...(await shareCores(work, flags)), main: await script('main.js'), onEnd, kill: killer.signal };
  const run = (stop: AbortSignal): Promise<void> => {
    stop.addEventListener('abort', () =>
      say('Stopping the cases that run, which save first. A second Ctrl-C kills them.'),
    );
    return runPool(
      todo.map((each) => join(folder, each)),
      { ...options, stop, isDetached: isUnderNohup },
    );
  };
  await interruptible(run, () => killer.abort());
}
