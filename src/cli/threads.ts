import { slurmAllocation } from '../../kernels/allocation.js';
import { counted } from '../errors.js';
import { sourceOf } from '../model/source.js';
import type { Model } from '../model/types.js';
import { say } from './report.js';

/** No more are used than Slurm has allocated. That changes no result, so the command goes on. */
export function tellExcess(place: string, wanted: number): void {
  const { cpus } = slurmAllocation();
  if (wanted <= cpus) return;
  const cause = `this needs ${wanted} CPUs, and is cut down to the ${counted(cpus, 'CPU')} that Slurm has allocated`;
  say(`warning: ${place}: ${cause}. Lower it, or ask Slurm for more with --cpus-per-task=${wanted}.`);
}

export function tellExcessThreads(model: Model): void {
  const { threads, backend } = model.solver ?? {};
  if (typeof threads !== 'number' || backend === 'webgpu' || backend === 'gpujs') return;
  const { file, key } = sourceOf(model).error(['solver', 'threads'], '', '').place;
  tellExcess(file?.startsWith('--') ? file : key, threads);
}
