// The GPUs that Slurm gave this job. Vulkan ignores CUDA_VISIBLE_DEVICES, Slurm confines no devices by default, and
// Dawn cannot tell like GPUs apart. So a job takes a GPU only if all those that it can open are its own.
import { BackendError } from '../backend.js';
import { inNode } from '../platform.js';
import type { DeviceFiles } from './device-files.js';

interface GpuAllocation {
  readonly gpus: number;
  /** The variable that says so, with its value. */
  readonly source?: string;
}

const COUNTS = ['SLURM_GPUS_ON_NODE'];
/** The last two are narrower where Slurm binds GPUs to tasks, and are all that a job with a shard of a GPU has. */
const LISTS = ['SLURM_STEP_GPUS', 'SLURM_JOB_GPUS', 'CUDA_VISIBLE_DEVICES', 'ROCR_VISIBLE_DEVICES'];

/** An entry is an index or a UUID. "NoDevFiles" and "-1" stand for none. */
const lengthOf = (list: string): number => list.split(',').filter((id) => /^\s*(\d|GPU-|MIG-)/.test(id)).length;

/** Undefined outside a Slurm job. */
export function gpuAllocation(): GpuAllocation | undefined {
  if (!inNode || !(process.env.SLURM_JOB_ID || process.env.SLURM_JOBID)) return undefined;
  const stated = [...COUNTS, ...LISTS].map((name) => {
    const value = process.env[name] ?? '';
    return { gpus: COUNTS.includes(name) ? Number(value) : lengthOf(value), source: `${name}=${value}` };
  });
  return stated.filter(({ gpus }) => gpus > 0).sort((a, b) => a.gpus - b.gpus)[0] ?? { gpus: 0 };
}

export const hasAllocatedGpu = (): boolean => (gpuAllocation()?.gpus ?? 0) > 0;

export function describeAllocation({ gpus, source }: GpuAllocation): string {
  return `Slurm gave this job ${gpus === 0 ? 'no GPU' : `${gpus} GPU${gpus > 1 ? 's' : ''} (${source})`}`;
}

/** Why the first GPU that Dawn finds might be another job's. */
export function allocationObstacle({ usable }: DeviceFiles): BackendError | undefined {
  const allocation = gpuAllocation();
  if (!allocation || (allocation.gpus > 0 && usable.length <= allocation.gpus)) return undefined;
  const given = describeAllocation(allocation);
  const override = 'If no other job uses these GPUs, set LINESWEEP_ADAPTER=any-gpu.';
  if (allocation.gpus === 0)
    return new BackendError(
      'unavailable',
      given,
      `Ask for one with --gpus 1 or --gres=gpu:1, or use --backend cpu. ${override}`,
    );
  return new BackendError(
    'unavailable',
    `${given}, but it can open ${usable.length} (${usable.join(', ')}), and Vulkan might pick another job's`,
    `Ask for all ${usable.length}, or have the cluster set ConstrainDevices=yes in cgroup.conf. ${override}`,
  );
}
