// From the options of `sweep` to its cases. All bad input is refused here, before anything is written.
import { basename, extname, join } from 'node:path';
import { ModelError } from '../errors.js';
import { checkFolder } from '../io/folder.js';
import { packageFolder } from '../model/load.js';
import type { Model } from '../model/types.js';
import { Inputs } from '../store/inputs.js';
import { kindOf } from '../study/kinds/index.js';
import { PLOT_FILE, TABLE_FILE } from '../study/sweep/gather.js';
import { type Draft, draftPlan, PLAN_FILE, type Plan } from '../study/sweep/plan.js';
import { assignmentsFor, combinationsOf, readVariations, type Variation } from '../study/sweep/values.js';
import { loadWithFlags, SOLVER_FLAGS, variantOf } from './study-model.js';
import type { SweepFlags } from './sweep.js';

/** Enough that every value of a usual sweep is tried, and few enough for a quick refusal. */
const MOST_CHECKED = 200;

export interface Work {
  readonly folder: string;
  readonly model: Model;
  readonly plan: Plan;
  /** The cases that are neither done nor on Slurm, from `folder`. */
  readonly todo: readonly string[];
}

/** One of the programs that run a case. */
export const script = async (name: string): Promise<string> => join(await packageFolder(), 'dist', 'bin', name);

/** A case that is wrong fails by itself. If all are, the mistake is in the model or in a key. */
async function requireSoundCase(model: Model, variations: readonly Variation[]): Promise<void> {
  const [all, kind, errors] = [combinationsOf(variations), await kindOf(model), [] as ModelError[]];
  const count = Math.min(all.length, MOST_CHECKED);
  for (let at = 0; at < count; at++) {
    const values = all[Math.round((at * (all.length - 1)) / Math.max(1, count - 1))];
    try {
      await kind.check(variantOf(model, assignmentsFor(variations, values)));
      return;
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      errors.push(error);
    }
  }
  throw errors[0];
}

function requireFullKeys({ parameters }: Model, variations: readonly Variation[]): void {
  const bare = variations.flatMap(({ keys }) => keys).find((key) => Object.hasOwn(parameters ?? {}, key));
  if (bare)
    throw new ModelError(
      { key: '', file: `--vary ${bare}` },
      'this is not a key of a model',
      `Write parameters.${bare}.`,
    );
}

/** The values of --vary are applied as those of --set are, and an error must name the option that was given. */
function blameVary(error: unknown, variations: readonly Variation[]): unknown {
  if (!(error instanceof ModelError)) return error;
  const { file } = error.place;
  if (!variations.some(({ keys }) => keys.some((key) => file?.startsWith(`--set ${key}=`)))) return error;
  return new ModelError({ ...error.place, file: file?.replace('--set', '--vary') }, error.reason, error.remedy);
}

export async function draftSweep(
  fileOrName: string,
  flags: SweepFlags,
): Promise<Draft & { folder: string; model: Model }> {
  const fixed = [
    ...(flags.set ?? []).map((assignment) => assignment.split('=')[0].trim()),
    ...SOLVER_FLAGS.flatMap((key) => (flags[key] === undefined ? [] : `solver.${key}`)),
  ];
  const variations = readVariations(flags.vary ?? [], fixed);
  const folder = flags.out ?? join('out', `${basename(fileOrName, extname(fileOrName))}-sweep`);
  checkFolder(folder, [PLAN_FILE, TABLE_FILE, PLOT_FILE]);
  checkFolder(join(folder, 'cases'), []);
  // Threads change no result, so they are no part of a case.
  const model = await loadWithFlags(fileOrName, { ...flags, threads: undefined });
  requireFullKeys(model, variations);
  try {
    await requireSoundCase(model, variations);
    const heading = { model: fileOrName, variations, plot: flags.plot };
    const draft = draftPlan(folder, heading, (assignments) => variantOf(model, assignments));
    new Inputs([fileOrName, ...draft.arrays]).requireSpared(folder, [PLAN_FILE, TABLE_FILE, PLOT_FILE]);
    return { ...draft, folder, model };
  } catch (error) {
    throw blameVary(error, variations);
  }
}
