// Derivatives as paper writes them, du/dt, ∂²u/∂x∂y, ∂_t u, u′ and u̇, and what to type for each.
import { fromSuperscript, plainName } from '../../io/typography.js';
import { splitSubscript } from '../names.js';
import { factorsOf } from './products.js';
import { derivativeOf, didYouMean, type Hint, type Vocabulary } from './vocabulary.js';

const ORDER = String.raw`(?:(?:\^|\*\*)?[1-4]|[²³⁴])`;
const WORD = String.raw`\p{L}[\p{L}\d_]*`;
const BRACKET = String.raw`\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)`;
const OPERAND = `(?<operand>${WORD}(?:${BRACKET})?|${BRACKET})`;
const BELOW = String.raw`(?:[d∂]\p{L}+${ORDER}?(?: ?∂\p{L}+${ORDER}?| ?d\p{L}${ORDER}?(?![\p{L}\d_]))*)`;
const OVER = String.raw`\s?/\s?(?<below>${BELOW}|\(${BELOW}\))`;
const FACTOR = String.raw`(?<![\p{L}\d_])(?<factor>[\p{L}\d_.]*?)`;

const FORMS = [
  `${FACTOR}(?<head>[d∂](?<order>${ORDER})?) ?${OPERAND}${OVER}`,
  String.raw`${FACTOR}(?<head>[d∂](?<order>${ORDER})?)${OVER}\s?\*?\s?${OPERAND}`,
  String.raw`\((?<factor>)(?<head>[d∂](?<order>${ORDER})?)${OVER}\)\s?\*?\s?${OPERAND}`,
  String.raw`${FACTOR}(?<head>d(?<order>[2-4])?)(?<operand>\p{L}+?)(?<below>(?:d\p{L}[2-4]?)+)(?![\p{L}\d_])`,
  String.raw`${FACTOR}(?<below>∂_?\{?\p{L}+\}?${ORDER}?|d_\p{L}+)(?:\s|(?=\())${OPERAND}`,
  String.raw`${FACTOR}(?<below>∂_?\p{L}${ORDER}?)${OPERAND}`,
  String.raw`${FACTOR}${OPERAND}_(?<below>\{\p{L}+\})`,
  `${FACTOR}${OPERAND}(?<primes>['′’″]+)`,
  String.raw`${FACTOR}(?<operand>\p{L})(?<dots>[\u0307\u0308])`,
].map((form) => new RegExp(form, 'gu'));

/** How far from a fault a derivative that holds it may start or end. */
const REACH = 120;

/** The directions of dx^2, dxdy or {xy}. */
function directionsIn(below: string, { time, axes }: Vocabulary): string[] | undefined {
  const names = [time, ...axes];
  const marked = names.flatMap((name) => [`d${name}`, name]);
  const directions: string[] = [];
  for (const [, letters, order = '1'] of fromSuperscript(below).matchAll(/(\p{L}+)(?:\^|\*\*|\}\^?)?(\d)?/gu)) {
    const found = splitSubscript(letters, marked)?.map((each) => (names.includes(each) ? each : each.slice(1)));
    if (!found) return undefined;
    directions.push(...found, ...Array(Number(order) - 1).fill(found.at(-1)));
  }
  return directions;
}

/** Each way to read the marks of a derivative. A prime does not say along what. */
function readingsOf({ below, order, primes, dots }: Record<string, string>, vocabulary: Vocabulary): string[][] {
  const { time, axes } = vocabulary;
  if (dots) return [Array(dots === '\u0307' ? 1 : 2).fill(time)];
  if (primes) return [...axes, time].map((name) => Array(primes.replaceAll('″', "''").length).fill(name));
  const directions = directionsIn(below.replace(/^d_/, ''), vocabulary);
  const times = Number(fromSuperscript(order ?? '').at(-1) ?? directions?.length);
  if (directions?.length === 1) return [Array(times).fill(directions[0])];
  return directions?.length === times ? [directions] : [];
}

/** The operand, and the factors that were written against it with no *. */
function partsOf(groups: Record<string, string>, vocabulary: Vocabulary): string[] | undefined {
  const [, number = '', letters] = /^([\d.]+)?(.*)$/.exec(groups.factor) as RegExpExecArray;
  const operand = plainName(groups.operand);
  const before = factorsOf(letters, vocabulary);
  const inner = operand.includes('(') ? [operand.replace(/^\((.*)\)$/, '$1')] : factorsOf(operand, vocabulary);
  if (!before || !inner) return undefined;
  // A mark after a product is on its last factor, and one before it on the whole.
  const isAfter = !/^\(?[d∂]/.test(groups.below ?? '');
  return [...(number ? [number] : []), ...before, ...(isAfter ? inner : [inner.join('*')])];
}

/** The derivative in `text` that the character at `offset` is a part of. */
export function notationAt(text: string, offset: number, vocabulary: Vocabulary): Hint | undefined {
  const from = Math.max(0, offset - REACH);
  const near = text.slice(from, offset + REACH);
  // ẋ is one character, and is taken apart only where that moves nothing before it.
  const window = near.slice(0, offset - from) + near.slice(offset - from).replace(/^\p{L}+/u, dotsApart);
  for (const match of FORMS.flatMap((form) => [...window.matchAll(form)])) {
    const [start, groups] = [from + match.index, match.groups as Record<string, string>];
    if (offset < start || offset >= start + match[0].length) continue;
    const spellings = [match[0], groups.factor + groups.head + groups.operand];
    if (spellings.some((name) => vocabulary.names.includes(name))) continue;
    const parts = partsOf(groups, vocabulary);
    const readings = readingsOf(groups, vocabulary);
    if (!parts || readings.length === 0) continue;
    const [factors, operand] = [parts.slice(0, -1), parts[parts.length - 1]];
    const typed = readings.map((directions) => [...factors, derivativeOf(operand, directions, vocabulary)].join('*'));
    return { reason: `a derivative is not written as "${match[0].normalize()}"`, remedy: didYouMean(typed), start };
  }
  return undefined;
}

const dotsApart = (word: string): string =>
  word.replace(/./gu, (letter) => (/[\u0307\u0308]$/.test(letter.normalize('NFD')) ? letter.normalize('NFD') : letter));
