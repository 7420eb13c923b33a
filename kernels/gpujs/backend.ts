// gpu.js kernels in f32: its WebGPU mode on Dawn in Node, and its WebGL 2 mode in a browser.
import {
  type Backend,
  BackendError,
  type DeviceBuffer,
  type Kernel,
  type Layout,
  type MapDescription,
  type ReduceDescription,
  type Reduction,
  type SweepDescription,
} from '../backend.js';
import { type Block, mapEntries } from '../expr/block.js';
import { type Complex, mapParts } from '../expr/complex.js';
import { Hoister } from '../hoist.js';
import { inNode } from '../platform.js';
import { type Triple, volume } from '../space.js';
import { GpuJsBuffer } from './buffer.js';
import { openDawn } from './dawn.js';
import { Device } from './device.js';
import { type Driver, SMALLER_GRID } from './driver.js';
import { loadLibrary } from './library.js';
import { LinePasses } from './line-passes.js';
import { mapPass } from './map.js';
import { OperandBinder } from './operands.js';
import { MOST_NODES } from './position.js';
import { Reductions } from './reduce.js';
import { isSharedByLines, sharedSweep } from './shared-sweep.js';
import { varyingSweep } from './varying-sweep.js';
import { openWebGl } from './webgl.js';

class GpuJsBackend implements Backend {
  readonly name = 'gpujs';
  readonly precision = 'f32';
  readonly adapter: string;
  readonly software: boolean;
  private readonly device: Device;
  private readonly binder: OperandBinder;
  private readonly reductions: Reductions;

  constructor(
    readonly shape: Triple,
    driver: Driver,
  ) {
    this.adapter = driver.adapter;
    this.software = driver.software;
    this.device = new Device(driver, shape);
    this.binder = new OperandBinder(this.device);
    this.reductions = new Reductions(this.device);
  }

  allocate(layout: Layout): DeviceBuffer {
    return new GpuJsBuffer(this.device, layout);
  }

  async map(map: MapDescription): Promise<Kernel> {
    const hoister = new Hoister(this.shape, 'f32');
    const values = map.values.map(hoister.lower);
    const operands = this.binder.bind(map.buffers, hoister);
    const launch = await this.device.compile(mapPass(this.shape, { ...map, values }, operands.placements));
    return (bound, scalars) =>
      (bound[map.output] as GpuJsBuffer).replace(launch(operands.stores(bound), operands.numbers(scalars)));
  }

  async sweep(sweep: SweepDescription): Promise<Kernel> {
    const hoister = new Hoister(this.shape, 'f32');
    const isShared = isSharedByLines(sweep, this.shape);
    const entry = (value: Complex): Complex => mapParts(value, hoister.lower);
    const matrix = (value: Block): Block => (isShared ? value : mapEntries(value, entry));
    const lowered: SweepDescription = {
      ...sweep,
      lower: matrix(sweep.lower),
      upper: matrix(sweep.upper),
      rowSum: matrix(sweep.rowSum),
      rhs: sweep.rhs.map(entry),
      result: sweep.result.map(hoister.lower),
    };
    const passes = new LinePasses(this.device, lowered, this.binder.bind(sweep.buffers, hoister));
    return isShared ? sharedSweep(passes) : varyingSweep(passes);
  }

  async reduce(reduce: ReduceDescription): Promise<Reduction> {
    const hoister = new Hoister(this.shape, 'f32');
    const value = hoister.lower(reduce.value);
    return this.reductions.compile({ ...reduce, value }, this.binder.bind(reduce.buffers, hoister));
  }

  finish(): Promise<void> {
    return this.device.driver.finish();
  }

  dispose(): void {
    this.device.driver.dispose();
  }
}

export async function openGpuJs(shape: Triple): Promise<Backend> {
  if (volume(shape) > MOST_NODES) {
    const cause = `gpu.js cannot tell the nodes apart: it numbers them in f32, which is exact up to ${MOST_NODES}`;
    throw new BackendError('capacity', cause, SMALLER_GRID);
  }
  const library = await loadLibrary();
  return new GpuJsBackend(shape, inNode ? await openDawn(library) : openWebGl(library));
}
