import { basename, extname, join } from 'node:path';
import { formatNumber, RunError } from '../errors.js';
import { checkFolder, type FileContents, replaceFiles } from '../io/folder.js';
import { loadModel } from '../model/load.js';
import type { Result, Summary } from '../run/result.js';
import { solveRecording } from '../run/simulation.js';
import { applyAssignments, setValue } from './overrides.js';
import { ProgressBar } from './progress.js';
import { SpaceTime } from './space-time.js';

export interface RunFlags {
  out?: string;
  set?: string[];
  backend?: string;
  precision?: string;
  method?: string;
  threads?: string;
  json?: boolean;
}

const toJson = (summary: Summary): string => `${JSON.stringify(summary, null, 2)}\n`;

/** The summary comes last, so that its arrival marks a whole set. */
async function resultFiles(
  { fields, coordinates, summary }: Result,
  more: FileContents = new Map(),
): Promise<FileContents> {
  const [{ encodeNpy }, { drawField }] = await Promise.all([
    import('../io/npy.js'),
    import('../io/plot/field-picture.js'),
  ]);
  const axes = Object.entries(coordinates).map(([name, values]) => ({ name, coordinates: values }));
  const caption = `${summary.time.name} = ${formatNumber(summary.time.reached, 4)}`;
  const files = new Map<string, Iterable<Uint8Array>>();
  for (const [name, field] of Object.entries(fields)) {
    const { re, im } = 're' in field ? field : { re: field, im: undefined };
    files.set(`${name}.npy`, encodeNpy({ shape: re.shape, re: re.data, im: im?.data }));
    files.set(`${name}.png`, [drawField({ name, axes, re, im, caption })]);
  }
  return new Map([...files, ...more, ['summary.json', [new TextEncoder().encode(toJson(summary))]]]);
}

function report(summary: Summary, folder: string, files: FileContents): string {
  const { backend, precision, adapter, software, threads, steps, seconds, time } = summary;
  const size = Object.values(summary.grid)
    .map(({ points }) => points)
    .join(' × ');
  const device = threads
    ? `${threads} thread${threads > 1 ? 's' : ''}`
    : `${adapter}${software ? ', a software adapter' : ''}`;
  return [
    `${size} nodes to ${time.name} = ${formatNumber(time.reached)} in ${steps} steps of ${summary.method}, order ${summary.spaceOrder} in space`,
    `${backend} in ${precision} (${device}): ${seconds.setup.toFixed(2)} s to set up, ${seconds.stepping.toFixed(2)} s to step`,
    ...Object.entries(summary.error ?? {}).map(
      ([name, { max, rms }]) => `error in ${name}: largest ${formatNumber(max, 3)}, rms ${formatNumber(rms, 3)}`,
    ),
    ...summary.notes,
    `Wrote ${[...files.keys()].join(', ')} to ${folder}\n`,
  ].join('\n');
}

function warn({ warnings }: Summary): void {
  for (const warning of warnings) process.stderr.write(`warning: ${warning}\n`);
}

/** In a folder of its own, so that it is not taken for the answer and replaces no earlier one. */
async function keepLastGood(result: Result, folder: string): Promise<void> {
  const { name, reached } = result.summary.time;
  warn(result.summary);
  try {
    replaceFiles(folder, await resultFiles(result));
    process.stderr.write(`The last good state, at ${name} = ${formatNumber(reached)}, is in ${folder}\n`);
  } catch (error) {
    if (!(error instanceof RunError)) throw error;
    process.stderr.write(`warning: ${error.message}\n`);
  }
}

export async function run(fileOrName: string, flags: RunFlags): Promise<void> {
  const model = await loadModel(fileOrName);
  applyAssignments(model, flags.set ?? []);
  for (const key of ['backend', 'precision', 'method', 'threads'] as const) {
    const value = flags[key];
    if (value !== undefined)
      setValue(model, ['solver', key], /^-?\d+$/.test(value) ? Number(value) : value, `--${key} ${value}`);
  }
  const folder = flags.out ?? join('out', basename(fileOrName, extname(fileOrName)));
  checkFolder(folder, [
    ...Object.keys(model.initial ?? {}).flatMap((name) => [`${name}.npy`, `${name}.png`, `${name}.spacetime.png`]),
    'summary.json',
  ]);
  const bar = new ProgressBar(process.stderr);
  const spaceTime = new SpaceTime();
  const result = await solveRecording(model, { onProgress: bar.update }, spaceTime)
    .finally(() => bar.clear())
    .catch(async (error) => {
      if (error instanceof RunError && error.result) await keepLastGood(error.result, join(folder, 'last-good'));
      throw error;
    });
  warn(result.summary);
  const files = await resultFiles(result, new Map(await spaceTime.pictures()));
  replaceFiles(folder, files);
  process.stdout.write(flags.json ? toJson(result.summary) : report(result.summary, folder, files));
}
