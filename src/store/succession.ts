// What becomes of the files in a folder when a run starts there, finishes or fails. What is the user's stays where it
// is, unless it would be taken for part of the new run.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Change } from './change.js';
import { type Digests, isFolder } from './files.js';
import {
  ARRAYS_FOLDER,
  CHECKPOINT_FILE,
  EARLIER_FOLDER,
  FRAMES_FOLDER,
  LAST_GOOD_FOLDER,
  RECORD_FILE,
  SUMMARY_FILE,
  topOf,
} from './layout.js';
import type { Ownership } from './ownership.js';
import type { RunRecord } from './record.js';

/** What a new record takes over from the old. */
type Inherited = Pick<RunRecord, 'digests' | 'shared'>;

const where = (digests: Digests = {}, holds: (top: string) => boolean): Digests =>
  Object.fromEntries(Object.entries(digests).filter(([name]) => holds(topOf(name))));

export class Succession {
  constructor(
    private readonly folder: string,
    private readonly change: Change,
    private readonly owned: Ownership,
    private readonly record?: RunRecord,
  ) {}

  /** For a new run. The one that is there is set aside, unless it has nothing to show or an older one is aside already. */
  replace(): Inherited {
    const { change, owned, record } = this;
    if (!owned.hasEarlierRun) change.keep(EARLIER_FOLDER);
    const isWorthKeeping = record && (change.stays(SUMMARY_FILE) || change.stays(CHECKPOINT_FILE));
    const aside = isWorthKeeping && !owned.hasEarlierRun ? EARLIER_FOLDER : undefined;
    // These must go even if they are the user's, and come back if the new run fails.
    for (const name of [SUMMARY_FILE, CHECKPOINT_FILE, ...this.editedFrames, RECORD_FILE]) {
      if (aside) change.move(name, `${aside}/${name}`);
      else change.evict(name);
    }
    for (const name of owned.names) change.clear(name, aside);
    const shared = [...new Set([...owned.names, ...(record?.shared ?? [])])].filter(
      (name) => change.stays(name) && isFolder(join(this.folder, name)),
    );
    return { digests: where(record?.digests, (top) => top === LAST_GOOD_FOLDER), shared };
  }

  /** For the same run, which may have been recorded anew. */
  goOn(isRecorded: boolean, hasFrames: boolean): Inherited {
    const { change, owned, record } = this;
    const outdated = isRecorded && record ? [record.model, ARRAYS_FOLDER] : [];
    change.evict(SUMMARY_FILE);
    for (const name of outdated) change.clear(name);
    if (!hasFrames || isFolder(join(change.staging, FRAMES_FOLDER))) {
      for (const name of this.editedFrames) change.keep(name);
      change.clear(FRAMES_FOLDER);
    }
    return { digests: where(owned.digests, (top) => !outdated.includes(top)), shared: record?.shared };
  }

  /** Frames are written in place, so nothing may be left there but a folder that they can share. */
  makeRoomForFrames(): void {
    if (!isFolder(join(this.folder, FRAMES_FOLDER))) this.change.keep(FRAMES_FOLDER);
  }

  /** Drops what the run has made needless. Returns the digests that still hold. */
  conclude(): Digests {
    const { change, owned, record } = this;
    change.clear(LAST_GOOD_FOLDER);
    if (owned.hasEarlierRun) {
      for (const name of this.earlierNames) {
        change.clear(`${EARLIER_FOLDER}/${name}`);
        change.keep(`${EARLIER_FOLDER}/${name}`, name);
      }
      change.remove(EARLIER_FOLDER);
    }
    return where(record?.digests, (top) => top === record?.model || top === ARRAYS_FOLDER);
  }

  /** Puts the earlier run back, and this one in last-good. False if there is no earlier one. */
  retreat(): boolean {
    const { change, owned } = this;
    change.clear(LAST_GOOD_FOLDER);
    if (!owned.hasEarlierRun) return false;
    change.keep(LAST_GOOD_FOLDER);
    for (const name of [...this.editedFrames, RECORD_FILE]) change.move(name, `${LAST_GOOD_FOLDER}/${name}`);
    for (const name of owned.names) change.clear(name, LAST_GOOD_FOLDER);
    for (const name of [...this.earlierNames.filter((each) => each !== SUMMARY_FILE), SUMMARY_FILE])
      change.place(`${EARLIER_FOLDER}/${name}`, name);
    change.remove(EARLIER_FOLDER);
    return true;
  }

  private get editedFrames(): string[] {
    return this.record?.files.includes(FRAMES_FOLDER) && !this.owned.areFramesOurs ? [FRAMES_FOLDER] : [];
  }

  private get earlierNames(): string[] {
    return readdirSync(join(this.folder, EARLIER_FOLDER));
  }
}
