import type { DeviceBuffer, Layout } from '../backend.js';
import type { RowVisitor } from '../expr/evaluate.js';
import { type Triple, volume } from '../space.js';
import type { Device } from './device.js';
import { extentOf, type Store } from './driver.js';

/** Planes in a store, which is exchanged for another whenever a kernel writes them. */
export class GpuJsBuffer implements DeviceBuffer {
  readonly shape: Triple;
  readonly planes: number;
  store: Store;

  constructor(
    private readonly device: Device,
    layout: Layout,
  ) {
    this.shape = layout.shape;
    this.planes = layout.planes;
    this.store = device.create(extentOf(layout));
  }

  replace(store: Store): void {
    this.device.recycle(this.store);
    this.store = store;
  }

  write(produce: (accept: RowVisitor) => void): void {
    const { texels, width } = this.store;
    const floats = new Float32Array(texels * width);
    let done = 0;
    produce((rows) => {
      for (let plane = 0; plane < this.planes; plane++) {
        const first = this.startOf(plane) + done * width;
        for (let k = 0; k < rows[plane].length; k++) floats[first + k * width] = rows[plane][k];
      }
      done += rows[0].length;
    });
    this.store.write(floats);
  }

  async read(): Promise<Float32Array[]> {
    const { width } = this.store;
    const floats = await this.store.read();
    return Array.from({ length: this.planes }, (_, plane) => {
      const first = this.startOf(plane);
      return new Float32Array(volume(this.shape)).map((_, node) => floats[first + node * width]);
    });
  }

  private startOf(plane: number): number {
    const { width } = this.store;
    return (plane - (plane % width)) * volume(this.shape) + (plane % width);
  }
}
