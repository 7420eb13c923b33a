// Gives a model's keys, and the values that are not expressions, their plain spelling.
import { pastedNumber, plainCharacters, plainName } from '../io/typography.js';
import { LIMITS } from '../limits.js';
import type { Path, Source } from './source.js';

function respeltText(text: string, path: Path): string | number {
  const [section, key] = [path[0], path.at(-1)];
  if (section === 'description' || key === 'file') return text;
  if (section === 'time' && key === 'name') return plainName(text);
  const isSetting = section === 'solver' || section === 'version';
  if (!isSetting && !/[^ -~]/.test(text)) return text;
  const number = pastedNumber(text);
  if (number !== undefined && Number.isFinite(number)) return number;
  // An expression is left as it stands, so that an error in it can be found in the file.
  return isSetting ? plainCharacters(text) : text;
}

const isPlainObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));

/** `value`, which stands at `path`, or a copy if anything in it is spelt another way. */
export function respelt(value: unknown, path: Path, source: Source): unknown {
  if (typeof value === 'string') return respeltText(value, path);
  const isList = Array.isArray(value);
  if (!isList && (!isPlainObject(value) || typeof value.get === 'function')) return value;
  if (path.length >= LIMITS.modelNesting) {
    const reason = `this is nested over ${LIMITS.modelNesting} levels deep`;
    throw source.error(path.slice(0, 2), reason, 'Check that no value holds itself.');
  }
  if (isList) {
    const items = value.map((item, at) => respelt(item, [...path, at], source));
    return items.every((item, at) => Object.is(item, value[at])) ? value : items;
  }
  const entries = Object.entries(value);
  if (entries.length > LIMITS.keysInSection) {
    throw source.error(path, `there are over ${LIMITS.keysInSection} keys here`, 'Give tables of values as arrays.');
  }
  const plain = new Map<string, unknown>();
  for (const [given, inner] of entries) {
    const key = plainName(given);
    const place = [...path, key];
    // Any copy of the model would lose this key without a word.
    if (key === '__proto__') throw source.error(place, `"${key}" cannot be a name`, 'Start a name with a letter.');
    if (plain.has(key)) throw source.error(place, `"${key}" is given twice, in two spellings`, 'Rename one of them.');
    plain.set(key, respelt(inner, place, source));
  }
  return entries.every(([key, inner]) => plain.has(key) && Object.is(plain.get(key), inner))
    ? value
    : Object.fromEntries(plain);
}
