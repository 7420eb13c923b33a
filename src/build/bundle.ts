// Makes a bundle with its licence notices, unless nothing that the last one was made from has changed.
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type BuildOptions, build } from 'esbuild';
import { packageFolder } from '../model/load.js';

export const root: string = await packageFolder();

/** Folders are within the package. */
interface Bundle {
  readonly folder: string;
  readonly options: BuildOptions;
  /** What it is made from besides its modules. */
  readonly sources?: readonly string[];
  finish(out: string): void;
}

const filesIn = (folder: string): string[] => [folder, ...readdirSync(folder).map((name) => join(folder, name))];

function stampOf(file: string): string {
  const found = statSync(file, { throwIfNoEntry: false });
  return found ? `${found.size} ${found.mtimeMs}` : 'missing';
}

function isCurrent(record: string): boolean {
  if (!existsSync(record)) return false;
  const stamps: Record<string, string> = JSON.parse(readFileSync(record, 'utf8'));
  return Object.entries(stamps).every(([file, stamp]) => file.startsWith(root) && stampOf(file) === stamp);
}

function licenceOf(folder: string): string {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((each) => /^(licen[cs]e|copying)/i.test(each));
  const text = file ? readFileSync(join(folder, file), 'utf8').trim() : `Licence: ${license}`;
  return `${name} ${version}\n\n${text}\n`;
}

export async function bundle({ folder, options, sources = [], finish }: Bundle): Promise<void> {
  const out = join(root, folder);
  const record = `${out}.inputs.json`;
  if (isCurrent(record)) return;
  rmSync(out, { recursive: true, force: true });
  const { metafile } = await build({
    ...options,
    absWorkingDir: root,
    outdir: out,
    chunkNames: 'part-[hash]',
    banner: { js: `/*! linesweep, with the packages whose notices are in licences.txt */${options.banner?.js ?? ''}` },
    format: 'esm',
    target: 'es2022',
    logLevel: 'error',
    bundle: true,
    splitting: true,
    metafile: true,
  });
  finish(out);

  const inputs = Object.keys(metafile.inputs).map((file) => join(root, file));
  const bundled = Object.keys(metafile.inputs).flatMap(
    (file) => file.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [],
  );
  const packages = [...new Set(bundled)].sort().map((folder) => join(root, folder));
  writeFileSync(join(out, 'licences.txt'), [root, ...packages].map(licenceOf).join(`\n${'-'.repeat(80)}\n\n`));

  const folders = [folder, 'dist/src/build', ...sources].map((each) => join(root, each));
  const watched = [...inputs, ...folders.flatMap(filesIn)];
  writeFileSync(record, JSON.stringify(Object.fromEntries(watched.map((file) => [file, stampOf(file)]))));
}
