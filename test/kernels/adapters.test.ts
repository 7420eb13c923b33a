// Which adapter a process gets, and what it is told, on machines that are made up.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterEach, expect, test, vi } from 'vitest';
import { gpuAllocation } from '../../kernels/webgpu/allocation.js';
import { environmentOf, JOB, JOB_WITH_GPU, OLD_GLIBC } from '../support/machines.js';

const PROGRAM = `import('./dist/kernels/webgpu/adapter.js').then(async ({ gpuAbsence, openGpu }) => {
  const said = (error) => error.message + '. ' + error.remedy;
  const absence = await gpuAbsence();
  console.log(JSON.stringify({ auto: absence ? said(absence) : 'GPU', byName: await openGpu().then(({ name }) => name, said) }));
})`;

const ONE = { files: ['/dev/nvidia0', '/dev/nvidiactl', '/dev/dri/renderD128'], adapter: 'card' };
const TWO = { files: ['/dev/nvidia0', '/dev/nvidia1'], adapter: 'card' };
const BROKEN = { ...ONE, adapter: undefined };
const WITH_GPU = /^GPU$/;

/** The machine, the reason of `auto`, and the outcome of a back end asked for by name if that differs. */
const MACHINES = {
  'a working GPU': [ONE, WITH_GPU, /^card$/],
  'no GPU': [{ files: ['/dev/dri/card0'] }, /^no hardware GPU was found\./, /^llvmpipe$/],
  'no GPU and no emulator': [{ driver: 'none' }, /^no hardware GPU was found\./, /no WebGPU adapter.*Mesa's EGL/],
  'an old glibc': [{ ...ONE, loadError: OLD_GLIBC }, /glibc is older than 2\.34 .*GLIBC_2\.34.*container/],
  'an old glibc and no GPU': [{ loadError: OLD_GLIBC }, /older than 2\.34.*nor has this machine/, /older than 2\.34/],
  'an old libstdc++': [{ ...ONE, loadError: "libstdc++.so.6: version `GLIBCXX_3.4.30' not found" }, /GCC 12/],
  'an old macOS': [
    {
      platform: 'darwin',
      loadError: 'dlopen(dawn.node, 0x0001): Symbol not found: _OBJC_CLASS_$_MTLLogStateDescriptor',
    },
    /macOS is too old.*macOS 15/,
  ],
  'a German Windows with no VC++ runtime': [
    { platform: 'win32', loadError: 'Das angegebene Modul wurde nicht gefunden.\r\ndawn.node' },
    /Visual C\+\+ runtime is missing.*Redistributable/,
  ],
  'a POWER processor': [{ ...ONE, arch: 'ppc64' }, /no binary for this platform.*linux-ppc64/],
  'no package webgpu': [{ ...ONE, uninstalled: true }, /not installed.*Install linesweep again/],
  'a driver that crashes': [{ ...ONE, driver: 'crashes' }, /probe .* crashed \(SIGSEGV\)\. Update the GPU's driver/],
  'a driver that hangs': [{ ...ONE, driver: 'hangs' }, /probe .* timed out after 20 s\. Update the GPU's driver/],
  'no Vulkan driver': [BROKEN, /\/dev\/nvidia0\), but no Vulkan driver serves it.*NVIDIA's Vulkan/, /^llvmpipe$/],
  'no driver and no emulator': [{ files: ['/dev/dri/renderD128'], driver: 'none' }, /no Vulkan driver.*Mesa's Vulkan/],
  'no right to the GPU': [{ denied: ['/dev/dri/renderD128'] }, /may not open.*renderD128.*group/, /^llvmpipe$/],

  'a job with the only GPU': [{ ...ONE, env: JOB_WITH_GPU }, WITH_GPU, /^card$/],
  'a job confined to its GPU': [{ ...ONE, denied: ['/dev/nvidia1'], env: JOB_WITH_GPU }, WITH_GPU, /^card$/],
  'a job whose GPU has no driver': [{ ...BROKEN, env: JOB_WITH_GPU }, /gave this job 1 GPU.*no Vulkan driver/],
  'a job to which Vulkan offers an emulator': [
    { ...ONE, adapter: 'llvmpipe', env: { ...JOB_WITH_GPU, LINESWEEP_ADAPTER: 'hardware' } },
    /gave this job 1 GPU.*no Vulkan driver/,
  ],
  'a job whose GPU is not there': [{ env: JOB_WITH_GPU }, /gave this job 1 GPU.*nor a device file/],
  'a job that names an emulator': [
    { ...TWO, env: { ...JOB_WITH_GPU, LINESWEEP_ADAPTER: 'llvmpipe' } },
    /LINESWEEP_ADAPTER is llvmpipe/,
    /^llvmpipe$/,
  ],
  "a job that can open another's GPU": [{ ...TWO, env: JOB_WITH_GPU }, /can open 2 .*another job's.*ConstrainDevices/],
  'a job with no GPU, on a node with one': [{ ...ONE, env: JOB }, /gave this job no GPU.*--gres=gpu:1/],
  'a job with no GPU, on a node with none': [{ env: JOB }, /^no hardware GPU was found\./, /^llvmpipe$/],
  'a job that may take any GPU': [{ ...TWO, env: { ...JOB, LINESWEEP_ADAPTER: 'any-gpu' } }, WITH_GPU, /^card$/],
};

test.concurrent.each(Object.entries(MACHINES))('%s', async (_, [machine, auto, byName = auto]) => {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, ['-e', PROGRAM], {
    env: environmentOf(machine),
  });
  expect({ ...JSON.parse(stdout), stderr }).toEqual({
    auto: expect.stringMatching(auto),
    byName: expect.stringMatching(byName),
    stderr: '',
  });
});

afterEach(() => vi.unstubAllEnvs());

test.each([
  [{ CUDA_VISIBLE_DEVICES: '0' }, undefined],
  [JOB, 0],
  [{ ...JOB, CUDA_VISIBLE_DEVICES: 'NoDevFiles', ROCR_VISIBLE_DEVICES: '-1', SLURM_GPUS_ON_NODE: '0' }, 0],
  [{ ...JOB, SLURM_JOB_GPUS: '0' }, 1],
  [{ ...JOB, SLURM_GPUS_ON_NODE: '4' }, 4],
  [{ ...JOB, SLURM_JOB_GPUS: '0,1,2', SLURM_STEP_GPUS: '1,2' }, 2],
  [{ ...JOB, SLURM_GPUS_ON_NODE: '4', ROCR_VISIBLE_DEVICES: '3' }, 1],
  [{ SLURM_JOBID: '7', CUDA_VISIBLE_DEVICES: 'GPU-5f1c,MIG-09ab' }, 2],
])('the allocation in %o is %s', (env, gpus) => {
  for (const [name, value] of Object.entries(environmentOf({ env }))) vi.stubEnv(name, value);
  expect(gpuAllocation()?.gpus).toBe(gpus);
});
