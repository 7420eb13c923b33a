// Runs cases on this machine, a few at a time.
import { setMaxListeners } from 'node:events';
import { JOB_MEMORY, slurmAllocation } from '../../../kernels/allocation.js';
import { type CaseStatus, failureOf, forgetFailure, type Launch, runCase } from './case.js';

export interface PoolOptions extends Omit<Launch, 'memoryBytes'> {
  readonly jobs: number;
  readonly onEnd: (folder: string, status: CaseStatus) => void;
}

/** Gives the cases that were refused for want of more than their share of a Slurm job's memory. */
async function runRound(folders: readonly string[], { jobs, onEnd, ...launch }: PoolOptions): Promise<string[]> {
  const share = slurmAllocation().memoryBytes / jobs;
  const memoryBytes = jobs > 1 && Number.isFinite(share) ? share : undefined;
  const [waiting, tooLarge, errors] = [folders.toReversed(), [] as string[], [] as unknown[]];
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  const work = async (): Promise<void> => {
    try {
      while (waiting.length > 0 && !launch.stop.aborted && !controller.signal.aborted) {
        const folder = waiting.pop() as string;
        const status = await runCase(folder, { ...launch, stop: controller.signal, memoryBytes });
        if (memoryBytes && status === 'failed' && failureOf(folder)?.includes(JOB_MEMORY)) {
          forgetFailure(folder);
          tooLarge.push(folder);
        } else onEnd(folder, status);
      }
    } catch (error) {
      errors.push(error);
      stop();
    }
  };
  // Each case listens.
  setMaxListeners(0, controller.signal, ...(launch.kill ? [launch.kill] : []));
  launch.stop.addEventListener('abort', stop);
  await Promise.all(Array.from({ length: jobs }, work));
  launch.stop.removeEventListener('abort', stop);
  if (errors.length > 0) throw errors[0];
  return tooLarge;
}

/** Settles only when every process has ended. Cases that need more memory go again, half as many at a time. */
export async function runPool(folders: readonly string[], options: PoolOptions): Promise<void> {
  for (let [left, { jobs }] = [folders, options]; left.length > 0; jobs = Math.floor(jobs / 2)) {
    jobs = Math.min(jobs, left.length);
    left = await runRound(left, { ...options, jobs });
  }
}
