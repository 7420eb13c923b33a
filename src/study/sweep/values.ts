// Reads --vary: lists and ranges of values, and the cases that they make together.
import { ModelError } from '../../errors.js';
import { LIMITS } from '../../limits.js';

const MOST_CASES = LIMITS.sweepCases;

export interface Variation {
  /** All take the same value. */
  readonly keys: readonly string[];
  /** Each is YAML, as for --set. */
  readonly values: readonly string[];
}

type Refuse = (reason: string, remedy: string) => never;

const NUMBER = String.raw`[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?`;
const QUANTITY = new RegExp(String.raw`^(${NUMBER})(\s*[\p{L}*][\p{L}\d*/^]*)?$`, 'u');
const RANGES = 'Write FROM:TO:COUNT, FROM:TO:COUNT:log, FROM..TO or FROM..TO:STEP, with numbers.';
const TOO_MANY = `Use fewer values, or split the study: a sweep may have ${MOST_CASES} cases.`;
const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '{': '}' };

/** A number and what follows it, as in `1.55 um` or `2*pi`. */
export function quantityOf(text: string): { value: number; unit: string } | undefined {
  const [, number, unit = ''] = text.trim().match(QUANTITY) ?? [];
  return Number.isFinite(Number(number)) ? { value: Number(number), unit } : undefined;
}

/** Cuts at the commas that are outside brackets and quotes. */
function splitList(text: string, refuse: Refuse): string[] {
  const [items, open]: [string[], string[]] = [[''], []];
  for (const character of text) {
    const [closer, item] = [open.at(-1), items[items.length - 1]];
    if (character === ',' && !closer) {
      items.push('');
      continue;
    }
    items[items.length - 1] += character;
    if (character === closer) open.pop();
    else if (closer === '"' || closer === "'") continue;
    else if (character in CLOSERS) open.push(CLOSERS[character]);
    // As in YAML, a quote in the middle of a word is only a character.
    else if (`"'`.includes(character) && /(^|[[{,:'])\s*$/.test(item)) open.push(character);
  }
  if (open.length > 0) refuse(`a closing ${open.at(-1)} is missing`, 'Close every bracket and quote.');
  return items.map((item) => item.trim());
}

function rangeOf(item: string, refuse: Refuse): string[] | undefined {
  if (!/^[-+]?\.?\d/.test(item) || !/:|\.\./.test(item)) return undefined;
  const isStepped = item.includes('..');
  const [first, second = '', third, scale, ...rest] = item.replace('..', ':').split(':');
  const [from, to] = [first, second].map(quantityOf);
  const isWhole = isStepped ? scale === undefined : third !== undefined && (scale ?? 'log') === 'log';
  if (!from || !to || !isWhole || rest.length > 0) return refuse(`"${item}" is not a range`, RANGES);
  const unit = to.unit || from.unit;
  const last = quantityOf(third ?? `1${unit}`) ?? refuse(`"${item}" is not a range`, RANGES);
  if ([from, to, ...(isStepped ? [last] : [])].some((each) => each.value !== 0 && each.unit.trim() !== unit.trim())) {
    refuse(`the numbers of "${item}" have different units`, 'Write them all in the same unit.');
  }
  const span = to.value - from.value;
  const count = isStepped ? Math.floor(span / last.value + 1e-9) + 1 : last.value;
  if (isStepped && !(count >= 1 && last.value !== 0))
    refuse(`steps of ${last.value} do not lead from ${from.value} to ${to.value}`, 'Give a step of the right sign.');
  if (!isStepped && !(Number.isInteger(count) && count >= 2 && !last.unit))
    refuse(`${third} is not a count of values`, 'Write FROM:TO:COUNT with at least 2, or FROM..TO:STEP for a step.');
  if (count > MOST_CASES) refuse(`"${item}" has ${count} values`, TOO_MANY);
  if (scale && !(to.value / from.value > 0 && from.value !== 0))
    refuse(`the logarithmic range "${item}" reaches zero`, 'Give two ends of the same sign.');
  const step = isStepped ? last.value : span / (count - 1);
  return Array.from({ length: count }, (_, at) => {
    const value = scale ? from.value * (to.value / from.value) ** (at / (count - 1)) : from.value + at * step;
    // So that 0.1 + 0.2 is the same case as 0.3.
    const isZero = !scale && at > 0 && Math.abs(value) < 1e-9 * Math.abs(step);
    return `${isZero ? 0 : Number(value.toPrecision(14))}${unit}`;
  });
}

function variationOf(text: string): Variation {
  const refuse: Refuse = (reason, remedy) => {
    throw new ModelError({ key: '', file: `--vary ${text}` }, reason, remedy);
  };
  const cut = text.indexOf('=');
  const keys = text
    .slice(0, Math.max(0, cut))
    .split(',')
    .map((key) => key.trim());
  if (keys.includes('')) refuse('this is not KEY=VALUES', 'Write it as in parameters.D=1,2,5 or parameters.D=0:1:11.');
  const values = new Set<string>();
  for (const item of splitList(text.slice(cut + 1), refuse)) {
    if (item === '') refuse('a value is empty', 'Put one comma between each two values.');
    for (const value of rangeOf(item, refuse) ?? [item]) values.add(value);
    if (values.size > MOST_CASES) refuse(`there are more than ${MOST_CASES} values`, TOO_MANY);
  }
  return { keys, values: [...values] };
}

/** `fixed` are the keys that other options set. */
export function readVariations(options: readonly string[], fixed: readonly string[] = []): Variation[] {
  const [taken, variations] = [new Set(fixed), [] as Variation[]];
  let cases = 1;
  for (const option of options) {
    const [place, variation] = [{ key: '', file: `--vary ${option}` }, variationOf(option)];
    for (const key of variation.keys) {
      if (taken.has(key)) throw new ModelError(place, `${key} is given by another option too`, 'Keep one of them.');
      taken.add(key);
    }
    cases *= variation.values.length;
    if (cases > MOST_CASES) throw new ModelError(place, `this makes ${cases} cases`, TOO_MANY);
    variations.push(variation);
  }
  return variations;
}

/** One value of each variation, in every way. The last changes fastest. */
export function combinationsOf(variations: readonly Variation[]): string[][] {
  return variations.reduce<string[][]>(
    (rows, { values }) => rows.flatMap((row) => values.map((value) => [...row, value])),
    [[]],
  );
}

export function assignmentsFor(variations: readonly Pick<Variation, 'keys'>[], values: readonly string[]): string[] {
  return variations.flatMap(({ keys }, at) => keys.map((key) => `${key}=${values[at]}`));
}

/** For labels: the section goes without saying. */
export const shortKey = (key: string): string => key.replace(/^(parameters|grid|solver|beam)\./, '');
