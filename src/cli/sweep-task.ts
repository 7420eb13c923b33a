// What one task of a job array runs: its case, and the gathering if no other case is left.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ModelError, RunError } from '../errors.js';
import { failureOf, runCase, statusOf } from '../study/sweep/case.js';
import { foldersOf, readPlan } from '../study/sweep/plan.js';
import { readBatch } from '../study/sweep/slurm.js';

async function runTask(folder: string, batchName: string): Promise<boolean> {
  // Slurm signals every process of a job. This one only has to outlive the case, which may be writing a checkpoint.
  let isStopping = false;
  process.on('SIGTERM', () => {
    isStopping = true;
  });
  const batch = readBatch(folder, batchName);
  const own = join(folder, batch.folders[Number(process.env.SLURM_ARRAY_TASK_ID)]);
  const status = await runCase(own, {
    main: fileURLToPath(new URL('./main.js', import.meta.url)),
    // The node's other cores belong to other jobs.
    threads: Number(process.env.SLURM_CPUS_PER_TASK ?? 1),
    isStopping: () => isStopping,
  });
  process.stdout.write(`${own}: ${[status, failureOf(own)].filter(Boolean).join(': ')}\n`);
  const plan = readPlan(folder);
  if (!isStopping && foldersOf(plan).every((each) => statusOf(join(folder, each)) !== 'unfinished')) {
    await (await import('../study/sweep/gather.js')).gather(folder, plan);
  }
  return status === 'done';
}

try {
  process.exitCode = (await runTask(process.argv[2], process.argv[3])) ? 0 : 1;
} catch (error) {
  if (!(error instanceof ModelError || error instanceof RunError)) throw error;
  process.stderr.write(`error: ${error.message}\n`);
  process.exitCode = 1;
}
