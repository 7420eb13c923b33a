// What one task of a job array runs: its case, and the gathering if no other case is left.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { slurmAllocation } from '../../kernels/allocation.js';
import { ModelError, RunError } from '../errors.js';
import { failureOf, runCase, statusOf } from '../study/sweep/case.js';
import { foldersOf, readPlan, variedThreads } from '../study/sweep/plan.js';
import { readBatch } from '../study/sweep/slurm-batches.js';
import { interruptible } from './interruption.js';

/** Slurm may signal this process alone, or the case too. Either way this one outlives the case, which saves. */
async function runTask(folder: string, batchName: string, stop: AbortSignal): Promise<boolean> {
  const batch = readBatch(folder, batchName);
  const own = join(folder, batch.folders[Number(process.env.SLURM_ARRAY_TASK_ID)]);
  const status = await runCase(own, {
    main: fileURLToPath(new URL('./main.js', import.meta.url)),
    threads: process.env.SLURM_CPUS_PER_TASK && !variedThreads(readPlan(folder)) ? slurmAllocation().cpus : undefined,
    stop,
  });
  process.stdout.write(`${own}: ${[status, failureOf(own)].filter(Boolean).join(': ')}\n`);
  const plan = readPlan(folder);
  if (!stop.aborted && foldersOf(plan).every((each) => statusOf(join(folder, each)) !== 'unfinished')) {
    await (await import('../study/sweep/gather.js')).gather(folder, plan);
  }
  return status === 'done';
}

try {
  process.exitCode = (await interruptible((stop) => runTask(process.argv[2], process.argv[3], stop))) ? 0 : 1;
} catch (error) {
  if (!(error instanceof ModelError || error instanceof RunError)) throw error;
  process.stderr.write(`error: ${error.message}\n`);
  process.exitCode = 1;
}
