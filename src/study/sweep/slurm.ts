// Submits cases as job arrays, as many as the cluster takes.
import { randomBytes } from 'node:crypto';
import { join, resolve } from 'node:path';
import { ModelError } from '../../errors.js';
import { removeFile } from '../../io/disk.js';
import { writing } from '../../io/folder.js';
import { ensureFile } from '../../store/reports.js';
import { failureOf, forgetFailure, recordFailure, statusOf } from './case.js';
import { writeRecord } from './records.js';
import { type Batch, batchFile, type Queued, SLURM_FOLDER } from './slurm-batches.js';
import { clustersOfEnvironment, type Job, largestArray, localCluster, QueueFull, submit } from './slurm-client.js';

const CLUSTERS = '--clusters=';
const SCRIPT_FILE = 'task.sh';
/** The same for every sweep: all that varies reaches it as arguments, which are never read as code. */
const SCRIPT = '#!/bin/sh\nexec "$@"\n';

export interface SlurmOptions {
  readonly partition?: string;
  readonly gpus?: string;
  readonly time?: string;
  readonly account?: string;
  readonly mem?: string;
  readonly sbatch?: readonly string[];
  readonly threads?: number;
  /** The most cases at a time. */
  readonly jobs?: number;
}

/** Where arrays go. */
export interface Destination extends Pick<Batch, 'clusters' | 'home'> {
  readonly arraySize: number;
}

export interface Submission extends SlurmOptions, Destination {
  /** The script that each task runs. */
  readonly task: string;
  /** Told at once, since a later array may be refused. */
  readonly onSubmitted: (job: Job, cases: number) => void;
}

/** The cases that the queue had no room for, and why. */
export interface Overflow {
  readonly folders: readonly string[];
  readonly refusal: QueueFull;
}

export async function destinationOf({ sbatch = [] }: SlurmOptions): Promise<Destination> {
  const clusters =
    sbatch.findLast((each) => each.startsWith(CLUSTERS))?.slice(CLUSTERS.length) ?? clustersOfEnvironment();
  return { clusters, arraySize: await largestArray(clusters), home: clusters ? undefined : await localCluster() };
}

function resourceArguments({ partition, gpus, time, account, mem, threads, sbatch = [] }: SlurmOptions): string[] {
  // Unlike --gpus, --gres works with every one of Slurm's plugins for choosing nodes.
  const named = { partition, gres: gpus && `gpu:${gpus}`, time, account, mem, 'cpus-per-task': threads };
  return [
    ...Object.entries(named).flatMap(([key, value]) => (value === undefined ? [] : `--${key}=${value}`)),
    ...sbatch.filter((each) => !each.startsWith(CLUSTERS)),
  ];
}

export function requireSlurmPath(folder: string): void {
  if (!resolve(folder).includes('\\')) return;
  throw new ModelError(
    { key: '', file: `--out ${folder}` },
    'Slurm drops a backslash from a path',
    'Choose another folder.',
  );
}

/** Slurm limits each array by itself, so under `jobs` they take turns, which they can only on one cluster. */
async function submitArray(folder: string, folders: readonly string[], how: Submission, previous?: Job): Promise<Job> {
  const after = how.jobs ? previous : undefined;
  const [name, clusters] = [`linesweep-${randomBytes(6).toString('hex')}`, after?.cluster ?? how.clusters];
  const [file, batch] = [batchFile(folder, name), { formatVersion: 1, folders, clusters, home: how.home } as const];
  const failures = folders.map((each) => [join(folder, each), failureOf(join(folder, each))] as const);
  writeRecord<Batch>(file, batch);
  for (const [own] of failures) forgetFailure(own);
  const args = [
    '--requeue',
    '--open-mode=append',
    `--output=${join(folder, SLURM_FOLDER).replaceAll('%', '%%')}/%A_%a.log`,
    ...resourceArguments(how),
    ...(after ? [`--dependency=afterany:${after.id}`] : []),
    `--array=0-${folders.length - 1}${how.jobs ? `%${how.jobs}` : ''}`,
    `--job-name=${name}`,
    `--chdir=${folder}`,
    ...[join(folder, SLURM_FOLDER, SCRIPT_FILE), process.execPath, how.task, folder, name],
  ];
  const job = await submit(args, clusters).catch((error) => {
    // After a time-out the job may exist all the same, and it will need its list.
    if (!(error instanceof ModelError)) throw error;
    writing(folder, () => removeFile(file));
    for (const [own, message] of failures) if (message) recordFailure(own, message);
    throw error;
  });
  how.onSubmitted(job, folders.length);
  if (job.cluster !== clusters) writeRecord<Batch>(file, { ...batch, clusters: job.cluster });
  return job;
}

/** The array that new ones must wait for under `jobs`, unless the user has given them something else to wait for. */
function latestOf(queued: Queued, { clusters, sbatch = [] }: Submission): Job | undefined {
  if (sbatch.some((each) => each.startsWith('--dep'))) return undefined;
  const isThere = ({ cluster }: Job): boolean =>
    cluster === clusters || clusters === 'all' || !!clusters?.split(',').includes(cluster ?? '');
  return [...queued.values()].filter(isThere).sort((a, b) => Number(b.id) - Number(a.id))[0];
}

/** Slurm refuses a whole array if it would pass a limit, and does not say how much room is left. Halving finds that. */
export async function submitCases(
  sweepFolder: string,
  folders: readonly string[],
  queued: Queued,
  how: Submission,
): Promise<Overflow | undefined> {
  const folder = resolve(sweepFolder);
  ensureFile(join(folder, SLURM_FOLDER), SCRIPT_FILE, Buffer.from(SCRIPT));
  const having = (status: string): string[] => folders.filter((each) => statusOf(join(folder, each)) === status);
  // Cases that fail each time must not keep the others out.
  const left = [...having('unfinished'), ...having('failed')];
  let [size, previous] = [how.arraySize, latestOf(queued, how)];
  while (left.length > 0) {
    size = Math.min(size, left.length);
    try {
      previous = await submitArray(folder, left.slice(0, size), how, previous);
      left.splice(0, size);
    } catch (error) {
      if (!(error instanceof QueueFull)) throw error;
      if (size === 1) return { folders: left, refusal: error };
      size = Math.ceil(size / 2);
    }
  }
  return undefined;
}
