// The list of each job array's cases. An array is named after that file, which is how it is found again in the queue.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ModelError } from '../../errors.js';
import { statusOf } from './case.js';
import { readRecord, type Stored } from './records.js';
import { activeTasks, clustersOfEnvironment, type Job, localCluster } from './slurm-client.js';

export const SLURM_FOLDER = 'slurm';
const REMEDY = 'Cancel its job with scancel, remove what is left of the file, and submit the sweep again.';

export interface Batch extends Stored {
  /** From the sweep's folder, by the index of the task. */
  readonly folders: readonly string[];
  /** As for --clusters: the one that took the array, or all that may have if sbatch did not answer. */
  readonly clusters?: string;
  /** If none was named, the cluster of the login node. An older folder has neither. */
  readonly home?: string;
}

/** The job of each case that waits or runs on Slurm, by its folder. */
export type Queued = ReadonlyMap<string, Job>;

export const batchFile = (folder: string, name: string): string => join(folder, SLURM_FOLDER, `${name}.json`);

export function readBatch(folder: string, name: string): Batch {
  const file = batchFile(folder, name);
  const batch = readRecord<Batch>(file, REMEDY);
  if (batch) return batch;
  throw new ModelError({ key: '', file }, 'this list of cases is missing', REMEDY);
}

function batchesIn(folder: string): (Batch & { name: string })[] {
  const files = existsSync(join(folder, SLURM_FOLDER)) ? readdirSync(join(folder, SLURM_FOLDER)) : [];
  return files.flatMap((file) => {
    const name = file.match(/^(linesweep-\w+)\.json$/)?.[1];
    const batch = name && readRecord<Batch>(batchFile(folder, name), REMEDY);
    return batch ? { ...batch, name } : [];
  });
}

/** Each cluster is asked only if cases were ever submitted to it. */
export async function queuedCases(folder: string): Promise<Queued> {
  const batches = batchesIn(folder);
  const unless =
    (concerned: readonly Batch[]) =>
    (error: unknown): undefined => {
      // With no Slurm here, the folder was copied from the cluster. And one that has no case left need not answer.
      const isDone = concerned.every(({ folders }) => folders.every((each) => statusOf(join(folder, each)) === 'done'));
      if (error instanceof ModelError || isDone) return undefined;
      throw error;
    };
  const atHome = batches.filter(({ home }) => home);
  // Naming a cluster needs Slurm's database, so the local one is left unnamed.
  const local = atHome.length > 0 ? await localCluster().catch(unless(atHome)) : undefined;
  const whereIs = ({ clusters, home }: Batch): string | undefined =>
    clusters ?? (home ? (home === local ? undefined : home) : clustersOfEnvironment());
  const queued = new Map<string, Job>();
  for (const clusters of new Set(batches.map(whereIs))) {
    const own = batches.filter((batch) => whereIs(batch) === clusters);
    const lists = new Map(own.map(({ name, folders }) => [name, folders]));
    for (const { name, index, job } of (await activeTasks(clusters).catch(unless(own))) ?? []) {
      const each = lists.get(name)?.[index];
      if (each) queued.set(each, job);
    }
  }
  return queued;
}
