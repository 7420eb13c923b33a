// The small JSON files that a sweep keeps. Each is replaced whole, and carries the version of its format.
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { ModelError } from '../../errors.js';
import { replaceFiles } from '../../io/folder.js';

export interface Stored {
  readonly formatVersion: 1;
}

export const encodeRecord = (record: Stored): Uint8Array[] => [Buffer.from(`${JSON.stringify(record, null, 2)}\n`)];

export function writeRecord<Content extends Stored>(file: string, record: Content): void {
  replaceFiles(dirname(file), new Map([[basename(file), encodeRecord(record)]]));
}

/** Undefined if there is no such file. */
export function readRecord<Content extends Stored>(file: string, remedy: string): Content | undefined {
  if (!existsSync(file)) return undefined;
  let record: Content | null;
  try {
    record = JSON.parse(readFileSync(file, 'utf8'));
  } catch (error) {
    throw new ModelError({ key: '', file }, `this file cannot be read: ${(error as Error).message}`, remedy);
  }
  const version: unknown = record?.formatVersion;
  if (record && version === 1) return record;
  if (typeof version !== 'number') throw new ModelError({ key: '', file }, 'linesweep did not write this file', remedy);
  throw new ModelError({ key: '', file }, `this file has format ${version}, not 1`, 'Use a newer linesweep.');
}
