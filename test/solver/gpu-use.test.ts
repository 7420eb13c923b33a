// What can be counted of the GPU's use, since it cannot be timed on a software adapter.
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { BackendError } from '../../kernels/backend.js';
import * as z from '../../kernels/expr/complex.js';
import * as r from '../../kernels/expr/real.js';
import * as adapter from '../../kernels/webgpu/adapter.js';
import * as webgpu from '../../kernels/webgpu/backend.js';
import { probeDawn } from '../../kernels/webgpu/dawn.js';
import { partition } from '../../kernels/webgpu/partition.js';
import * as work from '../../kernels/webgpu/work.js';
import { createSimulation, solve } from '../../src/index.js';
import { gpuTest, SWIFTSHADER, swiftShaderTest } from '../support/devices.js';
import { axis, difference, freeBeam } from '../support/models.js';
import { periodicSweep } from '../support/sweeps.js';

const beam = (points, time, solver = {}) => ({ ...freeBeam(points, points, time), solver });

afterEach(() => vi.restoreAllMocks().unstubAllEnvs());

gpuTest('fixed steps are submitted in batches, create nothing, and read back only when they end', async () => {
  const simulation = await createSimulation(beam(24, { steps: 400 }, { backend: 'webgpu' }));
  await simulation.advance({ steps: 20 });
  const { device } = await adapter.openGpu();
  const [buffers, groups, encoders] = ['createBuffer', 'createBindGroup', 'createCommandEncoder'].map((name) =>
    vi.spyOn(device, name),
  );
  const readbacks = vi.spyOn((await import('webgpu')).globals.GPUBuffer.prototype, 'mapAsync');
  // Time stands still, so neither the batches nor the periodic check depend on the speed of this machine.
  vi.spyOn(performance, 'now').mockReturnValue(performance.now());
  await simulation.advance({ steps: 300 });
  expect([buffers.mock.calls.length, groups.mock.calls.length]).toEqual([0, 0]);
  expect(readbacks).not.toHaveBeenCalled();
  expect(encoders.mock.calls.length).toBeLessThan(7);
  expect(encoders.mock.calls.length).toBeGreaterThan(0);
  await simulation.advance();
  expect(readbacks).toHaveBeenCalledOnce();
  simulation.dispose();
});

gpuTest("the tests run on the adapter asked for, within WebGPU's default limits", async () => {
  const { name, device } = await adapter.openGpu();
  const { limits } = device;
  expect(name).toContain(process.env.LINESWEEP_ADAPTER?.replace('hardware', '') ?? '');
  expect(limits.maxStorageBuffersPerShaderStage).toBe(8);
  expect(limits.maxStorageBufferBindingSize).toBe(2 ** 27);
  expect(limits.maxComputeWorkgroupStorageSize).toBe(2 ** 14);
  expect(limits.maxComputeInvocationsPerWorkgroup).toBeLessThanOrEqual(256);
});

const reaction = {
  grid: { x: axis(0, 1, 40), y: axis(0, 1, 70) },
  equations: 'u_t = laplace(u) + u*(1 - u)',
  initial: { u: 'sin(pi*x)*sin(pi*y)' },
  boundary: { all: 'u = 0' },
  time: { to: 1, rtol: 1e-4 },
  solver: { backend: 'webgpu' },
};

for (const [name, model] of Object.entries({ reaction, beam: beam(24, { to: 5, rtol: 1e-4 }, reaction.solver) })) {
  gpuTest(`a step under error control reads back once, and creates nothing: ${name}`, async () => {
    const simulation = await createSimulation(model);
    await simulation.advance({ steps: 4 });
    const { device } = await adapter.openGpu();
    const { GPUBuffer } = (await import('webgpu')).globals;
    const attempts = async () => {
      const { steps, rejected } = (await simulation.result()).summary;
      return steps + rejected;
    };
    const before = await attempts();
    const spies = [
      vi.spyOn(GPUBuffer.prototype, 'mapAsync'),
      vi.spyOn(device, 'createBuffer'),
      vi.spyOn(device, 'createBindGroup'),
    ];
    vi.spyOn(performance, 'now').mockReturnValue(performance.now());
    await simulation.advance({ steps: 10 });
    const counts = spies.map(({ mock }) => mock.calls.length);
    expect(counts).toEqual([(await attempts()) - before, 0, 0]);
    simulation.dispose();
  });
}

