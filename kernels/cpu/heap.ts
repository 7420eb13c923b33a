// The one WebAssembly memory that all threads share, and the buffers in it.
import { JOB_MEMORY } from '../allocation.js';
import {
  BackendError,
  BYTES,
  type DeviceBuffer,
  type DirectView,
  type FloatArray,
  formatBytes,
  type Layout,
  type Precision,
} from '../backend.js';
import type { RowVisitor } from '../expr/evaluate.js';
import { type Triple, triple, volume } from '../space.js';
import { MAX_PAGES, PAGE_BYTES } from './wasm.js';

export const CACHE_LINE = 64;

/** The start of memory holds the thread pool's counters, then the arguments of the current launch. */
export const ARGUMENTS_ADDRESS = 1024;
export const UNIFORMS_ADDRESS = 8192;

export interface ByteLayout {
  /** 0 along an axis that broadcasts. */
  readonly strides: Triple;
  readonly planeBytes: number;
}

/** Whole cache lines, and an odd number of them: strides near a power of two would all fall in a few cache sets. */
export function padded(bytes: number): number {
  const lines = Math.ceil(bytes / CACHE_LINE);
  return CACHE_LINE * (lines > 4 && lines % 2 === 0 ? lines + 1 : lines);
}

export function byteLayout(shape: Triple, precision: Precision): ByteLayout {
  const sizes = [0, 0, 0, BYTES[precision]];
  for (const axis of [2, 1, 0]) sizes[axis] = shape[axis] > 1 ? padded(shape[axis] * sizes[axis + 1]) : sizes[axis + 1];
  return { strides: triple((axis) => (shape[axis] > 1 ? sizes[axis + 1] : 0)), planeBytes: padded(sizes[0]) };
}

interface LaunchArea {
  readonly integers: Uint32Array;
  readonly uniforms: FloatArray;
}

export class Heap {
  readonly memory: WebAssembly.Memory;
  private end = PAGE_BYTES;
  private readonly areas = new Map<number, LaunchArea>();

  constructor(
    readonly precision: Precision,
    readonly shared: boolean,
    private readonly limit: number,
    /** The memory of the Slurm job, if that is what sets the limit. */
    private readonly jobBytes?: number,
  ) {
    this.limit = Math.max(0, Math.min(limit, MAX_PAGES * PAGE_BYTES));
    this.memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared });
  }

  /** The address of fresh, zeroed bytes. */
  reserve(bytes: number): number {
    const address = this.end;
    // A partial vector may read a little past its buffer.
    const end = address + padded(bytes) + CACHE_LINE;
    const refuse = (why: string, start = 'Use'): never => {
      const cause = `the run needs at least ${formatBytes(end)} of memory, ${why}`;
      const remedy = `${start} fewer points${this.precision === 'f64' ? ', or precision f32' : ''}.`;
      throw new BackendError('capacity', cause, remedy);
    };
    if (end > this.limit) {
      const room = `and the cpu back end has ${formatBytes(this.limit)}`;
      if (!this.jobBytes || end > MAX_PAGES * PAGE_BYTES) refuse(`${room} here`);
      else refuse(`${room} of ${JOB_MEMORY}, ${formatBytes(this.jobBytes)}`, 'Ask Slurm for more with --mem, or use');
    }
    try {
      this.memory.grow(Math.ceil(end / PAGE_BYTES) - this.memory.buffer.byteLength / PAGE_BYTES);
    } catch {
      refuse('which the system refused');
    }
    this.end = end;
    // Growing detaches views of memory that is not shared.
    this.areas.clear();
    return address;
  }

  /** Where the arguments of a launch go: in the first page, or in one that is laid out like it. */
  launchArea(page: number): LaunchArea {
    const area = this.areas.get(page) ?? {
      integers: new Uint32Array(
        this.memory.buffer,
        page + ARGUMENTS_ADDRESS,
        (UNIFORMS_ADDRESS - ARGUMENTS_ADDRESS) / 4,
      ),
      uniforms: this.floats(page + UNIFORMS_ADDRESS, (PAGE_BYTES - UNIFORMS_ADDRESS) / BYTES[this.precision]),
    };
    this.areas.set(page, area);
    return area;
  }

  floats(address: number, count: number): FloatArray {
    return new (this.precision === 'f32' ? Float32Array : Float64Array)(this.memory.buffer, address, count);
  }
}

export class CpuBuffer implements DeviceBuffer {
  readonly shape: Triple;
  readonly planes: number;
  readonly address: number;
  private readonly bytes: ByteLayout;
  private view?: DirectView;

  constructor(
    private readonly heap: Heap,
    layout: Layout,
  ) {
    this.shape = layout.shape;
    this.planes = layout.planes;
    this.bytes = byteLayout(layout.shape, heap.precision);
    this.address = heap.reserve(this.planes * this.bytes.planeBytes);
  }

  write(produce: (accept: RowVisitor) => void): void {
    const planes = this.views();
    produce((rows, i, j) => {
      for (let plane = 0; plane < planes.length; plane++) planes[plane].set(rows[plane], this.rowStart(i, j));
    });
  }

  async read(): Promise<FloatArray[]> {
    const [slabs, rows, length] = this.shape;
    return this.views().map((plane) => {
      const copy = new (plane instanceof Float32Array ? Float32Array : Float64Array)(volume(this.shape));
      for (let row = 0; row < slabs * rows; row++) {
        const start = this.rowStart(Math.floor(row / rows), row % rows);
        copy.set(plane.subarray(start, start + length), row * length);
      }
      return copy;
    });
  }

  direct(): DirectView {
    // A view of memory that has since grown is empty.
    if (!this.view?.planes[0].length) {
      const strides = triple((axis) => this.bytes.strides[axis] / BYTES[this.heap.precision]);
      this.view = { planes: this.views(), strides };
    }
    return this.view;
  }

  private views(): FloatArray[] {
    const { planeBytes } = this.bytes;
    return Array.from({ length: this.planes }, (_, plane) =>
      this.heap.floats(this.address + plane * planeBytes, planeBytes / BYTES[this.heap.precision]),
    );
  }

  private rowStart(i: number, j: number): number {
    return (i * this.bytes.strides[0] + j * this.bytes.strides[1]) / BYTES[this.heap.precision];
  }
}
