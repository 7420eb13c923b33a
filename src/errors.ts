import { closest, distance } from 'fastest-levenshtein';
import type { Result } from './run/result.js';

/** Where in a model something is. `key` is a path such as `grid.x.points`. */
export interface Place {
  readonly key: string;
  /** The model's file, or the command-line option that set the value. */
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

function describePlace({ key, file, line, column }: Place): string {
  const position = line === undefined ? file : file ? `${file}:${line}:${column}` : `line ${line}, column ${column}`;
  return [position, key].map((part) => (part ? `${part}: ` : '')).join('');
}

/** Bad input, refused before any step is taken. */
export class ModelError extends Error {
  override readonly name = 'ModelError';

  constructor(
    readonly place: Place,
    readonly reason: string,
    readonly remedy: string,
  ) {
    super(`${describePlace(place)}${reason}. ${remedy}`);
  }
}

/** A run of a valid model that could not start or go on. */
export class RunError extends Error {
  override readonly name = 'RunError';
  /** The last good state, if the run had started. */
  result?: Result;

  constructor(
    readonly reason: string,
    readonly remedy: string,
    /** The last time at which the solution was known to be sound. */
    readonly time?: number,
  ) {
    super(`${reason}. ${remedy}`);
  }
}

/** A remedy for a misspelt name: the nearest right one, or else all of them. */
export function suggest(wrong: string, choices: readonly string[]): string {
  const lower = choices.map((choice) => choice.toLowerCase());
  const word = wrong.toLowerCase();
  const anagram = (other: string): boolean => [...other].sort().join() === [...word].sort().join();
  const nearest = lower.find(anagram) ?? closest(word, lower);
  if (nearest !== undefined && (anagram(nearest) || distance(word, nearest) <= Math.floor(word.length / 2))) {
    return `Did you mean "${choices[lower.indexOf(nearest)]}"?`;
  }
  const stem = choices.find((choice) => word.length > 2 && choice.toLowerCase().startsWith(word));
  return stem ? `Did you mean "${stem}"?` : `Use one of: ${choices.join(', ')}.`;
}

export function formatNumber(value: number, digits = 6): string {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e7)
    ? rounded.toExponential()
    : `${rounded}`;
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
