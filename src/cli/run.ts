// `run`: a model from its start, into a folder.
import { basename, extname, join, resolve } from 'node:path';
import { ModelError } from '../errors.js';
import { loadModel } from '../model/load.js';
import { sourceOf } from '../model/source.js';
import type { Model } from '../model/types.js';
import type { RunOptions } from '../run/simulation.js';
import { modelText } from '../store/record.js';
import { RunFolder } from '../store/run-folder.js';
import { applyAssignments, setValue } from './overrides.js';
import { Session } from './session.js';

export interface RunFlags {
  out?: string;
  set?: string[];
  backend?: string;
  precision?: string;
  method?: string;
  threads?: string;
  checkpointEvery?: string;
  json?: boolean;
}

export type Control = Pick<RunOptions, 'signal' | 'onProgress'>;

const CHECKPOINT_SECONDS = 120;

export function applyFlags(model: Model, flags: RunFlags): void {
  applyAssignments(model, flags.set ?? []);
  for (const key of ['backend', 'precision', 'method', 'threads'] as const) {
    const value = flags[key];
    if (value !== undefined)
      setValue(model, ['solver', key], /^-?\d+$/.test(value) ? Number(value) : value, `--${key} ${value}`);
  }
}

export function checkpointSecondsOf({ checkpointEvery }: RunFlags, otherwise = CHECKPOINT_SECONDS): number {
  const seconds = Number(checkpointEvery?.trim() === '' ? Number.NaN : (checkpointEvery ?? otherwise));
  if (seconds >= 0 && Number.isFinite(seconds)) return seconds;
  const place = { key: '', file: `--checkpoint-every ${checkpointEvery}` };
  throw new ModelError(place, 'this is not a time', 'Give a number of seconds, such as 600.');
}

export async function run(fileOrName: string, flags: RunFlags, control: Control = {}): Promise<void> {
  const model = await loadModel(fileOrName);
  applyFlags(model, flags);
  const { file } = sourceOf(model);
  const settings = { ...control, json: flags.json, modelFile: file, checkpointSeconds: checkpointSecondsOf(flags) };
  const intent = {
    text: modelText(model),
    file: file && resolve(file),
    doubts: sourceOf(model).warnings,
    checkpointSeconds: settings.checkpointSeconds,
  };
  await RunFolder.holding(flags.out ?? join('out', basename(fileOrName, extname(fileOrName))), (folder) =>
    folder.intending(intent, () => Session.conduct(folder, model, settings)),
  );
}
