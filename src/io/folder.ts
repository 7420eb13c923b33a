// Writes a set of files so that a failure leaves the folder's earlier contents as they were. Node only.
import { accessSync, constants, existsSync, mkdtempSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { ModelError, RunError } from '../errors.js';
import { makeFolder, remedyIfHeld, removeFolder, rename, writeChunks } from './disk.js';

export type FileContents = ReadonlyMap<string, Iterable<Uint8Array>>;

/** Refuses, before a long run, a folder that its results could not go into. */
export function checkFolder(folder: string, names: readonly string[]): void {
  const refuse = (reason: string): never => {
    throw new ModelError({ key: '', file: `--out ${folder}` }, reason, 'Choose another folder.');
  };
  let existing = resolve(folder);
  while (!existsSync(existing) && existing !== dirname(existing)) existing = dirname(existing);
  try {
    accessSync(existing, constants.W_OK);
  } catch {
    refuse(`${existing} cannot be written to`);
  }
  if (!statSync(existing).isDirectory()) refuse(`${existing} is a file, not a folder`);
  for (const path of names.map((name) => join(folder, name))) {
    if (existsSync(path) && statSync(path).isDirectory()) refuse(`${path} is a folder, where a result must go`);
  }
}

/** Turns a failure of the file system into one of our errors. */
export function writing<Value>(folder: string, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    throw new RunError(
      `the results could not be written to ${folder}: ${(error as Error).message}`,
      remedyIfHeld(error) ?? 'Free some space, or choose another folder with --out.',
    );
  }
}

/** Every file is written in full beside the old ones before any is replaced, and they are replaced in the order given. */
export function replaceFiles(folder: string, files: FileContents): void {
  writing(folder, () => {
    makeFolder(folder);
    const staging = mkdtempSync(join(folder, '.writing-'));
    try {
      for (const [name, chunks] of files) writeChunks(join(staging, name), chunks);
      for (const name of files.keys()) rename(join(staging, name), join(folder, name));
    } finally {
      removeFolder(staging);
    }
  });
}
