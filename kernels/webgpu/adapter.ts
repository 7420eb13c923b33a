// Finds a WebGPU adapter: the browser's own, or Dawn's in Node.
import { BackendError } from '../backend.js';
import { inNode, nodeModule } from '../platform.js';
import { mayHaveHardware, missingHardware, NO_GPU } from './absence.js';
import { allocationObstacle, gpuAllocation, hasAllocatedGpu } from './allocation.js';
import { type AdapterFacts, type Dawn, loadDawn, probeDawn } from './dawn.js';
import { deviceFiles } from './device-files.js';

export interface Gpu {
  readonly device: GPUDevice;
  readonly name: string;
  readonly software: boolean;
}

interface Route {
  readonly flags: string[];
  readonly options: GPURequestAdapterOptions;
  readonly environment: Record<string, string | undefined>;
}

const HARDWARE: GPURequestAdapterOptions = { powerPreference: 'high-performance' };
/** No kernel reads workgroup memory before writing it, and on SwiftShader clearing it takes longer than a sweep. */
const NO_ZEROING = 'enable-dawn-features=disable_workgroup_init';
const SWIFTSHADER_MANIFESTS = ['/usr/lib/chromium', '/usr/lib64/chromium-browser', '/opt/google/chrome'].map(
  (folder) => `${folder}/vk_swiftshader_icd.json`,
);

/** Dawn frees a device with the instance that made it, so instances are never let go. */
const instances: GPU[] = [];
let opened: Promise<Gpu> | undefined;

/** llvmpipe does not call itself a fallback: only its name shows what it is. */
export function isEmulator(name: string): boolean {
  return /llvmpipe|lavapipe|softpipe|swiftshader|basic.render|software|\bwarp\b/i.test(name);
}

function describe(info: AdapterFacts): Omit<Gpu, 'device'> {
  const name = [...new Set([info.vendor, info.architecture, info.device])].filter(Boolean).join(' ').replace(/-$/, '');
  const emulator = isEmulator(`${name} ${info.description}`);
  return { name: name || info.description || 'unnamed adapter', software: emulator || info.isFallbackAdapter };
}

const ADAPTERS = ['hardware', 'any-gpu', 'llvmpipe', 'swiftshader'] as const;

function wantedAdapter(): (typeof ADAPTERS)[number] | undefined {
  const wanted = process.env.LINESWEEP_ADAPTER;
  const known = ADAPTERS.find((name) => name === wanted);
  if (known || !wanted) return known;
  throw new BackendError('unavailable', `LINESWEEP_ADAPTER is "${wanted}"`, `Use one of ${ADAPTERS.join(', ')}.`);
}

async function dawnRoute(name: (typeof ADAPTERS)[number]): Promise<Route> {
  if (name === 'llvmpipe') {
    // Left to itself, EGL takes a GPU if it has a driver for one, and in a job that may be another's.
    const environment = { EGL_PLATFORM: 'surfaceless', LIBGL_ALWAYS_SOFTWARE: gpuAllocation() && '1' };
    return { flags: ['backend=opengles'], options: { featureLevel: 'compatibility' }, environment };
  }
  if (name !== 'swiftshader') return { flags: [], options: HARDWARE, environment: {} };
  const { existsSync } = await nodeModule('node:fs');
  const manifest = SWIFTSHADER_MANIFESTS.find((path) => existsSync(path));
  return { flags: ['backend=vulkan'], options: {}, environment: { VK_ICD_FILENAMES: manifest } };
}

async function adapterOn(dawn: Dawn, { flags, options, environment }: Route): Promise<GPUAdapter | null> {
  const added = Object.keys(environment).filter((name) => environment[name] && process.env[name] === undefined);
  for (const name of added) process.env[name] = environment[name];
  const instance = dawn.create([...flags, NO_ZEROING]);
  instances.push(instance);
  const adapter = await instance.requestAdapter(options).catch(() => null);
  // They would be taken for the user's own when the failure is explained.
  if (!adapter) for (const name of added) delete process.env[name];
  return adapter;
}

