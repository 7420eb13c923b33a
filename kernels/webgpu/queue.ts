// Batches dispatches into submissions, owns the device's buffers, and turns the device's errors into exceptions.
import { BackendError, formatBytes } from '../backend.js';
import { StoredFromDials } from '../expr/dial.js';
import { roundUp } from '../space.js';
import { WORK_PER_SUBMISSION } from './work.js';

/** WebGPU's flags, which Node does not have as globals. */
const Usage = { mapRead: 1, copySource: 4, copyTarget: 8, uniform: 64, storage: 128 };
const MAP_READ = 1;

const ARGUMENT_RING_BYTES = 1 << 18;
const ARGUMENT_ALIGNMENT = 256;
const DOWNLOAD_BYTES = 1 << 26;
/** Downloads up to this size, which come at every step under error control, reuse their buffers. */
const REUSED_DOWNLOAD_BYTES = 1 << 18;

export interface Dispatch {
  readonly pipeline: GPUComputePipeline;
  readonly bindGroup: GPUBindGroup;
  readonly groups: readonly [number, number];
  /** See work.ts. */
  readonly work: number;
  readonly integers: readonly number[];
  readonly floats: ArrayLike<number>;
}

/** A launch's arguments are this many u32, then its uniforms. Eight are its own; the rest are zero, for strict-math.ts. */
export const INTEGER_ARGUMENTS = 12;

/** One device serves every run, so it is listened to once. */
const losses = new WeakMap<GPUDevice, BackendError | undefined>();

/** Undefined until the device is lost. The first call starts listening. */
export function lossOf(device: GPUDevice): BackendError | undefined {
  if (losses.has(device)) return losses.get(device);
  losses.set(device, undefined);
  void device.lost.then(({ message, reason }) => {
    const cause = `the GPU was lost (${message.trim().replace(/\.$/, '') || reason})`;
    losses.set(device, new BackendError('failed', cause, 'Try again, or use the cpu back end.'));
  });
  return undefined;
}

export class Queue {
  readonly argumentRing: GPUBuffer;
  readonly fromDials = new StoredFromDials();
  private readonly staged = new ArrayBuffer(ARGUMENT_RING_BYTES);
  private readonly integers = new Uint32Array(this.staged);
  private readonly floats = new Float32Array(this.staged);
  private readonly owned = new Set<GPUBuffer>();
  private batch?: { encoder: GPUCommandEncoder; pass: GPUComputePassEncoder; bytes: number; work: number };
  private readonly idleStaging: GPUBuffer[] = [];
  private checks: Promise<unknown>[] = [];
  private failure?: BackendError;

  constructor(readonly device: GPUDevice) {
    this.failure = lossOf(device);
    this.argumentRing = this.create(ARGUMENT_RING_BYTES, Usage.uniform | Usage.copyTarget);
  }

  get bindingLimit(): number {
    return Math.min(this.device.limits.maxStorageBufferBindingSize, this.device.limits.maxBufferSize);
  }

  storage(bytes: number): GPUBuffer {
    if (bytes > this.bindingLimit) {
      const cause = `the run needs a buffer of ${formatBytes(bytes)}, and this adapter binds at most ${formatBytes(this.bindingLimit)}`;
      throw new BackendError('capacity', cause, 'Use fewer points, or the cpu back end.');
    }
    return this.create(bytes, Usage.storage | Usage.copySource | Usage.copyTarget);
  }

  write(buffer: GPUBuffer, firstFloat: number, values: Float32Array<ArrayBuffer>): void {
    // A write overtakes whatever is not yet submitted.
    this.flush();
    this.device.queue.writeBuffer(buffer, 4 * firstFloat, values);
  }

