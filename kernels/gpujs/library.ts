// Loads gpu.js and builds its kernels.
//
// Left to itself, a kernel either overwrites one output of its own or allocates a new one at each launch. Ours are
// told where to write, through fields that gpu.js does not document: hence the exact version in package.json.
import { BackendError } from '../backend.js';
import type { StrictFunction } from '../strict-math.js';
import type { Program } from './driver.js';

export interface GpuJsKernel {
  build(...args: unknown[]): unknown;
  run(...args: unknown[]): unknown;
  destroy(forgetCanvas: boolean): void;
}

export interface DawnKernel extends GpuJsKernel {
  outputBuffer: Pick<GPUBuffer, 'size'> | null;
  bindGroupDirty: boolean;
}

export interface WebGlKernel extends GpuJsKernel {
  texture: { texture: WebGLTexture | null } | null;
  program: WebGLProgram;
}

export interface Instance {
  createKernel(source: string, settings: object): { kernel: GpuJsKernel };
}

type KernelClass<Kernel> = new (...args: never[]) => Kernel;

/** The part of gpu.js that is used here. Its own declarations leave most of it out. */
export interface Library {
  GPU: new (settings: object) => Instance;
  WebGPUKernel: KernelClass<DawnKernel>;
  WebGL2Kernel: KernelClass<WebGlKernel>;
  WebGPUContext: { acquire(): Promise<{ device: GPUDevice }> };
  WebGPUBufferResult: new (settings: object) => object;
  Texture: new (settings: object) => { texture: WebGLTexture };
  utils: { closestSquareDimensions(texels: number): Int32Array };
}

/** Returns what undoes any change to a global. */
export function preserveGlobal(name: string): () => void {
  const before = Object.getOwnPropertyDescriptor(globalThis, name);
  return () => (before ? Object.defineProperty(globalThis, name, before) : Reflect.deleteProperty(globalThis, name));
}

let loaded: Promise<Library> | undefined;

async function load(): Promise<Library> {
  // In a page, gpu.js takes over the name of WebGPU's interface GPU.
  const restore = preserveGlobal('GPU');
  try {
    return (await import('gpu.js')).default as unknown as Library;
  } catch (error) {
    loaded = undefined;
    const cause = `the package gpu.js did not load: ${(error as Error).message.split('\n')[0]}`;
    throw new BackendError('unavailable', cause, 'Install it again, or use another back end.');
  } finally {
    restore();
  }
}

export function loadLibrary(): Promise<Library> {
  loaded ??= load();
  return loaded;
}

export function buildFailure({ label }: Program, error: unknown): BackendError {
  if (error instanceof BackendError) return error;
  // The rest of the message is the whole shader.
  const reason = String((error as Error).message)
    .split('\n', 2)
    .join(' ');
  return new BackendError('failed', `gpu.js could not build the kernel "${label}": ${reason}`, 'Use another back end.');
}

/** A kernel of the given class, not yet built. It is an error for gpu.js to pick its CPU mode, now or when building. */
export function createKernel<Kernel extends GpuJsKernel>(
  instance: Instance,
  expected: KernelClass<Kernel>,
  program: Program,
  inputTypes: readonly string[],
  natives: readonly StrictFunction[],
): Kernel {
  const refuse = (reason?: string | null): never => {
    const cause = `gpu.js dropped to its CPU mode for the kernel "${program.label}"${reason ? `: ${reason}` : ''}`;
    throw new BackendError('unavailable', cause, 'Use the cpu back end, which is far faster than that mode.');
  };
  const { texels, width } = program.output;
  const { kernel } = instance.createKernel(program.source, {
    output: [texels],
    argumentTypes: [...inputTypes, ...Array(program.numbers).fill('Float')],
    returnType: width === 1 ? 'Number' : `Array(${width})`,
    functions: program.helpers.map((source) => ({
      source,
      settings: { argumentTypes: ['Number'], returnType: 'Number' },
    })),
    nativeFunctions: natives.map(({ name, parameters, source }) => ({
      name,
      source,
      argumentTypes: Object.fromEntries(parameters.map((parameter) => [parameter, 'Number'])),
      returnType: 'Number',
    })),
    pipeline: true,
    precision: 'single',
    // Otherwise WebGL's precision follows the size of the output, down to half floats.
    tactic: 'precision',
    fixIntegerDivisionAccuracy: false,
    onRequestFallback(this: { fallbackReason: string | null }): never {
      return refuse(this.fallbackReason);
    },
  });
  return kernel instanceof expected ? kernel : refuse();
}
