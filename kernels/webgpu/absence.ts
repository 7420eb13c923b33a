// Why a Dawn that runs offers no hardware GPU.
import { BackendError } from '../backend.js';
import { describeAllocation, gpuAllocation } from './allocation.js';
import type { DeviceFiles } from './device-files.js';

/** Nothing is amiss, and nothing can be mended. */
export const NO_GPU = new BackendError('unavailable', 'no hardware GPU was found', 'Use the cpu back end.');

const DRIVER_LISTS = ['VK_DRIVER_FILES', 'VK_ICD_FILENAMES'];

/** Unless the user names a driver, looking for a device file spares loading them all. */
export function mayHaveHardware({ present }: DeviceFiles): boolean {
  return process.platform !== 'linux' || present.length > 0 || DRIVER_LISTS.some((name) => process.env[name]);
}

function faultOf({ present, usable, denied }: DeviceFiles): [cause: string, remedy: string] | undefined {
  if (present.length === 0) return undefined;
  if (usable.length === 0 && denied.length > 0) {
    const remedy = 'Join the group that owns the file, usually render or video';
    return [`this process may not open the GPU's device file (${denied.join(', ')})`, remedy];
  }
  const list = DRIVER_LISTS.find((name) => process.env[name]);
  const driver = present[0].includes('nvidia')
    ? "NVIDIA's Vulkan driver, which a compute-only install leaves out"
    : "Mesa's Vulkan drivers";
  return [
    `there is a GPU (${usable[0] ?? present[0]}), but no Vulkan driver serves it`,
    list
      ? `Unset ${list}, or name the GPU's driver in it`
      : `Install the Vulkan loader (libvulkan.so.1) and ${driver}, until vulkaninfo lists the GPU`,
  ];
}

export function missingHardware(files: DeviceFiles): BackendError {
  const allocation = gpuAllocation();
  const given = allocation?.gpus ? `${describeAllocation(allocation)}; ` : '';
  const fault = faultOf(files);
  if (!fault && !given) return NO_GPU;
  const [cause, remedy] = fault ?? [
    'no hardware GPU was found, nor a device file of one',
    "Have the node's GPU and Vulkan drivers checked; in a container, pass the GPU in",
  ];
  return new BackendError('unavailable', given + cause, `${remedy}, or use --backend cpu.`);
}
