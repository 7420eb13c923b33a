// Finds the numbers in a text file, among its titles, headings, comments and empty rows.
import { LIMITS } from '../limits.js';
import { FileError } from './file-error.js';
import { findSeparator, isMissing, isNumber, readCell, type Separator, splitCells } from './table-cells.js';

export interface Line {
  /** Counted from 1. */
  readonly number: number;
  readonly text: string;
}

export interface Layout {
  readonly separator: Separator;
  readonly rows: readonly Line[];
  /** Titles, headings and notes. */
  readonly skipped: readonly Line[];
  /** The one of those that heads the columns with numbers. */
  readonly numbered?: Line;
  /** Those before the first row, without their marks. */
  readonly comments: readonly Line[];
  readonly doubts: readonly string[];
}

const SAMPLE_LINES = 200;
const SAMPLE_CHARACTERS = 2000;
const MOST_TEXT_LINES = 1000;
const SAVE_AS_NPY = 'Save the array as .npy.';
const EMPTY_ROW = /^[\s,;|"\p{Cc}\p{Cf}]*$/u;
/** A spreadsheet's #N/A or #DIV/0! is a cell, not a comment. */
const COMMENT = /^\s*(?:%|!|\/\/|```)|(?:^|\s)#(?!N\/?[AV]\b|[A-Z/0]+[!?])/;
const NUMBERS_ONLY = /^[^\p{L}]*\d(?:[^\p{L}]|[deijDE])*$/u;

export const quoted = (text: string): string => JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);

export function cellsOf({ number, text }: Line, separator: Separator): string[] {
  const cells = splitCells(text, separator, LIMITS.tableSide + 1);
  if (cells.length <= LIMITS.tableSide) return cells;
  throw new FileError(`line ${number} has over ${LIMITS.tableSide} cells`, SAVE_AS_NPY);
}

function linesWithContent(text: string, comments: Line[]): Line[] {
  const all = text.split(/\r\n?|\n/, LIMITS.tableSide + 2);
  if (all.length > LIMITS.tableSide + 1)
    throw new FileError(`the file has over ${LIMITS.tableSide} lines`, SAVE_AS_NPY);
  const lines: Line[] = [];
  for (const [at, whole] of all.entries()) {
    const comment = /[#%!/`]/.test(whole) ? whole.search(COMMENT) : -1;
    const content = comment < 0 ? whole : whole.slice(0, comment);
    if (!EMPTY_ROW.test(content)) lines.push({ number: at + 1, text: content });
    else if (comment >= 0 && lines.length < MOST_TEXT_LINES)
      comments.push({ number: at + 1, text: whole.replace(/^[\s#%!/]+/, '') });
  }
  return lines;
}

function separatorOf(lines: readonly Line[], doubts: string[]): Separator {
  const last = lines.slice(-SAMPLE_LINES).map(({ text }) => text.slice(0, SAMPLE_CHARACTERS));
  const numeric = last.filter((text) => /\d/.test(text) && !/\p{L}/u.test(text.replace(NUMBERS_ONLY, '')));
  const separator = findSeparator(numeric.length > 0 ? numeric : last);
  // A lone column with decimal commas has no separator to tell it from two columns of whole numbers.
  const pairs = numeric.map((text) => /^\s*([-+−]?\d+)(?:,(\d+(?:e[-+]?\d+)?))?\s*$/i.exec(text));
  if (separator !== ',' || numeric.length < 3 || !pairs.every((pair) => pair !== null)) return separator;
  if (pairs.some(([, , fraction]) => fraction === undefined || /^0\d/.test(fraction))) return '';
  const heading = lines.slice(0, MOST_TEXT_LINES).findLast(({ text }) => /^\W*\p{L}/u.test(text));
  if (heading?.text.split(',').length === 2) return ',';
  const example = quoted(numeric[0]);
  if (pairs.every(([, whole], at) => at === 0 || Number(whole) > Number(pairs[at - 1][1]))) {
    throw new FileError(
      `lines such as ${example} may hold two columns, or one number with a decimal comma`,
      'Write decimals with a point, or make the first line sep=, for two columns or sep=; for one.',
    );
  }
  doubts.push(`lines such as ${example} were read as one number with a decimal comma, not as two columns`);
  return '';
}

/** NaN for any other text. */
export function headingNumber(cell: string): number {
  const value = readCell(cell, cell.includes('.') ? '.' : ',');
  return typeof value === 'number' ? value : Number.NaN;
}

/** pandas and spreadsheets head the columns with their numbers or coordinates, after a corner that is no number. */
function isNumberedHeading([corner, ...cells]: string[], [below]: string[]): boolean {
  if (isNumber(corner) || isMissing(corner) || /\d/.test(corner) || below === '') return false;
  const values = cells.slice(0, cells.findLastIndex(Boolean) + 1).map(headingNumber);
  if (values.length < 3) return corner === '' && values[0] === 0;
  const step = values[1] - values[0];
  // After a corner that could not be a damaged cell, they may be uneven.
  const isMonotonic = values.every((value, at) => at === 0 || (value - values[at - 1]) * step > 0);
  if (isMonotonic && /^(?:\p{L}(?: ?[\\/] ?\p{L})?)?$/u.test(corner)) return true;
  return values.every((value, at) => at === 0 || Math.abs(value - values[at - 1] - step) < 0.01 * step);
}

export function layOut(text: string): Layout {
  const comments: Line[] = [];
  const lines = linesWithContent(text, comments);
  if (lines.length === 0) throw new FileError('the file is empty', 'Export it again.');
  const doubts: string[] = [];
  const [, declared] = /^"?sep=(.)"?\s*$/i.exec(lines[0].text) ?? [];
  const separator = declared ?? separatorOf(lines, doubts);
  const cells = (at: number): string[] => cellsOf(lines[at], separator);
  const filled = (at: number): string[] => cells(at).filter(Boolean);
  const isData = (cell: string): boolean => isNumber(cell) || isMissing(cell);
  const head = lines.slice(0, MOST_TEXT_LINES);

  let first = head.findIndex((_, at) => filled(at).every(isData) && filled(at).some(isNumber));
  // With no clean row, the reader is left to name the first bad cell.
  if (first < 0) first = head.findIndex((_, at) => filled(at).some((cell) => isData(cell) || /^\W{0,2}\d/.test(cell)));
  if (first < 0) throw new FileError('no row of numbers was found', 'Give one value a node, as CSV, text or .npy.');
  if (first + 1 < lines.length && cells(first)[0] === '' && isNumberedHeading(cells(first), cells(first + 1))) first++;
  // A row of the table's width that is mostly numbers is data with a bad cell, not a heading.
  const width = filled(first).length;
  const isDamagedRow = (at: number): boolean =>
    filled(at).length === width &&
    2 * filled(at).filter(isData).length >= width &&
    !isNumberedHeading(cells(at), cells(at + 1));
  while (first > 0 && isDamagedRow(first - 1)) first--;
  let end = lines.length;
  while (end > first + 1 && lines.length - end < MOST_TEXT_LINES && !filled(end - 1).some(isData)) end--;

  const skipped = [...lines.slice(0, first), ...lines.slice(end)];
  const factor = lines.slice(0, first + 1).find((line) => /^\s*[\d.]+e[-+]\d+ \*\s*$/.test(line.text));
  if (factor) {
    throw new FileError(
      `line ${factor.number} holds a common factor, as MATLAB prints it with the values rounded`,
      'Save the array with writematrix.',
    );
  }
  const isNumbered =
    first > 0 && cells(first - 1).length === cells(first).length && isNumberedHeading(cells(first - 1), cells(first));
  const numbered = isNumbered ? lines[first - 1] : undefined;
  const holdsNumbers = (line: Line): boolean =>
    line !== numbered && cellsOf(line, separator).some((cell) => /^\W{0,2}\d/.test(cell));
  const doubtful = skipped.filter((line) => line.number > lines[first].number || holdsNumbers(line));
  if (doubtful.length > 0) doubts.push(`${describeLines(doubtful)} skipped as text, not read as data`);
  return {
    separator,
    rows: lines.slice(first, end),
    skipped,
    numbered,
    comments: comments.filter(({ number }) => number < lines[first].number),
    doubts,
  };
}

/** The subject of a sentence about these lines, with its verb. */
export function describeLines([{ number, text }, ...more]: readonly Line[]): string {
  const subject = `line ${number} (${quoted(text.trim())})`;
  return more.length > 0 ? `${subject} and ${more.length} more were` : `${subject} was`;
}
