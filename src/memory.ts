// What a part of a run carries from one step to the next. Each part declares it once, in `remember`, which serves both
// to save a checkpoint and to load one into a run that has just been set up. The names are part of the stored format.
import type { DeviceBuffer } from '../kernels/backend.js';
import type { Box } from '../kernels/space.js';

/** The planes of a buffer that a result shows as one field. */
export interface FieldPlace {
  readonly name: string;
  readonly plane: number;
  readonly planes: number;
}

export interface Memory {
  readonly isLoading: boolean;
  /** The run is being loaded with another end, other steps or another condition than it was saved with. */
  readonly isRetimed: boolean;
  /** Returns `present` when saving, and what was saved when loading. Plain data, with arrays of floats. */
  value<Value>(name: string, present: Value): Value;
  /** Like `value`, for what not every checkpoint holds: loading one that lacks it returns `present`. */
  optional<Value>(name: string, present: Value): Value;
  /** A Float64Array or a DeviceBuffer, which is loaded in place. */
  vector(name: string, vector: object): void;
  /** Like `vector`, but by field, so that a finished run need not store again what its results `show`. */
  fields(buffer: DeviceBuffer, places: readonly FieldPlace[], show?: Box): void;
  /** For a part's own names. */
  within(name: string): Memory;
}

export interface Remembering<Done = void> {
  remember(memory: Memory): Done;
}

/** The `remember` of a part that carries nothing over. */
export function nothing(): void {}

/** For an object or a list that is changed in place. */
export function rememberContents(memory: Memory, name: string, target: object): void {
  const saved = memory.value(name, target);
  if (!memory.isLoading) return;
  if (Array.isArray(target)) target.length = 0;
  Object.assign(target, saved);
}
