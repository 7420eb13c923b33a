// Against the private Slurm that .ci/slurm starts, and never any other.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { jobsOf, slurm, slurmTest, usePrivateSlurm } from './private-slurm.js';
import { foldersIn, inProcess, modelFile, ROD, startsOf, tableIn, textOf, until } from './support.js';

usePrivateSlurm();

slurmTest('a sweep runs as job arrays, outlives a failure and a requeue, and is gathered', async () => {
  const { folder, model } = modelFile(ROD);
  const out = join(folder, "it's 100%j $(touch made)");
  // The first case is long enough to be caught running. The cluster's arrays hold three.
  const sweep = (...more) => inProcess('sweep', model, '--vary', 'time.steps=200000,100,0,200', '--out', out, ...more);
  const submitted = await sweep('--slurm', '--partition', 'gpu', '--gpus', '1', '--time', '7');
  const jobs = jobsOf(submitted);
  expect([submitted.status, jobs.length]).toEqual([0, 2]);
  const [task, [long, ...short]] = [`${jobs[0]}_0`, foldersIn(out)];

  await until(() => existsSync(join(long, 'run.json')));
  slurm('scontrol', 'requeuehold', task);
  expect(slurm('scontrol', 'show', 'job', task)).toMatch(/Requeue=1.*TimeLimit=00:07:00.*Partition=gpu.*gres:gpu:1/s);
  await until(() => slurm('squeue', '--noheader', `--jobs=${task}`, '--format=%T').trim() === 'PENDING');
  expect(readdirSync(long)).not.toContain('failure.json');
  await until(() => existsSync(join(long, 'checkpoint.bin')));
  // Slurm would make it wait two minutes.
  slurm('scontrol', 'update', `JobId=${task}`, 'StartTime=now+1');
  expect((await sweep('--dry-run')).stdout).toMatch(/^on Slurm +time.steps=200000$/m);
  slurm('scontrol', 'release', task);

  // The last task gathers by itself.
  await until(() => tableIn(out).every(({ status }) => status !== 'unfinished'));
  expect(await inProcess('sweep', '--gather', out, '--wait')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^3 of 4 cases done, 1 failed\n/),
  });
  const rows = tableIn(out);
  expect(rows.map(({ steps }) => steps)).toEqual(['200000', '100', '', '200']);
  expect(Number(rows[0]['fields.u.max'])).toBeCloseTo(Math.exp(-0.1 * Math.PI ** 2), 4);
  expect([long, ...short].map(startsOf)).toEqual([['run', 'resume'], ['run'], ['run'], ['run']]);
  expect(textOf(join(out, 'slurm', `${task}.log`))).toMatch(/unfinished.*done/s);
  expect(readdirSync(out).sort()).toEqual([
    '.linesweep.json',
    'cases',
    'slurm',
    'sweep.csv',
    'sweep.json',
    'sweep.png',
  ]);
});

slurmTest('cases that wait are not submitted twice, and those that were cancelled are submitted again', async () => {
  const { model, out } = modelFile(ROD);
  const sweep = (values) =>
    inProcess(
      'sweep',
      model,
      '--vary',
      `parameters.D=${values}`,
      '--out',
      out,
      '--slurm',
      '--sbatch=--hold',
      '--jobs',
      '2',
    );
  const first = jobsOf(await sweep('1..4'));
  expect(slurm('scontrol', 'show', 'job', first[1])).toMatch(
    new RegExp(`Throttle=2.*Dependency=afterany:${first[0]}`, 's'),
  );
  const second = await sweep('1..5');
  expect(second.stderr).toMatch(/4 on Slurm already, 1 to run/);
  slurm('scancel', ...first.toReversed(), ...jobsOf(second));
  expect(await inProcess('sweep', '--gather', out, '--wait')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/5 unfinished/),
  });
  const third = jobsOf(await sweep('1..2'));
  expect(third).toHaveLength(1);
  slurm('scancel', ...third);
});

slurmTest("Slurm's refusal is passed on as bad input", async () => {
  const { model, out } = modelFile(ROD);
  await expect(
    inProcess('sweep', model, '--vary', 'parameters.D=1', '--out', out, '--slurm', '--partition', 'none; true'),
  ).rejects.toMatchObject({
    name: 'ModelError',
    message: expect.stringMatching(/invalid partition specified: none; true/),
  });
});

test('without Slurm, --slurm says so and writes nothing', async () => {
  const { folder, model, out } = modelFile(ROD);
  vi.stubEnv('PATH', folder);
  await expect(inProcess('sweep', model, '--vary', 'parameters.D=1', '--out', out, '--slurm')).rejects.toThrow(
    /--slurm: scontrol is not on the PATH/,
  );
  expect(existsSync(out)).toBe(false);
});
