// `list` and `init`: what ships with the package.
import { readFileSync, writeFileSync } from 'node:fs';
import { ModelError, suggest } from '../errors.js';
import { methodRows } from '../methods/catalogue.js';
import { builtInProblems, loadModel } from '../model/load.js';

const BACKENDS = [
  ['auto', 'A hardware GPU for a large grid where f32 will do; otherwise cpu in f64'],
  ['cpu', 'WebAssembly SIMD on threads, in f64 or f32'],
  ['webgpu', 'WGSL compute kernels, in f32'],
  ['gpujs', 'gpu.js kernels, in f32: for browsers with WebGL 2 and no WebGPU'],
];

function aligned(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) => `  ${row.map((cell, column) => cell.padEnd(widths[column])).join('  ')}`.trimEnd());
}

export async function list(): Promise<void> {
  const problems = await Promise.all(
    [...(await builtInProblems())].map(async ([name, file]) => [name, (await loadModel(file)).description ?? '']),
  );
  const sections = Object.entries({ Problems: problems, Methods: methodRows(), 'Back ends': BACKENDS }).map(
    ([title, rows]) => [title, ...aligned(rows)].join('\n'),
  );
  process.stdout.write(`${sections.join('\n\n')}\n`);
}

export async function init(name: string, file = `${name}.yaml`): Promise<void> {
  const problems = await builtInProblems();
  const template = problems.get(name);
  if (!template) {
    const remedy = `${suggest(name, [...problems.keys()])} A second argument names the new file.`;
    throw new ModelError({ key: '' }, `there is no built-in problem "${name}" to start from`, remedy);
  }
  try {
    writeFileSync(file, readFileSync(template), { flag: 'wx' });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const reason =
      code === 'EEXIST' ? 'this file exists, and is left as it is' : `this file cannot be written (${code})`;
    throw new ModelError({ key: '', file }, reason, `Name another: linesweep init ${name} FILE`);
  }
  process.stdout.write(`Wrote ${file}. Edit it, then: linesweep run ${file}\n`);
}
