// The findings of `verify`, as `--json` prints them.
import type { Summary } from '../../run/result.js';
import type { Status } from './estimate.js';

export type Direction = 'space' | 'time';

export interface Finding {
  status: Status | 'not-refined';
  /** Observed; null if it could not be. */
  order: number | null;
  /** The largest modulus over the nodes; null if this direction was not refined. */
  error: number | null;
}

export interface FieldVerdict {
  /** The largest modulus of the field. */
  size: number;
  /** From space and time together, as far as they were refined. With `doubts`, it is at least the field's size, at the start and the end. */
  error: number;
  /** Why the error is not established. */
  doubts: string[];
  /** Against the model's `exact`, which the estimates do not use. */
  trueError?: number;
  /** Null if the error is not established. */
  limitedBy: Direction | 'rounding' | null;
  /** Absent if there is no grid. */
  space?: Finding;
  time: Finding;
}

export interface RunRecord {
  /** As `--set` takes them. */
  settings: string[];
  /** The intervals or steps, as a multiple of those of the model as it stands. */
  refinement: number;
  steps: number;
  /** Estimated, from this direction alone, by field. */
  errors: Record<string, number>;
}

export interface Advice {
  target: number;
  /** To be added as `--set` flags. Empty if the target is met, and null if `reason` says why there are none. */
  settings: string[] | null;
  reason?: string;
}

export interface Verdict {
  formatVersion: 1;
  /** Whether `error` and the target are shares of each field's size. */
  relative: boolean;
  /** The field with the largest error, which `error`, `limitedBy`, `space` and `time` are about. */
  field: string;
  error: number;
  limitedBy: FieldVerdict['limitedBy'];
  space?: Finding & { expectedOrder: number | null; runs: RunRecord[] };
  time: Finding & { expectedOrder: number | null; runs: RunRecord[] };
  /** Every field converges in every direction at the model's own settings, or has too small an error there to tell. */
  converging: boolean;
  /** Every direction was refined, and there are no `doubts`. */
  established: boolean;
  /** Why the error of a field, a probe or an integral is not established. */
  doubts: string[];
  fields: Record<string, FieldVerdict>;
  advice: Advice;
  warnings: string[];
  notes: string[];
  /** Of the model as it stands. */
  summary: Summary;
}
