// What a task does with its allocation and its signals, on the private Slurm.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { jsonIn } from '../restart/support.js';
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

slurmTest('a task with --gpus never takes a software adapter', async () => {
  const { out } = modelFile('');
  vi.stubEnv('LINESWEEP_ADAPTER', undefined);
  const size = ['grid.x.points=513', 'grid.y.points=513', 'time.steps=8'].flatMap((each) => ['--set', each]);
  const cases = ['heat', ...size, '--vary', 'solver.backend=webgpu,auto'];
  await inProcess('sweep', ...cases, '--out', out, '--slurm', '--gpus', '1', '--wait');
  const [named, auto] = tableIn(out);
  // The cluster's GPUs are only entries, but the machine may have a real one.
  if (named.status === 'done') return expect(jsonIn(foldersIn(out)[0]).software).toBe(false);
  expect(named.message).toMatch(/Slurm gave this job 1 GPU/);
  expect(auto).toMatchObject({ status: 'done', backend: 'cpu', warnings: expect.stringMatching(/GPU is idle/) });
});
