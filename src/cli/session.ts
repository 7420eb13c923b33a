// One start of `run` or `resume`: it records the run, takes it to its end with frames and checkpoints, and saves it.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { BYTES } from '../../kernels/backend.js';
import { formatNumber, RunError } from '../errors.js';
import type { Frame } from '../io/frame.js';
import { resultFiles, summaryText } from '../io/result-files.js';
import { FrameStore } from '../io/zarr.js';
import type { Memory } from '../memory.js';
import { sourceOf } from '../model/source.js';
import type { Model } from '../model/types.js';
import type { BeamResult } from '../optics/run/result.js';
import { type Progress, type ResumableSimulation, setUp } from '../run/simulation.js';
import type { Checkpoint } from '../store/checkpoint-reader.js';
import { copyWidened, linkFolder } from '../store/frame-copy.js';
import { Inputs } from '../store/inputs.js';
import { ARRAYS_FOLDER, CHECKPOINT_FILE, FRAMES_FOLDER, LAST_GOOD_FOLDER } from '../store/layout.js';
import { deviceNotes, legOf, type RunRecord, recordModel, thisLeg } from '../store/record.js';
import type { RunFolder, Start } from '../store/run-folder.js';
import { outputFiles, plannedOutput, timeNameOf } from './output-files.js';
import { ProgressBar } from './progress.js';
import { report, resumeCommand, say, warn } from './report.js';
import type { Control } from './run.js';
import { SpaceTime } from './space-time.js';
import { tellExcessThreads } from './threads.js';

/** Readers of the frames are at most about this far behind, in milliseconds. */
const PUBLISH_INTERVAL = 250;

export interface Settings extends Control {
  readonly checkpointSeconds: number;
  readonly json?: boolean;
  /** The file that the user gave, which a model that is resumed does not have. */
  readonly modelFile?: string;
}

export interface Resumption {
  readonly checkpoint: Checkpoint;
  /** The model is not the recorded one; and it differs in more than the solver. */
  readonly isChanged: boolean;
  readonly isRetimed: boolean;
}

export class Session {
  private readonly bar = new ProgressBar(process.stderr);
  private frames?: FrameStore;
  private publishedAt = Number.NEGATIVE_INFINITY;

  private constructor(
    private readonly folder: RunFolder,
    private readonly model: Model,
    private readonly settings: Settings,
    private readonly simulation: ResumableSimulation,
    private readonly spaceTime: SpaceTime,
  ) {}

  /** The folder is not touched until the model has been set up and any checkpoint loaded. */
  static async conduct(folder: RunFolder, model: Model, settings: Settings, resumption?: Resumption): Promise<void> {
    const spaceTime = new SpaceTime();
    const simulation = await setUp(model, spaceTime);
    try {
      const session = new Session(folder, model, settings, simulation, spaceTime);
      tellExcessThreads(model);
      const replaces = !resumption || folder.isFinished;
      folder.requireRoomFor(plannedOutput(model), Inputs.of(model, settings.modelFile), replaces);
      if (resumption) await session.load(resumption);
      await session.begin(replaces, resumption);
      await session.carryOut();
    } finally {
      simulation.dispose();
    }
  }

  async remember(memory: Memory): Promise<void> {
    await this.simulation.remember(memory);
    const count = memory.value('frames', this.frames?.length ?? 0);
    if (memory.isLoading && count > 0) this.frames = FrameStore.open(this.framesPath, count);
  }

  private get framesPath(): string {
    return join(this.folder.path, FRAMES_FOLDER);
  }

  private get moment(): string {
    return `${timeNameOf(this.model)} = ${formatNumber(this.simulation.time)}`;
  }

  private async load({ checkpoint, isRetimed }: Resumption): Promise<void> {
    await checkpoint.loadInto(this, isRetimed);
    if (isRetimed && this.simulation.done)
      throw sourceOf(this.model).error(['time', 'to'], `the run is at ${this.moment} already`, 'Give a later end.');
    say(`Going on from ${this.moment}.`);
  }

  private async begin(replaces: boolean, resumption?: Resumption): Promise<void> {
    const { folder, model, simulation, frames } = this;
    const before = resumption && (folder.record as RunRecord);
    const leg = await thisLeg(simulation.time, simulation.device);
    const start: Start = (staging, isVacant) => {
      const name = before && !resumption.isChanged ? before.model : recordModel(model, staging, isVacant);
      if (frames && frames.bytes < BYTES[simulation.device.precision])
        copyWidened(frames, join(staging, FRAMES_FOLDER));
      else if (frames && replaces) linkFolder(this.framesPath, join(staging, FRAMES_FOLDER));
      return {
        formatVersion: 1,
        model: name,
        ...leg,
        earlier: before ? [...before.earlier, legOf(before)] : [],
        doubts: sourceOf(model).warnings,
        checkpointSeconds: this.settings.checkpointSeconds,
        files: [name, ARRAYS_FOLDER, CHECKPOINT_FILE, ...(model.output?.frames === undefined ? [] : [FRAMES_FOLDER])],
        results: [],
      };
    };
    await folder.begin(start, { replaces, hasFrames: !!frames, state: resumption?.isChanged ? this : undefined });
    this.frames = frames && FrameStore.open(this.framesPath, frames.length);
  }

