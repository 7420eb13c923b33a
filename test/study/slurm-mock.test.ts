// What the private Slurm cannot show, since it has no database: limits on submitted jobs, and several clusters.
import { readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { recordFailure } from '../../src/study/sweep/case.js';
import { emptyFolder } from '../support/command.js';
import { DECAY, foldersIn, inProcess, modelFile, tableIn, textOf, until } from './support.js';

afterEach(() => vi.unstubAllEnvs());

function mockSlurm(env = {}) {
  const [bin, { model, out }] = [emptyFolder(), modelFile(DECAY)];
  for (const name of ['sbatch', 'squeue', 'scontrol', 'sacctmgr'])
    symlinkSync(resolve('test/study/mock-slurm.sh'), join(bin, name));
  const write = (name, text = '') => writeFileSync(join(bin, name), text);
  for (const [name, text] of Object.entries({ 'near.size': '100', 'far.size': '2', 'near.queue': '', 'far.queue': '' }))
    write(name, text);
  const all = {
    PATH: bin + delimiter + process.env.PATH,
    SLURM_CLUSTERS: undefined,
    SBATCH_CLUSTERS: undefined,
    ...env,
  };
  for (const [name, value] of Object.entries(all)) vi.stubEnv(name, value);
  const casesIn = (file) =>
    [...textOf(join(bin, file)).matchAll(/^\d+ (\d+) (linesweep.*)$/gm)].map(([, index, name]) =>
      join(out, JSON.parse(textOf(join(out, 'slurm', `${name}.json`))).folders[index]),
    );
  return {
    bin,
    out,
    write,
    casesIn,
    calls: () => textOf(join(bin, 'calls')),
    sweep: (count, ...more) =>
      inProcess('sweep', model, '--vary', `parameters.k=1..${count}`, '--out', out, '--slurm', ...more),
    failQueued() {
      for (const folder of casesIn('near.queue')) recordFailure(folder, 'it broke');
      write('near.queue');
    },
  };
}

test.each(['AssocMaxSubmitJobLimit', 'QOSMaxSubmitJobPerUserLimit', ''])(
  'under the limit "%s" all that fits is submitted, and the same command submits the rest',
  async (reason) => {
    const { out, sweep, casesIn, write, failQueued } = mockSlurm({ MOCK_LIMIT: '6', MOCK_REASON: reason });
    write('near.queue', '1 N/A another job\n');
    const first = await sweep(9);
    expect(first).toMatchObject({ status: 1, stdout: expect.stringContaining('5 on Slurm, 4 unfinished') });
    expect(first.stderr).toMatch(new RegExp(`${reason}.*4 cases not submitted. Give the same command again`));
    expect(first.stdout + first.stderr).not.toMatch(/sinfo|last case to end/);
    // Those that failed go last, and the ones that find no room keep their failure.
    failQueued();
    await sweep(9);
    const folders = foldersIn(out);
    expect(casesIn('near.queue')).toEqual([...folders.slice(5), ...folders.slice(0, 2)]);
    expect(tableIn(out).filter(({ message }) => message === 'it broke')).toHaveLength(3);
  },
);

test('--wait submits each case once, as room is made', async () => {
  const { out, sweep, casesIn, failQueued, calls } = mockSlurm({
    MOCK_LIMIT: '2',
    MOCK_REASON: 'QOSGrpSubmitJobsLimit',
  });
  const ended = sweep(3, '--wait');
  await until(() => calls().includes('squeue'));
  failQueued();
  await until(() => casesIn('near.queue').length > 0);
  failQueued();
  expect((await ended).stdout).toMatch(/^0 of 3 cases done, 3 failed\n/);
  expect(casesIn('accepted')).toEqual(foldersIn(out));
});

test('a full cluster is not waited for, and what is refused for another limit is not tried again', async () => {
  const { out, sweep, calls } = mockSlurm({ MOCK_LIMIT: '0', MOCK_REASON: 'QOSMaxWallDurationPerJobLimit' });
  await expect(sweep(4)).rejects.toMatchObject({ name: 'ModelError', remedy: expect.stringMatching(/^Ask for less/) });
  expect(calls().match(/^sbatch/gm)).toHaveLength(1);
  vi.stubEnv('MOCK_REASON', 'MaxJobCount');
  await expect(sweep(1)).rejects.toMatchObject({
    name: 'RunError',
    message: expect.stringMatching(/MaxJobCount.*later/),
  });
  expect(readdirSync(join(out, 'slurm'))).toEqual(['task.sh']);
});

test.each([
  [['--sbatch=--clusters=far'], {}],
  [['--sbatch=--cluster=near,far', '--jobs', '1'], {}],
  [['--sbatch=-Mfar'], { SLURM_CLUSTERS: 'near' }],
  [['--sbatch=-M all'], {}],
  [[], { SBATCH_CLUSTERS: 'far' }],
  [[], { SLURM_CLUSTERS: 'far' }],
])('jobs sent to another cluster by %j %j are found again without it', async (options, env) => {
  const { out, sweep, casesIn } = mockSlurm(env);
  expect(await sweep(3, ...options)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/3 on Slurm.*scancel --clusters=far \d+ \d+\n$/s),
  });
  for (const name of Object.keys(env)) vi.stubEnv(name, undefined);
  const { stdout, stderr } = await sweep(4);
  expect(stderr).toContain('3 on Slurm already, 1 to run');
  expect(stdout).toMatch(/scancel --clusters=far \d+ \d+; scancel \d+\n$/);
  expect([...casesIn('far.queue'), ...casesIn('near.queue')]).toEqual(foldersIn(out));
});

test('no case is submitted twice after a time-out, while its cluster is down, or from another login node', async () => {
  const { bin, out, sweep, casesIn, write } = mockSlurm({ MOCK_SILENT: '1' });
  await expect(sweep(1, '--sbatch=--clusters=near,far')).rejects.toThrow(/timed out/);
  vi.stubEnv('MOCK_SILENT', undefined);
  rmSync(join(bin, 'far.size'));
  await expect(sweep(2)).rejects.toThrow(/squeue failed.*this cluster answers/);
  write('far.size', '2');
  await sweep(2);
  vi.stubEnv('MOCK_HOME', 'far');
  expect((await sweep(2)).stderr).toContain('2 on Slurm already, 0 to run');
  expect(casesIn('accepted')).toEqual(foldersIn(out));
});

test('the advice to cancel jobs at home does not follow SLURM_CLUSTERS elsewhere', async () => {
  const { sweep } = mockSlurm();
  await sweep(2);
  vi.stubEnv('SLURM_CLUSTERS', 'far');
  expect((await sweep(2)).stdout).toMatch(/env -u SLURM_CLUSTERS scancel \d+\n$/);
});

test('the jobs of an older folder, which recorded no cluster, are found', async () => {
  const { out, sweep } = mockSlurm();
  await sweep(2);
  const file = join(out, 'slurm', readdirSync(join(out, 'slurm')).sort()[0]);
  writeFileSync(file, JSON.stringify({ formatVersion: 1, folders: JSON.parse(textOf(file)).folders }));
  expect((await sweep(2)).stderr).toContain('2 on Slurm already, 0 to run');
});

test('a cluster must be in the same word as its option, and varied threads get their CPUs', async () => {
  const { sweep, calls } = mockSlurm();
  await expect(sweep(1, '--sbatch=--clusters')).rejects.toThrow(/in the same word/);
  await sweep(1, '--vary', 'solver.threads=1,4,2');
  expect(calls()).toContain('--cpus-per-task=4');
});
