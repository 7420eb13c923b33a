// What can be counted of the GPU's use, since it cannot be timed on a software adapter.
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { BackendError } from '../../kernels/backend.js';
import * as adapter from '../../kernels/webgpu/adapter.js';
import * as webgpu from '../../kernels/webgpu/backend.js';
import { partition } from '../../kernels/webgpu/partition.js';
import { createSimulation, solve } from '../../src/index.js';
import { gpuTest, SWIFTSHADER, swiftShaderTest } from '../support/devices.js';
import { axis } from '../support/models.js';

const beam = (points, time, solver = {}) => ({
  grid: { x: axis(-4, 4, points), y: axis(-4, 4, points) },
  equations: 'u_t = i*laplace(u)',
  initial: { u: 'exp(-x^2 - y^2)' },
  boundary: { all: 'u = 0' },
  time: { to: 1e-4, ...time },
  solver,
});

afterEach(() => vi.restoreAllMocks());

gpuTest('fixed steps create no buffer to read back into and no bind group, and are submitted in batches', async () => {
  const simulation = await createSimulation(beam(24, { steps: 400 }, { backend: 'webgpu' }));
  await simulation.advance({ steps: 20 });
  const { device } = await adapter.openGpu();
  const [buffers, groups, encoders] = ['createBuffer', 'createBindGroup', 'createCommandEncoder'].map((name) =>
    vi.spyOn(device, name),
  );
  // Time stands still, so neither the batches nor the periodic check depend on the speed of this machine.
  vi.spyOn(performance, 'now').mockReturnValue(performance.now());
  await simulation.advance({ steps: 300 });
  expect([buffers.mock.calls.length, groups.mock.calls.length]).toEqual([0, 0]);
  expect(encoders.mock.calls.length).toBeLessThan(7);
  expect(encoders.mock.calls.length).toBeGreaterThan(0);
  simulation.dispose();
});

test('a 1024² sweep keeps 32,768 threads busy along either axis, and so does one line of a million nodes', () => {
  for (const along of [1, 2]) {
    const { lines, pieces } = partition([1, 1024, 1024], along, { node: 2, joint: 8, kept: 2 }, 256);
    expect(lines * pieces).toBeGreaterThanOrEqual(32768);
  }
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

  swiftShaderTest('learns from a child process what the first adapter is', async () => {
    vi.stubEnv('VK_ICD_FILENAMES', SWIFTSHADER).stubEnv('LINESWEEP_ADAPTER', '');
    const found = await adapter.probeDawn();
    vi.unstubAllEnvs();
    expect(found).toEqual({ name: expect.stringMatching(/swiftshader/), software: true });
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
