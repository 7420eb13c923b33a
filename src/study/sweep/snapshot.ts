// Freezes the model of each case, arrays included, so that later edits reach no case that is waiting to run.
import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { dirname, extname, join, resolve } from 'node:path';
import { ModelError, RunError } from '../../errors.js';
import { sourceOf } from '../../model/source.js';
import type { Model } from '../../model/types.js';
import { ensureFile } from '../../store/reports.js';

const ARRAYS = 'arrays';

const digestOf = (content: string | Uint8Array): string =>
  createHash('sha256').update(content).digest('hex').slice(0, 16);

export class Snapshots {
  /** By the path of each array file, the name of its copy. */
  private readonly copies = new Map<string, string>();

  /** The model as a file two folders below the sweep's, and a digest that changes only when the model does. */
  take(given: Model): { text: string; digest: string } {
    const { description: _, $schema: __, ...model } = given;
    const withCopies = (key: string, value: unknown): unknown => {
      const file = (value as { file?: unknown } | null)?.file;
      // A parameter or a field may be called "file".
      if (typeof file !== 'string' || ['parameters', 'initial', 'exact'].includes(key)) return value;
      // A beam's source has other keys beside its file, and stays beside the model when an option changes one.
      const beside = sourceOf(value).file ?? (key === 'source' || key === 'overlap' ? sourceOf(given).file : '');
      const path = resolve(dirname(beside ?? ''), file);
      return { ...(value as object), file: `../../${ARRAYS}/${this.copyOf(path, key)}` };
    };
    const text = `${JSON.stringify({ version: 1, ...model }, withCopies, 2)}\n`;
    return { text, digest: digestOf(text) };
  }

  get paths(): string[] {
    return [...this.copies.keys()];
  }

  storeArrays(folder: string): void {
    for (const [path, name] of this.copies) {
      const bytes = readFileSync(path);
      if (!name.startsWith(digestOf(bytes)))
        throw new RunError(`${path} changed while it was being read`, 'Try again.');
      ensureFile(join(folder, ARRAYS), name, bytes);
    }
  }

  private copyOf(path: string, key: string): string {
    const known = this.copies.get(path);
    if (known) return known;
    try {
      // A device or a pipe may never end.
      if (!statSync(path).isFile()) throw Object.assign(new Error(), { code: 'not a regular file' });
      const name = digestOf(readFileSync(path)) + extname(path).replace(/[^.\w]/g, '');
      this.copies.set(path, name);
      return name;
    } catch (error) {
      const reason = `cannot read ${path} (${(error as NodeJS.ErrnoException).code})`;
      const remedy = "Give its path from the model file's folder, or in an option from the working folder.";
      throw new ModelError({ key }, reason, remedy);
    }
  }
}
