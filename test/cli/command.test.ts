import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test, vi } from 'vitest';
import { ProgressBar } from '../../src/cli/progress.js';
import { replaceFiles } from '../../src/io/folder.js';
import { decodeNpy } from '../../src/io/npy.js';
import { emptyFolder, linesweep } from '../support/command.js';
import { gpuTest, SWIFTSHADER, swiftShaderTest } from '../support/devices.js';

const MODEL = `grid:
  x: { from: 0, to: 1, points: 33 }
  y: { from: 0, to: 2*pi, points: 50, periodic: true }
parameters: { U: exp(i*(x + y) - 2*t) }
equations: u_t = laplace(u)
initial: { u: U }
boundary: { x: u = U }
time: { to: 0.1, steps: 50 }
`;

const WORTH_A_GPU = ['grid.x.points=512', 'grid.y.points=512', 'time.steps=10'].flatMap((set) => ['--set', set]);

function withModel() {
  const folder = emptyFolder();
  writeFileSync(join(folder, 'mine.yaml'), MODEL);
  return folder;
}

const contents = (folder) =>
  readdirSync(folder).map((name) => [name, readFileSync(join(folder, name)).toString('base64')]);

function expectRunOn(backend, env) {
  const folder = withModel();
  const { status, stdout } = linesweep(folder, ['run', 'mine.yaml', '--backend', backend, '--json'], env);
  const out = join(folder, 'out', 'mine');
  expect(status).toBe(0);
  expect(readdirSync(out).sort()).toEqual([
    'checkpoint.bin',
    'model.yaml',
    'run.json',
    'summary.json',
    'u.npy',
    'u.png',
  ]);
  expect(readFileSync(join(out, 'summary.json'), 'utf8')).toBe(stdout);
  const summary = JSON.parse(stdout);
  expect(summary).toMatchObject({
    formatVersion: 1,
    backend,
    method: 'adi-rosenbrock',
    spaceOrder: 4,
    steps: 50,
    rejected: 0,
    warnings: [],
  });
  const bytes = readFileSync(join(out, 'u.npy'));
  expect(bytes.toString('latin1', 0, 80)).toContain(backend === 'cpu' ? '<c16' : '<c8');
  const { shape, re, im } = decodeNpy(bytes);
  expect(shape).toEqual([33, 50]);
  const errors = re.map((_, at) => {
    const phase = Math.floor(at / 50) / 32 + ((at % 50) * 2 * Math.PI) / 50;
    return Math.hypot(re[at] - Math.exp(-0.2) * Math.cos(phase), im[at] - Math.exp(-0.2) * Math.sin(phase));
  });
  expect(Math.max(...errors)).toBeLessThan(2e-6);
  return summary;
}

test("a user's model runs on cpu", () => expect(expectRunOn('cpu').precision).toBe('f64'));
gpuTest("a user's model runs on webgpu", () => expect(expectRunOn('webgpu').precision).toBe('f32'));

swiftShaderTest("a user's model runs on SwiftShader", () => {
  const summary = expectRunOn('webgpu', { LINESWEEP_ADAPTER: 'swiftshader' });
  expect(summary).toMatchObject({ adapter: expect.stringMatching(/swiftshader/), software: true });
});

swiftShaderTest('auto passes over a software adapter that is first in line, in silence', () => {
  const args = ['run', 'heat', ...WORTH_A_GPU, '--json'];
  const { stdout, stderr } = linesweep(emptyFolder(), args, { VK_ICD_FILENAMES: SWIFTSHADER });
  expect([JSON.parse(stdout).backend, stderr]).toEqual(['cpu', '']);
});

test('with a Dawn that will not load, auto is silent, and webgpu by name fails with the reason', () => {
  const root = emptyFolder();
  for (const entry of ['dist', 'problems', 'package.json']) cpSync(entry, join(root, entry), { recursive: true });
  mkdirSync(join(root, 'node_modules', 'webgpu'), { recursive: true });
  writeFileSync(join(root, 'node_modules', 'webgpu', 'index.js'), 'throw new Error("wrong glibc")');
  for (const name of readdirSync('node_modules').filter((each) => each !== 'webgpu')) {
    symlinkSync(resolve('node_modules', name), join(root, 'node_modules', name));
  }
  const run = (...args) => spawnSync(process.execPath, ['dist/bin/main.js', ...args], { cwd: root, encoding: 'utf8' });
  const auto = run('run', 'heat', ...WORTH_A_GPU, '--json');
  expect([auto.status, auto.stderr, JSON.parse(auto.stdout).backend]).toEqual([0, '', 'cpu']);
  expect(run('run', 'heat', '--backend', 'webgpu')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/did not load: wrong glibc/),
  });
  expect(JSON.parse(run('doctor', '--json').stdout).checks).toContainEqual(
    expect.objectContaining({ backend: 'webgpu', status: 'unavailable' }),
  );
});