  dispatch({ pipeline, bindGroup, groups, work, integers, floats }: Dispatch): void {
    const bytes = roundUp(4 * (INTEGER_ARGUMENTS + floats.length + 4), ARGUMENT_ALIGNMENT);
    const open = this.batch;
    if (open && (open.bytes + bytes > ARGUMENT_RING_BYTES || open.work + work > WORK_PER_SUBMISSION)) this.flush();
    if (!this.batch) {
      const encoder = this.device.createCommandEncoder();
      this.batch = { encoder, pass: encoder.beginComputePass(), bytes: 0, work: 0 };
    }
    const { batch } = this;
    this.integers.fill(0, batch.bytes / 4, batch.bytes / 4 + INTEGER_ARGUMENTS).set(integers, batch.bytes / 4);
    this.floats.set(floats, batch.bytes / 4 + INTEGER_ARGUMENTS);
    batch.pass.setPipeline(pipeline);
    batch.pass.setBindGroup(0, bindGroup, [batch.bytes]);
    batch.pass.dispatchWorkgroups(...groups);
    batch.bytes += bytes;
    batch.work += work;
  }

  /** The first part of the copy is queued before this returns. */
  async download(buffer: GPUBuffer, firstFloat: number, count: number): Promise<Float32Array> {
    this.flush();
    const values = new Float32Array(count);
    const size = Math.min(Math.max(4 * count, REUSED_DOWNLOAD_BYTES), DOWNLOAD_BYTES);
    const isReused = size === REUSED_DOWNLOAD_BYTES;
    const staging = (isReused && this.idleStaging.pop()) || this.create(size, Usage.mapRead | Usage.copyTarget);
    for (let done = 0; done < 4 * count; done += DOWNLOAD_BYTES) {
      const bytes = Math.min(4 * count - done, DOWNLOAD_BYTES);
      const encoder = this.device.createCommandEncoder();
      encoder.copyBufferToBuffer(buffer, 4 * firstFloat + done, staging, 0, bytes);
      this.guarded(() => this.device.queue.submit([encoder.finish()]));
      await this.settled(staging.mapAsync(MAP_READ, 0, bytes));
      values.set(new Float32Array(staging.getMappedRange(0, bytes)), done / 4);
      staging.unmap();
    }
    if (isReused) this.idleStaging.push(staging);
    else this.release(staging);
    return values;
  }

  async finish(): Promise<void> {
    this.flush();
    await this.settled(this.device.queue.onSubmittedWorkDone());
  }

  /** Awaits `work`, and throws the first error that the device has reported. */
  async settled<T>(work: Promise<T>): Promise<T> {
    const [outcome] = await Promise.allSettled([work, ...this.checks.splice(0)]);
    // Work on a lost device still seems to finish.
    this.failure = lossOf(this.device) ?? this.failure;
    if (outcome.status === 'rejected') this.fail('failed', outcome.reason);
    if (this.failure) throw this.failure;
    return work;
  }

  guarded<T>(action: () => T): T {
    this.device.pushErrorScope('out-of-memory');
    this.device.pushErrorScope('validation');
    try {
      return action();
    } finally {
      for (const kind of ['failed', 'capacity'] as const) {
        const report = (error: { message: string } | null): unknown => error && this.fail(kind, error);
        this.checks.push(this.device.popErrorScope().then(report, report));
      }
    }
  }

  release(buffer: GPUBuffer): void {
    this.flush();
    this.owned.delete(buffer);
    buffer.destroy();
  }

  dispose(): void {
    this.batch = undefined;
    for (const buffer of this.owned) buffer.destroy();
    this.owned.clear();
  }

  private fail(kind: 'failed' | 'capacity', { message }: { message: string }): void {
    const remedy = kind === 'capacity' ? 'Use fewer points, or the cpu back end.' : 'Use the cpu back end.';
    this.failure ??= new BackendError(
      kind,
      `the GPU ${kind === 'capacity' ? 'ran out of memory' : 'failed'}: ${message}`,
      remedy,
    );
  }

  private create(size: number, usage: number): GPUBuffer {
    const buffer = this.guarded(() => this.device.createBuffer({ size, usage }));
    this.owned.add(buffer);
    return buffer;
  }

  private flush(): void {
    const { batch } = this;
    if (!batch) return;
    this.batch = undefined;
    this.guarded(() => {
      batch.pass.end();
      this.device.queue.writeBuffer(this.argumentRing, 0, this.staged, 0, batch.bytes);
      this.device.queue.submit([batch.encoder.finish()]);
    });
  }
}
