// gpu.js in its WebGPU mode, on the device that the webgpu back end uses.
import { BackendError, formatBytes } from '../backend.js';
import { strictFunctions, wgsl } from '../strict-math.js';
import { openGpu } from '../webgpu/adapter.js';
import { Queue } from '../webgpu/queue.js';
import type { Driver, Extent, Store } from './driver.js';
import { buildFailure, createKernel, type DawnKernel, type Library, preserveGlobal } from './library.js';

interface DawnStore extends Store {
  readonly buffer: GPUBuffer;
  /** What gpu.js takes for the pipelined result of an earlier kernel. */
  readonly handle: object;
}

/** In the names that gpu.js gives to an argument and to functions. */
const NATIVES = strictFunctions(wgsl('bitcast<u32>(params.user_zero)', 'fn_'));

const bytesOf = ({ texels, width }: Extent): number => 4 * texels * width;

/** gpu.js looks for its device in `navigator.gpu`, which is there only while `action` runs. */
function offering<T>(device: GPUDevice, action: () => T): T {
  const restore = preserveGlobal('navigator');
  const adapter = { limits: device.limits, requestDevice: async (): Promise<GPUDevice> => device };
  const value = { gpu: { requestAdapter: async (): Promise<object> => adapter } };
  Object.defineProperty(globalThis, 'navigator', { value, configurable: true });
  try {
    return action();
  } finally {
    restore();
  }
}

export async function openDawn(library: Library): Promise<Driver> {
  const { device, name, software } = await openGpu();
  const instance = offering(device, () => new library.GPU({ mode: 'webgpu' }));
  const context = await offering(device, () => library.WebGPUContext.acquire());
  if (context.device !== device) {
    const cause = 'gpu.js already has a WebGPU device from other code in this process';
    throw new BackendError('unavailable', cause, 'Use the webgpu back end.');
  }
  const queue = new Queue(device);
  const kernels: DawnKernel[] = [];
  return {
    adapter: name,
    software,
    readsTexels: false,
    mostInputs: device.limits.maxStorageBuffersPerShaderStage - 1,

    obstacle(extent) {
      if (bytesOf(extent) <= queue.bindingLimit) return undefined;
      return `a buffer of ${formatBytes(bytesOf(extent))}, and this adapter binds at most ${formatBytes(queue.bindingLimit)}`;
    },

    create(extent): DawnStore {
      const buffer = queue.storage(bytesOf(extent));
      return {
        ...extent,
        buffer,
        // gpu.js takes no vectors as arguments here, so it is shown rows of one texel.
        handle: new library.WebGPUBufferResult({ buffer, context, output: [extent.width, 1, extent.texels] }),
        write: (floats) => queue.write(buffer, 0, floats),
        read: () => queue.download(buffer, 0, extent.texels * extent.width),
      };
    },

    async compile(program) {
      const types = program.inputs.map(() => 'WebGPUBuffer');
      const kernel = createKernel(instance, library.WebGPUKernel, program, types, NATIVES);
      kernels.push(kernel);
      // Seeing an output that is large enough, it allocates none.
      kernel.outputBuffer = { size: bytesOf(program.output) };
      try {
        await kernel.build(...program.inputs, ...Array(program.numbers).fill(0));
      } catch (error) {
        throw buildFailure(program, error);
      }
      return (target, inputs, numbers) => {
        kernel.outputBuffer = (target as DawnStore).buffer;
        kernel.bindGroupDirty = true;
        queue.guarded(() => kernel.run(...inputs.map((input) => (input as DawnStore).handle), ...numbers));
      };
    },

    finish: () => queue.finish(),

    dispose() {
      for (const kernel of kernels.splice(0)) {
        kernel.outputBuffer = null;
        kernel.destroy(true);
      }
      queue.dispose();
    },
  };
}
