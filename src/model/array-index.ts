// Tells whether the first row or column of a table, with no heading to say so, is a label such as the 0, 1, 2 of pandas.
import { FileError } from '../io/file-error.js';
import { areCoordinates } from './array-coordinates.js';
import type { Axis } from './grid.js';

/** The rows of a table, or its columns. */
export interface Lines {
  readonly kind: 'row' | 'column';
  /** Where the first stands, as the subject of a sentence. */
  readonly first: string;
  readonly count: number;
  readonly length: number;
  value(line: number, at: number): number;
  texts(): Iterable<readonly string[]>;
}

interface Spelling {
  /** No other number is written as a whole one, which is how pandas writes floats. */
  readonly standsOut: boolean;
  /** Others have needless zeros, such as 1.0, so whatever wrote them would not write data as 0. */
  readonly isCertain: boolean;
}

const isWhole = (text: string): boolean => /^[-+−]?\d+$/.test(text);

export const areCount = (values: Float64Array): boolean =>
  [0, 1].some((first) => values.every((value, at) => value === first + at));

/** The share of its first step by which a profile that is continued backwards may miss. */
const MISS = 0.25;

/** Whether the next lines lead up to the first. */
function isSmooth({ count, length, value }: Lines): boolean {
  if (count < 3) return false;
  const steps = Array.from({ length }, (_, at) =>
    [1, 2, 3, 4].map((line) => (line < count ? value(line, at) - value(0, at) : Number.NaN)),
  );
  const allowed = MISS * steps.reduce((most, [first]) => Math.max(most, Math.abs(first)), 0);
  // NaN, for a line that the table does not have, misses nothing.
  const isMet = (...misses: number[]): boolean => !misses.some((miss) => Math.abs(miss) > allowed);
  return steps.every(([a, b, c, d]) => {
    const isTail = Math.abs(a) <= MISS * Math.abs(b) && Math.abs(b) <= 2 * MISS * Math.abs(c);
    return isTail || (count === 3 ? isMet(2 * a - b) : isMet(3 * a - 3 * b + c, 3 * b - 3 * c + d - a));
  });
}

const firstOf = ({ length, value }: Lines): Float64Array => Float64Array.from({ length }, (_, at) => value(0, at));

/** Undefined unless the first line is written as 0, 1, 2 and so on. */
function spellingOfIndex(lines: Lines): Spelling | undefined {
  for (let at = 0; at < lines.length; at++) if (lines.value(0, at) !== at) return undefined;
  let [isFirst, standsOut, isPadded] = [true, true, false];
  for (const texts of lines.texts()) {
    if (isFirst && !texts.every((text, at) => text === `${at}`)) return undefined;
    if (!isFirst && texts.some(isWhole)) standsOut = false;
    if (!standsOut) break;
    isPadded ||= texts.some((text) => /[.,]\d*0(?:$|e)/i.test(text));
    isFirst = false;
  }
  return { standsOut, isCertain: standsOut && isPadded };
}

/** With as many lines as nodes, the first is data, unless a label stands in for one that is missing. */
function doubtFirst(lines: Lines, along: Axis, across: Axis | undefined, warn: (doubt: string) => void): void {
  const { kind, first, count, length, value } = lines;
  const spelling = spellingOfIndex(lines);
  if (!spelling) {
    if (across && count > 3 && areCoordinates(firstOf(lines), across) && !isSmooth(lines))
      warn(
        `the first ${kind} is like the coordinates of ${across.name}, but was read as data. If it is data, save it as .npy`,
      );
    return;
  }
  const { standsOut, isCertain } = spelling;
  const label = kind === 'row' ? 'heading' : 'index';
  const cause = `${first} ${isCertain ? 'is' : 'may be'} the ${label} that pandas writes`;
  const ifData = 'If it is data, write its 0 as 0.0';
  if (isCertain || ((standsOut || (across && length > 2)) && !isSmooth(lines))) {
    const rest = `which leaves ${count - 1} ${kind}s for the ${count} nodes of ${along.name}`;
    throw new FileError(`${cause}, ${rest}`, `Add the ${kind} that is missing. ${ifData}.`);
  }
  const others = length === 1 ? Array.from({ length: count - 1 }, (_, line) => value(line + 1, 0)) : [0];
  const isLoneZero = others.every((each) => Number.isInteger(each) && each !== 0) && !isSmooth(lines);
  if (standsOut || isLoneZero) warn(`${cause}, but was read as data. ${ifData}`);
}

/** The lines follow one another `along` an axis, if there are to be several, and each runs `across` another. */
export function startsWithLabels(
  lines: Lines,
  { along, across }: { along?: Axis; across?: Axis },
  warn: (doubt: string) => void,
): boolean {
  const { kind, first, count } = lines;
  if (along && count === along.points) doubtFirst(lines, along, across, warn);
  if (count !== (along?.points ?? 1) + 1) return false;
  const [spelling, values] = [spellingOfIndex(lines), firstOf(lines)];
  const isPlace = across !== undefined && areCoordinates(values, across);
  if (!spelling && !isPlace && !(across?.points === values.length && areCount(values))) return false;
  // The edge of u = x + y is as like the coordinates as a label is, and a period is often saved with both its ends.
  const isDoubtful = !spelling?.isCertain && !(across && spelling?.standsOut) && isSmooth(lines);
  if (along && isDoubtful && (along.periodic || !spelling?.standsOut)) {
    const shapes = `${first} may be a label, or the first of ${count} ${kind}s for the ${along.points} nodes of ${along.name}`;
    throw new FileError(shapes, 'If it is a label, remove it. If not, save one value a node.');
  }
  // A count down the side of a table could still be times.
  if (isDoubtful || !spelling?.standsOut || (kind === 'column' && across))
    warn(`the first ${kind} is ${isPlace ? `the coordinates of ${across.name}` : 'a count'}, and was not read as data`);
  return true;
}