test('--set reaches any value, and swaps steps for a tolerance', () => {
  const sets = [
    'grid.x.points=17',
    'parameters.D=1/2',
    'boundary.x.min=u = 0',
    'equations[0]=u_t = D*(u_xx + u_yy)',
    'time.rtol=1e-7',
  ];
  const { stdout } = linesweep(emptyFolder(), [
    'run',
    'heat',
    ...sets.flatMap((set) => ['--set', set]),
    '--precision',
    'f64',
    '--threads',
    '2',
    '--json',
  ]);
  const summary = JSON.parse(stdout);
  expect(summary).toMatchObject({ grid: { x: { points: 17 } }, threads: 2 });
  expect(summary.steps).not.toBe(100);
  expect(summary.error.u.max).toBeLessThan(2e-4);
});

test.each([
  [['run', 'haet'], /no such file or built-in problem.*Did you mean "heat"/],
  [['run', 'mine.yaml', '--set', 'grid.x.point=5'], /--set grid.x.point=5: .*Did you mean "points"/],
  [['run', 'heat', '--set', 'parameters.d=5'], /no parameter "d". Did you mean "D"/],
  [['run', 'heat', '--set', 'grid.X.points=5'], /--set grid.X.points=5: .*missing/],
  [['run', 'heat', '--set', 'time.to'], /not KEY=VALUE/],
  [['run', 'heat', '--set', '__proto__.x=1'], /not a key/],
  [['run', 'heat', '--set', 'parameters.D=-1'], /heat.yaml:\d+:\d+: .*backward diffusion/],
  [['run', 'heat', '--backend', 'wepgpu'], /--backend wepgpu: .*Did you mean "webgpu"/],
  [['run', 'heat', '--threads', '0'], /--threads 0: .*at least 1/],
  [['run', 'heat', '--out', 'mine.yaml/results'], /is a file, not a folder/],
  [['run', 'heat', '--frames'], /unknown option/],
  [['init', 'heat', 'mine.yaml'], /this file exists/],
  [['init', 'wave'], /no built-in problem "wave"/],
])('bad input exits with 2 and writes nothing: %j', (args, message) => {
  const folder = withModel();
  const before = contents(folder);
  expect(linesweep(folder, args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  expect(contents(folder)).toEqual(before);
});

test('a failed run exits with 1, and leaves earlier results as they were', () => {
  const folder = withModel();
  linesweep(folder, ['run', 'mine.yaml', '--out', 'results']);
  const before = contents(join(folder, 'results'));
  const failed = linesweep(folder, [
    'run',
    'mine.yaml',
    '--out',
    'results',
    '--set',
    'equations=u_t = laplace(u) + log(0.05 - t)',
  ]);
  expect(failed).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/last good state, at t = 0.05, is in .*non-finite.*t = 0.05 and t = 0.052/s),
  });
  const kept = join(folder, 'results', 'last-good');
  expect(JSON.parse(readFileSync(join(kept, 'summary.json'), 'utf8'))).toMatchObject({ steps: 25 });
  expect(decodeNpy(readFileSync(join(kept, 'u.npy'))).re.every(Number.isFinite)).toBe(true);
  rmSync(kept, { recursive: true });
  expect(contents(join(folder, 'results'))).toEqual(before);
});

test('so does a disk that fills up half way through the results', () => {
  const folder = withModel();
  const before = contents(folder);
  function* full() {
    yield new Uint8Array(8);
    throw Object.assign(new Error('ENOSPC: no space left on device'), { syscall: 'write' });
  }
  const files = new Map([
    ['mine.yaml', [new Uint8Array(8)]],
    ['second', full()],
  ]);
  expect(() => replaceFiles(folder, files)).toThrow(/could not be written.*Free some space/);
  expect(contents(folder)).toEqual(before);
});

test('a 1-D run also draws each field against time', () => {
  const folder = emptyFolder();
  expect(linesweep(folder, ['run', 'sine-gordon', '--out', '.']).status).toBe(0);
  expect(readdirSync(folder).filter((name) => name.includes('spacetime'))).toEqual([
    'u.spacetime.png',
    'u_t.spacetime.png',
  ]);
});

test('list names what there is, and init gives a model that runs', () => {
  const folder = emptyFolder();
  expect(linesweep(folder, ['list']).stdout).toMatch(/heat.*paraxial.*adi-rosenbrock.*webgpu/s);
  expect(linesweep(folder, ['init', 'heat']).status).toBe(0);
  expect(JSON.parse(linesweep(folder, ['run', 'heat.yaml', '--json']).stdout).error.u.max).toBeLessThan(1e-5);
});

test.each([
  [true, '\r[########----------------------]  25%  step 10  2 min 5 s left\x1b[K'],
  [false, '[########----------------------]  25%  step 10  2 min 5 s left\n'],
])('the progress bar shows the time left (terminal: %s)', (isTTY, line) => {
  const written = [];
  const bar = new ProgressBar({ isTTY, write: (text) => written.push(text) });
  const clock = vi.spyOn(performance, 'now');
  for (const time of [0, 2000, 2001]) {
    clock.mockReturnValue(time);
    bar.update({ time: 1, steps: 10, fraction: 0.25, secondsLeft: 124.2 });
  }
  clock.mockRestore();
  expect(written).toEqual([line]);
});
