// What differs between gpu.js's two modes: how memory is made, read, and handed to a kernel.
import type { Layout } from '../backend.js';
import { volume } from '../space.js';

/** A gpu.js thread writes one texel: 1, 2 or 4 floats. */
export interface Extent {
  readonly texels: number;
  readonly width: number;
}

/** A texture or a storage buffer, zero when created. */
export interface Store extends Extent {
  write(floats: Float32Array<ArrayBuffer>): void;
  /** The copy is queued before this returns. */
  read(): Promise<Float32Array>;
}

/** A gpu.js kernel. Its arguments are stores, then numbers. The last is `zero`, for strict-math.ts. */
export interface Program {
  readonly label: string;
  readonly source: string;
  readonly helpers: readonly string[];
  readonly output: Extent;
  readonly inputs: readonly Extent[];
  readonly numbers: number;
}

/** Queues a kernel, which fills all of `target`. */
export type Run = (target: Store, inputs: readonly Store[], numbers: readonly number[]) => void;

export interface Driver {
  readonly adapter: string;
  readonly software: boolean;
  /** A kernel reads a whole texel at once, and not one float of it. */
  readonly readsTexels: boolean;
  readonly mostInputs: number;
  /** Why a store of this size cannot be made, if it cannot. */
  obstacle(extent: Extent): string | undefined;
  create(extent: Extent): Store;
  compile(program: Program): Promise<Run>;
  finish(): Promise<void>;
  dispose(): void;
}

export const SMALLER_GRID = 'Use fewer points, or the cpu back end.';

/** Planes go four to a texel. Each such group covers the grid, and the groups follow one another in one store. */
export function extentOf({ shape, planes }: Layout): Extent {
  const width = planes > 2 ? 4 : planes;
  return { texels: volume(shape) * Math.ceil(planes / width), width };
}

export const sameExtent = (a: Extent, b: Extent): boolean => a.texels === b.texels && a.width === b.width;
