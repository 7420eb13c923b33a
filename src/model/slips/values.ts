// Finds the slips in a value that stands outside { } and [ ].
import { openBrackets } from '../call-commas.js';
import { readBrackets, spacedMinus, unopened } from './brackets.js';
import { colonInEquation, EQUALS, keyAt, readQuoted, unopenedQuote } from './keys.js';
import type { Shape } from './shape.js';
import { contentEnd, quote, replacing, type Slip } from './slip.js';

export const COLON = /:(?=\s|$)/;

export const FOREIGN_COMMENT = /(?<!\S)(?:\/\/|%(?!YAML|TAG)(?!\s*[\d(]))/;

export const foreignComment = (offset: number, mark: string): Slip =>
  replacing(offset, mark.length, '#', `a comment starts with #, not ${mark}`);

/** A dash that may be a list's or a minus. `equation` is what follows it. */
export const eitherDash = (equation: string): string => `If the dash is a minus, write ${quote(`- -${equation}`)}.`;

function colonSlip(value: string, start: number, shape: Shape): Slip | undefined {
  const colon = value.search(COLON);
  if (colon < 0) return undefined;
  const offset = start + colon;
  if (shape.isText) {
    const edits = [{ offset: start, cut: value.length, put: `'${value.replaceAll("'", "''")}'` }];
    return { offset, reason: 'text that has a colon in it needs quotes', edits };
  }
  if (colon === value.length - 1) return replacing(offset, 1, '', 'a colon follows this value');
  if (shape.isEquation && !EQUALS.test(value)) return colonInEquation(offset);
  const name = /[^\s,;]*$/.exec(value.slice(Math.max(0, colon - 100), colon))?.[0] ?? '';
  if (name.length === colon) {
    return { offset, reason: 'this line has a second colon', advice: 'Write one name, one colon and one value.' };
  }
  const advice = `Start a new line at "${name}:", with no comma before it.`;
  return { offset: offset - name.length, reason: 'a second entry starts on the same line', advice };
}

function plainSlip(value: string, start: number, shape: Shape): Slip | undefined {
  const [last, end] = [value.at(-1), start + value.length];
  if (value.startsWith('- ') && shape.holdsItems) {
    const advice = `Move it to a line of its own below.${shape.holdsValue ? ' If the dash is a minus, remove the space after it.' : ''}`;
    return { offset: start, reason: 'an item of a list cannot start on the line of its key', advice };
  }
  if (value.startsWith('- ')) return spacedMinus(start);
  const comment = shape.isText ? null : FOREIGN_COMMENT.exec(value);
  if (comment) return foreignComment(start + comment.index, comment[0]);
  if (value[0] === '(' && last === ')' && !shape.holdsValue) {
    const put = shape.holdsKeys ? `{ ${value.slice(1, -1).trim()} }` : `[${value.slice(1, -1)}]`;
    return replacing(start, value.length, put, 'round brackets belong only in an expression');
  }
  const colon = colonSlip(value, start, shape);
  if (colon || shape.isText) return colon;
  if (last === '"' && value.indexOf('"') === value.length - 1) return unopenedQuote(start);
  if (last === ']' && shape.holdsItems && !value.includes('[')) return unopened(start, ']');
  if (openBrackets(value) !== 0) return undefined;
  if (last === ',' || last === ';') return replacing(end - 1, 1, '', `a line does not end with "${last}"`);
  const [, between, third] = value.split(EQUALS, 3);
  if (!shape.isEquation || third === undefined || !/,[^)]*$/.test(between.slice(-200))) return undefined;
  if (!shape.holdsItems) {
    const advice = 'Give each a line of its own that starts with "- ".';
    return { offset: start, reason: 'this item of the list has several equations', advice };
  }
  const isInBrackets = value[0] === '(' && last === ')' && openBrackets(value.split(EQUALS, 1)[0]) > 0;
  const put = `[${isInBrackets ? value.slice(1, -1) : value}]`;
  return { ...unopened(start, ']'), edits: [{ offset: start, cut: value.length, put }] };
}

/** Reads the value at `start`, whose further lines must be indented past `margin`. Returns where it ends. */
export function readValue(text: string, start: number, shape: Shape, margin: number, slips: Slip[]): number {
  const sign = text[start];
  const key = keyAt(text, start);
  const lacksBraces =
    key?.mark && shape.holdsKeys && (shape.holdsValue ? shape.names.includes(key.name) : /\p{L}/u.test(sign));
  let end: number;
  if (sign === '{' || sign === '[') end = readBrackets(text, start + 1, shape, sign === '{' ? '}' : ']', margin, slips);
  else if (sign === '"' || sign === "'") end = readQuoted(text, start, margin, slips);
  else if (lacksBraces) {
    slips.push(unopened(start, '}'));
    const inner: Slip[] = [];
    end = readBrackets(text, start, shape, '}', margin, inner);
    // The brace that is added has a space inside it, and so has its closer.
    const spaced = (slip: Slip): Slip => (slip.offset === end ? replacing(end, 0, ' }', slip.reason) : slip);
    slips.push(...inner.map(spaced));
  } else {
    end = contentEnd(text, start);
    const slip = plainSlip(text.slice(start, end), start, shape);
    if (slip) slips.push(slip);
  }
  const rest = text.slice(end, contentEnd(text, end));
  const offset = end + rest.length - rest.trimStart().length;
  if (/^[\s,;}\]]+$/.test(rest)) {
    slips.push({ ...replacing(end, rest.length, '', `${quote(rest.trim())} is left over after the value`), offset });
  } else if (rest) {
    const advice = /["']/.test(sign)
      ? 'Put the quotes round the whole value, or leave them out.'
      : 'Move it inside the brackets or to a line of its own. In an expression, use round brackets.';
    slips.push({ offset, reason: `${quote(rest.trim())} follows the closing ${text[end - 1]}`, advice });
  }
  return end + rest.length;
}
