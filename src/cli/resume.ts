// `resume`: the run in a folder, from its checkpoint.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ModelError } from '../errors.js';
import { loadModel } from '../model/load.js';
import { parseModel, sourceOf } from '../model/source.js';
import { Checkpoint } from '../store/checkpoint-reader.js';
import { CHECKPOINT_FILE, RECORD_FILE, SUMMARY_FILE } from '../store/layout.js';
import { RunFolder } from '../store/run-folder.js';
import { say } from './report.js';
import { amend } from './resume-changes.js';
import { type Control, checkpointSecondsOf, type RunFlags } from './run.js';
import { Session } from './session.js';

export interface ResumeFlags extends Omit<RunFlags, 'out' | 'method'> {
  to?: string;
}

export async function resume(path: string, flags: ResumeFlags, control: Control = {}): Promise<void> {
  const refuse = (reason: string, remedy: string): never => {
    throw new ModelError({ key: '', file: path }, reason, remedy);
  };
  const noRun = (): never =>
    refuse(`no run has started here: there is no ${RECORD_FILE}`, 'Check the folder, or start one with linesweep run.');
  if (!existsSync(path)) noRun();
  await RunFolder.holding(path, async (folder) => {
    const { intent } = folder;
    const record = intent ?? folder.record ?? noRun();
    const file = join(path, folder.record?.model ?? '');
    const model = intent ? parseModel(intent.text) : await loadModel(file);
    sourceOf(model).warnings.push(...record.doubts);
    const checkpointSeconds = checkpointSecondsOf(flags, record.checkpointSeconds);
    const settings = { ...control, json: flags.json, checkpointSeconds, modelFile: intent?.file };
    const changes = await amend(model, flags);
    if (intent || !(folder.isFinished || folder.has(CHECKPOINT_FILE))) {
      say('There is no checkpoint yet, so the run starts again from its recorded model.');
      return Session.conduct(folder, model, settings);
    }
    if (folder.isFinished && folder.has(SUMMARY_FILE) && !changes.isRetimed) {
      say(`The run in ${path} has finished. To take it further, give a later end with --to.`);
      if (flags.json) process.stdout.write(readFileSync(join(path, SUMMARY_FILE), 'utf8'));
      return;
    }
    if (!folder.has(CHECKPOINT_FILE)) refuse(`its ${CHECKPOINT_FILE} is missing`, `Run ${file} again.`);
    const checkpoint = new Checkpoint(join(path, CHECKPOINT_FILE), folder.modelDigest);
    // A finished run's checkpoint leans on its results, so it is written anew before they are set aside.
    return Session.conduct(folder, model, settings, {
      checkpoint,
      ...changes,
      isChanged: changes.isChanged || folder.isFinished,
    });
  });
}
