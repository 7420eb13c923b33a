// Looks at what stands in a folder. A symbolic link is never followed: linesweep makes none, so it is the user's.
import { lstatSync, readdirSync, type Stats } from 'node:fs';
import { extname, join } from 'node:path';
import { codeOf } from '../io/disk.js';
import { digestOf } from './checkpoint-format.js';

/** By the path of each file within a folder. */
export type Digests = Readonly<Record<string, string>>;

export function entryAt(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

export const isThere = (path: string): boolean => entryAt(path) !== undefined;
export const isFile = (path: string): boolean => entryAt(path)?.isFile() === true;
export const isFolder = (path: string): boolean => entryAt(path)?.isDirectory() === true;

export const hasDigest = (path: string, digest?: string): boolean =>
  digest !== undefined && isFile(path) && digestOf(path) === digest;

export const areAlike = (one: string, other: string): boolean =>
  isFile(one) && entryAt(one)?.size === entryAt(other)?.size && hasDigest(other, digestOf(one));

/** The paths in `folder` of what is directly in its subfolder `name`. */
export const childrenOf = (folder: string, name: string): string[] =>
  readdirSync(join(folder, name)).map((child) => `${name}/${child}`);

/** `name` itself if it is a file, and otherwise the files below it. */
export function filesAt(folder: string, name: string): string[] {
  if (isFolder(join(folder, name))) return childrenOf(folder, name).flatMap((child) => filesAt(folder, child));
  return isFile(join(folder, name)) ? [name] : [];
}

export const digestsOf = (folder: string, names: readonly string[]): Digests =>
  Object.fromEntries(names.map((name) => [name, digestOf(join(folder, name))]));

/** The first of `nameFor(1)`, `nameFor(2)` and so on that is free. */
export function firstFree(nameFor: (count: number) => string, isFree: (name: string) => boolean): string {
  for (let count = 1; ; count++) if (isFree(nameFor(count))) return nameFor(count);
}

/** Beside the original, so that a relative link still leads where it did, and with its extension. */
export function keptName(name: string, isFree: (name: string) => boolean): string {
  const stem = name.slice(0, name.length - extname(name).length);
  return firstFree((count) => `${stem}.kept-${count}${extname(name)}`, isFree);
}

export function tellKept(folder: string, name: string, kept: string): void {
  const cause = 'is not as linesweep wrote it, and was in the way';
  process.stderr.write(`${join(folder, name)} ${cause}. It is kept as ${join(folder, kept)}\n`);
}
