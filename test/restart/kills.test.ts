// The real command, stopped by real signals.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FrameStore } from '../../src/io/zarr.js';
import { emptyFolder, MAIN } from '../support/command.js';
import { jsonIn, modelFile, resultsIn, resumeIn, runInto } from './support.js';

/** With a checkpoint after every frame, it spends most of its time writing. */
const MODEL = {
  equations: ['u_t = v', 'v_t = 5*(1 - u^2)*v - u'],
  initial: { u: 2, v: 0 },
  time: { to: 40, rtol: 1e-6 },
  solver: { method: 'eccm46' },
  output: { frames: 1000 },
};

/** The signal is sent a while after the command has recorded its start. */
async function signalled(args, out, signal, milliseconds) {
  const starts = () => (existsSync(join(out, 'run.json')) ? jsonIn(out, 'run.json').started : undefined);
  const before = starts();
  const child = spawn(process.execPath, [MAIN, ...args], { stdio: ['ignore', 'ignore', 'pipe'] });
  const [closed, printed] = [once(child, 'close'), child.stderr.toArray()];
  while (starts() === before && child.exitCode === null) await sleep(2);
  await sleep(milliseconds);
  child.kill(signal);
  const [status, cause] = await closed;
  return { end: status ?? cause, stderr: (await printed).join('') };
}

test('after SIGINT, SIGTERM and SIGKILL at random moments, a run ends as an unbroken one does', async () => {
  const out = join(emptyFolder(), 'my run');
  const first = await signalled(['run', modelFile(MODEL), '--out', out, '--checkpoint-every', '0'], out, 'SIGINT', 0);
  expect(first).toEqual({ end: 130, stderr: expect.stringContaining(`To go on: linesweep resume '${out}'`) });
  for (const milliseconds of fc.sample(fc.nat(120), { seed: 7, numRuns: 3 })) {
    expect((await signalled(['resume', out], out, 'SIGKILL', milliseconds)).end).toBe('SIGKILL');
    const frames = join(out, 'frames.zarr');
    const [length] = jsonIn(frames, '.zmetadata').metadata['t/.zarray'].shape;
    expect(FrameStore.open(frames, length).at(length - 1).time).toBeCloseTo((40 * (length - 1)) / 999, 12);
  }
  expect((await signalled(['resume', out], out, 'SIGTERM', 10)).end).toBe(143);
  expect((await resumeIn(out, { checkpointEvery: '600' })).error).toBeUndefined();
  expect(resultsIn(out)).toEqual(resultsIn((await runInto(MODEL)).out));
});
