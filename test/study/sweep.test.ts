import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { foldersIn, inProcess, modelFile, ROD, started, startsOf, tableIn, until } from './support.js';

const ENDLESS = 1e9;

function childrenOf({ pid }) {
  const lines = execFileSync('ps', ['-A', '-o', 'ppid=,pid='], { encoding: 'utf8' }).trim().split('\n');
  return lines
    .map((line) => line.trim().split(/\s+/).map(Number))
    .flatMap(([parent, own]) => (parent === pid ? own : []));
}

function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

test('a sweep survives a case that fails, gathers the rest, and does not run them again', async () => {
  const { model, out } = modelFile(ROD);
  const sweep = (values) => inProcess('sweep', model, '--vary', `parameters.D=${values}`, '--out', out, '--jobs', '2');
  expect(await sweep('0.1,oops,0.2')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/2 of 3 cases done, 1 failed\nfailed: parameters.D=oops: .*"oops"/),
  });
  const [one, wrong, two] = tableIn(out);
  expect(wrong).toMatchObject({ status: 'failed', steps: '', message: expect.stringMatching(/"oops"/) });
  for (const row of [one, two]) {
    expect(row).toMatchObject({ status: 'done', steps: '100', 'time.reached': '1', message: '' });
    expect(Number(row['fields.u.max'])).toBeCloseTo(Math.exp(-row['parameters.D'] * Math.PI ** 2), 4);
  }
  expect(readFileSync(join(out, 'sweep.png')).toString('latin1', 1, 4)).toBe('PNG');

  expect(await sweep('0.1:0.3:3')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/2 done already, 1 to run/),
  });
  expect(tableIn(out)).toMatchObject([one, two, { 'parameters.D': '0.3', status: 'done' }]);
  expect(foldersIn(out).map(startsOf)).toEqual([['run'], ['run'], ['run']]);
});

test('a case that is killed has failed, and an interrupt ends the others and gathers what there is', async () => {
  const { model, out } = modelFile(ROD);
  const args = ['sweep', model, '--set', `time.steps=${ENDLESS}`, '--vary', 'parameters.D=1..4', '--out', out];
  const { child, ended } = started([...args, '--jobs', '2', '--json']);
  const twoRunning = (without) =>
    until(() => {
      const all = childrenOf(child).filter((pid) => pid !== without);
      return all.length === 2 && all;
    });
  const [victim] = await twoRunning();
  process.kill(victim, 'SIGKILL');
  const others = await twoRunning(victim);
  onTestFinished(() => {
    for (const pid of others.filter(isAlive)) process.kill(pid, 'SIGKILL');
  });
  child.kill('SIGINT');
  const { status, stdout } = await ended;
  expect([status, others.filter(isAlive)]).toEqual([1, []]);
  expect(JSON.parse(stdout)).toMatchObject({ formatVersion: 1, done: 0, failed: 1, unfinished: 3 });
  expect(tableIn(out).find((row) => row.status === 'failed').message).toMatch(/SIGKILL/);
  expect(foldersIn(out).map((folder) => startsOf(folder).length)).toEqual([1, 1, 1, 0]);
});
