// Changes several files of a folder as one. New files are made aside, a list of renames is written, and then it is
// carried out. Whoever opens the folder after a kill finishes the list, or drops the new files if there is none.
import { existsSync, lstatSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { flush, writeChunks } from '../io/disk.js';
import type { FileContents } from '../io/folder.js';

const WORK = '.changing';
const [NEW, OLD, LIST] = ['new', 'old', 'renames.json'].map((name) => join(WORK, name));

export const isThere = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false }) !== undefined;

/** Only a new file may replace another, so a rename that is done is never done again. */
export function settle(folder: string): void {
  const list = join(folder, LIST);
  if (existsSync(list)) {
    for (const rename of JSON.parse(readFileSync(list, 'utf8')) as string[][]) {
      const [from, to] = rename.map((name) => join(folder, name));
      if (!isThere(from) || (isThere(to) && !rename[0].startsWith(NEW))) continue;
      mkdirSync(dirname(to), { recursive: true });
      renameSync(from, to);
    }
    flush(folder, 'folder');
    rmSync(list);
  }
  rmSync(join(folder, WORK), { recursive: true, force: true });
}

export class Change {
  /** Where new files are made. */
  readonly staging: string;
  private readonly renames: [from: string, to: string][] = [];

  constructor(private readonly folder: string) {
    this.staging = join(folder, NEW);
    for (const name of [NEW, OLD]) mkdirSync(join(folder, name), { recursive: true });
  }

  write(files: FileContents): void {
    for (const [name, chunks] of files) {
      mkdirSync(dirname(join(this.staging, name)), { recursive: true });
      writeChunks(join(this.staging, name), chunks);
    }
  }

  /** Nothing happens to a name that is missing, or that this change has moved already. */
  move(from: string, to: string): void {
    if (isThere(join(this.folder, from)) && !this.renames.some(([moved]) => moved === from))
      this.renames.push([from, to]);
  }

  remove(name: string): void {
    this.move(name, join(OLD, `${this.renames.length}`));
  }

  /** Puts a new file or folder in the place of any of that name. */
  install(name: string): void {
    if (lstatSync(join(this.staging, name)).isDirectory()) this.remove(name);
    this.move(join(NEW, name), name);
  }

  commit(): void {
    if (this.renames.length === 0) return;
    const list = join(this.folder, LIST);
    writeChunks(`${list}.partial`, [Buffer.from(JSON.stringify(this.renames))]);
    renameSync(`${list}.partial`, list);
    flush(dirname(list), 'folder');
    settle(this.folder);
  }
}
