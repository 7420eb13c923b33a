// The interface that every back end implements. It holds no mathematics and knows no PDE.
import type { Block } from './expr/block.js';
import type { Complex } from './expr/complex.js';
import { fromPlanes } from './expr/complex.js';
import type { RowVisitor, Scalars } from './expr/evaluate.js';
import type { Expr } from './expr/node.js';
import { variable } from './expr/real.js';
import type { Box, Triple } from './space.js';

export type Precision = 'f32' | 'f64';
export type FloatArray = Float32Array | Float64Array;

export const BYTES: Record<Precision, number> = { f32: 4, f64: 8 };
export const EPSILON: Record<Precision, number> = { f32: 2 ** -23, f64: 2 ** -52 };

/** One plane holds a real field and two a complex one. An axis of length 1 broadcasts over the grid. */
export interface Layout {
  readonly shape: Triple;
  readonly planes: number;
}

/** A buffer's own memory, until the next buffer or kernel is made. */
export interface DirectView {
  readonly planes: readonly FloatArray[];
  /** Between neighbouring nodes, in values. */
  readonly strides: Triple;
}

/** Memory on the device, zero when created. */
export interface DeviceBuffer extends Layout {
  /** `produce` hands over every row in order, with one array a plane. */
  write(produce: (accept: RowVisitor) => void): void;
  /** One array a plane, in C order. Waits for queued work. */
  read(): Promise<FloatArray[]>;
  /** Where the device is the host, and no work is ever left queued. */
  direct?(): DirectView;
}

interface Description {
  readonly label: string;
  /** The buffers that its expressions name. */
  readonly buffers: Readonly<Record<string, Layout>>;
}

/** Sets the planes of `output` to `values` in each box. It may read `output` only at the node being written. */
export interface MapDescription extends Description {
  readonly output: string;
  readonly values: readonly Expr[];
  readonly boxes?: readonly Box[];
}

/**
 * Solves lower·(x₋ − x) + upper·(x₊ − x) + rowSum·x = rhs along every line of an axis, then sets the planes of `output`
 * to `result`. A node has one unknown for each entry of `rhs`, and the coefficients are square blocks of that size.
 *
 * A row is given by its sum, not its diagonal, because a stiff diagonal such as 1 + 10⁶ has lost the 1 in f32.
 * The coefficients and `rhs` may read neighbours along the axis, `result` only its own node and `solution()`; so a
 * sweep can work in place. Unless the line is `cyclic`, the first `lower` and the last `upper` must be zero.
 */
export interface SweepDescription extends Description {
  readonly axis: number;
  readonly cyclic: boolean;
  /** Of each unknown: 1 if they are real, 2 if complex. */
  readonly planes: number;
  readonly lower: Block;
  readonly upper: Block;
  readonly rowSum: Block;
  readonly rhs: readonly Complex[];
  readonly output: string;
  readonly result: readonly Expr[];
}

/** Combines a value that is never negative over a box. The result is not finite if any value is not. */
export interface ReduceDescription extends Description {
  readonly combine: 'sum' | 'max';
  readonly value: Expr;
  readonly box?: Box;
}

export function solution(planes: number, unknown = 0): Complex {
  return fromPlanes(planes, (plane) => variable(`solution${unknown * planes + plane}`));
}

export type Bindings = Readonly<Record<string, DeviceBuffer>>;

/** Queues one launch. */
export type Kernel = (buffers: Bindings, scalars?: Scalars) => void;

/** Queues one launch; the function returned fetches its result, and is the part that waits. */
export type Reduction = (buffers: Bindings, scalars?: Scalars) => () => Promise<number>;

/** Back ends on one memory, whose maps and sweeps run side by side. They may be launched only within `together`. */
export interface BackendLanes {
  readonly backends: readonly Backend[];
  together(queue: () => void): void;
}

/** Buffers and kernels for one grid. */
export interface Backend {
  readonly name: 'cpu' | 'webgpu' | 'gpujs';
  readonly adapter: string;
  /** A GPU interface emulated on the CPU: its times are not GPU times. */
  readonly software: boolean;
  readonly precision: Precision;
  readonly threads?: number;
  readonly shape: Triple;
  allocate(layout: Layout): DeviceBuffer;
  map(description: MapDescription): Promise<Kernel>;
  sweep(description: SweepDescription): Promise<Kernel>;
  reduce(description: ReduceDescription): Promise<Reduction>;
  /** Where one launch leaves part of the device idle. */
  lanes?(count: number): BackendLanes | undefined;
  /**
   * Where a cache pays: calls `queue` for a few slabs of the first axis at a time, so that its later sweeps find them
   * there. It may launch only sweeps along the other axes.
   */
  inSlabs?(queue: () => void): void;
  /** Resolves when all queued work is done. */
  finish(): Promise<void>;
  dispose(): void;
}

export const inSlabs = (backend: Backend, queue: () => void): void =>
  backend.inSlabs ? backend.inSlabs(queue) : queue();

/** A back end is missing, has too little memory or range for the work asked of it, or failed while running. */
export class BackendError extends Error {
  constructor(
    readonly kind: 'unavailable' | 'capacity' | 'range' | 'failed',
    message: string,
    readonly remedy: string,
  ) {
    super(message);
  }
}

export function formatBytes(bytes: number): string {
  return bytes >= 2 ** 30 ? `${(bytes / 2 ** 30).toFixed(1)} GiB` : `${Math.ceil(bytes / 2 ** 20)} MiB`;
}
