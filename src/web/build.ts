// Bundles the page into a folder that any static host can serve.
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { builtInProblems, packageFolder } from '../model/load.js';
import { PAGE_FOLDER, PAGE_POLICY } from './hosting.js';

const root = await packageFolder();
const [STATIC, OUT] = ['src/web/static', PAGE_FOLDER].map((folder) => join(root, folder));
/** What the last bundle was made from. */
const RECORD = join(root, 'dist/page-inputs.json');

const filesIn = (folder: string): string[] => [folder, ...readdirSync(folder).map((name) => join(folder, name))];

function stampOf(file: string): string {
  const found = statSync(file, { throwIfNoEntry: false });
  return found ? `${found.size} ${found.mtimeMs}` : 'missing';
}

function isCurrent(): boolean {
  if (!existsSync(RECORD)) return false;
  const stamps: Record<string, string> = JSON.parse(readFileSync(RECORD, 'utf8'));
  return Object.entries(stamps).every(([file, stamp]) => file.startsWith(root) && stampOf(file) === stamp);
}

function licenceOf(folder: string): string {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((each) => /^(licen[cs]e|copying)/i.test(each));
  const text = file ? readFileSync(join(folder, file), 'utf8').trim() : `Licence: ${license}`;
  return `${name} ${version}\n\n${text}\n`;
}

export async function buildPage(): Promise<void> {
  if (isCurrent()) return;
  const gallery = [...(await builtInProblems())].map(([name, file]) => [name, readFileSync(file, 'utf8')]);
  rmSync(OUT, { recursive: true, force: true });
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: { page: 'dist/src/web/page/main.js', worker: 'dist/src/web/worker/main.js' },
    outdir: OUT,
    chunkNames: 'part-[hash]',
    define: { BUILT_IN_MODELS: JSON.stringify(Object.fromEntries(gallery)) },
    banner: { js: '/*! linesweep, with the packages whose notices are in licences.txt */' },
    format: 'esm',
    target: 'es2022',
    logLevel: 'error',
    bundle: true,
    splitting: true,
    minify: true,
    metafile: true,
  });
  cpSync(STATIC, OUT, { recursive: true });
  // A static host sends no policy, so the page carries its own.
  const index = join(OUT, 'index.html');
  writeFileSync(index, readFileSync(index, 'utf8').replace('{policy}', PAGE_POLICY));

  const inputs = Object.keys(metafile.inputs).map((file) => join(root, file));
  const bundled = Object.keys(metafile.inputs).flatMap(
    (file) => file.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [],
  );
  const packages = [...new Set(bundled)].sort().map((folder) => join(root, folder));
  writeFileSync(join(OUT, 'licences.txt'), [root, ...packages].map(licenceOf).join(`\n${'-'.repeat(80)}\n\n`));

  const own = ['build.js', 'hosting.js'].map((name) => join(root, 'dist/src/web', name));
  const watched = [...inputs, ...own, ...[STATIC, OUT, join(root, 'problems')].flatMap(filesIn)];
  writeFileSync(RECORD, JSON.stringify(Object.fromEntries(watched.map((file) => [file, stampOf(file)]))));
}
