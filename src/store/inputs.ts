// The files that a model reads, which no result may replace.
import { realpathSync, statSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { ModelError } from '../errors.js';
import { codeOf } from '../io/disk.js';
import type { Model } from '../model/types.js';
import { isFolder } from './files.js';
import { withPaths } from './record.js';

/** The same for every link to a file, and for every spelling that the file system takes for its name. */
function identityOf(path: string): string | undefined {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    // Some network drives number no files.
    return ino === 0n ? realpathSync.native(path) : `${dev}:${ino}`;
  } catch (error) {
    if (codeOf(error)) return undefined;
    throw error;
  }
}

export class Inputs {
  /** By identity. */
  private readonly paths = new Map<string, string>();

  constructor(paths: readonly string[] = []) {
    for (const path of paths) {
      const identity = identityOf(path);
      if (identity) this.paths.set(identity, resolve(path));
    }
  }

  /** Its arrays, and the model's own `file`. */
  static of(model: Model, file?: string): Inputs {
    const paths = file === undefined ? [] : [file];
    withPaths(model, (path) => {
      paths.push(path);
      return path;
    });
    return new Inputs(paths);
  }

  /** The path by which the model reads the file at `path`, if it does. */
  at(path: string): string | undefined {
    return this.paths.get(identityOf(path) ?? '');
  }

  /** Refuses if one of these, which are to be written in `folder`, is an input. `further` is another remedy. */
  requireSpared(folder: string, names: readonly string[], further = ''): void {
    for (const path of names.map((name) => join(folder, name))) {
      const input = this.at(path);
      if (!input) continue;
      const alias = input === resolve(path) ? '' : ` (as ${input})`;
      this.refuse(folder, `the model reads ${path}${alias}, which a result would replace`, further);
    }
  }

  /** The same for subfolders that are to be emptied. */
  requireOutside(folder: string, names: readonly string[]): void {
    for (const path of names.map((name) => join(folder, name)).filter(isFolder)) {
      const inside = realpathSync.native(path) + sep;
      const input = [...this.paths.values()].find(
        (each) =>
          each.startsWith(resolve(path) + sep) ||
          (statSync(each).isFile() && realpathSync.native(each).startsWith(inside)),
      );
      if (input) this.refuse(folder, `the model reads ${input}, and a run here replaces ${path}`);
    }
  }

  /** Of an earlier run's files, which otherwise go. */
  tellSpared(folder: string, names: readonly string[]): void {
    for (const path of names.map((name) => join(folder, name)))
      if (this.at(path)) process.stderr.write(`${path} stays, since the model reads it.\n`);
  }

  private refuse(folder: string, reason: string, further = ''): never {
    const remedy = `Choose another folder with --out, or give the model a copy of that file. ${further}`;
    throw new ModelError({ key: '', file: `--out ${folder}` }, reason, remedy.trim());
  }
}
