// Slurm's commands. Each is started directly, so no shell reads their arguments.
import { execFile } from 'node:child_process';
import { userInfo } from 'node:os';
import { promisify } from 'node:util';
import { ModelError, RunError } from '../../errors.js';

const PLACE = { key: '', file: '--slurm' };

async function call(command: string, args: readonly string[]): Promise<string> {
  // These would filter or reshape what squeue prints.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('SQUEUE_')));
  try {
    return (await promisify(execFile)(command, args, { env, maxBuffer: 2 ** 28 })).stdout;
  } catch (error) {
    const { code, stderr, message } = error as NodeJS.ErrnoException & { stderr?: string };
    if (code === 'ENOENT')
      throw new ModelError(PLACE, `${command} is not on the PATH`, 'Run this on a login node of the cluster.');
    const said = (stderr?.trim() || message).replace(/\s*\n\s*/g, '; ').replace(/\.$/, '');
    if (command === 'sbatch' && !/unable to contact|timed out/i.test(said)) {
      const remedy = 'Check --partition, --gpus, --time and the other options against what `sinfo` shows.';
      throw new ModelError(PLACE, `Slurm refused the job: ${said}`, remedy);
    }
    throw new RunError(`${command} failed: ${said}`, 'Check that Slurm answers, and give the same command again.');
  }
}

/** How many tasks one array may have. */
export async function largestArray(): Promise<number> {
  const config = await call('scontrol', ['show', 'config']);
  const limits = [/^MaxArraySize\s*=\s*(\d+)/m, /\bmax_array_tasks=(\d+)/].flatMap(
    (pattern) => config.match(pattern)?.[1] ?? [],
  );
  const size = Math.min(...limits.map(Number));
  if (limits.length > 0 && size > 0) return size;
  throw new ModelError(PLACE, 'this cluster allows no job arrays', 'Run the sweep without --slurm, inside one job.');
}

/** Gives the number of the job. */
export async function submit(args: readonly string[]): Promise<string> {
  const printed = await call('sbatch', ['--parsable', ...args]);
  const job = printed.match(/^\d+(?=;|$)/m)?.[0];
  if (job) return job;
  throw new RunError(`sbatch gave no job number: "${printed.trim()}"`, 'Look for the job with squeue.');
}

export interface Task {
  readonly job: string;
  readonly index: number;
  readonly name: string;
}

/** The user's array tasks that wait or run. */
export async function activeTasks(): Promise<Task[]> {
  const listing = await call('squeue', [
    '--all',
    '--array',
    '--noheader',
    `--user=${userInfo().uid}`,
    '--format=%F %K %j',
  ]);
  return [...listing.matchAll(/^(\d+) (\d+) (.*)$/gm)].map(([, job, index, name]) => ({
    job,
    index: Number(index),
    name,
  }));
}
