// The folder of a run. A new run sets the results of an earlier one aside, drops them when it finishes, and puts them
// back if it fails. Each of these is one change, so a kill never leaves a mixture.
import { readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { codeOf, flush, makeFolder, removeEmptyFolder, removeFile, rename, replaceFile } from '../io/disk.js';
import { checkFolder, type FileContents } from '../io/folder.js';
import type { Remembering } from '../memory.js';
import { Change, settle, stagingIn } from './change.js';
import { writeCheckpoint } from './checkpoint-writer.js';
import { explaining } from './explaining.js';
import { digestsOf, filesAt, isThere } from './files.js';
import { digestOfFrames } from './frame-files.js';
import { Inputs } from './inputs.js';
import {
  ARRAYS_FOLDER,
  CHECKPOINT_FILE,
  EARLIER_FOLDER,
  FRAMES_FOLDER,
  INTENT_FILE,
  LAST_GOOD_FOLDER,
  RECORD_FILE,
  SUMMARY_FILE,
  topOf,
} from './layout.js';
import { Lock } from './lock.js';
import { Ownership } from './ownership.js';
import {
  digestOfModel,
  type Intent,
  type RunRecord,
  readIntent,
  readRecord,
  recordText,
  type Vacancy,
} from './record.js';
import { Succession } from './succession.js';

type Run = Remembering<Promise<void>>;

/** Makes the files of a run's start in a folder, and gives its record. Those that it does not make stay as they are. */
export type Start = (staging: string, isVacant: Vacancy) => RunRecord;

type Preparation = (change: Change, owned: Ownership) => Promise<RunRecord | undefined>;

interface Beginning {
  /** What is there is another run, or the finished part of this one. */
  readonly replaces: boolean;
  /** The run goes on with the frames that are there. */
  readonly hasFrames: boolean;
  /** It is checkpointed. */
  readonly state?: Run;
}

export class RunFolder {
  record?: RunRecord;
  private digest?: string;
  private inputs = new Inputs();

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
      const made = makeFolder(resolve(path));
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
    const { model, digests } = this.record as RunRecord;
    this.digest ??= digestOfModel(this.path, model, digests);
    return this.digest;
  }

  has(name: string): boolean {
    return isThere(join(this.path, name));
  }

  /** Refuses if an input, or a folder of the user's own, stands where one of these or one of every run's must go. */
  requireRoomFor(names: readonly string[], inputs: Inputs, replaces: boolean): void {
    const { path, record } = this;
    const owned = new Ownership(path, record);
    const own = [
      ...owned.names,
      ...(record?.shared ?? []),
      ...(owned.hasEarlierRun || !replaces ? [EARLIER_FOLDER] : []),
    ];
    const wanted = [...names, ARRAYS_FOLDER, EARLIER_FOLDER, CHECKPOINT_FILE, RECORD_FILE, SUMMARY_FILE];
    checkFolder(
      path,
      wanted.filter((name) => !own.includes(name)),
    );
    const further = this.isFinished ? 'To take the run that is there further, use linesweep resume with --to.' : '';
    inputs.requireSpared(path, wanted, further);
    inputs.requireOutside(path, [LAST_GOOD_FOLDER, EARLIER_FOLDER]);
    this.inputs = inputs;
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
    return readIntent(this.path);
  }

  /** Leaves a note of what `work` is to start, until it has begun or been refused. */
  async intending(intent: Intent, work: () => Promise<void>): Promise<void> {
    const [file, earlier] = [join(this.path, INTENT_FILE), this.intent];
    await this.writing('the record of the run', () => replaceFile(file, JSON.stringify(intent)));
    try {
      await work();
    } finally {
      // A refusal leaves the note of a killed run as it was.
      if (this.isHeld && this.has(INTENT_FILE))
        await this.writing('the record of the run', () =>
          earlier ? replaceFile(file, JSON.stringify(earlier)) : removeFile(file),
        );
    }
  }

  begin(start: Start, { replaces, hasFrames, state }: Beginning): Promise<void> {
    const prepare: Preparation = async (change, owned) => {
      const { staging } = change;
      const isVacant: Vacancy = (name, isSame) => {
        const path = join(this.path, name);
        return !isThere(path) || (owned.owns(name) && (!this.inputs.at(path) || isSame(path)));
      };
      const started = start(staging, isVacant);
      const recorded = [started.model, ARRAYS_FOLDER].flatMap((name) => filesAt(staging, name));
      const model = recorded.length > 0 ? digestOfModel(staging, started.model) : this.modelDigest;
      if (state) await writeCheckpoint(join(staging, CHECKPOINT_FILE), state, { model });
      const succession = new Succession(this.path, change, owned, this.record);
      const { digests, shared } = replaces ? succession.replace() : succession.goOn(recorded.length > 0, hasFrames);
      if (started.files.includes(FRAMES_FOLDER) && !hasFrames) succession.makeRoomForFrames();
      const record = { ...started, shared, digests: { ...digests, ...digestsOf(staging, recorded) } };
      change.write(new Map([[RECORD_FILE, recordText(record)]]));
      for (const name of readdirSync(staging)) change.install(name);
      change.remove(INTENT_FILE);
      this.inputs.tellSpared(
        this.path,
        owned.names.filter((name) => !isThere(join(staging, name))),
      );
      this.digest = model;
      return record;
    };
    return this.changing('the record of the run', prepare, this.inputs);
  }

  checkpoint(run: Run): Promise<void> {
    return this.changing('the checkpoint', async (change, owned) => {
      const made = join(change.staging, CHECKPOINT_FILE);
      await writeCheckpoint(made, run, { model: this.modelDigest });
      this.lock.requireHeld();
      if (this.has(CHECKPOINT_FILE) && !owned.owns(CHECKPOINT_FILE)) change.install(CHECKPOINT_FILE);
      else rename(made, join(this.path, CHECKPOINT_FILE));
      flush(this.path, 'folder');
      return this.record;
    });
  }

  /** The summary arrives last. */
  finish(results: FileContents, run: Run): Promise<void> {
    return this.changing('the results', async (change, owned) => {
      const names = [...new Set([...results.keys()].map(topOf))];
      change.write(results);
      const frames = this.record?.files.includes(FRAMES_FOLDER) && digestOfFrames(this.path);
      const digests = {
        ...new Succession(this.path, change, owned, this.record).conclude(),
        ...digestsOf(change.staging, [...results.keys()]),
        ...(frames && { [FRAMES_FOLDER]: frames }),
      };
      const record = { ...(this.record as RunRecord), results: names, digests };
      change.write(new Map([[RECORD_FILE, recordText(record)]]));
      await writeCheckpoint(join(change.staging, CHECKPOINT_FILE), run, { model: this.modelDigest, results: digests });
      for (const name of [...names.filter((each) => each !== SUMMARY_FILE), CHECKPOINT_FILE, RECORD_FILE, SUMMARY_FILE])
        change.install(name);
      return record;
    });
  }

  /** After a failure: makes way for the earlier run, if there is one. Returns the folder that this one is then in. */
  async retreat(): Promise<string> {
    await this.changing('the earlier results', async (change, owned) =>
      new Succession(this.path, change, owned, this.record).retreat() ? undefined : this.record,
    );
    return this.record ? this.path : join(this.path, LAST_GOOD_FOLDER);
  }

  /** After a retreat. The files are entered in the record of the run, wherever that now is. */
  saveLastGood(state: FileContents): Promise<void> {
    return this.changing('the last good state', async (change) => {
      const home = this.record ? '' : `${LAST_GOOD_FOLDER}/`;
      const failed = this.record ?? (readRecord(join(this.path, home)) as RunRecord);
      const files = new Map([...state].map(([name, chunks]) => [`${LAST_GOOD_FOLDER}/${name}`, chunks]));
      change.write(files);
      const digests = digestsOf(join(change.staging, home), [...(home ? state : files).keys()]);
      const record = { ...failed, digests: { ...failed.digests, ...digests } };
      change.write(new Map([[home + RECORD_FILE, recordText(record)]]));
      if (!home) change.evict(LAST_GOOD_FOLDER);
      for (const name of [home + RECORD_FILE, ...files.keys()]) change.install(name);
      return home ? undefined : record;
    });
  }

  /** `prepare` gives the record that holds after the change. */
  private changing(what: string, prepare: Preparation, inputs?: Inputs): Promise<void> {
    const { path } = this;
    return this.writing(what, async () => {
      // A fault may have left the last change half done, and a new list of renames must not replace its own.
      settle(path);
      const owned = new Ownership(path, this.record);
      // An input goes only where the same bytes take its place, as when a recorded model is run in its own folder.
      const isSpare = (name: string): boolean =>
        owned.owns(name) && (!inputs?.at(join(path, name)) || isThere(join(stagingIn(path), name)));
      try {
        const change = new Change(path, isSpare);
        const record = await prepare(change, owned);
        this.lock.requireHeld();
        change.commit();
        this.record = record;
      } finally {
        if (this.lock.isHeld) settle(path);
      }
    });
  }

  private release(): void {
    this.lock.release();
    for (let folder = resolve(this.path); this.made && folder.startsWith(this.made); folder = dirname(folder)) {
      try {
        removeEmptyFolder(folder);
      } catch (error) {
        if (codeOf(error)) return;
        throw error;
      }
    }
  }
}
