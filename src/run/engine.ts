import type { Backend } from '../../kernels/backend.js';
import type { Remembering } from '../memory.js';
import type { Frame } from './frames.js';
import type { Result, Summary } from './result.js';

export type DeviceFacts = Pick<Summary, 'backend' | 'adapter' | 'software' | 'threads' | 'precision'>;

export function deviceFacts({ name, adapter, software, threads, precision }: Backend): DeviceFacts {
  return { backend: name, adapter, software, ...(threads === undefined ? {} : { threads }), precision };
}

/** One kind of model under way, as the run loop sees it. When a call throws, the state is the last good one. */
export interface Engine extends Remembering<Promise<void>> {
  readonly device: DeviceFacts;
  readonly span: { readonly from: number; readonly to: number };
  readonly time: number;
  readonly steps: number;
  /** It has reached its end, or a condition has stopped it. */
  readonly isDone: boolean;
  /** What comes next takes no time, as a lens does, and belongs to the present moment. */
  readonly isMidMoment?: boolean;
  readonly frameTimes: readonly number[];
  /** How often to `verify`, in seconds. */
  readonly patience: number;
  /** At least one step and at most `most`, to no later than `limit`. It returns a promise only if it must wait. */
  step(limit: number, most: number): Promise<void> | void;
  /** Waits for the steps that are queued. */
  finish(): Promise<void>;
  /** Throws if a step has failed. */
  verify(): Promise<void>;
  frame(): Promise<Frame>;
  result(seconds: Summary['seconds']): Promise<Result>;
  dispose(): void;
}