  private async carryOut(): Promise<void> {
    const { folder, settings } = this;
    try {
      await folder.writing('the frames', () => this.frames?.cutBack());
      if (await this.advance().finally(() => this.bar.clear())) return await this.finish();
    } catch (error) {
      await this.salvage(error);
      throw error;
    }
    say(`${settings.signal?.reason.message} at ${this.moment}. To go on: ${resumeCommand(folder.path)}`);
    throw settings.signal?.reason;
  }

  /** False if it was interrupted, and has saved a checkpoint. */
  private async advance(): Promise<boolean> {
    while (!(await this.advanceAWhile())) {
      await this.saveCheckpoint();
      if (this.settings.signal?.aborted) return false;
    }
    return true;
  }

  /** False if it has paused for a checkpoint. */
  private async advanceAWhile(): Promise<boolean> {
    const { signal, onProgress, checkpointSeconds } = this.settings;
    const [controller, due] = [new AbortController(), performance.now() + 1000 * checkpointSeconds];
    const pause = (): void => controller.abort();
    const follow = (progress: Progress): void => {
      this.bar.update(progress);
      onProgress?.(progress);
      this.publishIfDue();
      if (performance.now() >= due) pause();
    };
    const options = { signal: controller.signal, onProgress: follow, onFrame: (frame: Frame) => this.keep(frame) };
    if (signal?.aborted) pause();
    signal?.addEventListener('abort', pause);
    try {
      await this.folder.writing('the frames', () => this.simulation.advance(options));
      return true;
    } catch (error) {
      if (controller.signal.aborted && error === controller.signal.reason) return false;
      throw error;
    } finally {
      signal?.removeEventListener('abort', pause);
    }
  }

  private keep(frame: Frame): void {
    this.folder.requireHeld();
    this.frames ??= FrameStore.create(this.framesPath, timeNameOf(this.model), frame);
    this.frames.append(frame);
    this.publishIfDue();
  }

  private publishIfDue(): void {
    if (!this.frames?.isAhead || performance.now() - this.publishedAt < PUBLISH_INTERVAL) return;
    this.folder.requireHeld();
    this.frames.publish();
    this.publishedAt = performance.now();
  }

  /** The frames that a checkpoint counts must be on the disk before it is. */
  private async saveCheckpoint(): Promise<void> {
    await this.folder.writing('the frames', () => this.frames?.flush());
    await this.folder.checkpoint(this);
  }

  private async finish(): Promise<void> {
    const { folder, frames, spaceTime } = this;
    const result = await this.simulation.result();
    const { summary } = result;
    summary.notes.push(...deviceNotes(folder.record as RunRecord, summary.time.name), ...(frames?.notes ?? []));
    const files = await outputFiles(this.model, result, new Map(await spaceTime.pictures()), frames);
    spaceTime.thinOut();
    try {
      await folder.writing('the frames', () => frames?.flush());
      await folder.finish(files, this);
    } catch (error) {
      // There may be room for this, and then no step has to be taken again.
      await attempt(() => this.saveCheckpoint());
      throw error;
    }
    warn(summary);
    const more = summary.beam ? [(await import('./beam-files.js')).beamReport(result as BeamResult)] : [];
    const written = [...(frames ? [FRAMES_FOLDER] : []), ...(folder.record as RunRecord).results];
    process.stdout.write(this.settings.json ? summaryText(summary) : report(summary, folder.path, written, more));
  }

  /** The last good state goes in a folder of its own, so that it is not taken for the answer. */
  private async salvage(error: unknown): Promise<void> {
    const { folder } = this;
    if (!folder.isHeld) return;
    await attempt(() => folder.writing('the frames', () => this.frames?.publish()));
    let home = folder.path;
    await attempt(async () => {
      home = await folder.retreat();
    });
    const result = error instanceof RunError ? error.result : undefined;
    await attempt(async () => {
      if (!result) return;
      const lastGood = join(folder.path, LAST_GOOD_FOLDER);
      warn(result.summary);
      await folder.saveLastGood(resultFiles(result));
      say(`The last good state, at ${this.moment}, is in ${lastGood}`);
    });
    if (existsSync(join(home, CHECKPOINT_FILE))) say(`The last checkpoint is whole. To go on: ${resumeCommand(home)}`);
  }
}

/** For work after a failure, whose own must not hide the first. */
async function attempt(work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof RunError)) throw error;
    say(`warning: ${error.message}`);
  }
}
