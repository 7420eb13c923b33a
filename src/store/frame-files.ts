// Which files of frames.zarr are ours. One chunk means nothing alone, so a store that was edited is the user's whole.
import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { arraysIn } from '../io/zarr.js';
import { digestOf } from './checkpoint-format.js';
import { entryAt, filesAt, isFolder } from './files.js';
import { FRAMES_FOLDER, RECORD_FILE } from './layout.js';
import { isAsOldAs } from './undigested.js';

/** Reading more again would slow every run down, so a larger store is judged by the age of its files. */
const MOST_DIGESTED_BYTES = 1 << 25;

export const isFrameFile = (name: string): boolean =>
  /^[^/]+\/(?:\.z(?:group|attrs|metadata)|[^/]+\/(?:\.z(?:array|attrs)|\d+(?:\.\d+)*))(?:\.partial)?$/.test(name);

const frameFilesIn = (folder: string): string[] => filesAt(folder, FRAMES_FOLDER).filter(isFrameFile).sort();

export function digestOfFrames(folder: string): string | undefined {
  const paths = frameFilesIn(folder).map((name) => join(folder, name));
  const bytes = paths.reduce((sum, path) => sum + (entryAt(path)?.size ?? 0), 0);
  if (paths.length === 0 || bytes > MOST_DIGESTED_BYTES) return undefined;
  return createHash('sha256').update(paths.map(digestOf).join()).digest('hex');
}

/** Files that were merely put beside the frames are no edit, unless they could stand in the way of an array. */
export function areFramesUnedited(folder: string, isFinished: boolean, digest?: string): boolean {
  const store = join(folder, FRAMES_FOLDER);
  if (!isFolder(store)) return false;
  const entries = readdirSync(store).filter((name) => !name.includes('.'));
  // A kill may come before the first metadata.
  const arrays = arraysIn(store) ?? (isFinished ? [] : entries.filter((name) => isFolder(join(store, name))));
  if (arrays.length === 0 ? isFinished || entries.length > 0 : entries.some((name) => !arrays.includes(name)))
    return false;
  if (digest) return digest === digestOfFrames(folder);
  const companions = [join(folder, RECORD_FILE), join(store, '.zmetadata')];
  return !isFinished || frameFilesIn(folder).every((name) => isAsOldAs(join(folder, name), companions));
}
