import type { Scope } from './scope.js';
import type { TimeSpan } from './types.js';

export interface Tolerance {
  readonly rtol?: number;
  readonly atol?: number;
}

export interface Timing extends Tolerance {
  readonly name: string;
  readonly from: number;
  readonly to: number;
  readonly steps?: number;
  /** Increasing, and strictly inside the span. */
  readonly stops: readonly number[];
}

export function readTiming(time: TimeSpan, scope: Scope): Timing {
  const { source } = scope;
  const [from, to] = (['from', 'to'] as const).map((key) => scope.number(time[key] ?? 0, ['time', key]));
  if (!(from < to))
    throw source.error(['time', 'to'], `time runs from ${from} to ${to}`, 'Make "to" larger than "from".');
  const [rtol, atol] = (['rtol', 'atol'] as const).map((key) => {
    const given = time[key];
    if (given === undefined) return undefined;
    if (time.steps !== undefined)
      throw source.error(['time', key], `both steps and ${key} are given`, 'Keep one of them.');
    const value = scope.number(given, ['time', key]);
    if (value > 0 && (key === 'atol' || value < 1)) return value;
    throw source.error(['time', key], `${value} is not a tolerance`, 'Give a small positive number, such as 1e-6.');
  });
  const stops = (time.stops ?? []).map((given, at) => {
    const stop = scope.number(given, ['time', 'stops', at]);
    if (stop >= from && stop <= to) return stop;
    throw source.error(['time', 'stops', at], `${stop} is outside the run`, `Give times from ${from} to ${to}.`);
  });
  const inside = [...new Set(stops)].filter((stop) => stop > from && stop < to).sort((a, b) => a - b);
  const steps = time.steps === undefined ? undefined : scope.count(time.steps, ['time', 'steps'], inside.length + 1);
  return { name: scope.timeName, from, to, steps, rtol, atol, stops: inside };
}
