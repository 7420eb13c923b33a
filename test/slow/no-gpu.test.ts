// What the command says where it cannot have a GPU. Each cause is in kernels/adapters.test.ts.
import { expect, test } from 'vitest';
import { emptyFolder, linesweep } from '../support/command.js';
import { gpuTest } from '../support/devices.js';
import { environmentOf, JOB_WITH_GPU, OLD_GLIBC } from '../support/machines.js';

const LARGE = [
  'run',
  'heat',
  '--json',
  ...['grid.x.points=512', 'grid.y.points=512', 'time.steps=1', 'time.to=1e-5'].flatMap((set) => ['--set', set]),
];
const files = ['/dev/nvidia0'];
const on = (machine, args) => linesweep(emptyFolder(), args, environmentOf(machine));

test('where Dawn cannot load, auto, doctor and gpujs each give the cause and the remedy', () => {
  const machine = { files, loadError: OLD_GLIBC };
  const advice = expect.stringMatching(/glibc is older than 2\.34.*Run in a container/s);
  const auto = on(machine, LARGE);
  expect([auto.stderr, JSON.parse(auto.stdout)]).toMatchObject([
    '',
    { backend: 'cpu', notes: expect.arrayContaining([advice]) },
  ]);
  expect(on(machine, ['run', 'heat', '--backend', 'gpujs'])).toMatchObject({ status: 1, stderr: advice });
  expect(JSON.parse(on(machine, ['doctor', '--json']).stdout)).toMatchObject({
    machine: { hardwareGpu: false, noGpuReason: advice },
    checks: [{ status: 'ok' }, { status: 'ok' }, { status: 'unavailable', detail: advice }, { detail: advice }],
  });
});

gpuTest('a job whose GPU has no driver never runs on llvmpipe, and auto warns', () => {
  const machine = { files, driver: 'real', env: { ...JOB_WITH_GPU, VK_DRIVER_FILES: '/none.json' } };
  expect(on(machine, ['run', 'heat', '--backend', 'webgpu'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/Slurm gave this job 1 GPU.*no Vulkan driver/),
  });
  expect(JSON.parse(on(machine, LARGE).stdout)).toMatchObject({
    backend: 'cpu',
    warnings: [expect.stringMatching(/GPU is idle.*no Vulkan driver/)],
  });
});
