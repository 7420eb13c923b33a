// Reads a key and its colon, or what was typed in their place, and text in quotes.
import { plainName } from '../../io/typography.js';
import type { Content, Shape } from './shape.js';
import { contentEnd, lineEnd, matchAt, quote, replacing, type Slip } from './slip.js';

export interface Key {
  readonly name: string;
  readonly start: number;
  readonly mark: ':' | '=' | '';
  /** Past the mark and the spaces after it. */
  readonly end: number;
  readonly slip?: Slip;
}

const WORD = String.raw`[\p{L}$][\p{L}\p{M}\p{N}_.]{0,200}`;
const QUOTED_NAME = String.raw`"[^"\n:,]{0,200}"|'[^'\n:,]{0,200}'`;
const SOUND_KEY = new RegExp(
  String.raw`(?:(${QUOTED_NAME})[ \t]*:|([^\s:=#,{}[\]"'][^\n:=#,{}[\]"]{0,200}):(?=\s|$))(?![ \t]*=)[ \t]*`,
  'uy',
);
const HALF_QUOTED_KEY = new RegExp(`(?:(["'])(${WORD})|(${WORD})")(?=:)`, 'uy');
// The arguments are those of u(x, 0) = sin(x).
const TYPED_KEY = new RegExp(
  String.raw`(${QUOTED_NAME}|${WORD})(?:(?:\([^()\n]{0,40}\))?[ \t]*(:[ \t]*=|=(?!=)|:+)|(?=[\s{[]|$))[ \t]*`,
  'uy',
);