async function dawnAdapter(): Promise<GPUAdapter> {
  const wanted = wantedAdapter();
  // What crashed or hung the probe would do the same to this process.
  const absence = wanted ? undefined : await gpuAbsence();
  if (absence?.kind === 'failed') throw absence;
  const dawn = await loadDawn();
  const files = await deviceFiles();
  const isSoftwareWanted = wanted === 'llvmpipe' || wanted === 'swiftshader';
  const barred = wanted === 'any-gpu' ? undefined : allocationObstacle(files);
  // A job that was given a GPU gets that or an error.
  const needsHardware = hasAllocatedGpu() && !isSoftwareWanted;
  if (barred && !isSoftwareWanted && (files.present.length > 0 || wanted)) throw barred;
  const inTurn = [
    ...(!barred && mayHaveHardware(files) ? (['hardware'] as const) : []),
    ...(needsHardware ? [] : (['llvmpipe', 'swiftshader'] as const)),
  ];
  for (const name of wanted ? [wanted] : inTurn) {
    const adapter = await adapterOn(dawn, await dawnRoute(name));
    const isAllowed = adapter && (describe(adapter.info).software ? !needsHardware : !barred);
    if (isAllowed) return adapter;
  }
  if (needsHardware) throw missingHardware(files);
  const { message, remedy } = isSoftwareWanted
    ? { message: `LINESWEEP_ADAPTER asks for ${wanted}`, remedy: 'Install it, or unset that variable.' }
    : missingHardware(files);
  const software = wanted ? '' : " Mesa's EGL would give a software adapter.";
  throw new BackendError('unavailable', `no WebGPU adapter was found: ${message}`, remedy + software);
}

async function browserAdapter(): Promise<GPUAdapter | null> {
  return (await navigator.gpu?.requestAdapter(HARDWARE)) ?? null;
}

async function open(): Promise<Gpu> {
  const adapter = await (inNode ? dawnAdapter() : browserAdapter());
  if (!adapter) {
    const remedy = 'Use the cpu back end, or a browser with WebGPU.';
    throw new BackendError('unavailable', 'no WebGPU adapter was found', remedy);
  }
  const { limits } = adapter;
  const device = await adapter.requestDevice({
    requiredLimits: {
      maxBufferSize: limits.maxBufferSize,
      maxStorageBufferBindingSize: limits.maxStorageBufferBindingSize,
      maxStorageBuffersPerShaderStage: limits.maxStorageBuffersPerShaderStage,
      maxComputeInvocationsPerWorkgroup: Math.min(256, limits.maxComputeInvocationsPerWorkgroup),
      maxComputeWorkgroupSizeX: Math.min(256, limits.maxComputeWorkgroupSizeX),
    },
  });
  void device.lost.then(() => {
    opened = undefined;
  });
  return { device, ...describe(adapter.info) };
}

/** The best adapter there is, software included. One device serves every run. */
export function openGpu(): Promise<Gpu> {
  opened ??= open().catch((error) => {
    opened = undefined;
    throw error;
  });
  return opened;
}

async function requireHardware(): Promise<void> {
  if (!inNode) {
    const adapter = await browserAdapter().catch(() => null);
    if (!adapter || describe(adapter.info).software) throw NO_GPU;
    return;
  }
  const wanted = wantedAdapter();
  if (wanted === 'llvmpipe' || wanted === 'swiftshader') {
    const cause = `LINESWEEP_ADAPTER is ${wanted}, which is no hardware GPU`;
    throw new BackendError('unavailable', cause, 'Unset it to look for one.');
  }
  const files = await deviceFiles();
  if (!mayHaveHardware(files)) {
    // A login node has no GPU, and is where one learns whether Dawn will load on the others.
    await probeDawn().catch((error: Error) => {
      error.message += "; nor has this machine a GPU's device file";
      throw error;
    });
    throw missingHardware(files);
  }
  const barred = wanted !== 'any-gpu' && allocationObstacle(files);
  if (barred) throw barred;
  const found = await probeDawn(HARDWARE);
  if (!found || describe(found).software) throw missingHardware(files);
}

let probed: Promise<BackendError | undefined> | undefined;

/** Why there is no hardware GPU to use, if there is none. Never throws and never prints. */
export function gpuAbsence(): Promise<BackendError | undefined> {
  probed ??= requireHardware().then(
    () => undefined,
    (error: Error) =>
      error instanceof BackendError
        ? error
        : new BackendError(
            'unavailable',
            `the probe for a GPU could not start (${error.message})`,
            'Try --backend webgpu.',
          ),
  );
  return probed;
}

export const hasHardwareGpu = async (): Promise<boolean> => !(await gpuAbsence());