describe('the watchdog', () => {
  /** The workgroups of each submission that `launch` makes. Nothing is run. */
  async function submissionsOf(backend, launch) {
    const { device } = await adapter.openGpu();
    const { GPUComputePassEncoder } = (await import('webgpu')).globals;
    const groups = [0];
    vi.spyOn(GPUComputePassEncoder.prototype, 'dispatchWorkgroups').mockImplementation((x, y) => {
      groups[groups.length - 1] += x * y;
    });
    vi.spyOn(device.queue, 'submit').mockImplementation(() => groups.push(0));
    launch();
    await backend.finish();
    backend.dispose();
    return groups;
  }
  const largestShare = (groups) => Math.max(...groups) / groups.reduce((a, b) => a + b);
  const layout = { shape: [1, 4096, 4096], planes: 1 };

  gpuTest('many sweeps of a large grid are submitted a few at a time', async () => {
    const backend = await webgpu.openWebGpu(layout.shape);
    const sweep = await periodicSweep(backend, layout, 1, 1, z.load('u', 1));
    const u = backend.allocate(layout);
    const groups = await submissionsOf(backend, () => Array.from({ length: 100 }, () => sweep({ u })));
    // A sweep moves 20 bytes a node at most, and a slow GPU 12 GB a second. The watchdog waits for 2 s.
    expect((largestShare(groups) * 100 * 20 * 4096 ** 2) / 12e9).toBeLessThan(0.2);
  });

  gpuTest('one launch of a long expression is cut into several submissions', async () => {
    const backend = await webgpu.openWebGpu(layout.shape);
    const rounds = 500;
    const value = Array.from({ length: rounds }).reduce((x) => r.sub(r.mul(x, x), r.load('u')), r.load('u'));
    const map = await backend.map({ label: 'test', buffers: { u: layout }, output: 'u', values: [value] });
    const u = backend.allocate(layout);
    const groups = await submissionsOf(backend, () => map({ u }));
    expect((largestShare(groups) * 2 * rounds * 4096 ** 2) / 5e10).toBeLessThan(0.2);
  });

  gpuTest('launches that are cut up give the same answer', async () => {
    const model = { ...reaction, time: { to: 0.05, rtol: 1e-4 } };
    const { device } = await adapter.openGpu();
    const submit = vi.spyOn(device.queue, 'submit');
    const whole = await solve(model);
    const submissions = submit.mock.calls.length;
    vi.spyOn(work, 'workOf').mockReturnValue(work.WORK_PER_SUBMISSION / 500);
    const cut = await solve(model);
    expect(submit.mock.calls.length).toBeGreaterThan(10 * submissions);
    expect(cut.summary.steps).toEqual(whole.summary.steps);
    expect(difference(cut, whole)).toBeLessThan(1e-6);
  });
});

test('one line of a million nodes keeps 32,768 threads busy', () => {
  expect(partition([1, 1, 2 ** 20], 2, { node: 14, joint: 14, kept: 14 }, 256).pieces).toBe(32768);
});

