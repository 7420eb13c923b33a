import type { DeviceBuffer, Layout } from '../backend.js';
import type { RowVisitor } from '../expr/evaluate.js';
import { roundUp, type Triple, volume } from '../space.js';
import type { Queue } from './queue.js';

const UPLOAD_FLOATS = 1 << 20;

export const floatsOf = ({ shape, planes }: Layout): number => volume(shape) * planes;

/** Planes one after another, each in C order. Tables share one `storage`, each from its own `start`. */
export class GpuBuffer implements DeviceBuffer {
  readonly shape: Triple;
  readonly planes: number;

  constructor(
    private readonly queue: Queue,
    layout: Layout,
    readonly storage: GPUBuffer = queue.storage(4 * floatsOf(layout)),
    readonly start = 0,
  ) {
    this.shape = layout.shape;
    this.planes = layout.planes;
  }

  get device(): GPUDevice {
    return this.queue.device;
  }

  write(produce: (accept: RowVisitor) => void): void {
    const [nodes, length] = [volume(this.shape), this.shape[2]];
    const capacity = Math.min(nodes, Math.ceil(UPLOAD_FLOATS / length) * length);
    const chunks = Array.from({ length: this.planes }, () => new Float32Array(capacity));
    let [sent, held] = [0, 0];
    produce((rows) => {
      for (const [plane, chunk] of chunks.entries()) chunk.set(rows[plane], held);
      held += length;
      if (held < capacity && sent + held < nodes) return;
      for (const [plane, chunk] of chunks.entries()) {
        this.queue.write(this.storage, this.start + plane * nodes + sent, chunk.subarray(0, held));
      }
      [sent, held] = [sent + held, 0];
    });
  }

  async read(): Promise<Float32Array[]> {
    const nodes = volume(this.shape);
    const planes: Float32Array[] = [];
    for (let plane = 0; plane < this.planes; plane++) {
      planes.push(await this.queue.download(this.storage, this.start + plane * nodes, nodes));
    }
    return planes;
  }
}

/** A table along one axis with four planes to a vec4, so that a shader fetches them in one access. */
export class PackedTable implements Pick<DeviceBuffer, 'write'> {
  readonly start = 0;
  readonly shape: Triple;
  readonly planes: number;
  readonly storage: GPUBuffer;
  private readonly values: Float32Array<ArrayBuffer>;

  constructor(
    private readonly queue: Queue,
    layout: Layout,
  ) {
    this.shape = layout.shape;
    this.planes = roundUp(layout.planes, 4);
    this.values = new Float32Array(floatsOf(this));
    this.storage = queue.storage(this.values.byteLength);
  }

  write(produce: (accept: RowVisitor) => void): void {
    const [nodes, length] = [volume(this.shape), this.shape[2]];
    let done = 0;
    produce((rows) => {
      for (let plane = 0; plane < rows.length; plane++) {
        const first = 4 * ((plane >> 2) * nodes + done) + (plane & 3);
        for (let k = 0; k < length; k++) this.values[first + 4 * k] = rows[plane][k];
      }
      done += length;
    });
    this.queue.write(this.storage, 0, this.values);
  }
}
