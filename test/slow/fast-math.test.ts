// Whole runs and `doctor`, with the real shaders rewritten as Metal's compiler may rewrite them.
import { expect, vi } from 'vitest';
import { doctor } from '../../src/cli/doctor.js';
import { solve } from '../../src/index.js';
import { GPUJS, gpuTest, rewriteShaders, WEBGPU } from '../support/devices.js';
import { fastMath, unprotectedFastMath } from '../support/fast-math.js';
import { axis, difference } from '../support/models.js';

const fine = {
  grid: { x: axis(0, 1, 12000), y: axis(0, 1, 4, true) },
  equations: 'u_t = i*laplace(u)',
  initial: { u: 'sin(pi*x)' },
  boundary: { all: 'u = 0' },
  time: { to: 0.01, steps: 4 },
};

/** The root has no value once u is negative, and max must not hide that. */
const undefinedLater = {
  grid: { x: axis(0, 1, 8, true) },
  equations: 'u_t = u_xx - 1 - max(sqrt(u), 2)',
  initial: { u: '1' },
  time: { to: 1, steps: 10 },
};

for (const { name, test, solver } of [WEBGPU, GPUJS]) {
  test(`${name}: a fine grid keeps its accuracy, and loses it without the protection`, async () => {
    const exact = await solve({ ...fine, solver: { backend: 'cpu' } });
    await rewriteShaders(fastMath);
    expect(difference(await solve({ ...fine, solver }), exact)).toBeLessThan(5e-7);
    await rewriteShaders(unprotectedFastMath);
    expect(difference(await solve({ ...fine, solver }), exact)).toBeGreaterThan(5e-6);
  });

  test(`${name}: a NaN stops the run as on the CPU, and goes unseen without the protection`, async () => {
    const failure = await solve({ ...undefinedLater, solver: { backend: 'cpu' } }).catch((error) => error);
    await rewriteShaders(fastMath);
    await expect(solve({ ...undefinedLater, solver })).rejects.toMatchObject({ name: 'RunError', time: failure.time });
    await rewriteShaders(unprotectedFastMath);
    expect((await solve({ ...undefinedLater, solver })).summary.time.reached).toBe(1);
  });
}

gpuTest('doctor fails both GPU back ends under a compiler that sees through the protection', async () => {
  await rewriteShaders(unprotectedFastMath);
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  await doctor({ json: true });
  const [{ checks }, { exitCode }] = [JSON.parse(write.mock.lastCall[0]), process];
  process.exitCode = undefined;
  expect([exitCode, ...checks.map(({ status }) => status)]).toEqual([1, 'ok', 'ok', 'failed', 'failed']);
  for (const { detail } of checks.slice(2)) expect(detail).toMatch(/fine grid loses accuracy.*misses a NaN\. Use/);
});
