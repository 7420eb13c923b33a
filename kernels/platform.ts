import { slurmAllocation } from './allocation.js';

export const inNode: boolean = typeof process === 'object' && typeof process.versions?.node === 'string';

interface NodeModules {
  'node:child_process': typeof import('node:child_process');
  'node:fs': typeof import('node:fs');
  'node:fs/promises': typeof import('node:fs/promises');
  'node:module': typeof import('node:module');
  'node:os': typeof import('node:os');
  'node:path': typeof import('node:path');
  'node:url': typeof import('node:url');
  'node:worker_threads': typeof import('node:worker_threads');
  webgpu: { create(flags: string[]): GPU };
}

/** Loads a module that only Node has, by a name that browser bundlers leave alone. */
export function nodeModule<Name extends keyof NodeModules>(name: Name): Promise<NodeModules[Name]> {
  return import(/* @vite-ignore */ /* webpackIgnore: true */ name);
}

/** The cores of this machine, container or Slurm job. */
export async function coreCount(): Promise<number> {
  if (!inNode) return navigator.hardwareConcurrency ?? 1;
  return Math.min((await nodeModule('node:os')).availableParallelism(), slurmAllocation().cpus);
}

/** The memory of this machine, container or Slurm job in bytes; unlimited where a page cannot tell. */
export async function hostMemory(): Promise<number> {
  if (!inNode) return Number.POSITIVE_INFINITY;
  const container = process.constrainedMemory() || Number.POSITIVE_INFINITY;
  return Math.min((await nodeModule('node:os')).totalmem(), container, slurmAllocation().memoryBytes);
}
