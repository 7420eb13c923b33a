import { basename, extname, join } from 'node:path';
import { formatNumber, RunError } from '../errors.js';
import { checkFolder, type FileContents, replaceFiles } from '../io/folder.js';
import { resultFiles, summaryText } from '../io/result-files.js';
import { loadModel } from '../model/load.js';
import type { BeamResult } from '../optics/run/result.js';
import type { Result, Summary } from '../run/result.js';
import { isBeamModel, solveRecording } from '../run/simulation.js';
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

function report(summary: Summary, folder: string, files: FileContents, more: readonly string[]): string {
  const { backend, precision, adapter, software, threads, steps, seconds, time } = summary;
  const size = Object.values(summary.grid)
    .map(({ points }) => points)
    .join(' × ');
  const device = threads
    ? `${threads} thread${threads > 1 ? 's' : ''}`
    : `${adapter}${software ? ', a software adapter' : ''}`;
  const course = `${time.name} = ${formatNumber(time.reached)} in ${steps} steps of ${summary.method}`;
  return [
    size ? `${size} nodes to ${course}, order ${summary.spaceOrder} in space` : `To ${course}`,
    `${backend} in ${precision} (${device}): ${seconds.setup.toFixed(2)} s to set up, ${seconds.stepping.toFixed(2)} s to step`,
    ...Object.entries(summary.error ?? {}).map(
      ([name, { max, rms }]) => `error in ${name}: largest ${formatNumber(max, 3)}, rms ${formatNumber(rms, 3)}`,
    ),
    ...(summary.stopped ? [`Stopped early by time.${summary.stopped}.`] : []),
    ...more,
    ...summary.notes,
    `Wrote ${[...files.keys()].join(', ')} to ${folder}\n`,
  ].join('\n');
}

function warn({ warnings }: Summary): void {
  for (const warning of warnings) process.stderr.write(`warning: ${warning}\n`);
}

/** In a folder of its own, so that it is not taken for the answer and replaces no earlier one. */
function keepLastGood(result: Result, folder: string): void {
  const { name, reached } = result.summary.time;
  warn(result.summary);
  try {
    replaceFiles(folder, resultFiles(result));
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
    ...Object.keys(isBeamModel(model) ? { A: 0 } : (model.initial ?? {})).flatMap((name) => [
      `${name}.npy`,
      `${name}.png`,
      `${name}.spacetime.png`,
    ]),
    'series.csv',
    'summary.json',
  ]);
  const bar = new ProgressBar(process.stderr);
  const spaceTime = new SpaceTime();
  const result = await solveRecording(model, { onProgress: bar.update }, spaceTime)
    .finally(() => bar.clear())
    .catch((error) => {
      if (error instanceof RunError && error.result) keepLastGood(error.result, join(folder, 'last-good'));
      throw error;
    });
  warn(result.summary);
  const beam = isBeamModel(model) ? await import('./beam-files.js') : undefined;
  const files = resultFiles(result, beam ? beam.beamFiles(result as BeamResult) : new Map(await spaceTime.pictures()));
  replaceFiles(folder, files);
  const more = beam ? [beam.beamReport(result as BeamResult)] : [];
  process.stdout.write(flags.json ? summaryText(result.summary) : report(result.summary, folder, files, more));
}
