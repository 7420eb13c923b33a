// What drawing needs on one WebGPU device, whichever run it serves.
import { BackendError } from '../../../kernels/backend.js';
import { roundUp } from '../../../kernels/space.js';
import { lossOf } from '../../../kernels/webgpu/queue.js';
import type { Pair } from '../protocol.js';
import { SURVEY, SURVEY_GROUPS } from './shaders.js';

const FORMAT = 'rgba8unorm';
export const LOOK_BYTES = 80;
export const RESULT_BYTES = 16 * SURVEY_GROUPS;
const ROW_ALIGNMENT = 256;
const LOSS_MILLISECONDS = 500;

let canvasTrial: Promise<void> | undefined;
let isCanvasBroken = false;

/** Whether pictures drawn on the device have to be copied back, because this browser cannot show them. */
export const copiesPictures = (): boolean => isCanvasBroken;

function presenter(device: GPUDevice, canvas: OffscreenCanvas): GPUCanvasContext {
  const context = canvas.getContext('webgpu') as GPUCanvasContext;
  context.configure({ device, format: FORMAT, alphaMode: 'premultiplied' });
  return context;
}

function beginPass(encoder: GPUCommandEncoder, target: GPUTexture, clearValue = [0, 0, 0, 0]): GPURenderPassEncoder {
  return encoder.beginRenderPass({
    colorAttachments: [{ view: target.createView(), clearValue, loadOp: 'clear', storeOp: 'store' }],
  });
}

async function showsWhite(device: GPUDevice): Promise<boolean> {
  const [canvas, encoder] = [new OffscreenCanvas(1, 1), device.createCommandEncoder()];
  beginPass(encoder, presenter(device, canvas).getCurrentTexture(), [1, 1, 1, 1]).end();
  device.queue.submit([encoder.finish()]);
  const pen = new OffscreenCanvas(1, 1).getContext('2d') as OffscreenCanvasRenderingContext2D;
  pen.drawImage(canvas.transferToImageBitmap(), 0, 0);
  return pen.getImageData(0, 0, 1, 1).data[0] > 0;
}

/**
 * Chromium without Vulkan on Linux computes on WebGPU, but loses every device of a thread that shows a canvas. So
 * that is tried once, on a spare device, before any run has one.
 */
export function tryCanvas(): Promise<void> {
  canvasTrial ??= (async (): Promise<void> => {
    const device = await (
      await navigator.gpu?.requestAdapter({ powerPreference: 'high-performance' })
    )?.requestDevice();
    if (!device) return;
    isCanvasBroken = !(await showsWhite(device).catch(() => false));
    if (isCanvasBroken) await Promise.race([device.lost, new Promise((done) => setTimeout(done, LOSS_MILLISECONDS))]);
    device.destroy();
  })();
  return canvasTrial;
}

export class Easel {
  readonly look: GPUBuffer;
  readonly results: GPUBuffer;
  readonly surveyor: GPUComputePipeline;
  private readonly canvas = new OffscreenCanvas(1, 1);
  private readonly context?: GPUCanvasContext;
  private readonly painters = new Map<string, GPURenderPipeline>();
  private readonly tables = new Map<string, { from: unknown; buffer: GPUBuffer }>();

  constructor(readonly device: GPUDevice) {
    this.context = isCanvasBroken ? undefined : presenter(device, this.canvas);
    this.look = device.createBuffer({ size: LOOK_BYTES, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST });
    this.results = device.createBuffer({ size: RESULT_BYTES, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC });
    const module = device.createShaderModule({ code: SURVEY });
    this.surveyor = device.createComputePipeline({ layout: 'auto', compute: { module } });
  }

  painter(code: string): GPURenderPipeline {
    if (!this.painters.has(code)) {
      const module = this.device.createShaderModule({ code });
      // Where the stretches of a line overlap, the stronger one shows.
      const stronger: GPUBlendComponent = { operation: 'max', srcFactor: 'one', dstFactor: 'one' };
      const pipeline = this.device.createRenderPipeline({
        layout: 'auto',
        vertex: { module },
        fragment: { module, targets: [{ format: FORMAT, blend: { color: stronger, alpha: stronger } }] },
        primitive: { topology: 'triangle-strip' },
      });
      this.painters.set(code, pipeline);
    }
    return this.painters.get(code) as GPURenderPipeline;
  }

  /** It is uploaded again only when what it is made `from` is another object. */
  table(name: 'weights' | 'colours', from: unknown, make: () => Float32Array | Int32Array): GPUBuffer {
    const held = this.tables.get(name);
    if (held && held.from === from) return held.buffer;
    held?.buffer.destroy();
    const values = make();
    const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST;
    const buffer = this.device.createBuffer({ size: values.byteLength, usage });
    this.device.queue.writeBuffer(buffer, 0, values.slice());
    this.tables.set(name, { from, buffer });
    return buffer;
  }

  /** Submits what `record` encodes, and throws if the device objects. */
  private async submit(record: (encoder: GPUCommandEncoder) => void): Promise<void> {
    const { device } = this;
    device.pushErrorScope('validation');
    const encoder = device.createCommandEncoder();
    record(encoder);
    device.queue.submit([encoder.finish()]);
    const error = await device.popErrorScope();
    if (error) throw new BackendError('failed', `the GPU could not draw: ${error.message}`, 'Use the cpu back end.');
  }

  async download(bytes: number, record: (encoder: GPUCommandEncoder, to: GPUBuffer) => void): Promise<ArrayBuffer> {
    const staging = this.device.createBuffer({ size: bytes, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
    try {
      await this.submit((encoder) => record(encoder, staging));
      await staging.mapAsync(GPUMapMode.READ);
      return staging.getMappedRange().slice(0);
    } catch (error) {
      throw lossOf(this.device) ?? error;
    } finally {
      staging.destroy();
    }
  }

  /** What `draw` puts on a clear sheet of this size. */
  async picture(size: Pair, draw: (pass: GPURenderPassEncoder) => void): Promise<ImageBitmap> {
    const { canvas, context } = this;
    const render = (encoder: GPUCommandEncoder, target: GPUTexture): void => {
      const pass = beginPass(encoder, target);
      draw(pass);
      pass.end();
    };
    if (!context) return this.copiedPicture(size, render);
    if (`${[canvas.width, canvas.height]}` !== `${size}`) [canvas.width, canvas.height] = size;
    const submitted = this.submit((encoder) => render(encoder, context.getCurrentTexture()));
    const image = canvas.transferToImageBitmap();
    await submitted;
    return image;
  }

  private async copiedPicture(
    size: Pair,
    render: (encoder: GPUCommandEncoder, target: GPUTexture) => void,
  ): Promise<ImageBitmap> {
    const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC;
    const texture = this.device.createTexture({ size, format: FORMAT, usage });
    const bytesPerRow = roundUp(4 * size[0], ROW_ALIGNMENT);
    const bytes = await this.download(bytesPerRow * size[1], (encoder, buffer) => {
      render(encoder, texture);
      encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow }, size);
    }).finally(() => texture.destroy());
    // The device has multiplied each colour by its opacity, and ImageData does not expect that.
    const pixels = new Uint8ClampedArray(bytes);
    for (let at = 0; at < pixels.length; at += 4) {
      const opacity = pixels[at + 3] / 255;
      if (opacity > 0 && opacity < 1) for (let part = at; part < at + 3; part++) pixels[part] /= opacity;
    }
    return createImageBitmap(new ImageData(pixels, bytesPerRow / 4), 0, 0, ...size);
  }
}
