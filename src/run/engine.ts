import type { Result, Summary } from './result.js';

/** One kind of model under way, as the run loop sees it. When a call throws, the state is the last good one. */
export interface Engine {
  readonly span: { readonly from: number; readonly to: number };
  readonly time: number;
  readonly steps: number;
  /** How often to `verify`, in seconds. */
  readonly patience: number;
  /** One step that ends no later than `limit`. It returns a promise only if it must wait for the device. */
  step(limit: number): Promise<void> | void;
  /** Waits for the steps that are queued. */
  finish(): Promise<void>;
  /** Throws if a step has failed. */
  verify(): Promise<void>;
  result(seconds: Summary['seconds']): Promise<Result>;
  dispose(): void;
}
