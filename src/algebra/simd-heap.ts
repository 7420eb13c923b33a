// Memory for the few loops of a Newton iteration that gain severalfold from WebAssembly SIMD.
import { Simd } from '../../kernels/cpu/simd.js';
import { FunctionBuilder, MAX_PAGES, PAGE_BYTES } from '../../kernels/cpu/wasm.js';

export const F64 = new Simd('f64');

/** Shorter vectors do not repay a memory of their own. */
const SHORTEST = 48;

const modules = new Map<string, WebAssembly.Module>();

export type Kernel = (task: number) => void;

export class SimdHeap {
  private used = 0;
  private readonly kernels = new Map<string, Kernel>();

  /** For `capacity` numbers in vectors of `size`. Undefined where plain loops, which give the same answers, are to run. */
  static create(size: number, capacity: number): SimdHeap | undefined {
    const pages = Math.ceil((8 * capacity) / PAGE_BYTES);
    if (size < SHORTEST || pages > MAX_PAGES / 2) return undefined;
    return new SimdHeap(new WebAssembly.Memory({ initial: pages, maximum: pages }));
  }

  private constructor(private readonly memory: WebAssembly.Memory) {}

  /** Zeros, from the start of a cache line: each array takes up to 7 numbers more. */
  allocate(length: number): Float64Array {
    const array = new Float64Array(this.memory.buffer, 8 * this.used, length);
    this.used += 8 * Math.ceil(length / 8);
    return array;
  }

  /** `key` must decide all that `write` emits. A kernel is given the address of its arguments. */
  kernel(key: string, write: (builder: FunctionBuilder) => void): Kernel {
    let module = modules.get(key);
    if (!module) {
      const builder = new FunctionBuilder();
      write(builder);
      module = new WebAssembly.Module(builder.assemble(false));
      modules.set(key, module);
    }
    const kernel =
      this.kernels.get(key) ??
      (new WebAssembly.Instance(module, { env: { memory: this.memory } }).exports.run as Kernel);
    this.kernels.set(key, kernel);
    return kernel;
  }
}

/** The same bytes, for addresses and counts. */
export const integersOf = (array: Float64Array): Int32Array =>
  new Int32Array(array.buffer, array.byteOffset, 2 * array.length);
