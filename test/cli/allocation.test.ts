// Slurm's variables are set by hand here. A real job is in test/study/slurm.test.ts.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { MEBIBYTE, slurmAllocation } from '../../kernels/allocation.js';
import { solve } from '../../src/index.js';
import { HEAT, jsonIn, resumeIn, runInto } from '../restart/support.js';
import { foldersIn, inProcess, modelFile, ROD, startsOf } from '../study/support.js';

afterEach(() => vi.unstubAllEnvs());

function allocate(variables) {
  for (const name of Object.keys(process.env)) if (name.startsWith('SLURM_')) vi.stubEnv(name, undefined);
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(`SLURM_${name}`, `${value}`);
}

const sized = (points) => ({
  ...HEAT,
  grid: { x: { ...HEAT.grid.x, points }, y: { ...HEAT.grid.y, points } },
  time: { to: 1e-4, steps: 1 },
  solver: { backend: 'cpu' },
  output: {},
});

test.each([
  [{}, Infinity, Infinity],
  [{ CPUS_ON_NODE: 4, MEM_PER_NODE: 800 }, 4, 800],
  [{ CPUS_ON_NODE: 4, MEM_PER_NODE: 0, MEM_PER_CPU: 100 }, 4, Infinity],
  [{ CPUS_ON_NODE: 4, CPUS_PER_TASK: 2, MEM_PER_CPU: 100 }, 2, 400],
  [{ CPUS_ON_NODE: 1, CPUS_PER_TASK: 8 }, 1, Infinity],
  [{ CPUS_ON_NODE: 6, STEP_TASKS_PER_NODE: '3(x2)' }, 2, Infinity],
  [{ CPUS_ON_NODE: 6, CPUS_PER_GPU: 3, GPUS_ON_NODE: 2, MEM_PER_GPU: 500 }, 6, 1000],
  [{ CPUS_PER_GPU: 3, GPUS: 'a100:2', MEM_PER_GPU: 500 }, 6, 1000],
  [{ JOB_CPUS_PER_NODE: '8(x2),3', MEM_PER_CPU: 100 }, 3, 300],
  [{ CPUS_PER_TASK: '', CPUS_ON_NODE: 'many', MEM_PER_CPU: -1 }, Infinity, Infinity],
])('%j allocates %d CPUs and %d MiB', (variables, cpus, mebibytes) => {
  allocate(variables);
  expect(slurmAllocation()).toEqual({ cpus, memoryBytes: mebibytes * MEBIBYTE });
});

test('threads follow the allocation, and more are told by name, also in a run that is resumed', async () => {
  allocate({});
  const { out } = await runInto(HEAT, { threads: '2', stopAfter: 1 });
  allocate({ CPUS_ON_NODE: 1 });
  expect((await solve(sized(256))).summary.threads).toBe(1);
  expect((await resumeIn(out)).stderr).toMatch(/solver.threads: this needs 2 CPUs.* 1 CPU .*--cpus-per-task=2/);
  expect(jsonIn(out)).toMatchObject({ threads: 1, notes: expect.arrayContaining([expect.stringMatching(/Slurm/)]) });
  expect((await runInto(HEAT, { threads: '3' })).stderr).toMatch(/^warning: --threads 3: /);
  expect((await runInto(HEAT, { threads: '1' })).stderr).toBe('');
});

test('a model too large for the job is refused with the remedy', async () => {
  allocate({ CPUS_ON_NODE: 2, MEM_PER_CPU: 64 });
  await expect(solve(sized(2048))).rejects.toThrow(/grid: with 2048 × 2048 nodes.*Slurm has allocated, 128 MiB.*--mem/);
});

test('a sweep in a job runs no more cases than it has CPUs', async () => {
  allocate({ CPUS_PER_TASK: 1 });
  const { model, out } = modelFile(ROD);
  const { stderr } = await inProcess('sweep', model, '--vary', 'parameters.D=1,2', '--out', out, '--jobs', '2');
  expect(stderr).toMatch(/warning: --jobs 2: this needs 2 CPUs/);
  const [first, second] = foldersIn(out);
  const ended = statSync(join(first, 'summary.json')).mtimeMs;
  expect(Date.parse(jsonIn(second, 'run.json').started)).toBeGreaterThan(ended);
});

test('cases share the memory of a job, and one that needs more than its share runs again alone', async () => {
  allocate({ CPUS_ON_NODE: 2, MEM_PER_NODE: 12 });
  const { model, out } = modelFile(JSON.stringify(sized(8)));
  const vary = 'grid.x.points,grid.y.points=400,8,2048';
  const { stdout } = await inProcess('sweep', model, '--vary', vary, '--out', out, '--jobs', '2');
  expect(stdout).toMatch(/2 of 3 cases done, 1 failed\n.*=2048: .*Slurm has allocated, 12 MiB/);
  expect(foldersIn(out).map((folder) => startsOf(folder).length)).toEqual([2, 1, 2]);
});
