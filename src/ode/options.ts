// The options that every callback solver shares, and their checks.
import { suggest } from '../errors.js';
import { describe, isList } from './callbacks.js';
import { badInput } from './error.js';
import type { OdeEvent } from './events.js';
import type { Schedule } from './schedule.js';

export interface RunOptions {
  /** 1e-6 unless given. */
  readonly rtol?: number;
  /** One number, or one for each component. A thousandth of rtol unless given. */
  readonly atol?: number | ArrayLike<number>;
  /** This many equal steps, with no error control. */
  readonly steps?: number;
  /** The times to report, in the order of the run. Otherwise every step is. */
  readonly times?: ArrayLike<number>;
  /** Keeps what `at` needs. */
  readonly dense?: boolean;
  readonly events?: readonly OdeEvent[];
  /** Times at which the equations jump or have a kink. */
  readonly stops?: ArrayLike<number>;
  readonly firstStep?: number;
  /** The longest step. */
  readonly maxStep?: number;
  /** The run fails after this many steps under error control: a million unless given. */
  readonly stepLimit?: number;
  readonly signal?: AbortSignal;
}

const CONTROL_OPTIONS = ['rtol', 'atol', 'firstStep', 'maxStep', 'stepLimit'] as const;
export const RUN_OPTIONS = [...CONTROL_OPTIONS, 'steps', 'times', 'dense', 'events', 'stops', 'signal'];
export const EQUATION_OPTIONS = ['jacobian', 'band', 'timeDerivative'];
export const DEFAULT_RTOL = 1e-6;
const LEAST_RTOL = 1e-14;

/** What SciPy calls them. */
const OTHER_NAMES = new Map(
  Object.entries({ t_eval: 'times', dense_output: 'dense', jac: 'jacobian', lband: 'band', uband: 'band' }),
);

export function requireKnownKeys(name: string, given: unknown, known: readonly string[]): void {
  if (typeof given !== 'object' || given === null || isList(given)) {
    throw badInput(`${name} is ${describe(given)}`, `Give an object, with any of: ${known.join(', ')}.`);
  }
  const wrong = Object.keys(given).find((key) => !known.includes(key));
  if (wrong !== undefined) throw badInput(`${name} has no "${wrong}"`, suggest(OTHER_NAMES.get(wrong) ?? wrong, known));
}

export function finiteVector(name: string, value: unknown, length?: number): Float64Array {
  if (!isList(value) || (length !== undefined && value.length !== length)) {
    throw badInput(`${name} is ${describe(value)}`, `Give an array of ${length ?? 'finite'} numbers.`);
  }
  const bad = Array.from(value).findIndex((entry) => !Number.isFinite(entry));
  if (bad >= 0) throw badInput(`${name}[${bad}] is ${describe(value[bad])}`, 'Give a finite number.');
  return Float64Array.from(value as ArrayLike<number>);
}

export function initialVector(name: string, value: unknown, length?: number): Float64Array {
  const vector = finiteVector(name, value, length);
  if (vector.length === 0) throw badInput(`${name} is empty`, 'Give one number for each unknown.');
  return vector;
}

export function requirePositive(name: string, value: unknown, isCount = false): void {
  if (value === undefined || (typeof value === 'number' && value > 0 && (!isCount || Number.isInteger(value)))) return;
  throw badInput(`${name} is ${describe(value)}`, `Give a ${isCount ? 'whole ' : ''}number above 0.`);
}

export function requireFlag(name: string, value: unknown): void {
  if (value === undefined || typeof value === 'boolean') return;
  throw badInput(`${name} is ${describe(value)}`, 'Give true or false.');
}

function checkEvents(events: RunOptions['events'] = []): void {
  if (!Array.isArray(events)) throw badInput(`events is ${describe(events)}`, 'Give an array of { when }.');
  for (const [index, event] of events.entries()) {
    const name = `events[${index}]`;
    requireKnownKeys(name, event, ['when', 'direction', 'terminal']);
    requireFlag(`${name}.terminal`, event.terminal);
    if (typeof event.when !== 'function') {
      throw badInput(`${name}.when is ${describe(event.when)}`, 'Give a function of t and y.');
    }
    if (![undefined, -1, 0, 1].includes(event.direction)) {
      throw badInput(`${name}.direction is ${describe(event.direction)}`, 'Give 1, -1 or 0.');
    }
  }
}

function checkTimes(given: RunOptions['times'] = [], from: number, to: number): void {
  const times = finiteVector('times', given);
  const rounding = 4 * Number.EPSILON * Math.max(Math.abs(from), Math.abs(to));
  for (const [at, t] of times.entries()) {
    if (t < Math.min(from, to) - rounding || t > Math.max(from, to) + rounding) {
      throw badInput(`times[${at}] is ${t}, outside the span`, `Give times from ${from} to ${to}.`);
    }
    if (at > 0 && (t - times[at - 1]) * (to - from) < 0) {
      throw badInput(`times[${at}] is out of order`, `Sort the times from ${from} to ${to}.`);
    }
  }
}

function atolOf(given: number | ArrayLike<number>, size: number): Float64Array {
  const atol = finiteVector('atol', typeof given === 'number' ? new Array(size).fill(given) : given, size);
  for (const value of atol) requirePositive('atol', value);
  return atol;
}

/** Checks the span and all of the options above. `atol` comes back with `size` values. */
export function scheduleOf(span: unknown, size: number, options: RunOptions): Schedule {
  const { rtol = DEFAULT_RTOL, steps, firstStep, maxStep, signal } = options;
  const [from, to] = finiteVector('the span', span, 2);
  if (from === to)
    throw badInput(`the span starts and ends at ${from}`, 'Give [start, end], with two different times.');
  for (const name of ['rtol', 'firstStep', 'maxStep', 'stepLimit'] as const) requirePositive(name, options[name]);
  requirePositive('steps', steps, true);
  requireFlag('dense', options.dense);
  if (signal !== undefined && typeof signal?.aborted !== 'boolean') {
    throw badInput(`signal is ${describe(signal)}`, 'Give the signal of an AbortController.');
  }
  checkEvents(options.events);
  checkTimes(options.times, from, to);
  const stops = [...new Set(finiteVector('stops', options.stops ?? []))]
    .filter((t) => Math.min(from, to) < t && t < Math.max(from, to))
    .sort((a, b) => (a - b) * Math.sign(to - from));
  if (steps === undefined) {
    if (rtol < LEAST_RTOL || rtol >= 1)
      throw badInput(`rtol is ${rtol}`, `Give at least ${LEAST_RTOL}, and less than 1.`);
    return { from, to, stops, firstStep, maxStep, rtol, atol: atolOf(options.atol ?? rtol / 1000, size) };
  }
  const clash = CONTROL_OPTIONS.find((name) => options[name] !== undefined);
  if (clash) throw badInput(`${clash} has no meaning in equal steps`, `Remove steps or ${clash}.`);
  if (steps <= stops.length) throw badInput(`steps is ${steps}`, `Give more than there are stops: ${stops.length}.`);
  return { from, to, stops, steps };
}
