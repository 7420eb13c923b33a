// Changes several files of a folder as one. New files are made aside, a list of renames is written, and then it is
// carried out. Whoever opens the folder after a kill finishes the list, or drops the new files if there is none.
// Only our own files are removed or replaced: another that is in the way is kept under a new name.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ModelError } from '../errors.js';
import { flush, makeFolder, removeFile, removeFolder, rename, retrying, writeChunks } from '../io/disk.js';
import type { FileContents } from '../io/folder.js';
import { areAlike, childrenOf, isFolder, isThere, keptName, tellKept } from './files.js';

const WORK = '.changing';
const WORK_ENTRIES = ['new', 'old', 'renames.json', 'renames.json.partial'];
const [NEW, OLD, LIST, PARTIAL_LIST] = WORK_ENTRIES.map((name) => `${WORK}/${name}`);

export const stagingIn = (folder: string): string => join(folder, NEW);

/** Only a new file may replace another, so a rename that is done is never done again. */
export function settle(folder: string): void {
  const [work, list] = [join(folder, WORK), join(folder, LIST)];
  if (!isThere(work)) return;
  if (!isFolder(work) || readdirSync(work).some((name) => !WORK_ENTRIES.includes(name))) {
    const remedy = 'Move it away, or choose another folder.';
    throw new ModelError({ key: '', file: work }, 'linesweep needs this name, and did not write what is there', remedy);
  }
  if (existsSync(list)) {
    flush(work, 'folder');
    for (const names of JSON.parse(retrying(() => readFileSync(list, 'utf8'))) as string[][]) {
      const [from, to] = names.map((name) => join(folder, name));
      if (!isThere(from) || (isThere(to) && !join(names[0]).startsWith(join(NEW)))) continue;
      makeFolder(dirname(to));
      rename(from, to);
    }
    flush(folder, 'folder');
    removeFile(list);
  }
  removeFolder(work);
}

export class Change {
  /** Where new files are made. */
  readonly staging: string;
  /** From each name to its new one, in order. */
  private readonly renames = new Map<string, string>();
  /** By the name under which something is kept, the one that it had. */
  private readonly kept = new Map<string, string>();

  constructor(
    private readonly folder: string,
    private readonly isOurs: (file: string) => boolean,
  ) {
    this.staging = stagingIn(folder);
    for (const name of [NEW, OLD]) makeFolder(join(folder, name));
  }

  write(files: FileContents): void {
    for (const [name, chunks] of files) {
      makeFolder(dirname(join(this.staging, name)));
      writeChunks(join(this.staging, name), chunks);
    }
  }

  /** Whether it is there, and this change has moved neither it nor a folder that holds it. */
  stays(name: string): boolean {
    const isMoved = name.split('/').some((_, at, steps) => this.renames.has(steps.slice(0, at + 1).join('/')));
    return !isMoved && isThere(join(this.folder, name));
  }

  /** Whoever's it is. Nothing happens to a name that does not stay. */
  move(from: string, to: string): void {
    if (this.stays(from)) this.renames.set(from, to);
  }

  /** Whoever's it is. */
  remove(name: string): void {
    this.move(name, `${OLD}/${this.renames.size}`);
  }

  /** Removes what is ours of a file or folder, or moves it `into` a subfolder. The rest stays where it is. */
  clear(name: string, into?: string): void {
    if (!this.stays(name)) return;
    if (!this.isWhollyOurs(name)) for (const child of this.childrenOf(name)) this.clear(child, into);
    else if (into) this.move(name, `${into}/${name}`);
    else this.remove(name);
  }

  /** Gives it a free name beside `original`. */
  keep(name: string, original = name): void {
    if (!this.stays(name)) return;
    const isFree = (each: string): boolean => !isThere(join(this.folder, each)) && !this.kept.has(each);
    const kept = keptName(original, isFree);
    this.kept.set(kept, original);
    this.move(name, kept);
  }

  /** Frees a name. */
  evict(name: string): void {
    this.clear(name);
    this.keep(name);
  }

  /** Puts a new file or folder in its place. */
  install(name: string): void {
    this.place(`${NEW}/${name}`, name);
  }

  /** A folder joins one that is there already. */
  place(from: string, to: string): void {
    const [source, target] = [join(this.folder, from), join(this.folder, to)];
    if (!this.stays(from)) return;
    if (isFolder(source)) this.clear(to);
    if (this.stays(to) && isFolder(source) && isFolder(target)) {
      for (const child of readdirSync(source)) this.place(`${from}/${child}`, `${to}/${child}`);
      return;
    }
    if (this.stays(to) && !this.isOurs(to) && !areAlike(source, target)) this.keep(to);
    // A new file takes the place of the old in one step, so that a reader always finds one.
    if (!from.startsWith(NEW) || isFolder(source)) this.remove(to);
    this.move(from, to);
  }

  /** From here on the change holds, and `settle` carries it out. */
  commit(): void {
    if (this.renames.size === 0) return;
    const [partial, list] = [join(this.folder, PARTIAL_LIST), join(this.folder, LIST)];
    writeChunks(partial, [Buffer.from(JSON.stringify([...this.renames]))]);
    rename(partial, list);
    for (const [kept, name] of this.kept) tellKept(this.folder, name, kept);
  }

  private childrenOf(name: string): string[] {
    return isFolder(join(this.folder, name)) ? childrenOf(this.folder, name) : [];
  }

  private isWhollyOurs(name: string): boolean {
    if (!isFolder(join(this.folder, name))) return this.isOurs(name);
    return this.childrenOf(name).every((child) => this.isWhollyOurs(child));
  }
}
