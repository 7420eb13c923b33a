// A model as the options of `verify` or `sweep` leave it, and variants of it.
import { loadModel } from '../model/load.js';
import { copyModel } from '../model/source.js';
import type { Model } from '../model/types.js';
import { applyAssignments, setValue } from './overrides.js';
import type { ModelFlags } from './study-options.js';

export const SOLVER_FLAGS = ['backend', 'precision', 'method', 'threads'] as const;

export async function loadWithFlags(fileOrName: string, flags: ModelFlags): Promise<Model> {
  const model = await loadModel(fileOrName);
  applyAssignments(model, flags.set ?? []);
  for (const key of SOLVER_FLAGS.filter((each) => flags[each] !== undefined)) {
    setValue(model, ['solver', key], flags[key], `--${key} ${flags[key]}`);
  }
  return model;
}

/** A shallow copy is enough, as an assignment copies whatever it changes. */
export function variantOf(model: Model, assignments: readonly string[]): Model {
  const variant = copyModel(model);
  applyAssignments(variant, assignments);
  return variant;
}

/** As a POSIX shell must be given it, for commands that are shown to be pasted. */
export function shellWord(text: string): string {
  return /^[\w.,:/=+@%-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
