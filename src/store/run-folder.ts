// The folder of a run. A new run sets the results of an earlier one aside, drops them when it finishes, and puts them
// back if it fails. Each of these is one change, so a kill never leaves a mixture.
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { BackendError } from '../../kernels/backend.js';
import { RunError } from '../errors.js';
import { codeOf, flush, replaceFile } from '../io/disk.js';
import { checkFolder, type FileContents } from '../io/folder.js';
import type { Remembering } from '../memory.js';
import { Change, isThere, settle } from './change.js';
import { writeCheckpoint } from './checkpoint-writer.js';
import { Lock } from './lock.js';
import {
  ARRAYS_FOLDER,
  digestOfModel,
  type Intent,
  RECORD_FILE,
  type RunRecord,
  readRecord,
  recordText,
} from './record.js';

export const CHECKPOINT_FILE = 'checkpoint.bin';
export const SUMMARY_FILE = 'summary.json';
export const FRAMES_FOLDER = 'frames.zarr';
export const LAST_GOOD_FOLDER = 'last-good';
const INTENT_FILE = '.starting.json';
const EARLIER_FOLDER = 'earlier-run';

type Run = Remembering<Promise<void>>;

/** Makes the files of a run's start in a folder, and gives its record. Those that it does not make stay as they are. */
export type Start = (staging: string) => RunRecord;

async function explaining<Value>(what: string, folder: string, work: () => Promise<Value> | Value): Promise<Value> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof BackendError) throw new RunError(error.message, error.remedy);
    if (!codeOf(error)) throw error;
    const isFull = ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(codeOf(error) as string);
    const remedy = isFull ? 'The disk or your quota is full: free some space.' : 'Check the disk and your right to it.';
    throw new RunError(`${what} could not be written to ${folder}: ${(error as Error).message}`, remedy);
  }
}

export class RunFolder {
  record?: RunRecord;
  private digest?: string;

  private constructor(
    readonly path: string,
    private readonly lock: Lock,
    /** The outermost folder that had to be made. */
    private readonly made?: string,
  ) {}

  /** Holds the folder while `work` runs. One that it made and left empty is removed. */
  static async holding(path: string, work: (folder: RunFolder) => Promise<void>): Promise<void> {
    checkFolder(path, [RECORD_FILE, CHECKPOINT_FILE, SUMMARY_FILE]);
    const folder = await explaining('the lock', path, async () => {
      const made = mkdirSync(resolve(path), { recursive: true });
      return new RunFolder(path, await Lock.take(path), made);
    });
    try {
      await folder.writing('the files of an earlier run', () => settle(path));
      folder.record = readRecord(path);
      await work(folder);
    } finally {
      folder.release();
    }
  }

  get isFinished(): boolean {
    return this.record !== undefined && this.record.results.length > 0;
  }

  /** Of the recorded model. */
  get modelDigest(): string {
    this.digest ??= digestOfModel(this.path, (this.record as RunRecord).model);
    return this.digest;
  }

  /** A file of the user's own is never replaced by the recorded model. */
  get modelName(): string {
    return this.has('model.yaml') && this.record?.model !== 'model.yaml' ? 'model.recorded.yaml' : 'model.yaml';
  }

  has(name: string): boolean {
    return isThere(join(this.path, name));
  }

  /** Refuses if a folder of the user's own stands where one of these, or one of every run's, must go. */
  requireRoomFor(names: readonly string[]): void {
    const isLastGood = [SUMMARY_FILE, RECORD_FILE].some((name) => this.has(join(LAST_GOOD_FOLDER, name)));
    const own = [...this.names, ...(isLastGood ? [LAST_GOOD_FOLDER] : []), ...(this.record ? [EARLIER_FOLDER] : [])];
    const wanted = [...names, ARRAYS_FOLDER, LAST_GOOD_FOLDER, EARLIER_FOLDER];
    checkFolder(
      this.path,
      wanted.filter((name) => !own.includes(name)),
    );
  }

  get isHeld(): boolean {
    return this.lock.isHeld;
  }

  requireHeld(): void {
    this.lock.requireHeld();
  }

  async writing<Value>(what: string, work: () => Promise<Value> | Value): Promise<Value> {
    this.lock.requireHeld();
    return explaining(what, this.path, work);
  }

  /** That of a run which was killed while it was being set up. */
  get intent(): Intent | undefined {
    // A power cut may leave it empty.
    const text = this.has(INTENT_FILE) ? readFileSync(join(this.path, INTENT_FILE), 'utf8') : '';
    return text ? JSON.parse(text) : undefined;
  }

