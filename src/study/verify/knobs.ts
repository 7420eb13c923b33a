// The settings that make a run finer in space or in time, whatever the kind of model.
import type { Precision } from '../../../kernels/backend.js';

/** Values of a model by key, as `--set` takes them. */
export type Settings = Readonly<Record<string, number | string>>;

export interface Knob {
  /** The order that theory gives. */
  readonly order: number;
  /** The work of a run grows as this power of the fineness. */
  readonly costPower: number;
  /** A tolerance says only roughly how many steps are taken, and the error follows it irregularly. */
  readonly isTolerance: boolean;
  /** The least settings that are `fineness` times as fine as the model's, if there are such. */
  at(fineness: number): Settings | undefined;
  /** One of a series of settings, in which level 0 is about the model's own and level −`depth` must exist. */
  rung(level: number, depth: number): { settings: Settings; fineness: number } | undefined;
  /** To be tried if this one gives too few runs to compare. */
  readonly substitute?: Knob;
}

/** A number of intervals or steps. */
export interface Count {
  readonly key: string;
  readonly count: number;
  readonly fewest: number;
  /** What the key holds beyond the count: 1 for the points of an axis with two ends. */
  readonly extra?: number;
}

/** Doubles every count from one rung to the next, so that the nodes of each are nodes of the next. */
export function countKnob(counts: readonly Count[], order: number, costPower: number): Knob {
  const settingsOf = (values: readonly number[]): Settings | undefined =>
    values.every((value, at) => Number.isInteger(value) && value >= Math.min(counts[at].fewest, counts[at].count))
      ? Object.fromEntries(counts.map(({ key, extra = 0 }, at) => [key, values[at] + extra]))
      : undefined;
  return {
    order,
    costPower,
    isTolerance: false,
    at: (fineness) => settingsOf(counts.map(({ count }) => Math.ceil(count * fineness))),
    rung(level, depth) {
      const values = counts.map(({ count }) => Math.round(count / 2 ** depth) * 2 ** (depth + level));
      const settings = settingsOf(values);
      const product = values.reduce((all, value, at) => (all * value) / counts[at].count, 1);
      return settings && { settings, fineness: product ** (1 / counts.length) };
    },
  };
}

const LOOSEST_RTOL = 0.01;

export interface Tolerance {
  /** The section of the model that holds `rtol` and `atol`. */
  readonly section: string;
  readonly rtol: number;
  readonly atol?: number;
  readonly tightest: number;
}

export function toleranceKnob({ section, rtol, atol, tightest }: Tolerance, order: number, substitute?: Knob): Knob {
  const at = (fineness: number): Settings | undefined => {
    const scaled = (value: number): number => (fineness === 1 ? value : Number((value / fineness).toPrecision(2)));
    if (scaled(rtol) < tightest || scaled(rtol) > Math.max(rtol, LOOSEST_RTOL)) return undefined;
    return { [`${section}.rtol`]: scaled(rtol), ...(atol === undefined ? {} : { [`${section}.atol`]: scaled(atol) }) };
  };
  return {
    order,
    costPower: 1 / order,
    isTolerance: true,
    substitute,
    at,
    rung(level) {
      const settings = at(10 ** level);
      return settings && { settings, fineness: 10 ** level };
    },
  };
}

export const EPSILON: Record<Precision, number> = { f64: 2 ** -52, f32: 2 ** -23 };

export const assignmentsOf = (settings: Settings): string[] =>
  Object.entries(settings).map(([key, value]) => `${key}=${value}`);
