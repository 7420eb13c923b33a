// Runs one case, as a process of its own, and tells how far a case has come.
import { spawn } from 'node:child_process';
import { closeSync, existsSync, fstatSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { openFile, removeFile } from '../../io/disk.js';
import { writing } from '../../io/folder.js';
import { CHECKPOINT_FILE, SUMMARY_FILE } from '../../store/layout.js';
import { keepAside } from '../../store/reports.js';
import { ownJson } from '../../store/undigested.js';
import { MODEL_FILE } from './plan.js';
import { readRecord, type Stored, writeRecord } from './records.js';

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
  /** Says that the whole sweep is being stopped, so that a case which ends early has not failed. */
  readonly isStopping: () => boolean;
  /** Is given the means to signal the process, and takes them back through what it returns. */
  readonly track?: (kill: (signal: NodeJS.Signals) => void) => () => void;
}

export function statusOf(folder: string): CaseStatus {
  if (existsSync(join(folder, SUMMARY_FILE))) return 'done';
  return existsSync(join(folder, FAILURE_FILE)) ? 'failed' : 'unfinished';
}

export function failureOf(folder: string): string | undefined {
  return readRecord<Failure>(join(folder, FAILURE_FILE), 'Run the sweep again.')?.message;
}

export function forgetFailure(folder: string): void {
  const file = join(folder, FAILURE_FILE);
  writing(folder, () => (ownJson(file) ? removeFile(file) : keepAside(folder, FAILURE_FILE)));
}

/** The arguments of `linesweep` that take an unfinished case further, from within its folder. */
export function argumentsFor(folder: string, threads?: number): string[] {
  if (existsSync(join(folder, CHECKPOINT_FILE))) return ['resume', '.'];
  return ['run', MODEL_FILE, '--out', '.', ...(threads === undefined ? [] : ['--threads', `${threads}`])];
}

function explain(output: string, code: number | null, signal: string | null): string {
  if (signal) return `ended by ${signal}${signal === 'SIGKILL' ? ', as when memory runs out' : ''}`;
  return [...output.matchAll(/^error: (.*)/gm)].at(-1)?.[1] ?? `ended with status ${code}; see ${LOG_FILE}`;
}

export async function runCase(folder: string, { main, threads, isStopping, track }: Launch): Promise<CaseStatus> {
  if (statusOf(folder) === 'done') return 'done';
  forgetFailure(folder);
  const args = argumentsFor(folder, threads);
  const log = writing(folder, () => openFile(join(folder, LOG_FILE), 'a'));
  let message: string;
  try {
    const start = fstatSync(log).size;
    writing(folder, () => writeSync(log, `${new Date().toISOString()} linesweep ${args.join(' ')}\n`));
    const child = spawn(process.execPath, [main, ...args], { cwd: folder, stdio: ['ignore', log, log] });
    const release = track?.((signal) => child.kill(signal));
    message = await new Promise<string>((resolve) => {
      child.on('error', (error) => resolve(`could not be started: ${error.message}`));
      child.on('exit', (code, signal) => {
        const output = existsSync(join(folder, LOG_FILE)) ? readFileSync(join(folder, LOG_FILE)).subarray(start) : '';
        resolve(explain(output.toString(), code, signal));
      });
    });
    release?.();
  } finally {
    closeSync(log);
  }
  // A signal to the whole group of processes may be seen here just after the end of the case.
  await new Promise((resolve) => setImmediate(resolve));
  if (statusOf(folder) !== 'done' && !isStopping())
    writeRecord(join(folder, FAILURE_FILE), { formatVersion: 1, message });
  return statusOf(folder);
}
