// Finds a WebGPU adapter: the browser's own, or Dawn's in Node.
import { BackendError } from '../backend.js';
import { inNode, nodeModule } from '../platform.js';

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

function describe(info: GPUAdapterInfo): Omit<Gpu, 'device'> {
  const name = [...new Set([info.vendor, info.architecture, info.device])].filter(Boolean).join(' ').replace(/-$/, '');
  const emulator = isEmulator(`${name} ${info.description}`);
  return { name: name || info.description || 'unnamed adapter', software: emulator || info.isFallbackAdapter };
}

/** On Linux a GPU has a device file. Unless the user names a driver, looking for one spares loading them all. */
async function mayHaveHardware(): Promise<boolean> {
  const { existsSync } = await nodeModule('node:fs');
  if (process.platform !== 'linux' || process.env.VK_ICD_FILENAMES) return true;
  return ['/dev/dri', '/dev/nvidiactl', '/dev/dxg'].some((path) => existsSync(path));
}

async function dawnRoutes(): Promise<Route[]> {
  const { existsSync } = await nodeModule('node:fs');
  const manifest = process.env.VK_ICD_FILENAMES ?? SWIFTSHADER_MANIFESTS.find((path) => existsSync(path));
  const routes: Record<string, Route> = {
    hardware: { flags: [], options: HARDWARE, environment: {} },
    llvmpipe: {
      flags: ['backend=opengles'],
      options: { featureLevel: 'compatibility' },
      environment: { EGL_PLATFORM: 'surfaceless' },
    },
    swiftshader: { flags: ['backend=vulkan'], options: {}, environment: { VK_ICD_FILENAMES: manifest } },
  };
  const wanted = process.env.LINESWEEP_ADAPTER;
  if (!wanted) return Object.values(routes).slice((await mayHaveHardware()) ? 0 : 1);
  if (Object.hasOwn(routes, wanted)) return [routes[wanted]];
  throw new BackendError(
    'unavailable',
    `LINESWEEP_ADAPTER is "${wanted}"`,
    `Use one of ${Object.keys(routes).join(', ')}.`,
  );
}

async function dawnAdapter(): Promise<GPUAdapter | null> {
  const dawn = await nodeModule('webgpu').catch((error: Error) => {
    const cause = `Dawn (the package webgpu) did not load: ${error.message.split('\n')[0]}`;
    throw new BackendError('unavailable', cause, 'Use --backend cpu.');
  });
  for (const { flags, options, environment } of await dawnRoutes()) {
    for (const [name, value] of Object.entries(environment)) if (value) process.env[name] ??= value;
    const instance = dawn.create([...flags, NO_ZEROING]);
    instances.push(instance);
    const adapter = await instance.requestAdapter(options).catch(() => null);
    if (adapter) return adapter;
  }
  return null;
}

async function browserAdapter(): Promise<GPUAdapter | null> {
  return (await navigator.gpu?.requestAdapter(HARDWARE)) ?? null;
}

async function open(): Promise<Gpu> {
  const adapter = await (inNode ? dawnAdapter() : browserAdapter());
  if (!adapter) {
    const remedy = inNode
      ? "Use --backend cpu, or install a GPU driver (Mesa's EGL gives a software adapter)."
      : 'Use the cpu back end, or a browser with WebGPU.';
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

const PROBE = `import(process.argv[1]).then(async ({ create }) => {
  globalThis.instance = create([]);
  const { vendor, architecture, device, description, isFallbackAdapter } = (await instance.requestAdapter(${JSON.stringify(HARDWARE)})).info;
  console.log(JSON.stringify({ vendor, architecture, device, description, isFallbackAdapter }));
})`;

/** Dawn's first adapter, asked for in a child process: drivers print to standard error, and may crash or hang. */
export async function probeDawn(): Promise<Omit<Gpu, 'device'> | undefined> {
  if ((process.env.LINESWEEP_ADAPTER || 'hardware') !== 'hardware' || !(await mayHaveHardware())) return undefined;
  const [{ execFile }, { createRequire }, { pathToFileURL }] = await Promise.all([
    nodeModule('node:child_process'),
    nodeModule('node:module'),
    nodeModule('node:url'),
  ]);
  const dawn = pathToFileURL(createRequire(import.meta.url).resolve('webgpu')).href;
  const printed = await new Promise<string>((resolve) => {
    execFile(process.execPath, ['-e', PROBE, dawn], { timeout: 20000 }, (_, stdout) => resolve(stdout));
  });
  const info = printed.match(/^\{.*\}/m);
  return info ? describe(JSON.parse(info[0])) : undefined;
}

let probed: Promise<boolean> | undefined;

/** Never throws and never prints. */
export function hasHardwareGpu(): Promise<boolean> {
  const probeBrowser = async (): Promise<Omit<Gpu, 'device'> | undefined> => {
    const adapter = await browserAdapter();
    return adapter ? describe(adapter.info) : undefined;
  };
  probed ??= (inNode ? probeDawn() : probeBrowser()).then(
    (found) => found?.software === false,
    () => false,
  );
  return probed;
}
