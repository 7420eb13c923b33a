// The cases of a sweep, and their folders. A folder is known by the digest of its model, which ends its name.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ModelError } from '../../errors.js';
import { writing } from '../../io/folder.js';
import type { Model } from '../../model/types.js';
import { ensureFile, saveReports } from '../../store/reports.js';
import { encodeRecord, readRecord, type Stored } from './records.js';
import { Snapshots } from './snapshot.js';
import { assignmentsFor, combinationsOf, shortKey, type Variation } from './values.js';

export const PLAN_FILE = 'sweep.json';
export const MODEL_FILE = 'case.json';
const CASES = 'cases';
const LONGEST_LABEL = 80;

export interface Case {
  /** One for each variation. */
  readonly values: readonly string[];
  /** From the sweep's folder. */
  readonly folder: string;
}

export interface Plan extends Stored {
  /** As it was named on the command line. */
  readonly model: string;
  readonly variations: readonly Variation[];
  readonly cases: readonly Case[];
  /** The column to plot, if one was asked for. */
  readonly plot?: string;
}

export interface Draft {
  readonly plan: Plan;
  /** The paths of the arrays that the cases read. */
  readonly arrays: readonly string[];
  /** Writes the plan, and the model of each case. */
  store(): void;
}

/** Only for the reader: no character of it means anything to a shell or a file system. */
function labelOf(variations: readonly Variation[], values: readonly string[]): string {
  const plain = (text: string): string => text.replace(/[^A-Za-z0-9.+-]+|\.\.+/g, '_');
  const parts = variations.map(({ keys }, at) => `${plain(shortKey(keys[0]))}=${plain(values[at])}`);
  return parts.join(',').replace(/^[-.]/, '_').slice(0, LONGEST_LABEL);
}

export function draftPlan(
  folder: string,
  heading: Omit<Plan, 'formatVersion' | 'cases'>,
  modelWith: (assignments: readonly string[]) => Model,
): Draft {
  readRecord(join(folder, PLAN_FILE), 'Remove it, or choose another folder with --out.');
  const present = existsSync(join(folder, CASES)) ? readdirSync(join(folder, CASES)) : [];
  const names = new Map(present.map((name) => [name.slice(name.lastIndexOf('-') + 1), name]));
  const [snapshots, texts] = [new Snapshots(), new Map<string, string>()];
  const cases = combinationsOf(heading.variations).map((values): Case => {
    const { text, digest } = snapshots.take(modelWith(assignmentsFor(heading.variations, values)));
    if (!names.has(digest)) names.set(digest, `${labelOf(heading.variations, values)}-${digest}`);
    const own = `${CASES}/${names.get(digest)}`;
    texts.set(own, text);
    return { values, folder: own };
  });
  const plan: Plan = { formatVersion: 1, ...heading, cases };
  const store = (): void => {
    snapshots.storeArrays(folder);
    for (const [own, text] of texts) ensureFile(join(folder, own), MODEL_FILE, Buffer.from(text));
    saveReports(folder, new Map([[PLAN_FILE, encodeRecord(plan)]]), { mark: PLAN_FILE });
  };
  return { plan, arrays: snapshots.paths, store: () => writing(folder, store) };
}

export function readPlan(folder: string): Plan {
  const remedy = 'Name the folder that the sweep was given as --out, or run the sweep again.';
  const plan = readRecord<Plan>(join(folder, PLAN_FILE), remedy);
  if (plan && Array.isArray(plan.cases) && Array.isArray(plan.variations)) return plan;
  throw new ModelError({ key: '', file: folder }, `there is no ${PLAN_FILE} of a sweep here`, remedy);
}

/** Values that are spelt differently and make the same model share a folder. */
export const foldersOf = ({ cases }: Plan): string[] => [...new Set(cases.map(({ folder }) => folder))];

/** The largest value of `solver.threads`, if that is varied. */
export function variedThreads({ variations }: Plan): number | undefined {
  const values = variations.find(({ keys }) => keys.includes('solver.threads'))?.values;
  return values && Math.max(1, ...values.map(Number).filter(Number.isInteger));
}
