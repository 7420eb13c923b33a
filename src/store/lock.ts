// Keeps two runs out of one folder. A lock is a numbered file, made exclusively, and the highest number holds. That of a
// dead run is taken over by making the next. On the same host its process tells if it is dead; on another, its pulse.
import { closeSync, existsSync, fstatSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Worker } from 'node:worker_threads';
import { ModelError, RunError } from '../errors.js';
import { codeOf, openFile, removeFile, retrying } from '../io/disk.js';

const LOCK_NAME = /^\.lock-(\d+)$/;

export interface LockTimes {
  /** In milliseconds: between beats, and without one until the holder counts as dead. */
  readonly pulse: number;
  readonly silence: number;
}

const TIMES: LockTimes = { pulse: 1000, silence: 10_000 };
/** A lock so old is dead however much the clocks of two hosts differ. */
const SURELY_DEAD_MILLISECONDS = 15 * 60_000;

/** On a thread of its own, since one step of a large grid can hold the main one for minutes. */
const PULSE_SOURCE = `
const { path, pulse } = require('node:worker_threads').workerData;
setInterval(() => require('node:fs').utimes(path, new Date(), new Date(), () => {}), pulse);
`;

interface Holder {
  readonly host: string;
  readonly pid: number;
  /** On Linux: the boot and the container in which `pid` has its meaning, and when that process started. */
  readonly realm?: string;
  readonly started?: string;
}

/** Undefined where the system has no such file. */
function tryTo<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (codeOf(error) || error instanceof SyntaxError) return undefined;
    throw error;
  }
}

const textOf = (lock: string): string => retrying(() => readFileSync(lock, 'utf8'));

function processOf(pid: number): { isZombie: boolean; started: string } | undefined {
  const fields = tryTo(() => readFileSync(`/proc/${pid}/stat`, 'utf8'))
    ?.replace(/^.*\) /s, '')
    .split(' ');
  return fields && { isZombie: fields[0] === 'Z', started: fields[19] };
}

function thisProcess(): Holder {
  const realm = tryTo(
    () => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8') + readlinkSync('/proc/self/ns/pid'),
  );
  return { host: hostname(), pid: process.pid, realm, started: processOf(process.pid)?.started };
}

/** Undefined if only its pulse can tell. */
function isAlive({ host, pid, realm, started }: Holder, self: Holder): boolean | undefined {
  if (host !== self.host || realm !== self.realm) return undefined;
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) === 'ESRCH') return false;
  }
  const found = processOf(pid);
  return found && !found.isZombie && found.started === started;
}

/** Opening a file makes a network file system look at it afresh. */
function beatOf(path: string): number | undefined {
  const descriptor = tryTo(() => openFile(path, 'r'));
  if (descriptor === undefined) return undefined;
  const { mtimeMs } = fstatSync(descriptor);
  closeSync(descriptor);
  return mtimeMs;
}

async function hasPulse(path: string, { pulse, silence }: LockTimes): Promise<boolean> {
  const first = beatOf(path);
  if (first === undefined || Date.now() - first > SURELY_DEAD_MILLISECONDS) return false;
  for (let waited = 0; waited < silence; waited += pulse / 4) {
    await sleep(pulse / 4);
    const beat = beatOf(path);
    if (beat !== first) return beat !== undefined;
  }
  return false;
}

/** A kill may leave one empty. */
const isLock = (path: string): boolean => /^(?:$|\{"host":)/.test(tryTo(() => textOf(path)) ?? '?');

const numbersIn = (folder: string): number[] =>
  readdirSync(folder).flatMap((name) => LOCK_NAME.exec(name)?.slice(1).map(Number) ?? []);

export class Lock {
  private worker?: Worker;
  private isReleased = false;
  private readonly timer: NodeJS.Timeout;

  private constructor(
    private readonly path: string,
    private readonly text: string,
    { pulse }: LockTimes,
  ) {
    // A short run is spared the thread.
    this.timer = setTimeout(async () => {
      const { Worker } = await import('node:worker_threads');
      if (!this.isReleased)
        this.worker = new Worker(PULSE_SOURCE, { eval: true, execArgv: [], workerData: { path, pulse } });
      this.worker?.unref();
    }, pulse).unref();
  }

  static async take(folder: string, times = TIMES): Promise<Lock> {
    const [self, pathOf] = [thisProcess(), (number: number): string => join(folder, `.lock-${number}`)];
    const text = JSON.stringify(self);
    for (;;) {
      const last = Math.max(0, ...numbersIn(folder));
      const holder = tryTo((): Holder => JSON.parse(textOf(pathOf(last))));
      if (last > 0 && ((holder && isAlive(holder, self)) ?? (await hasPulse(pathOf(last), times)))) {
        const who = holder ? ` (process ${holder.pid} on ${holder.host})` : '';
        const remedy = 'Wait for it or stop it, or choose another folder.';
        throw new ModelError({ key: '', file: folder }, `another run is writing this folder${who}`, remedy);
      }
      try {
        retrying(() => writeFileSync(pathOf(last + 1), text, { flag: 'wx' }));
      } catch (error) {
        if (codeOf(error) === 'EEXIST') continue;
        removeFile(pathOf(last + 1));
        throw error;
      }
      const others = numbersIn(folder).filter((number) => number !== last + 1);
      const isOvertaken = others.some((number) => number > last);
      for (const path of (isOvertaken ? [last + 1] : others).map(pathOf).filter(isLock)) removeFile(path);
      if (!isOvertaken) return new Lock(pathOf(last + 1), text, times);
    }
  }

  get isHeld(): boolean {
    return existsSync(this.path) && tryTo(() => textOf(this.path)) === this.text;
  }

  /** Before each write: a run that was suspended may have been taken for dead. */
  requireHeld(): void {
    if (this.isHeld) return;
    const reason = `${this.path} is gone, so another run may be writing that folder, and this one has stopped`;
    throw new RunError(reason, 'If no other run is, resume this one.');
  }

  release(): void {
    this.isReleased = true;
    clearTimeout(this.timer);
    void this.worker?.terminate();
    // One that cannot be removed is that of a dead run, which the next takes over.
    if (this.isHeld) tryTo(() => removeFile(this.path));
  }
}
