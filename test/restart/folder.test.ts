// What `run` leaves in its folder, and what `resume` makes of it.
import { cpSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { Session } from '../../src/cli/session.js';
import { FrameStore } from '../../src/io/zarr.js';
import { emptyFolder } from '../support/command.js';
import { gpuTest } from '../support/devices.js';
import {
  DECAY,
  distance,
  fieldIn,
  filesIn,
  HEAT,
  jsonIn,
  modelFile,
  resultsIn,
  resumeIn,
  runInto,
  WAVE,
} from './support.js';

const BEAM = {
  beam: {
    ...{ wavelength: '1 um', window: '40 um', points: 32, geometry: 'slab', samples: 4 },
    source: { type: 'gaussian', waist: '5 um' },
    path: [{ type: 'medium', length: 2 ** -13, index: 'if(abs(x) < 5 um, 1.005, 1)', steps: 64 }],
  },
  output: { frames: 3 },
};

const timesIn = (out, length) => {
  const frames = FrameStore.open(join(out, 'frames.zarr'), length);
  return Array.from({ length }, (_, at) => frames.timeAt(at));
};

test.each([
  ['a wave', WAVE],
  ['a beam', BEAM],
])('%s that is interrupted twice leaves the files of an unbroken run', async (_, model) => {
  const { out, error, stderr } = await runInto(model, { stopAfter: 1 });
  expect([error.exitStatus, stderr]).toEqual([130, expect.stringContaining(`To go on: linesweep resume ${out}`)]);
  expect(readdirSync(out).sort()).toEqual(['checkpoint.bin', 'frames.zarr', 'model.yaml', 'run.json']);
  expect((await resumeIn(out, { stopAfter: 20 })).error.exitStatus).toBe(130);
  const last = await resumeIn(out, { json: true, checkpointEvery: '0' });
  expect([last.error, JSON.parse(last.stdout).steps]).toEqual([undefined, 64]);
  expect(resultsIn(out)).toEqual(resultsIn((await runInto(model)).out));
  expect(await resumeIn(out, { json: true })).toMatchObject({ stdout: last.stdout, stderr: /has finished/ });
});

test('a folder repeats its run wherever it is moved, with its options and arrays', async () => {
  const home = emptyFolder();
  writeFileSync(join(home, 'start.csv'), '0\n1\n3\n1\n0\n');
  const model = {
    ...{ grid: { x: { from: 0, to: 1, points: 5 } }, boundary: { all: 'u = 0' }, parameters: { file: 1 } },
    ...{ equations: 'u_t = file*u_xx', initial: { u: { file: 'start.csv' } }, time: { to: 0.1, steps: 4 } },
  };
  const { out } = await runInto(modelFile(model, home), { set: ['parameters.file=0.5'], precision: 'f32' });
  const moved = join(emptyFolder(), 'moved');
  renameSync(out, moved);
  rmSync(join(home, 'start.csv'));
  const before = resultsIn(moved);
  expect((await runInto(join(moved, 'model.yaml'), { out: moved })).error).toBeUndefined();
  expect(resultsIn(moved)).toEqual(before);
  expect(readFileSync(join(moved, 'model.yaml'), 'utf8')).toMatch(/file: 0.5.*model-arrays\/1-start.csv.*f32/s);
  expect(jsonIn(moved, 'run.json')).toMatchObject({
    formatVersion: 1,
    versions: { linesweep: jsonIn('.', 'package.json').version, node: process.versions.node },
    device: { backend: 'cpu', precision: 'f32' },
  });
});

test("a new run takes away an earlier one's files, and none of the user's", async () => {
  const out = emptyFolder();
  writeFileSync(join(out, 'model.yaml'), 'mine');
  await runInto({ ...HEAT, output: { frames: 2, vtk: true, animation: true } }, { out });
  expect(Object.keys(filesIn(out))).toEqual(expect.arrayContaining(['vtk/0001.vti', 'frames.pvd', 'u.animation.png']));
  const other = { ...DECAY, equations: 'v_t = -v', initial: { v: 1 }, output: {} };
  await runInto(other, { out, stopAfter: 1 });
  const own = ['checkpoint.bin', 'model.recorded.yaml', 'model.yaml', 'run.json'];
  expect(readdirSync(out).sort()).toEqual([...own, 'earlier-run'].sort());
  await resumeIn(out);
  expect(readdirSync(out).sort()).toEqual([...own, 'series.csv', 'summary.json', 'v.npy', 'v.png']);
  expect(readFileSync(join(out, 'model.yaml'), 'utf8')).toBe('mine');
  mkdirSync(join(out, 'vtk'));
  expect((await runInto({ ...HEAT, output: { vtk: true } }, { out })).error.message).toMatch(/vtk is a folder/);
});

test('with no checkpoint yet, resume starts from the recorded model', async () => {
  const { out } = await runInto(DECAY, { stopAfter: 10 });
  rmSync(join(out, 'checkpoint.bin'));
  expect((await resumeIn(out)).stderr).toMatch(/no checkpoint yet/);
  expect(resultsIn(out)).toEqual(resultsIn((await runInto(DECAY)).out));
});

test('a run that was killed while it was being set up is resumed, and not the one before it', async () => {
  const [{ out }, killed] = [await runInto(DECAY), emptyFolder()];
  const conduct = vi.spyOn(Session, 'conduct').mockImplementation(async () => cpSync(out, killed, { recursive: true }));
  await runInto(DECAY, { out, set: ['initial.u=3'] });
  conduct.mockRestore();
  rmSync(join(killed, '.lock-1'));
  expect((await resumeIn(killed)).stderr).toMatch(/no checkpoint yet/);
  expect(resultsIn(killed)).toEqual(resultsIn((await runInto(DECAY, { set: ['initial.u=3'] })).out));
});

test.each([
  ['a multistep method', WAVE, { time: { to: 2, steps: 128 }, output: { ...WAVE.output, frames: 17 } }, 'u', 2],
  ['no grid', DECAY, { time: { to: 2, steps: 64 }, output: { frames: 9 } }, 'u', 2],
  [
    'a beam',
    BEAM,
    { beam: { ...BEAM.beam, path: [0, 1].map(() => BEAM.beam.path[0]), samples: 8 }, output: { frames: 5 } },
    'A',
    2 ** -12,
  ],
])('a finished run with %s goes on as if it had been asked to', async (_, model, longer, name, to) => {
  const { out } = await runInto(model);
  expect((await resumeIn(out, { to: `${to}` })).error).toBeUndefined();
  const { out: whole } = await runInto({ ...model, ...longer });
  // A beam's steps are grouped by the planes that it measures.
  expect(distance(fieldIn(out, name).re, fieldIn(whole, name).re)).toBeLessThanOrEqual(name === 'A' ? 1e-13 : 0);
  expect(jsonIn(out)).toMatchObject({ steps: jsonIn(whole).steps, time: { reached: to } });
  expect(timesIn(out, longer.output.frames)).toEqual(timesIn(whole, longer.output.frames));
  expect(readdirSync(out).sort()).toEqual(readdirSync(whole).sort());
});

test('a finished run does not store its fields twice', async () => {
  const { out } = await runInto(HEAT, { set: ['grid.x.points=65', 'grid.y.points=64', 'time.steps=4'] });
  expect(readFileSync(join(out, 'checkpoint.bin')).length).toBeLessThan(readFileSync(join(out, 'u.npy')).length / 20);
  writeFileSync(join(out, 'u.npy'), 'other');
  expect((await resumeIn(out, { to: '2' })).error.message).toMatch(/u.npy, which is missing or has changed/);
});

test('a later end need not be a whole number of steps, and a condition can be lifted', async () => {
  const { out } = await runInto({ ...DECAY, time: { to: 1, steps: 32, until: 'u < 0.5' } });
  expect(jsonIn(out).time.reached).toBeCloseTo(Math.LN2, 5);
  expect((await resumeIn(out, { set: ['time.to=pi/2', 'time.until=null'] })).error).toBeUndefined();
  expect(jsonIn(out).stopped).toBeUndefined();
  expect(fieldIn(out).re[0]).toBeCloseTo(Math.exp(-Math.PI / 2), 5);
});

test('from f32 to f64, the frames are widened', async () => {
  const { out } = await runInto(HEAT, { precision: 'f32', stopAfter: 8 });
  await resumeIn(out, { precision: 'f64' });
  expect(jsonIn(out)).toMatchObject({
    precision: 'f64',
    notes: expect.arrayContaining([expect.stringMatching(/ran on cpu in f32/)]),
  });
  expect(FrameStore.open(join(out, 'frames.zarr'), 5).at(4).fields.u.data).toEqual(fieldIn(out).re);
  expect(distance(fieldIn(out).re, fieldIn((await runInto(HEAT)).out).re)).toBeLessThan(1e-6);
});

gpuTest('a run goes from the cpu to a GPU and back, by other methods if need be', async () => {
  const time = { to: 1, rtol: 1e-9 };
  const model = { ...WAVE, equations: 'u_t = 0.1*u_xx - u^2', initial: { u: 'sin(pi*x)' }, time, solver: {} };
  const { out } = await runInto(model, { stopAfter: 5 });
  await resumeIn(out, { backend: 'webgpu', set: ['time.rtol=1e-6'] });
  expect(jsonIn(out)).toMatchObject({ backend: 'webgpu', method: 'ros34pw2' });
  await resumeIn(out, { backend: 'cpu', to: '2' });
  expect(jsonIn(out).notes.join()).toMatch(/method was eccm46.*on cpu in f64.*on webgpu in f32/);
  const { out: whole } = await runInto({ ...model, time: { ...time, to: 2 } });
  expect(distance(fieldIn(out).re, fieldIn(whole).re)).toBeLessThan(1e-5);
});

test('bad options change nothing', async () => {
  const { out } = await runInto(DECAY);
  const before = filesIn(out);
  for (const [flags, message] of [
    [{ set: ['initial.u=2'] }, /--set initial.u=2: this cannot change/],
    [{ to: '0.5' }, /is at t = 1 already/],
    [{ set: ['time.rtol=1e-6'] }, /has equal steps, and must keep that/],
    [{ checkpointEvery: 'often' }, /not a time/],
  ])
    expect((await resumeIn(out, flags)).error).toMatchObject({
      name: 'ModelError',
      message: expect.stringMatching(message),
    });
  expect((await runInto({ ...DECAY, output: { vtk: true } }, { out })).error.message).toMatch(/output.vtk: .* no grid/);
  expect((await runInto({ ...HEAT, output: { animation: true } }, { out })).error.message).toMatch(/needs frames/);
  expect(filesIn(out)).toEqual(before);
  expect((await resumeIn(emptyFolder())).error.message).toMatch(/no run has started here/);
});

// Never write these again: they stand for the folders that users have.
test.each(readdirSync('test/restart/fixtures/format-1'))('the %s folder of format 1 can be resumed', async (name) => {
  const out = emptyFolder();
  cpSync(join('test/restart/fixtures/format-1', name), out, { recursive: true });
  const { error, stderr } = await resumeIn(out, name === 'finished' ? { to: '2' } : {});
  expect([error, stderr]).toEqual([undefined, expect.stringMatching(/^Going on from/)]);
  const field = name === 'beam' ? 'A' : 'u';
  const { out: whole } = await runInto(join(out, 'model.yaml'));
  expect(distance(fieldIn(out, field).re, fieldIn(whole, field).re)).toBeLessThan(1e-7);
});
