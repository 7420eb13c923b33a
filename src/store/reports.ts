// Saves the files of `modes`, `verify` and `sweep`, which have no record of a run. A hidden ledger has their digests,
// so that the next command replaces its own files quietly and keeps any other.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { makeFolder, removeFile, rename, replaceFile } from '../io/disk.js';
import { type FileContents, replaceFiles, writing } from '../io/folder.js';
import { digestOf } from './checkpoint-format.js';
import { hasDigest, isFile, isThere, keptName, tellKept } from './files.js';
import { Inputs } from './inputs.js';
import { hasOwnForm, isAsOldAs, ownJson } from './undigested.js';

const LEDGER_FILE = '.linesweep.json';

/** By name, the digest of each file; and that of the one before it, which a kill may have left in its place. */
type Ledger = Record<string, readonly string[]>;

export interface Saving {
  /** The file by which a set that is in no ledger is known for ours. */
  readonly mark: string;
  /** Files of an earlier set that would be taken for part of this one. */
  readonly outdated?: readonly string[];
  readonly inputs?: Inputs;
}

/** Frees a name that something of the user's may hold. */
export function keepAside(folder: string, name: string): void {
  if (!isThere(join(folder, name))) return;
  const kept = keptName(name, (each) => !isThere(join(folder, each)));
  rename(join(folder, name), join(folder, kept));
  tellKept(folder, name, kept);
}

const digestOfBytes = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('hex');

/** For a file whose path settles its contents, so that any other is the user's. A sweep has too many to flush each. */
export function ensureFile(folder: string, name: string, bytes: Uint8Array): void {
  writing(folder, () => {
    if (hasDigest(join(folder, name), digestOfBytes(bytes))) return;
    keepAside(folder, name);
    makeFolder(folder);
    replaceFile(join(folder, name), bytes);
  });
}

export function saveReports(folder: string, files: FileContents, saving: Saving): void {
  const { mark, outdated = [], inputs = new Inputs() } = saving;
  // An encoder may use one buffer for all its chunks.
  const joined = (chunks: Iterable<Uint8Array>): Buffer =>
    Buffer.concat(Array.from(chunks, (each) => Buffer.from(each)));
  const contents = new Map([...files].map(([name, chunks]) => [name, joined(chunks)]));
  const pathOf = (name: string): string => join(folder, name);
  writing(folder, () => {
    const stored = ownJson(pathOf(LEDGER_FILE))?.files as Ledger | undefined;
    const ledger = { ...stored };
    const isMarked = !ledger[mark] && hasOwnForm(pathOf(mark));
    const isOurs = (name: string, path = pathOf(name)): boolean =>
      ledger[name]
        ? isFile(path) && ledger[name].includes(digestOf(path))
        : isMarked && hasOwnForm(path) && isAsOldAs(path, [pathOf(mark)]) && isAsOldAs(pathOf(mark), [path]);
    const digests = new Map([...contents].map(([name, bytes]) => [name, digestOfBytes(bytes)]));
    const changed = [...contents].filter(([name]) => !hasDigest(pathOf(name), digests.get(name)));
    const names = changed.map(([name]) => name);
    inputs.requireSpared(folder, names);
    const own = [...names, ...outdated].filter((name) => isOurs(name) && !inputs.at(pathOf(name)));
    for (const name of [...names, ...(stored ? [] : [LEDGER_FILE])]) if (!own.includes(name)) keepAside(folder, name);
    for (const name of outdated) if (own.includes(name)) removeFile(pathOf(name));
    for (const [name, digest] of digests)
      ledger[name] = [digest, ...(own.includes(name) ? [digestOf(pathOf(name))] : [])];
    const text = Buffer.from(`${JSON.stringify({ formatVersion: 1, files: ledger }, null, 2)}\n`);
    replaceFiles(folder, new Map([[LEDGER_FILE, text] as const, ...changed].map(([name, bytes]) => [name, [bytes]])));
  });
}
