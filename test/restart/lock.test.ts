import { readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Lock } from '../../src/store/lock.js';
import { emptyFolder } from '../support/command.js';
import { DECAY, resumeIn, runInto } from './support.js';

const ELSEWHERE = JSON.stringify({ host: 'node-17', pid: 1 });

test('a folder that is being written refuses another run, and a resume', async () => {
  const { out } = await runInto(DECAY, { stopAfter: 1 });
  const lock = await Lock.take(out);
  for (const { error } of [await runInto(DECAY, { out }), await resumeIn(out)])
    expect(error.message).toMatch(`another run is writing this folder (process ${process.pid} on`);
  lock.release();
  expect((await resumeIn(out)).error).toBeUndefined();
});

test('a lock from another host is taken over by one of several, once its pulse has stopped', async () => {
  const folder = emptyFolder();
  writeFileSync(join(folder, '.lock-3'), ELSEWHERE);
  const tries = await Promise.allSettled([0, 1, 2].map(() => Lock.take(folder, { pulse: 20, silence: 40 })));
  const winners = tries.filter(({ status }) => status === 'fulfilled');
  expect([winners.length, readdirSync(folder)]).toEqual([1, ['.lock-4']]);
  winners[0].value.release();
});

test('but not while it beats', async () => {
  const folder = emptyFolder();
  const lock = await Lock.take(folder, { pulse: 20, silence: 0 });
  writeFileSync(join(folder, '.lock-1'), ELSEWHERE);
  await expect(Lock.take(folder, { pulse: 20, silence: 60_000 })).rejects.toThrow(/process 1 on node-17/);
  lock.release();
});

test('a lock is dead if it is very old, or if its process number now means another process', async () => {
  const folder = emptyFolder();
  writeFileSync(join(folder, '.lock-1'), '');
  utimesSync(join(folder, '.lock-1'), 0, 0);
  const first = await Lock.take(folder, { pulse: 1000, silence: Number.POSITIVE_INFINITY });
  const holder = JSON.parse(readFileSync(join(folder, '.lock-2'), 'utf8'));
  first.release();
  writeFileSync(join(folder, '.lock-2'), JSON.stringify({ ...holder, started: '1' }));
  const second = await Lock.take(folder);
  expect(readdirSync(folder)).toEqual(['.lock-3']);
  second.release();
});

test('a run whose lock was taken over writes nothing more', async () => {
  const out = emptyFolder();
  const onProgress = () => writeFileSync(join(out, '.lock-1'), ELSEWHERE);
  const { error } = await runInto({ ...DECAY, output: {} }, { out, onProgress });
  expect(error.message).toMatch(/another run may be writing that folder/);
  expect(readdirSync(out).sort()).toEqual(['.lock-1', 'model.yaml', 'run.json']);
});
