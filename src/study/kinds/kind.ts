// What a study must know about each kind of model: how to check one, and how to refine it.
import { type Axis, intervals } from '../../model/grid.js';
import type { Model } from '../../model/types.js';
import type { Summary } from '../../run/result.js';
import type { Count, Knob, Settings } from '../verify/knobs.js';

/** A run that is no coarser than the model's own, and that no halving leads to. */
export interface Witness {
  readonly settings: Settings;
  /** Such as "a run with 3 times the intervals". */
  readonly name: string;
  /** What it means if it disagrees, and the remedy. */
  readonly meaning: string;
}

/** A probe of a `field`, or an integral. */
export interface Followed {
  readonly name: string;
  /** In the series. */
  readonly columns: readonly string[];
  readonly field?: string;
  /** Makes an integral its own scale, which nothing cancels in. */
  readonly unsigned?: Settings;
}

export interface Refinement {
  /** Absent if there is no grid, or if there is an obstacle. */
  readonly space?: Knob;
  /** Why the grid cannot be changed, and what to do about it. */
  readonly obstacle?: string;
  readonly time: Knob;
  /** Equal steps of an explicit method must grow as this power of the points, to stay stable. Otherwise 0. */
  readonly stabilityPower: number;
  /** What `auto` chose, and might choose otherwise for other sizes. */
  readonly pinned: Settings;
  readonly followed?: readonly Followed[];
  /** If the model is driven by functions of time: a run whose steps end elsewhere, of about this many at most. */
  offbeat?(steps: number): Witness;
  /** Ends the run before its first step. */
  readonly unstarted?: Settings;
  /** Ends the run at this share of the time that it reached. Equal steps are `finer` times as short. */
  shortened?(share: number, finer?: number): Settings;
}

export interface ModelKind {
  /** Rejects with a ModelError if the model is malformed. It takes no step and opens no back end. */
  check(model: Model): Promise<unknown>;
  /** `summary` is that of the model as it stands. */
  refinement(model: Model, summary: Summary): Promise<Refinement>;
}

/** With fewer, the ends would set the error. */
const FEWEST_INTERVALS = 8;

export function countOf(key: string, axis: Axis): Count {
  return { key, count: intervals(axis), fewest: FEWEST_INTERVALS, extra: axis.points - intervals(axis) };
}

export function pinnedBy({ solver = {} }: Model, { method, spaceOrder, precision, backend }: Summary): Settings {
  const chosen = { method, ...(spaceOrder && spaceOrder > 1 ? { spaceOrder } : {}), precision, backend };
  const open = Object.entries(chosen).filter(([key, value]) => solver?.[key as keyof typeof chosen] !== value);
  return Object.fromEntries(open.map(([key, value]) => [`solver.${key}`, value]));
}

function fileKeys(value: unknown, path: string): string[] {
  if (typeof value !== 'object' || value === null) return [];
  if (path.includes('.') && 'file' in value) return [path];
  return Object.entries(value).flatMap(([key, inner]) => fileKeys(inner, `${path}.${key}`));
}

/** `sections` are those of a model that its answer depends on. */
export function arrayObstacle(sections: Readonly<Record<string, unknown>>): string | undefined {
  const keys = Object.entries(sections).flatMap(([name, section]) => fileKeys(section, name));
  if (keys.length === 0) return undefined;
  return `arrays from files fit only this grid (${keys.join(', ')}). Give expressions in their place, or compare runs with arrays for two grids`;
}