  /** Leaves a note of what `work` is to start, until it has begun or been refused. */
  async intending(intent: Intent, work: () => Promise<void>): Promise<void> {
    const file = join(this.path, INTENT_FILE);
    await this.writing('the record of the run', () => replaceFile(file, JSON.stringify(intent)));
    try {
      await work();
    } finally {
      if (this.isHeld) rmSync(file, { force: true });
    }
  }

  /** `replaces` says that what is there is another run, or the finished part of this one. `state` is checkpointed. */
  begin(start: Start, { replaces, state }: { replaces: boolean; state?: Run }): Promise<void> {
    return this.changing('the record of the run', async (change) => {
      const record = start(change.staging);
      const isRecorded = existsSync(join(change.staging, record.model));
      const model = isRecorded ? digestOfModel(change.staging, record.model) : this.modelDigest;
      if (state) await writeCheckpoint(join(change.staging, CHECKPOINT_FILE), state, { model });
      change.write(new Map([[RECORD_FILE, recordText(record)]]));
      const isWorthKeeping = this.has(SUMMARY_FILE) || this.has(CHECKPOINT_FILE);
      const setsAside = replaces && isWorthKeeping && !this.has(EARLIER_FOLDER);
      for (const name of replaces ? [SUMMARY_FILE, CHECKPOINT_FILE, ...this.names] : [SUMMARY_FILE]) {
        if (setsAside) change.move(name, join(EARLIER_FOLDER, name));
        else change.remove(name);
      }
      for (const name of readdirSync(change.staging)) change.install(name);
      change.remove(INTENT_FILE);
      this.digest = model;
      return record;
    });
  }

  checkpoint(run: Run): Promise<void> {
    return this.changing('the checkpoint', async ({ staging }) => {
      await writeCheckpoint(join(staging, CHECKPOINT_FILE), run, { model: this.modelDigest });
      this.lock.requireHeld();
      renameSync(join(staging, CHECKPOINT_FILE), join(this.path, CHECKPOINT_FILE));
      flush(this.path, 'folder');
      return this.record;
    });
  }

  /** The summary arrives last. */
  finish(results: FileContents, run: Run): Promise<void> {
    return this.changing('the results', async (change) => {
      const names = [...new Set([...results.keys()].map((name) => name.split('/')[0]))];
      const record = { ...(this.record as RunRecord), results: names };
      change.write(new Map([...results, [RECORD_FILE, recordText(record)]]));
      await writeCheckpoint(join(change.staging, CHECKPOINT_FILE), run, { model: this.modelDigest, isFinal: true });
      for (const name of [EARLIER_FOLDER, LAST_GOOD_FOLDER]) change.remove(name);
      for (const name of [...names.filter((each) => each !== SUMMARY_FILE), CHECKPOINT_FILE, RECORD_FILE, SUMMARY_FILE])
        change.install(name);
      return record;
    });
  }

  /** After a failure: makes way for the earlier run, if there is one. Returns the folder that this one is then in. */
  async retreat(): Promise<string> {
    const isMakingWay = this.has(EARLIER_FOLDER);
    await this.changing('the earlier results', async (change) => {
      change.remove(LAST_GOOD_FOLDER);
      if (!isMakingWay) return this.record;
      for (const name of this.names) change.move(name, join(LAST_GOOD_FOLDER, name));
      const earlier = readdirSync(join(this.path, EARLIER_FOLDER));
      for (const name of [...earlier.filter((each) => each !== SUMMARY_FILE), SUMMARY_FILE]) {
        change.remove(name);
        change.move(join(EARLIER_FOLDER, name), name);
      }
      change.remove(EARLIER_FOLDER);
      return undefined;
    });
    return isMakingWay ? join(this.path, LAST_GOOD_FOLDER) : this.path;
  }

  private get names(): string[] {
    return this.record ? [...this.record.results, ...this.record.files, RECORD_FILE] : [];
  }

  /** `prepare` gives the record that holds after the change. */
  private changing(what: string, prepare: (change: Change) => Promise<RunRecord | undefined>): Promise<void> {
    return this.writing(what, async () => {
      try {
        const change = new Change(this.path);
        const record = await prepare(change);
        this.lock.requireHeld();
        change.commit();
        this.record = record;
      } finally {
        if (this.lock.isHeld) settle(this.path);
      }
    });
  }

  private release(): void {
    this.lock.release();
    for (let folder = resolve(this.path); this.made && folder.startsWith(this.made); folder = dirname(folder)) {
      try {
        rmdirSync(folder);
      } catch (error) {
        if (codeOf(error)) return;
        throw error;
      }
    }
  }
}
