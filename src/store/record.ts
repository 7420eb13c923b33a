// What a folder says of its run: the model as it was run, with its arrays, and run.json.
import { createHash } from 'node:crypto';
import { chmodSync, constants, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { cpus, hostname } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { stringify } from 'yaml';
import { formatNumber, ModelError } from '../errors.js';
import { copyFile, flush, makeFolder, writeChunks } from '../io/disk.js';
import { packageFolder } from '../model/load.js';
import { sourceOf } from '../model/source.js';
import type { Model } from '../model/types.js';
import type { DeviceFacts } from '../run/engine.js';
import { digestOf } from './checkpoint-format.js';
import { type Digests, firstFree } from './files.js';
import { ARRAYS_FOLDER, INTENT_FILE, RECORD_FILE, topOf } from './layout.js';

/** One start of the command. */
export interface Leg {
  /** The time of the model at which it took over. */
  readonly from: number;
  readonly started: string;
  readonly versions: Record<string, string>;
  readonly device: DeviceFacts & Record<'host' | 'processor' | 'platform', string>;
}

export interface RunRecord extends Leg {
  readonly formatVersion: 1;
  /** The name of the recorded model's file. */
  readonly model: string;
  /** Doubts about how the original file was read, which the recorded one no longer raises. */
  readonly doubts: readonly string[];
  readonly checkpointSeconds: number;
  /** The starts before this one, oldest first. */
  readonly earlier: readonly Leg[];
  /** What belongs to the run, and goes when another replaces it. There are `results` once it has finished. */
  readonly files: readonly string[];
  readonly results: readonly string[];
  /** Of each file as it was written. Release 0.1.0 kept none. */
  readonly digests?: Digests;
  /** Folders of earlier runs that stayed, since the user has files in them. */
  readonly shared?: readonly string[];
}

/** A run that is being set up. Its model may yet be refused, so nothing else in the folder has changed. */
export interface Intent extends Pick<RunRecord, 'doubts' | 'checkpointSeconds'> {
  readonly text: string;
  /** Where it was read from. */
  readonly file?: string;
}

/** A digest of the rest of a record, which shows if it has been edited. */
const sealOf = (record: object): string =>
  createHash('sha256')
    .update(JSON.stringify({ ...record, seal: undefined }))
    .digest('hex');

export const isSealed = (record?: Record<string, unknown>): boolean =>
  record !== undefined && (record.digests === undefined || record.seal === sealOf(record));

export const recordText = (record: RunRecord): Uint8Array[] => [
  Buffer.from(`${JSON.stringify({ ...record, seal: sealOf(record) }, null, 2)}\n`),
];

const isPlainName = (name: unknown): boolean => typeof name === 'string' && /^[^./\\][^/\\]*$/.test(name);

/** Undefined if the folder has none. */
export function readRecord(folder: string): RunRecord | undefined {
  const file = join(folder, RECORD_FILE);
  if (!existsSync(file)) return undefined;
  let record: Partial<RunRecord> | null = null;
  try {
    record = JSON.parse(readFileSync(file, 'utf8'));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  const { formatVersion = 0, model, files, results, earlier, digests, shared = [] } = record ?? {};
  if (formatVersion > 1)
    throw new ModelError({ key: '', file }, `this file has format ${formatVersion}, not 1`, 'Use a newer linesweep.');
  // Its names are moved and removed, so none may lead out of the folder.
  const names = [model, files, results, shared, Object.keys(digests ?? {}).map(topOf)].flat();
  if ([files, results, earlier, shared].every(Array.isArray) && names.every(isPlainName)) return record as RunRecord;
  const remedy = 'Move it away, or choose another folder.';
  throw new ModelError({ key: '', file }, 'this file is damaged, or linesweep did not write it', remedy);
}

export function readIntent(folder: string): Intent | undefined {
  const file = join(folder, INTENT_FILE);
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  // A power cut may leave it empty.
  if (text === '') return undefined;
  if (text.startsWith('{"text":')) return JSON.parse(text);
  throw new ModelError(
    { key: '', file },
    'linesweep did not write this file',
    'Move it away, or choose another folder.',
  );
}

export async function thisLeg(from: number, device: DeviceFacts): Promise<Leg> {
  const { version } = JSON.parse(readFileSync(join(await packageFolder(), 'package.json'), 'utf8'));
  const { versions, platform, arch } = process;
  return {
    from,
    started: new Date().toISOString(),
    versions: { linesweep: version, node: versions.node, v8: versions.v8 },
    device: { ...device, host: hostname(), processor: cpus()[0]?.model ?? 'unknown', platform: `${platform} ${arch}` },
  };
}

export const legOf = ({ from, started, versions, device }: Leg): Leg => ({ from, started, versions, device });

/** One for each change of back end, precision or release in the course of a run. */
export function deviceNotes(record: RunRecord, timeName: string): string[] {
  const described = ({ device, versions }: Leg): string =>
    `${device.backend} in ${device.precision}, with linesweep ${versions.linesweep}`;
  return record.earlier.flatMap((leg, at) => {
    const next = record.earlier[at + 1] ?? record;
    const isChange = described(leg) !== described(next) && next.from > record.earlier[0].from;
    return isChange ? `Up to ${timeName} = ${formatNumber(next.from)} it ran on ${described(leg)}.` : [];
  });
}

/** `relocate` is given the whole path of each file that the model names, and gives its new one. */
export function withPaths(model: Model, relocate: (path: string) => string): unknown {
  const resolved = (value: unknown, path: readonly string[]): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((inner, at) => resolved(inner, [...path, `${at}`]));
    const entries = Object.entries(value).map(([key, inner]) => [key, resolved(inner, [...path, key])]);
    // Higher up, and under `output`, "file" can only be one of the user's own names.
    if (path.length < 2 || path[0] === 'output' || !('file' in value)) return Object.fromEntries(entries);
    const beside = sourceOf(value).file ?? ('type' in value ? sourceOf(model).file : undefined) ?? '';
    return { ...Object.fromEntries(entries), file: relocate(resolve(dirname(beside), `${value.file}`)) };
  };
  return resolved(model, []);
}

/** As YAML. */
export const modelText = (model: Model, relocate = (path: string): string => path): string =>
  stringify(withPaths(model, relocate), { lineWidth: 0 });

/** Whether a new file may take a name in the folder of the run. `isSame` compares it with one that is there. */
export type Vacancy = (name: string, isSame: (path: string) => boolean) => boolean;

/** Writes the model into `folder`, with a copy of each file that it names. Returns the name of the model's file. */
export function recordModel(model: Model, folder: string, isVacant: Vacancy): string {
  const copies = new Map<string, string>();
  const copyOf = (original: string): string => {
    // A pipe has been read already, and cannot be again.
    if (!statSync(original).isFile()) return original;
    if (copies.has(original)) return copies.get(original) as string;
    const isSame = (path: string): boolean => digestOf(path) === digestOf(original);
    const copy = firstFree(
      (count) => `${ARRAYS_FOLDER}/${copies.size + count}-${basename(original).replace(/^\d+-/, '')}`,
      (name) => !existsSync(join(folder, name)) && isVacant(name, isSame),
    );
    makeFolder(join(folder, ARRAYS_FOLDER));
    copyFile(original, join(folder, copy), constants.COPYFILE_FICLONE);
    chmodSync(join(folder, copy), statSync(original).mode | 0o200);
    flush(join(folder, copy), 'file');
    copies.set(original, copy);
    return copy;
  };
  const heading = '# The model of the run in this folder, with its options applied. `linesweep run` repeats it.\n';
  const text = Buffer.from(heading + modelText(model, copyOf));
  const name = firstFree(
    (count) => ['model.yaml', 'model.recorded.yaml'][count - 1] ?? `model.recorded-${count - 1}.yaml`,
    (each) => isVacant(each, (path) => text.equals(readFileSync(path))),
  );
  writeChunks(join(folder, name), [text]);
  return name;
}

/** Of a recorded model and its arrays, which are those that `listed` has, if it is given. */
export function digestOfModel(folder: string, name: string, listed?: Digests): string {
  const arrays = join(folder, ARRAYS_FOLDER);
  const isCopy = (each: string): boolean => (listed ? `${ARRAYS_FOLDER}/${each}` in listed : /^\d+-/.test(each));
  const copies = statSync(arrays, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(arrays).filter(isCopy) : [];
  const paths = [join(folder, name), ...copies.sort().map((each) => join(arrays, each))];
  return createHash('sha256').update(paths.map(digestOf).join()).digest('hex');
}
