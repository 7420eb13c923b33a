// Each fault gives a clear error, and leaves the last good checkpoint whole.
import { createHash } from 'node:crypto';
import fs, { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { openGpu } from '../../kernels/webgpu/adapter.js';
import { Checkpoint } from '../../src/store/checkpoint-reader.js';
import { digestOfModel } from '../../src/store/record.js';
import { gpuTest } from '../support/devices.js';
import { DECAY, distance, fieldIn, filesIn, HEAT, resultsIn, resumeIn, runInto } from './support.js';

function mend() {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
}
afterEach(mend);

/** After `allowed` more calls of a function of the file system, every further one fails. */
function breakAfter(name, allowed, failure) {
  const real = fs[name];
  let calls = 0;
  vi.spyOn(fs, name).mockImplementation((...args) => {
    if (calls++ >= allowed) throw failure;
    return real(...args);
  });
  syncBuiltinESMExports();
}

const FULL = Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC', syscall: 'write' });

test('a disk that fills at any moment', async () => {
  const whole = resultsIn((await runInto(DECAY)).out);
  const { out } = await runInto(DECAY, { stopAfter: 1 });
  const places = new Set();
  for (let allowed = 0; ; allowed += 2) {
    breakAfter('writeFileSync', allowed, FULL);
    const { error } = await resumeIn(out, { checkpointEvery: '0' });
    mend();
    if (!error) break;
    expect(error).toMatchObject({ name: 'RunError', message: expect.stringMatching(/no space left.*free some space/) });
    places.add(error.message.split(' could')[0]);
    expect(readdirSync(out).sort()).toEqual(['checkpoint.bin', 'frames.zarr', 'model.yaml', 'run.json']);
  }
  expect([...places]).toEqual(expect.arrayContaining(['the lock', 'the frames', 'the checkpoint', 'the results']));
  expect(resultsIn(out)).toEqual(whole);
});

test('a run that dies between any two renames can be taken up, and mixes nothing with the one before', async () => {
  const model = { ...DECAY, output: {}, equations: 'v_t = -2*v', initial: { v: 1 } };
  const [earlier, whole] = [(await runInto(DECAY)).out, resultsIn((await runInto(model)).out)];
  for (let allowed = 2; ; allowed++) {
    const out = `${earlier}-${allowed}`;
    fs.cpSync(earlier, out, { recursive: true });
    breakAfter('renameSync', allowed, new Error('killed'));
    const { error } = await runInto(model, { out });
    mend();
    if (!error) return expect(allowed).toBeGreaterThan(15);
    if (readdirSync(out).includes('summary.json')) expect(readdirSync(out)).toContain('u.npy');
    expect((await resumeIn(out)).error).toBeUndefined();
    expect(resultsIn(out)).toEqual(whole);
  }
});

test('a run that fails puts back the one before, and can be resumed beside it', async () => {
  const { out } = await runInto(DECAY);
  const before = filesIn(out);
  const failing = () => {
    vi.spyOn(fs, 'fsyncSync').mockImplementationOnce(() => {
      throw FULL;
    });
    syncBuiltinESMExports();
  };
  const { error, stderr } = await resumeIn(out, { to: '2', checkpointEvery: '0', onProgress: failing });
  const kept = join(out, 'last-good');
  expect([error.name, stderr]).toEqual(['RunError', expect.stringContaining(`linesweep resume ${kept}`)]);
  expect((await resumeIn(kept)).error).toBeUndefined();
  expect(fieldIn(kept).re[0]).toBeCloseTo(Math.exp(-2), 5);
  rmSync(kept, { recursive: true });
  expect(filesIn(out)).toEqual(before);
});

test('a checkpoint with any bit wrong, or cut anywhere, is refused', async () => {
  const { out } = await runInto(HEAT, { stopAfter: 9 });
  const [file, digest] = [join(out, 'checkpoint.bin'), digestOfModel(out, 'model.yaml')];
  const good = readFileSync(file);
  const isRefused = (position, bit) => {
    const flipped = good.map((byte, at) => (at === position ? byte ^ (1 << bit) : byte));
    writeFileSync(file, bit < 8 ? flipped : good.subarray(0, position));
    expect(() => new Checkpoint(file, digest)).toThrow(/checkpoint.bin: this checkpoint is damaged/);
  };
  fc.assert(fc.property(fc.nat(good.length - 1), fc.nat(10), isRefused), { seed: 1 });
  const damaged = filesIn(out);
  expect((await resumeIn(out)).error.message).toMatch(/damaged.*Put back a copy/);
  expect(filesIn(out)).toEqual(damaged);

  const later = Buffer.from(good.subarray(0, -32)).fill(2, 20, 21);
  writeFileSync(file, Buffer.concat([later, createHash('sha256').update(later).digest()]));
  expect((await resumeIn(out)).error.message).toMatch(/has format 2.*newer linesweep/);

  writeFileSync(file, good);
  writeFileSync(join(out, 'frames.zarr', 'u', '0.0.0'), '');
  expect((await resumeIn(out)).error.message).toMatch(/0.0.0 is missing or cut short/);
  writeFileSync(join(out, 'model.yaml'), readFileSync(join(out, 'model.yaml'), 'utf8').replace('0.1', '0.2'));
  expect((await resumeIn(out)).error.message).toMatch(/recorded model .* changed/);
});

test('a worker thread that dies between launches', async () => {
  const workers = [];
  const enlist = (worker) => workers.push(worker);
  process.on('worker', enlist);
  const flags = { threads: '2', set: ['grid.x.points=65', 'grid.y.points=64'] };
  const onProgress = ({ steps }) => {
    if (steps < 8) return;
    process.off('worker', enlist);
    for (const worker of workers) void worker.terminate();
    while (workers.some((worker) => worker.performance.eventLoopUtilization().idle > 0));
  };
  const { out, error, stderr } = await runInto(HEAT, { ...flags, checkpointEvery: '0', onProgress });
  expect(error).toMatchObject({
    name: 'RunError',
    message: expect.stringMatching(/worker thread failed: it has ended/),
  });
  expect(stderr).toMatch(/last checkpoint is whole/);
  await resumeIn(out, { threads: '1' });
  expect(fieldIn(out)).toEqual(fieldIn((await runInto(HEAT, flags)).out));
});

gpuTest('a GPU that is lost', async () => {
  const { device } = await openGpu();
  const onProgress = ({ steps }) => steps > 8 && device.destroy();
  const { out, error, stderr } = await runInto(HEAT, { backend: 'webgpu', checkpointEvery: '0', onProgress });
  expect(error).toMatchObject({ name: 'RunError', message: expect.stringMatching(/the GPU was lost.*cpu back end/s) });
  expect(stderr).toMatch(/last checkpoint is whole/);
  expect((await resumeIn(out, { backend: 'cpu' })).stderr).toMatch(/Going on from t = 0.25/);
  expect(distance(fieldIn(out).re, fieldIn((await runInto(HEAT)).out).re)).toBeLessThan(1e-6);
});
