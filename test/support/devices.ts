import { existsSync } from 'node:fs';
import { test, vi } from 'vitest';
import { openCpu } from '../../kernels/cpu/backend.js';
import { openGpuJs } from '../../kernels/gpujs/backend.js';
import { openGpu } from '../../kernels/webgpu/adapter.js';
import { openWebGpu } from '../../kernels/webgpu/backend.js';
import { testNeeding } from './needs.js';

/** The tests' device has only WebGPU's default limits, whatever the adapter offers. */
async function openWithDefaultLimits() {
  const { prototype } = (await import('webgpu')).globals.GPUAdapter;
  const { requestDevice } = prototype;
  prototype.requestDevice = function (descriptor) {
    // The default is 256, but 128 in the compatibility mode that llvmpipe needs.
    const { maxComputeInvocationsPerWorkgroup, maxComputeWorkgroupSizeX } = descriptor?.requiredLimits ?? {};
    const requiredLimits = { maxComputeInvocationsPerWorkgroup, maxComputeWorkgroupSizeX };
    return requestDevice.call(this, { ...descriptor, requiredLimits });
  };
  await openGpu();
}

export const gpuTest = testNeeding(
  await openWithDefaultLimits().then(
    () => undefined,
    (error) => error.message,
  ),
);

/** Until the mocks are restored, every shader passes through `rewrite`. */
export async function rewriteShaders(rewrite) {
  const { device } = await openGpu();
  const { createShaderModule } = Object.getPrototypeOf(device);
  vi.spyOn(device, 'createShaderModule').mockImplementation((descriptor) =>
    createShaderModule.call(device, { ...descriptor, code: rewrite(descriptor.code) }),
  );
}

export const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';
export const swiftShaderTest = testNeeding(
  existsSync(SWIFTSHADER) ? undefined : "SwiftShader (from Debian's chromium) is not installed",
);

export const CPU64 = {
  name: 'cpu f64',
  test,
  epsilon: 2 ** -52,
  solver: { backend: 'cpu', precision: 'f64' },
  open: (shape) => openCpu(shape, 'f64'),
};
export const CPU32 = {
  name: 'cpu f32',
  test,
  epsilon: 2 ** -23,
  solver: { backend: 'cpu', precision: 'f32' },
  open: (shape) => openCpu(shape, 'f32'),
};
export const WEBGPU = {
  name: 'webgpu',
  test: gpuTest,
  epsilon: 2 ** -23,
  solver: { backend: 'webgpu' },
  open: openWebGpu,
};
export const GPUJS = { ...WEBGPU, name: 'gpujs', solver: { backend: 'gpujs' }, open: openGpuJs };

export const DEVICES = [CPU64, CPU32, WEBGPU];
