// Where in a model each plain number among its parameters is used, and so whether it could change in mid-run.
import type { Path } from '../model/source.js';
import { NAME } from '../model/tokens.js';

export interface Liveness {
  readonly name: string;
  /** Why a change has to restart the run; it completes "since". */
  readonly obstacle?: string;
  /** It is used as a count. */
  readonly isWhole: boolean;
}

const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?/.source;
const WITH_UNIT = new RegExp(`^\\s*([-+]?${NUMBER})\\s*(\\p{L}+(?:\\^-?\\d|/\\p{L}+)*)?\\s*$`, 'u');
/** A name straight after a number is a unit. */
const WORD = new RegExp(`(${NAME.source})|${NUMBER}\\s*(?!and|or)\\p{L}*`, 'gu');
const COUNTS = /(^|\.)(points|steps|seed|samples|order|number|count)(\.\d)?$/;

/** The first pattern that a place matches says why a parameter used there cannot act live. */
const OBSTACLES: readonly (readonly [RegExp, string])[] = [
  [/^grid\.|^beam\.(.*\.)?(window|points)/, 'it shapes the grid'],
  [/^time\.(?!until)|^beam\.path\.\d+\.length/, 'it sets the span of the run or its steps'],
  [/^output\.(?!integrals)/, 'it says where or when the run is recorded'],
  [/^beam\.(?!path|source)/, 'it holds for the whole path'],
];
const AT_START_ONLY = /^(initial|exact|beam\.source)\./;

/** Such as "1.55 um". */
export function splitNumber(given: unknown): { value: number; unit: string } | undefined {
  const [, digits, unit = ''] = (typeof given === 'object' ? undefined : `${given}`.match(WITH_UNIT)) ?? [];
  return Number.isFinite(Number(digits)) ? { value: Number(digits), unit } : undefined;
}

function textsIn(value: unknown, path: Path): [Path, string][] {
  if (typeof value === 'string') return path[0] === 'description' || path.at(-1) === 'type' ? [] : [[path, value]];
  if (typeof value !== 'object' || !value) return [];
  return Object.entries(value).flatMap(([key, inner]) => textsIn(inner, [...path, key]));
}

/** For each name, the places outside `parameters` that use it, directly or through other parameters. */
export function placesIn(model: object): (name: string) => string[] {
  const uses = textsIn(model, []).map(([path, text]) => ({
    path,
    names: new Set(Array.from(text.matchAll(WORD), ([, name]) => name)),
  }));
  return (name) => {
    const [reached, places] = [new Set([name]), new Set<string>()];
    for (const each of reached) {
      for (const { path } of uses.filter(({ names }) => names.has(each))) {
        if (path[0] === 'parameters') reached.add(String(path[1]));
        else places.add(path.join('.'));
      }
    }
    return [...places];
  };
}

export function livenessOf(name: string, places: readonly string[]): Liveness {
  const [, obstacle] = OBSTACLES.find(([pattern]) => places.some((place) => pattern.test(place))) ?? [];
  const atStart = places.every((place) => AT_START_ONLY.test(place)) ? 'nothing after the start uses it' : undefined;
  return { name, obstacle: obstacle ?? atStart, isWhole: places.some((place) => COUNTS.test(place)) };
}
