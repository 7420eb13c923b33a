// The settings that make a run finer in space or in time, whatever the kind of model.
import type { Result } from '../../run/result.js';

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
  /** What the order is measured against. */
  resolutionOf(result: Result, fineness: number): number;
  /** Whether the finer settings changed too little for the two runs to be worth comparing. */
  areAlike(coarser: Result, finer: Result): boolean;
  /** To be tried if this one gives too few runs to compare. */
  readonly substitute?: Knob;
}

/** A number of intervals or steps. Counts that share a key are given to it as a list. */
export interface Count {
  readonly key: string;
  readonly count: number;
  readonly fewest: number;
  /** What the key holds beyond the count: 1 for the points of an axis with two ends. */
  readonly extra?: number;
}

/** Doubles every count from one rung to the next, so that the nodes of each are nodes of the next. */
export function countKnob(counts: readonly Count[], order: number, costPower: number): Knob {
  const settingsOf = (values: readonly number[]): Settings | undefined => {
    const lists = new Map<string, number[]>();
    for (const [at, { key, count, fewest, extra = 0 }] of counts.entries()) {
      if (!Number.isInteger(values[at]) || values[at] < Math.min(fewest, count)) return undefined;
      lists.set(key, [...(lists.get(key) ?? []), values[at] + extra]);
    }
    return Object.fromEntries([...lists].map(([key, list]) => [key, new Set(list).size > 1 ? `[${list}]` : list[0]]));
  };
  return {
    order,
    costPower,
    isTolerance: false,
    resolutionOf: (_, fineness) => fineness,
    areAlike: () => false,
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
/** A tolerance that changes the steps by less than this has not been felt. */
const LEAST_GROWTH = 1.3;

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
    resolutionOf: ({ summary }) => summary.steps,
    areAlike: (coarser, finer) => finer.summary.steps < LEAST_GROWTH * coarser.summary.steps,
    substitute,
    at,
    rung(level) {
      const settings = at(10 ** level);
      return settings && { settings, fineness: 10 ** level };
    },
  };
}

export const assignmentsOf = (settings: Settings): string[] =>
  Object.entries(settings).map(([key, value]) => `${key}=${value}`);
