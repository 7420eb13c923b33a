// What a task does with its allocation and its signals, on the private Slurm.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { jobsOf, slurm, slurmTest, usePrivateSlurm } from '../study/private-slurm.js';
import { foldersIn, inProcess, modelFile, ROD, tableIn, until } from '../study/support.js';

usePrivateSlurm();

slurmTest('a task that alone is signalled has its case save', async () => {
  const { model, out } = modelFile(ROD);
  const [job] = jobsOf(await inProcess('sweep', model, '--vary', 'time.steps=1000000000', '--out', out, '--slurm'));
  onTestFinished(() => void slurm('scancel', job));
  const [folder] = foldersIn(out);
  await until(() => existsSync(join(folder, 'run.json')));
  slurm('scancel', '--batch', '--signal=TERM', job);
  expect((await inProcess('sweep', '--gather', out, '--wait')).stdout).toMatch(/^0 of 1 case done, 1 unfinished\n/);
  expect(existsSync(join(folder, 'checkpoint.bin'))).toBe(true);
});

slurmTest('a task keeps to its CPUs and its memory', async () => {
  const { out } = modelFile('');
  const model = ['heat', '--backend', 'cpu', '--set', 'time.steps=1', '--vary', 'grid.x.points,grid.y.points=257,4097'];
  await inProcess('sweep', ...model, '--out', out, '--slurm', '--mem', '200M', '--wait');
  expect(tableIn(out)).toMatchObject([
    { status: 'done', threads: '1' },
    { status: 'failed', message: expect.stringMatching(/4097 nodes.*Slurm has allocated, 200 MiB.*--mem/) },
  ]);
});
