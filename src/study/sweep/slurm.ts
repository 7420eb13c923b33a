// Submits cases as job arrays. An array is named after the file that lists its cases, which is how it is found again.
import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ModelError } from '../../errors.js';
import { removeFile } from '../../io/disk.js';
import { ensureFile } from '../../store/reports.js';
import { forgetFailure } from './case.js';
import { readRecord, type Stored, writeRecord } from './records.js';
import { activeTasks, submit } from './slurm-client.js';

const SLURM = 'slurm';
const SCRIPT_FILE = 'task.sh';
/** The same for every sweep: all that varies reaches it as arguments, which are never read as code. */
const SCRIPT = '#!/bin/sh\nexec "$@"\n';

export interface Batch extends Stored {
  /** From the sweep's folder, by the index of the task. */
  readonly folders: readonly string[];
}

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

export interface Submission extends SlurmOptions {
  /** The script that each task runs. */
  readonly task: string;
  readonly arraySize: number;
  /** Told at once, since a later array may be refused. */
  readonly onSubmitted: (job: string, cases: number) => void;
}

const batchFile = (folder: string, name: string): string => join(folder, SLURM, `${name}.json`);

export function readBatch(folder: string, name: string): Batch {
  const [file, remedy] = [batchFile(folder, name), 'Cancel its job with scancel, and submit the sweep again.'];
  const batch = readRecord<Batch>(file, remedy);
  if (batch) return batch;
  throw new ModelError({ key: '', file }, 'this list of cases is missing', remedy);
}

function resourceArguments({ partition, gpus, time, account, mem, threads, sbatch = [] }: SlurmOptions): string[] {
  // Unlike --gpus, --gres works with every one of Slurm's plugins for choosing nodes.
  const named = { partition, gres: gpus && `gpu:${gpus}`, time, account, mem, 'cpus-per-task': threads };
  return [
    ...Object.entries(named).flatMap(([key, value]) => (value === undefined ? [] : `--${key}=${value}`)),
    ...sbatch,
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

export async function submitCases(sweepFolder: string, folders: readonly string[], how: Submission): Promise<void> {
  const folder = resolve(sweepFolder);
  ensureFile(join(folder, SLURM), SCRIPT_FILE, Buffer.from(SCRIPT));
  let previous: string | undefined;
  for (let first = 0; first < folders.length; first += how.arraySize) {
    const own = folders.slice(first, first + how.arraySize);
    const name = `linesweep-${randomBytes(6).toString('hex')}`;
    writeRecord<Batch>(batchFile(folder, name), { formatVersion: 1, folders: own });
    for (const each of own) forgetFailure(join(folder, each));
    previous = await submit([
      '--requeue',
      '--open-mode=append',
      `--output=${join(folder, SLURM).replaceAll('%', '%%')}/%A_%a.log`,
      ...resourceArguments(how),
      // Slurm limits each array by itself, so they must take turns.
      ...(how.jobs && previous ? [`--dependency=afterany:${previous}`] : []),
      `--array=0-${own.length - 1}${how.jobs ? `%${how.jobs}` : ''}`,
      `--job-name=${name}`,
      `--chdir=${folder}`,
      ...[join(folder, SLURM, SCRIPT_FILE), process.execPath, how.task, folder, name],
    ]).catch((error) => {
      // After a time-out the job may exist all the same, and it will need its list.
      if (error instanceof ModelError) removeFile(batchFile(folder, name));
      throw error;
    });
    how.onSubmitted(previous, own.length);
  }
}

/** The job of each case that waits or runs on Slurm, by its folder. Slurm is asked only if cases were ever submitted. */
export async function queuedCases(folder: string): Promise<Map<string, string>> {
  const files = existsSync(join(folder, SLURM)) ? readdirSync(join(folder, SLURM)) : [];
  const names = files.flatMap((file) => file.match(/^(linesweep-\w+)\.json$/)?.[1] ?? []);
  if (names.length === 0) return new Map();
  const tasks = await activeTasks().catch((error) => {
    // There is no Slurm here: the folder was copied from the cluster.
    if (error instanceof ModelError) return [];
    throw error;
  });
  return new Map(
    names.flatMap((name) => {
      const own = tasks.filter((task) => task.name === name);
      const folders = own.length > 0 ? readBatch(folder, name).folders : [];
      return own.map(({ index, job }) => [folders[index], job] as const);
    }),
  );
}