const nameOf = (written: string): string => plainName(written.trimEnd().replace(/^(["'])(.*)\1$/, '$2'));

export function keyAt(text: string, start: number): Key | undefined {
  const sound = matchAt(SOUND_KEY, text, start);
  if (sound) return { name: nameOf(sound[1] ?? sound[2]), start, mark: ':', end: start + sound[0].length };
  const half = matchAt(HALF_QUOTED_KEY, text, start);
  if (half) {
    const colon = start + half[0].length;
    const slip = half[1] ? unclosedQuote(colon, half[1]) : unopenedQuote(start);
    return { name: nameOf(half[2] ?? half[3]), start, mark: ':', end: colon + 1, slip };
  }
  const typed = matchAt(TYPED_KEY, text, start);
  if (!typed) return undefined;
  const [whole, written, sign = ''] = typed;
  const [name, after, end] = [nameOf(written), start + written.length, start + whole.length];
  const mark = sign.includes('=') ? '=' : sign ? ':' : '';
  const hasArguments = text[after] === '(' && sign === ':';
  const reason = hasArguments
    ? `"${name}" is named without its arguments`
    : {
        '=': `"${name}" is given its value with "=", where a colon is needed`,
        ':': sign === ':' ? `a space is missing after the colon of "${name}"` : `"${name}" has more than one colon`,
        '': `a colon is missing after "${name}"`,
      }[mark];
  const offset = mark ? text.indexOf(mark, after) : after;
  const put = end === text.length || text[end] === '\n' ? ':' : ': ';
  return { name, start, mark, end, slip: { offset, reason, edits: [{ offset: after, cut: end - after, put }] } };
}

export const colonInEquation = (offset: number): Slip => replacing(offset, 1, ' =', 'an equation needs =, not a colon');

/** What is wrong with a key among those of `shape`. */
export function keySlip({ name, start, mark, slip }: Key, content: Content, shape: Shape): Slip | undefined {
  if (shape.isEquation && !slip && content.kind === 'value') return colonInEquation(start + name.length);
  if (mark !== '=' || shape.path !== '/boundary') return slip;
  const isSide = name === 'all' || name.includes('.');
  if (content.kind === 'equation' && !isSide) {
    const advice = `Name it ${name}.min or ${name}.max, and give its condition after a colon.`;
    return { offset: start, reason: 'a side is not named by its coordinate', advice };
  }
  if (content.kind !== 'value') return slip;
  if (!isSide) {
    const advice = 'In place of all, name an axis or an end such as x.min.';
    return replacing(start, 0, 'all: ', 'this condition does not say on which sides it holds', advice);
  }
  const advice = `Write a colon and a whole equation, as in "${name}: u = 0".`;
  return { offset: slip?.offset ?? start, reason: `"${name}" is a side, and needs a condition`, advice };
}

/** An = that is no part of a comparison. */
export const EQUALS = /(?<![<>=!])=(?!=)/;

const BLANK = /(?:\s+|(?<!\S)#.*)?/y;

/** The next character that is in no space or comment, and its indent if it starts a line. */
export function nextFrom(text: string, offset: number): { at: number; indent?: number } {
  let [at, indent]: [number, number?] = [offset];
  for (let blank = matchAt(BLANK, text, at)?.[0]; blank; blank = matchAt(BLANK, text, at)?.[0]) {
    at += blank.length;
    if (blank.includes('\n')) indent = blank.length - blank.lastIndexOf('\n') - 1;
  }
  return { at, indent };
}

/** A glance at what follows a key that stands at `column`. */
export function contentOf(text: string, key: Key, column: number): Content {
  const { at, indent } = nextFrom(text, key.end);
  const ahead = text.slice(at, at + 200);
  if (ahead.startsWith('[') || (indent !== undefined && /^-\s/.test(ahead))) return { kind: 'list' };
  if (!ahead || (indent !== undefined && indent <= column)) return { kind: 'nothing' };
  const isBraced = ahead.startsWith('{');
  const first = keyAt(text, isBraced ? nextFrom(text, at + 1).at : at);
  if (isBraced || (indent !== undefined && first?.mark === ':')) return { kind: 'keys', first: first?.name ?? '' };
  return { kind: EQUALS.test(ahead.split(/[\n#]|,[^,()]*:/)[0]) ? 'equation' : 'value' };
}

const unclosedQuote = (offset: number, mark: string): Slip =>
  replacing(offset, 0, mark, `the closing quote ${mark} is missing`);

export const unopenedQuote = (offset: number): Slip => replacing(offset, 0, '"', 'the opening quote " is missing');

/** Past the quote that closes the one at `start`, or else -1. */
function pastQuote(text: string, start: number): number {
  const mark = text[start];
  for (let at = start + 1; at < text.length; at++) {
    if (mark === '"' ? text[at] === '\\' : text.startsWith("''", at)) at++;
    else if (text[at] === mark) return at + 1;
  }
  return -1;
}

/** The first comma or closing bracket of a line that is outside round brackets, and is no part of a sentence. */
function itemEnd(text: string, start: number, { isText }: Shape): number {
  const line = text.slice(start, contentEnd(text, start));
  let depth = 0;
  for (const { 0: sign, index } of line.matchAll(/[(),}\]]/g)) {
    if (sign === '(' || sign === ')') depth += sign === '(' ? 1 : -1;
    else if (sign !== ',' || (isText ? /^,\s*(?:$|"|\S+:)/.test(line.slice(index, index + 50)) : depth <= 0))
      return start + line.slice(0, index).trimEnd().length;
  }
  return start + line.length;
}

/** Reads text in quotes, whose further lines must be indented past `margin`. Returns where it ends. */
export function readQuoted(text: string, start: number, margin: number, slips: Slip[], inBrackets?: Shape): number {
  const end = pastQuote(text, start);
  const inside = text.slice(start, Math.max(start, end));
  const [, ...further] = inside.split('\n');
  const leaves = (line: string): boolean => /\S/.test(line) && line.search(/\S/) <= margin;
  // A quote that a word follows opens the next value.
  const isClosed = end > 0 && !/[\p{L}\d($]/u.test(text.charAt(end)) && !further.some(leaves);
  if (isClosed) return end;
  if (end > 0 && end < lineEnd(text, start) && !inBrackets) {
    const advice = `Put ${text[start] === '"' ? 'single' : 'double'} quotes round the whole value, or none.`;
    slips.push({ offset: end - 1, reason: `the quoted text ends here, at ${quote(inside)}, but more follows`, advice });
    return contentEnd(text, end);
  }
  const offset = inBrackets ? itemEnd(text, start, inBrackets) : contentEnd(text, start);
  const isMismatched = offset > start + 1 && text[offset - 1] === (text[start] === '"' ? "'" : '"');
  slips.push(
    isMismatched
      ? replacing(offset - 1, 1, text[start], 'the closing quote is not of the same kind as the opening one')
      : unclosedQuote(offset, text[start]),
  );
  return offset;
}
