// Copies the frames of a run that goes on, so that the originals stay as they are until it has finished.
import { linkSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, copyFile, makeFolder } from '../io/disk.js';
import { FrameStore } from '../io/zarr.js';

/** A store's files are replaced and never changed, so two can share them. */
export function linkFolder(from: string, to: string): void {
  makeFolder(to);
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)];
    if (entry.isDirectory()) {
      linkFolder(source, target);
      continue;
    }
    try {
      linkSync(source, target);
    } catch (error) {
      if (!codeOf(error)) throw error;
      // A link is not tried again: a file system that has none gives the same error as a file that is held.
      copyFile(source, target);
    }
  }
}

/** In f64, so that the frames to come lose nothing. */
export function copyWidened(frames: FrameStore, to: string): void {
  const copy = FrameStore.create(to, frames.timeName, frames.at(0), 8);
  for (let index = 0; index < frames.length; index++) copy.append(frames.at(index));
  copy.flush();
}
