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

export async function coreCount(): Promise<number> {
  return inNode ? (await nodeModule('node:os')).availableParallelism() : (navigator.hardwareConcurrency ?? 1);
}

/** The memory of this machine or container in bytes; unlimited where a page cannot tell. */
export async function hostMemory(): Promise<number> {
  if (!inNode) return Number.POSITIVE_INFINITY;
  return Math.min((await nodeModule('node:os')).totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
}
