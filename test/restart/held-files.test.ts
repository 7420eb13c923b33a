import { expect, test } from 'vitest';
import { saveReports } from '../../src/store/reports.js';
import { emptyFolder } from '../support/command.js';
import { hold, release } from '../support/held-files.js';
import { DECAY, filesIn, resultsIn, resumeIn, runInto } from './support.js';

test('a run outlasts a passing hold on every file that it renames, removes or writes, and on its lock', async () => {
  const whole = resultsIn((await runInto(DECAY)).out);
  const { out } = await runInto({ ...DECAY, initial: { u: 2 } });
  const names = ['renameSync', 'rmSync', 'mkdirSync', 'openSync', 'writeFileSync', 'readFileSync'];
  const [calls, failed] = [new Map(), new Set()];
  hold(names, (name, path, flags) => {
    const isRead = name === 'readFileSync' || (name === 'openSync' && !['w', 'r+'].includes(flags));
    if (!path.startsWith(out) || (isRead && !path.includes('.lock-'))) return undefined;
    const count = calls.get(name + path) ?? 0;
    calls.set(name + path, count + 1);
    failed.add(name);
    return count % 3 < 2 ? ['EPERM', 'EBUSY', 'EACCES'][(count + path.length) % 3] : undefined;
  });
  const stopped = await runInto(DECAY, { out, stopAfter: 5, checkpointEvery: '0' });
  const resumed = await resumeIn(out);
  release();
  expect([stopped.error.message, resumed.error]).toEqual(['Stopped by SIGINT', undefined]);
  expect([...failed].sort()).toEqual(names.sort());
  expect(resultsIn(out)).toEqual(whole);
});

test('a report waits 5 s for a file that is held, and not at all for a full disk', () => {
  const folder = emptyFolder();
  const save = (text) => saveReports(folder, new Map([['sweep.csv', [Buffer.from(text)]]]), { mark: 'sweep.csv' });
  save('old');
  const before = filesIn(folder);
  for (const [code, remedy, milliseconds] of [
    ['EBUSY', /Close any program/, 5000],
    ['ENOSPC', /Free some space/, 0],
  ]) {
    const pauses = hold(['renameSync'], () => code);
    expect(() => save('new')).toThrow(remedy);
    release();
    expect([pauses.reduce((sum, each) => sum + each, 0), filesIn(folder)]).toEqual([milliseconds, before]);
  }
});
