import type { Remembering } from '../memory.js';
import type { Method, State } from '../methods/system.js';
import type { Diagnosis } from './diagnosis.js';
import type { Gauges } from './gauges.js';
import type { SolveGuard } from './guard.js';
import type { View } from './plan.js';

/** Takes the steps of a run, of whatever lengths it sees fit. When it throws, the state is the last good one. */
export interface Stepper extends Remembering {
  readonly time: number;
  readonly steps: number;
  readonly rejected: number;
  /** What the steps so far have given reason to doubt. */
  readonly warnings: readonly string[];
  readonly guard?: SolveGuard;
  /** One step that ends no later than `limit`. Only error control has to wait for the device. */
  step(limit: number): Promise<void> | void;
  /** The equations have changed. */
  prepare?(): Promise<void>;
  /** Throws if a step has failed. */
  verify(): Promise<void>;
}

export interface Workspace {
  readonly method: Method;
  readonly state: State;
  readonly views: readonly View[];
  readonly gauges: Gauges;
  readonly diagnosis: Diagnosis;
}
