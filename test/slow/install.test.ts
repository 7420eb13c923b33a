// The package as a user gets it, outside the checkout.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect } from 'vitest';
import { emptyFolder } from '../support/command.js';
import { testNeeding } from '../support/needs.js';

const SOURCES = [
  'package.json',
  'package-lock.json',
  'tsconfig.json',
  '.gitignore',
  'src',
  'kernels',
  'problems',
  'docs',
];

const PROGRAM = `import { type Model, solve } from 'linesweep';
const model: Model = {
  grid: { x: { from: 0, to: 'pi', points: 65 } },
  equations: ['u_t = u_xx'],
  initial: { u: 'sin(x)' },
  boundary: { all: 'u = 0' },
  time: { to: 1, steps: 200 },
};
// @ts-expect-error: the types know the back ends.
export const wrong: Model['solver'] = { backend: 'abacus' };
const { u } = (await solve(model)).fields;
const middle: number = 're' in u ? u.re.get(32) : u.get(32);
console.log(middle);
`;

/** gpu.js's optional gl then has neither a binary to fetch nor a Python to build with, so it fails at once. */
const env = { ...process.env, npm_config_build_from_source: 'true', NODE_GYP_FORCE_PYTHON: 'no-such-python' };

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

const canInstall =
  spawnSync('npm', ['view', 'ndarray', 'version', '--fetch-retries=0'], { timeout: 20000 }).status === 0;
const installTest = testNeeding(canInstall ? undefined : 'the npm registry cannot be reached');

/** A copy, since packing builds, and other tests are using dist/. */
function copyOfSources() {
  const folder = emptyFolder();
  for (const entry of SOURCES) cpSync(entry, join(folder, entry), { recursive: true });
  return folder;
}

/** Returns the project. */
function expectWorksWhenInstalled(specifier, overrides = {}) {
  const project = emptyFolder();
  writeFileSync(join(project, 'package.json'), JSON.stringify({ type: 'module', overrides }));
  run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', specifier);
  const summary = JSON.parse(
    run(project, join(project, 'node_modules', '.bin', 'linesweep'), 'run', 'heat', '--threads', '2', '--json'),
  );
  expect(summary.error.u.max).toBeLessThan(1e-5);
  expect(existsSync(join(project, 'node_modules', 'linesweep', 'dist', 'model.schema.json'))).toBe(true);
  const page = readdirSync(join(project, 'node_modules', 'linesweep', 'dist', 'web'));
  expect(page).toEqual(expect.arrayContaining(['index.html', 'page.js', 'worker.js', 'licences.txt']));
  expect(run(project, process.execPath, '-p', "typeof require('gpu.js').GPU").trim()).toBe('function');
  return project;
}

function expectTypedProgramRuns(project) {
  writeFileSync(join(project, 'program.ts'), PROGRAM);
  run(
    project,
    resolve('node_modules/.bin/tsc'),
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    'program.ts',
  );
  expect(Number(run(project, process.execPath, 'program.js'))).toBeCloseTo(Math.exp(-1), 5);
}

installTest('from npm pack', () => {
  const folder = copyOfSources();
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  // With the build at hand, packing has nothing to compile. The install from git builds from nothing.
  cpSync('dist', join(folder, 'dist'), { recursive: true });
  run(folder, 'npm', 'pack');
  const tarball = readdirSync(folder).find((name) => name.endsWith('.tgz'));
  expectTypedProgramRuns(expectWorksWhenInstalled(join(folder, tarball)));
});

installTest('from a git URL', () => {
  const folder = copyOfSources();
  run(folder, 'git', 'init');
  run(folder, 'git', 'add', '.');
  run(
    folder,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    '-c',
    'commit.gpgsign=false',
    'commit',
    '-m',
    'Test',
  );
  expectWorksWhenInstalled(`git+file://${folder}`, { 'gpu.js': { gl: 'npm:@types/gl@^6', webgpu: '^0.6' } });
});
