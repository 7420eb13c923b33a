// The cells of a text table: what separates them, and the number in each.
import { INVISIBLES, pastedNumber, plainCharacters } from './typography.js';

/** A space stands for any run of spaces and tabs; an empty one leaves each line whole. */
export type Separator = string;
export type DecimalMark = '.' | ',';

const LONGEST_NUMBER = 400;
const INVISIBLE = new RegExp(`[${INVISIBLES}]`, 'g');
const DIGIT_GROUP = /(?<=\d)[\u00a0\u2009\u202f](?=\d{3}(?!\d))/g;
/** Quotes and brackets hold a cell together, and so do the spaces in MATLAB's 1 + 2i. */
const SPACED_CELL = /"[^"]*"(?!\S)|\([^()]*\)(?!\S)|\S+(?: [-+] +[\d.e+-]+[ij](?!\S)| ?[×·⋅] ?10\S+)?/g;

const unquoted = (cell: string): string => (/^(["'“‘]).*["'”’]$/.test(cell) ? cell.slice(1, -1).trim() : cell);

/** At most `most` cells, trimmed and without their quotes. */
export function splitCells(line: string, separator: Separator, most: number): string[] {
  const text = line.replace(INVISIBLE, '');
  const cells: string[] = [];
  if (separator === '') return [unquoted(text.trim())];
  if (separator === ' ') {
    for (const [cell] of text.replace(DIGIT_GROUP, '').matchAll(SPACED_CELL)) {
      if (cells.push(unquoted(cell)) === most) break;
    }
    return cells;
  }
  let closer = '';
  for (const piece of text.split(separator, most)) {
    const cell = piece.trim();
    if (closer) cells[cells.length - 1] += separator + cell;
    else cells.push(cell);
    const opened = closer || (cell[0] === '"' ? '"' : cell[0] === '(' ? ')' : '');
    closer = cell.includes(opened, closer ? 0 : 1) ? '' : opened;
  }
  return cells.map(unquoted);
}

/** The separator of most of these lines of numbers. */
export function findSeparator(lines: readonly string[]): Separator {
  const bare = lines.map((line) => line.replace(/"[^"]*"|\([^()]*\)/g, '0').trim());
  const inMost = (pattern: RegExp): boolean => 2 * bare.filter((line) => pattern.test(line)).length >= bare.length;
  // A ; that only ends each line separates nothing, unless the line is one cell.
  if (inMost(/;\s*[^\s;]|^[^\s]*;$/)) return ';';
  if (inMost(/\|/)) return '|';
  if (inMost(/,\s|\s,/)) return ',';
  if (inMost(/\t/)) return bare.some((line) => /\d +[-+]?\d/.test(line) && !/\d \d{3}\b/.test(line)) ? ' ' : '\t';
  const spacedNumbers = inMost(/\d +[-+−]?\d/) && !bare.some((line) => /,[^\s,]*,/.test(line));
  return !spacedNumbers && bare.some((line) => line.includes(',')) ? ',' : ' ';
}

const GROUPED = {
  '.': /^[-+]?[1-9]\d{0,2}(?:[, '’]\d{3})+(?:\.\d*)?$/,
  ',': /^[-+]?[1-9]\d{0,2}(?:[. '’]\d{3})+(?:,\d*)?$/,
};

/** 1,234 and 1.234 are decimals or thousands, by the habit of the rest of the file. */
export const isUndecided = (cell: string): boolean => /^[-+−]?[1-9]\d{0,2}[.,]\d{3}$/.test(cell);

function readReal(text: string, mark: DecimalMark): number | undefined {
  const otherMark = mark === '.' ? ',' : '.';
  const digits = GROUPED[mark].test(text) ? text.replace(/[ '’]/g, '').replaceAll(otherMark, '') : text;
  if (digits.includes(otherMark)) return undefined;
  // Fortran marks the exponent of a double with D.
  return pastedNumber(digits.replace(',', '.').replace(/(?<=[\d.])[dD](?=[-+]?\d)/, 'e'));
}

function readComplex(text: string, mark: DecimalMark): [number, number] | undefined {
  const compact = text
    .replace(/^\((.*)\)$/, '$1')
    .replace(/\s*([-+,])\s*/g, '$1')
    .replace('+-', '-')
    .trim();
  const fortran = text.startsWith('(') && compact.includes('.') ? /^([^,]+),([^,]+)$/.exec(compact) : null;
  const parts = fortran ?? /^(?:(.*[^eEdD^])(?=[-+]))?(.*?)\*?(?:[ij]|im)$/.exec(compact);
  if (!parts) return undefined;
  const re = readReal(parts[1] ?? '0', mark);
  // A bare i or j is more often the heading of an index than a number.
  const im = readReal(/^[-+]$/.test(parts[2]) ? `${parts[2]}1` : parts[2], mark);
  return re === undefined || im === undefined ? undefined : [re, im];
}

const PLAIN_NUMBER = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?$/;

/** A real number, the two parts of a complex one, or undefined for any other text. */
export function readCell(cell: string, mark: DecimalMark): number | [number, number] | undefined {
  if (cell.length > LONGEST_NUMBER) return undefined;
  if (mark === '.' && PLAIN_NUMBER.test(cell)) return Number(cell);
  const text = plainCharacters(cell);
  return readReal(text.replace(/\s/g, ' '), mark) ?? readComplex(text, mark);
}

export const isNumber = (cell: string): boolean => (readCell(cell, '.') ?? readCell(cell, ',')) !== undefined;

/** What programs write where they have no finite number. */
export const isMissing = (cell: string): boolean =>
  /^(?:[-+−]?(?:nan|inf|infinity|∞)|n\/?a|null|none|#N\/?[AV]|#[A-Z/0]+[!?])$/i.test(cell);
