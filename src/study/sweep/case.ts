// Runs one case, as a process of its own, and tells how far a case has come.
import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, existsSync, fstatSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { MEBIBYTE } from '../../../kernels/allocation.js';
import { openFile, removeFile } from '../../io/disk.js';
import { writing } from '../../io/folder.js';
import { CHECKPOINT_FILE, SUMMARY_FILE } from '../../store/layout.js';
import { keepAside } from '../../store/reports.js';
import { ownJson } from '../../store/undigested.js';
import { MODEL_FILE } from './plan.js';
import { readRecord, type Stored, writeRecord } from './records.js';
import { SUPERVISED } from './supervision.js';

export const LOG_FILE = 'case.log';
const FAILURE_FILE = 'failure.json';

export type CaseStatus = 'done' | 'failed' | 'unfinished';

interface Failure extends Stored {
  readonly message: string;
}

export interface Launch {
  /** The script of the `linesweep` command. */
  readonly main: string;
  readonly threads?: number;
  /** Its share of a Slurm job's memory. */
  readonly memoryBytes?: number;
  /** Asks the case to save a checkpoint and end. It has then not failed. */
  readonly stop: AbortSignal;
  readonly kill?: AbortSignal;
  /** Keeps the terminal's hang-up from the case. */
  readonly isDetached?: boolean;
}

export function statusOf(folder: string): CaseStatus {
  if (existsSync(join(folder, SUMMARY_FILE))) return 'done';
  return existsSync(join(folder, FAILURE_FILE)) ? 'failed' : 'unfinished';
}

export function failureOf(folder: string): string | undefined {
  return readRecord<Failure>(join(folder, FAILURE_FILE), 'Run the sweep again.')?.message;
}

export function recordFailure(folder: string, message: string): void {
  writeRecord(join(folder, FAILURE_FILE), { formatVersion: 1, message });
}

export function forgetFailure(folder: string): void {
  const file = join(folder, FAILURE_FILE);
  writing(folder, () => (ownJson(file) ? removeFile(file) : keepAside(folder, FAILURE_FILE)));
}

/** The arguments of `linesweep` that take an unfinished case further, from within its folder. */
export function argumentsFor(folder: string, threads?: number): string[] {
  const command = existsSync(join(folder, CHECKPOINT_FILE)) ? ['resume', '.'] : ['run', MODEL_FILE, '--out', '.'];
  return [...command, ...(threads === undefined ? [] : ['--threads', `${threads}`])];
}

function explain(output: string, code: number | null, signal: string | null): string {
  if (signal) return `ended by ${signal}${signal === 'SIGKILL' ? ', as when memory runs out' : ''}`;
  return [...output.matchAll(/^error: (.*)/gm)].at(-1)?.[1] ?? `ended with status ${code}; see ${LOG_FILE}`;
}

function start(folder: string, args: readonly string[], log: number, launch: Launch): ChildProcess {
  const { main, memoryBytes, stop, kill, isDetached } = launch;
  const share = memoryBytes && { SLURM_MEM_PER_NODE: `${Math.ceil(memoryBytes / MEBIBYTE)}` };
  const child = spawn(process.execPath, [main, ...args], {
    cwd: folder,
    env: { ...process.env, ...share, [SUPERVISED]: '1' },
    stdio: ['pipe', log, log],
    // Windows would end it with this process, or with the console, before it could save.
    detached: isDetached || process.platform === 'win32',
    windowsHide: true,
  });
  const [ask, force] = [(): void => void child.stdin?.destroy(), (): void => void child.kill('SIGKILL')];
  stop.addEventListener('abort', ask);
  kill?.addEventListener('abort', force);
  return child.on('close', () => {
    stop.removeEventListener('abort', ask);
    kill?.removeEventListener('abort', force);
  });
}

export async function runCase(folder: string, launch: Launch): Promise<CaseStatus> {
  if (statusOf(folder) === 'done') return 'done';
  forgetFailure(folder);
  const args = argumentsFor(folder, launch.threads);
  const log = writing(folder, () => openFile(join(folder, LOG_FILE), 'a'));
  let message: string;
  try {
    const logged = fstatSync(log).size;
    writing(folder, () => writeSync(log, `${new Date().toISOString()} linesweep ${args.join(' ')}\n`));
    const child = start(folder, args, log, launch);
    message = await new Promise<string>((resolve) => {
      child.on('error', (error) => resolve(`could not be started: ${error.message}`));
      child.on('exit', (code, signal) => {
        const output = existsSync(join(folder, LOG_FILE)) ? readFileSync(join(folder, LOG_FILE)).subarray(logged) : '';
        resolve(explain(output.toString(), code, signal));
      });
    });
  } finally {
    closeSync(log);
  }
  // A signal to the whole group of processes may be seen here just after the end of the case.
  await new Promise((resolve) => setImmediate(resolve));
  if (statusOf(folder) !== 'done' && !launch.stop.aborted) recordFailure(folder, message);
  return statusOf(folder);
}
