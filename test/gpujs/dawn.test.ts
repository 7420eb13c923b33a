// gpu.js in Node. The properties of its kernels are in kernels/backends.test.ts.
import { execFileSync } from 'node:child_process';
import { afterEach, expect, test, vi } from 'vitest';
import { openCpu } from '../../kernels/cpu/backend.js';
import { openGpuJs } from '../../kernels/gpujs/backend.js';
import { loadLibrary } from '../../kernels/gpujs/library.js';
import { openGpu } from '../../kernels/webgpu/adapter.js';
import { createSimulation, solve } from '../../src/index.js';
import { gpuTest } from '../support/devices.js';
import { difference } from '../support/models.js';
import { beam, heat } from './models.js';
import { largestGap, WORKLOAD_SHAPE, workload } from './workload.js';

afterEach(() => vi.restoreAllMocks());

gpuTest('gpu.js is loaded only when used, and leaves no navigator behind', async () => {
  // In a process of its own, since other tests load it.
  const program = `import { createRequire } from 'node:module';
    import { solve } from 'linesweep';
    const require = createRequire(process.cwd() + '/');
    const before = globalThis.navigator;
    for (const model of ${JSON.stringify([beam(1, 'auto', 8), beam(1, 'gpujs', 8)])}) {
      await solve(model);
      console.log([require.resolve('gpu.js') in require.cache, globalThis.navigator === before].join());
    }`;
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', program], { encoding: 'utf8' });
  expect(printed).toBe('false,true\ntrue,true\n');
});

gpuTest('the kernels of a coupled step agree with f64', async () => {
  const [cpu, gpujs] = [await openCpu(WORKLOAD_SHAPE, 'f64'), await openGpuJs(WORKLOAD_SHAPE)];
  const [expected, found] = [await workload(cpu), await workload(gpujs)];
  for (const backend of [cpu, gpujs]) backend.dispose();
  expect(largestGap(expected.results, found.results)).toBeLessThan(1e-5);
  expect(found.noticedNaN).toBe(true);
});

for (const [name, model] of Object.entries({ heat, beam })) {
  gpuTest(`${name}: fixed steps agree with f64, soon create nothing, and free every buffer`, async () => {
    const { device, name: adapter, software } = await openGpu();
    const [create, shaders] = [device.createBuffer.bind(device), vi.spyOn(device, 'createShaderModule')];
    const live = new Set();
    const buffers = vi.spyOn(device, 'createBuffer').mockImplementation((descriptor) => {
      const buffer = create(descriptor);
      const destroy = buffer.destroy.bind(buffer);
      live.add(buffer);
      buffer.destroy = () => live.delete(buffer) && destroy();
      return buffer;
    });
    const counts = () => [buffers, shaders].map(({ mock }) => mock.calls.length);
    // With time standing still, the check that is due every few seconds reads nothing back.
    vi.spyOn(performance, 'now').mockReturnValue(performance.now());
    const simulation = await createSimulation(model(100, 'gpujs'));
    await simulation.advance({ steps: 20 });
    const early = counts();
    await simulation.advance({ steps: 79 });
    expect(counts()).toEqual(early);
    await simulation.advance();
    const result = await simulation.result();
    expect(live.size).toBeGreaterThan(0);
    simulation.dispose();
    expect(live.size).toBe(0);
    expect(result.summary).toMatchObject({ backend: 'gpujs', precision: 'f32', adapter, software });
    expect(difference(result, await solve(model(100, 'cpu')))).toBeLessThan(1e-4);
    expect(shaders.mock.calls.map(([{ code }]) => code).join()).not.toMatch(/warmth|conductivity|sweep/);
  });
}

gpuTest("a drop to gpu.js's CPU mode is an error", async () => {
  const { GPU, CPUKernel } = await loadLibrary();
  vi.spyOn(GPU.prototype, 'chooseKernel').mockImplementation(function () {
    this.Kernel = CPUKernel;
  });
  await expect(solve(beam(1, 'gpujs', 8))).rejects.toThrow(/gpu\.js dropped to its CPU mode/);
});

test('too many nodes, and f64, are refused', async () => {
  await expect(solve(beam(1, 'gpujs', 5000))).rejects.toThrow(/with 5000 × 5003 nodes, .* exact up to 16777216/);
  const solver = { backend: 'gpujs', precision: 'f64' };
  await expect(solve({ ...beam(1), solver })).rejects.toThrow(/the gpujs back end has no f64/);
});
