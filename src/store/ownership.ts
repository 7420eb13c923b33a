// Tells which files in the folder of a run are ours: those that we wrote, and that nobody has changed since.
import { readdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { ModelError } from '../errors.js';
import { type Index, SIGNATURE } from './checkpoint-format.js';
import { Checkpoint } from './checkpoint-reader.js';
import { type Digests, digestsOf, filesAt, hasDigest, isFile, isFolder } from './files.js';
import { areFramesUnedited, isFrameFile } from './frame-files.js';
import {
  ARRAYS_FOLDER,
  CHECKPOINT_FILE,
  EARLIER_FOLDER,
  FRAMES_FOLDER,
  LAST_GOOD_FOLDER,
  RECORD_FILE,
  SUMMARY_FILE,
  topOf,
} from './layout.js';
import { digestOfModel, isSealed, type RunRecord, readRecord } from './record.js';
import { endsOf, hasOwnForm, isAsOldAs, ownJson } from './undigested.js';

function unlessRefused<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof ModelError) return undefined;
    throw error;
  }
}

/** It remembers its answers, so it serves for one change of the folder. */
export class Ownership {
  private readonly known = new Map<string, unknown>();

  constructor(
    private readonly folder: string,
    private readonly record?: RunRecord,
  ) {}

  /** What stands directly in the folder and belongs to its run, as far as it is still ours. */
  get names(): string[] {
    const { results = [], files = [], digests = {} } = this.record ?? {};
    const names = [...results, ...files, ...Object.keys(digests).map(topOf), ...this.undigestedState];
    return [...new Set([...names, ...(this.record ? [RECORD_FILE] : [])])].filter((name) => name !== LAST_GOOD_FOLDER);
  }

  /** Only a run that has yet to finish has set another aside. */
  get hasEarlierRun(): boolean {
    return this.record?.results.length === 0 && this.within(EARLIER_FOLDER)?.record !== undefined;
  }

  get areFramesOurs(): boolean {
    const { folder, record } = this;
    if (!record?.files.includes(FRAMES_FOLDER)) return false;
    const digest = record.digests?.[FRAMES_FOLDER];
    return this.once('/frames', () => areFramesUnedited(folder, record.results.length > 0, digest));
  }

  /** Those of the record, which are taken now if it has none. */
  get digests(): Digests {
    const names = this.names.filter((name) => ![RECORD_FILE, CHECKPOINT_FILE, FRAMES_FOLDER].includes(name));
    const owned = (): string[] => names.flatMap((name) => filesAt(this.folder, name)).filter((name) => this.owns(name));
    return this.record?.digests ?? digestsOf(this.folder, owned());
  }

  owns(name: string): boolean {
    return this.once(name, () => isFile(join(this.folder, name)) && this.judge(name));
  }

  private judge(name: string): boolean {
    const [{ record }, path, top] = [this, join(this.folder, name), topOf(name)];
    const digest = record?.digests?.[name];
    if (name === RECORD_FILE) return isSealed(ownJson(path));
    if (name === CHECKPOINT_FILE) return record !== undefined && endsOf(path)[0].startsWith(`${SIGNATURE}`);
    if (top === FRAMES_FOLDER) return isFrameFile(name) && this.areFramesOurs;
    if (digest) return hasDigest(path, digest);
    if (top === EARLIER_FOLDER || top === LAST_GOOD_FOLDER) {
      const inner = this.within(top);
      // A run that was resumed in last-good and finished there is a result that the user asked for.
      const isSpare = top === EARLIER_FOLDER ? this.hasEarlierRun : !inner?.record?.results.length;
      return isSpare && inner?.owns(name.slice(top.length + 1)) === true;
    }
    return !record?.digests && this.once('/names', () => this.names).includes(top) && this.judgeUndigested(name);
  }

  /** The checkpoint has digests of the model and of the final fields. */
  private judgeUndigested(name: string): boolean {
    const [{ folder, record }, path] = [this, join(this.folder, name)];
    const index = this.once('/index', (): Index | undefined =>
      this.owns(CHECKPOINT_FILE) ? unlessRefused(() => new Checkpoint(join(folder, CHECKPOINT_FILE)).index) : undefined,
    );
    if (index?.files[name]) return hasDigest(path, index.files[name]);
    const isCopy = topOf(name) === ARRAYS_FOLDER && /^[^/]+\/\d+-[^/]*$/.test(name);
    if (index && record && (isCopy || name === record.model))
      return (
        isFile(join(folder, record.model)) &&
        index.model === this.once('/model', () => digestOfModel(folder, record.model))
      );
    const companions = this.undigestedState.includes(name) ? [SUMMARY_FILE] : [RECORD_FILE, CHECKPOINT_FILE];
    const isNamedSo = topOf(name) === name || /^[^/]+\/\d{4,}\.vti$/.test(name);
    const paths = companions.map((each) => join(folder, each));
    return (isCopy || (isNamedSo && hasOwnForm(path))) && isAsOldAs(path, paths);
  }

  /** The last good state of a run, where no record lists its files. */
  private get undigestedState(): string[] {
    return this.once('/state', () => {
      const { folder, record } = this;
      const isListed = record?.digests || record?.results.length;
      if (isListed || basename(resolve(folder)) !== LAST_GOOD_FOLDER || !ownJson(join(folder, SUMMARY_FILE))) return [];
      const present = readdirSync(folder);
      const fields = present.flatMap((name) => /^([^.]+)\.npy$/.exec(name)?.[1] ?? []);
      const pairs = fields.map((field) => [`${field}.npy`, `${field}.png`]).filter(([, png]) => present.includes(png));
      return [...pairs.flat(), 'series.csv', 'series.plot.png', SUMMARY_FILE];
    });
  }

  private within(name: string): Ownership | undefined {
    const path = join(this.folder, name);
    const record = (): RunRecord | undefined => unlessRefused(() => readRecord(path));
    return this.once(`${name}/`, () => (isFolder(path) ? new Ownership(path, record()) : undefined));
  }

  private once<Value>(key: string, find: () => Value): Value {
    if (!this.known.has(key)) this.known.set(key, find());
    return this.known.get(key) as Value;
  }
}
