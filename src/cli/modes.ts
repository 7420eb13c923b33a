// `modes`: the guided modes of a beam model's guide.
import { basename, extname, join } from 'node:path';
import { formatNumber } from '../errors.js';
import { drawBeam } from '../io/beam-pictures.js';
import { checkFolder, type FileContents } from '../io/folder.js';
import { encodeNpy } from '../io/npy.js';
import { loadModel } from '../model/load.js';
import { sourceOf } from '../model/source.js';
import { findModes, type Modes } from '../optics/modes/find-modes.js';
import { isBeamModel } from '../run/simulation.js';
import { Inputs } from '../store/inputs.js';
import { saveReports } from '../store/reports.js';
import { applyAssignments, setValue } from './overrides.js';
import type { RunFlags } from './run.js';
import { tellExcessThreads } from './threads.js';

export interface ModesFlags extends Omit<RunFlags, 'method'> {
  count?: string;
}

const OPTION_PATHS = {
  backend: ['solver', 'backend'],
  precision: ['solver', 'precision'],
  threads: ['solver', 'threads'],
  count: ['beam', 'modes', 'count'],
} as const;

function toJson({ modes, coordinates: _, ...rest }: Modes): string {
  const listed = modes.map(({ effectiveIndex, loss }) => ({ effectiveIndex, loss }));
  return `${JSON.stringify({ formatVersion: 1, modes: listed, ...rest }, null, 2)}\n`;
}

function modeFiles(found: Modes): FileContents {
  const files = new Map<string, Iterable<Uint8Array>>();
  for (const [order, { effectiveIndex, field }] of found.modes.entries()) {
    const caption = `mode ${order},  effective index ${effectiveIndex.toFixed(7)}`;
    files.set(`mode-${order}.npy`, encodeNpy({ shape: field.re.shape, re: field.re.data, im: field.im.data }));
    files.set(`mode-${order}.png`, [drawBeam('A', field, found.coordinates, caption)]);
  }
  return files.set('modes.json', [new TextEncoder().encode(toJson(found))]);
}

function report({ modes, notes }: Modes, folder: string): string {
  const rows = modes.map(
    ({ effectiveIndex, loss }, order) =>
      `${`${order}`.padEnd(6)}${effectiveIndex.toFixed(8).padEnd(17)}${formatNumber(loss, 4)}`,
  );
  const written = `Wrote mode-N.npy, mode-N.png and modes.json to ${folder}\n`;
  return ['mode  effective index  loss (dB/m)', ...rows, ...notes, written].join('\n');
}

export async function modes(fileOrName: string, flags: ModesFlags): Promise<void> {
  const model = await loadModel(fileOrName);
  applyAssignments(model, flags.set ?? []);
  if (!isBeamModel(model)) {
    const remedy = 'Give a model with a "beam" section; `linesweep init beam-fibre` writes one.';
    throw sourceOf(model).error([], 'only a beam model has modes', remedy);
  }
  for (const [option, path] of Object.entries(OPTION_PATHS)) {
    const value = flags[option as keyof typeof OPTION_PATHS];
    if (value !== undefined) setValue(model, path, /^\d+$/.test(value) ? Number(value) : value, `--${option} ${value}`);
  }
  const folder = flags.out ?? join('out', basename(fileOrName, extname(fileOrName)));
  checkFolder(folder, ['modes.json']);
  tellExcessThreads(model);
  const found = await findModes(model);
  for (const warning of found.warnings) process.stderr.write(`warning: ${warning}\n`);
  saveReports(folder, modeFiles(found), { mark: 'modes.json', inputs: Inputs.of(model, sourceOf(model).file) });
  process.stdout.write(flags.json ? toJson(found) : report(found, folder));
}
