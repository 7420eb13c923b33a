// Looks at a field on a WebGPU device. Its picture stays on the device; only a survey and single values come back.

import { stridesOf, type Triple, volume } from '../../../kernels/space.js';
import type { GpuBuffer } from '../../../kernels/webgpu/buffer.js';
import { COLOUR_MAPS } from '../colours.js';
import { type Pair, QUANTITIES, type Quantity, type ViewChoice } from '../protocol.js';
import { Easel, LOOK_BYTES, RESULT_BYTES } from './easel.js';
import {
  type Cut,
  cutPatch,
  type FieldReader,
  type FieldSource,
  mapSize,
  offsetOf,
  type Patch,
  type Shading,
  type Survey,
  wholePatch,
} from './field.js';
import { LINE, MAP, SURVEY_GROUPS } from './shaders.js';

const easels = new WeakMap<GPUDevice, Easel>();

export class DeviceReader implements FieldReader {
  private readonly easel: Easel;
  private readonly strides: Triple;
  /** Where the real part starts, and how much further on the imaginary part does; 0 for a real field. */
  private readonly start: number;
  private readonly toImaginary: number;

  constructor(
    private readonly source: FieldSource,
    private readonly buffer: GpuBuffer,
  ) {
    const { device, shape } = buffer;
    if (!easels.has(device)) easels.set(device, new Easel(device));
    this.easel = easels.get(device) as Easel;
    this.strides = stridesOf(shape);
    this.start = buffer.start + source.plane * volume(shape);
    this.toImaginary = source.isComplex ? volume(shape) : 0;
  }

  async survey(quantity: Quantity, weights: readonly Float64Array[]): Promise<Survey> {
    const { easel } = this;
    // Each axis is scaled to about 1, which keeps the product inside the range of f32.
    const scales = weights.map((sizes) => sizes[sizes.length >> 1]);
    const table = easel.table('weights', weights, () =>
      Float32Array.from(weights.flatMap((sizes, slot) => Array.from(sizes, (size) => size / scales[slot]))),
    );
    this.describe(wholePatch(this.source.box, this.strides), { quantity });
    const bytes = await easel.download(RESULT_BYTES, (encoder, staging) => {
      const pass = encoder.beginComputePass();
      pass.setPipeline(easel.surveyor);
      pass.setBindGroup(0, this.bind(easel.surveyor, [table, easel.results]));
      pass.dispatchWorkgroups(SURVEY_GROUPS);
      pass.end();
      encoder.copyBufferToBuffer(easel.results, 0, staging, 0, RESULT_BYTES);
    });
    const [lows, highs, sums] = [0, 1, 2].map((part) => new Float32Array(bytes).filter((_, at) => at % 4 === part));
    const total = sums.reduce((a, b) => a + b) * scales.reduce((a, b) => a * b);
    return { low: Math.min(...lows), high: Math.max(...highs), total };
  }

  async valuesAt(nodes: readonly Triple[]): Promise<Pair[]> {
    if (nodes.length === 0) return [];
    const parts = this.toImaginary ? [0, this.toImaginary] : [0];
    const bytes = await this.easel.download(8 * nodes.length, (encoder, staging) => {
      for (const [at, node] of nodes.entries()) {
        for (const [part, further] of parts.entries()) {
          const offset = this.start + further + offsetOf(node, this.strides);
          encoder.copyBufferToBuffer(this.buffer.storage, 4 * offset, staging, 8 * at + 4 * part, 4);
        }
      }
    });
    const floats = new Float32Array(bytes);
    return nodes.map((_, at) => [floats[2 * at], floats[2 * at + 1]]);
  }

  paintMap(cut: Cut, shading: Shading): Promise<ImageBitmap> {
    const patch = cutPatch(cut, this.strides);
    const [size, colours] = [mapSize(patch), COLOUR_MAPS[shading.map]];
    this.describe(patch, { ...shading, size });
    return this.paint(MAP, size, 1, [this.easel.table('colours', colours, () => colours)]);
  }

  paintLine(cut: Cut, shading: Shading, style: ViewChoice['line']): Promise<ImageBitmap> {
    const patch = cutPatch(cut, this.strides);
    this.describe(patch, { ...shading, ...style });
    return this.paint(LINE, style.size, patch.counts[0] - 1, []);
  }

  /** Fills the shaders' struct Look. */
  private describe({ first, counts, strides }: Patch, look: Partial<Shading & ViewChoice['line']>): void {
    const { quantity = 'real', size = [1, 1], colour = 0, low = 0, high = 1, peak = 1, thickness = 1 } = look;
    const words = new Uint32Array(LOOK_BYTES / 4);
    words.set([...counts, this.start + first, ...strides, this.toImaginary]);
    words.set([...size, QUANTITIES.indexOf(quantity), colour], 8);
    new Float32Array(words.buffer).set([low, high, peak, thickness], 12);
    this.easel.device.queue.writeBuffer(this.easel.look, 0, words);
  }

  private bind(pipeline: GPUPipelineBase, more: readonly GPUBuffer[]): GPUBindGroup {
    const buffers = [this.easel.look, this.buffer.storage, ...more];
    const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
    return this.easel.device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
  }

  private paint(code: string, size: Pair, instances: number, more: readonly GPUBuffer[]): Promise<ImageBitmap> {
    return this.easel.picture(size, (pass) => {
      const painter = this.easel.painter(code);
      pass.setPipeline(painter);
      pass.setBindGroup(0, this.bind(painter, more));
      pass.draw(4, instances);
    });
  }
}