test('any partition fits the default limits, and puts eight neighbouring threads on neighbouring addresses', () => {
  const size = fc.integer({ min: 8, max: 5000 });
  const fits = (shape, along, values, limit) => {
    const { threads, pieces, linesPerTeam, groupsPerTeam, staged, rows } = partition(
      shape,
      along,
      { node: values, joint: values, kept: values },
      limit,
    );
    expect(threads).toBeLessThanOrEqual(limit);
    expect(4 * threads * (staged + 1) * values).toBeLessThanOrEqual(16384);
    expect(pieces * linesPerTeam).toBe(threads * groupsPerTeam);
    expect(pieces * rows).toBeGreaterThanOrEqual(shape[along]);
    expect(along === 2 ? staged : linesPerTeam).toBeGreaterThanOrEqual(8);
  };
  const shapes = fc.tuple(fc.constant(1), size, size);
  fc.assert(
    fc.property(shapes, fc.constantFrom(1, 2), fc.integer({ min: 1, max: 8 }), fc.constantFrom(128, 256), fits),
    { seed: 4 },
  );
});

describe('auto', () => {
  const withHardware = (present) => vi.spyOn(adapter, 'hasHardwareGpu').mockResolvedValue(present);

  gpuTest('takes a hardware GPU for a large grid', async () => {
    withHardware(true);
    expect((await solve(beam(512, { steps: 1 }))).summary).toMatchObject({ backend: 'webgpu', precision: 'f32' });
  });

  test.each([
    [false, beam(512, { steps: 1 }), /no hardware GPU/],
    [true, beam(64, { steps: 1 }), /too few lines/],
    [true, beam(512, { steps: 1 }, { precision: 'f64' }), /no f64/],
    [true, beam(512, { rtol: 1e-8 }), /cannot be trusted to meet rtol/],
  ])('otherwise takes cpu in f64, and says why (%#)', async (present, model, reason) => {
    withHardware(present);
    const simulation = await createSimulation(model);
    expect((await simulation.result()).summary).toMatchObject({
      backend: 'cpu',
      precision: 'f64',
      notes: expect.arrayContaining([expect.stringMatching(reason)]),
      warnings: [],
    });
    simulation.dispose();
  });

  test('falls back when the GPU fails to open, where a back end asked for by name fails', async () => {
    withHardware(true);
    vi.spyOn(webgpu, 'openWebGpu').mockRejectedValue(new BackendError('unavailable', 'Dawn did not load', 'Use cpu.'));
    expect((await solve(beam(512, { steps: 1 }))).summary).toMatchObject({
      backend: 'cpu',
      notes: expect.arrayContaining([expect.stringMatching(/Dawn did not load/)]),
    });
    await expect(solve(beam(512, { steps: 1 }, { backend: 'webgpu' }))).rejects.toMatchObject({ name: 'RunError' });
  });

  const focus = {
    beam: {
      wavelength: '1 um',
      window: '1 mm',
      points: 512,
      source: { type: 'gaussian', waist: '0.1 mm' },
      path: [{ type: 'space', length: '1 um' }],
      samples: 2,
    },
  };

  test.each([beam(512, { steps: 1 }), focus])(
    'warns if that leaves the GPU of a Slurm job idle (%#)',
    async (model) => {
      withHardware(true);
      vi.stubEnv('SLURM_JOB_ID', '7').stubEnv('SLURM_JOB_GPUS', '0');
      vi.spyOn(webgpu, 'openWebGpu').mockRejectedValue(new BackendError('failed', 'the GPU was lost', 'Try again.'));
      expect((await solve(model)).summary.warnings).toEqual([expect.stringMatching(/idle.*GPU was lost\. Try again/)]);
    },
  );

  swiftShaderTest('learns from a child process what the first adapter is', async () => {
    vi.stubEnv('VK_ICD_FILENAMES', SWIFTSHADER);
    const found = await probeDawn({});
    expect(found).toMatchObject({ architecture: 'swiftshader', isFallbackAdapter: true });
  });

  gpuTest('never counts a software adapter as hardware', async () => {
    const { name, software } = await adapter.openGpu();
    if (/llvmpipe|swiftshader/i.test(name)) expect(software).toBe(true);
    expect((await solve(beam(8, { steps: 1 }, { backend: 'webgpu' }))).summary).toMatchObject({
      adapter: name,
      software,
    });
  });
});
