// Reads an array from CSV or other text.
import { LIMITS } from '../limits.js';
import { decodeText } from './encoding.js';
import { FileError } from './file-error.js';
import { type DecimalMark, isMissing, isNumber, isUndecided, readCell } from './table-cells.js';
import { type Heading, headingsOf } from './table-headings.js';
import { cellsOf, describeLines, type Layout, layOut, quoted } from './table-layout.js';

export interface Table {
  /** Rows and columns. */
  shape: [number, number];
  re: Float64Array;
  im?: Float64Array;
  /** Where another reading was possible. */
  doubts: string[];
  /** Which lines were taken for titles or headings, as a clause. */
  skipped?: string;
  headings: Heading[];
  lineOf(row: number): number;
  /** The cells of a row as they were written. */
  textOf(row: number): string[];
}

/** The first cell that can be read in only one way decides. */
function decimalMarkOf({ rows, separator }: Layout, doubts: string[]): DecimalMark {
  if (!rows.some(({ text }) => text.includes(separator === ',' ? '"' : ','))) return '.';
  let undecided: string | undefined;
  for (const row of rows) {
    for (const [at, cell] of cellsOf(row, separator).entries()) {
      if (!/[.,]/.test(cell)) continue;
      const marks = (['.', ','] as const).filter((mark) => readCell(cell, mark) !== undefined);
      if (marks.length === 1) return marks[0];
      if (marks.length === 2 && cell.includes(','))
        undecided ??= `line ${row.number}, column ${at + 1}: ${quoted(cell)}`;
    }
  }
  if (!undecided) return '.';
  if (separator !== ';') {
    throw new FileError(
      `${undecided} may have a decimal comma or a comma for thousands`,
      'Write decimals with a point.',
    );
  }
  doubts.push(`${undecided} was read with a decimal comma, not as thousands`);
  return ',';
}

function badCell(cell: string, place: string, mark: DecimalMark): FileError {
  const fault = (what: string, remedy: string): FileError => new FileError(`${place}: ${what}`, remedy);
  if (cell === '') return fault('the cell is empty', 'Give every node a value.');
  if (isMissing(cell) || readCell(cell, mark) !== undefined) {
    return fault(`${quoted(cell)} is not a finite number`, 'Give every node a finite value.');
  }
  if (isNumber(cell)) {
    const usual = mark === '.' ? 'point' : 'comma';
    return fault(
      `${quoted(cell)} does not have the decimal ${usual} of earlier cells`,
      'Use one decimal mark throughout.',
    );
  }
  const remedy = /^\([\d.,]+\)$|\d-$/.test(cell)
    ? 'Write a negative number with a minus sign before it.'
    : 'Keep only numbers below the heading, with no units or labels.';
  return fault(`${quoted(cell)} is not a number`, remedy);
}

/** The columns from the first to the last that any row fills, so a table may stand anywhere on its sheet. */
function filledColumns({ rows, separator }: Layout): [from: number, to: number] {
  const extents = rows.slice(0, 50).map((row) => {
    const cells = cellsOf(row, separator);
    return [Math.max(0, cells.findIndex(Boolean)), cells.findLastIndex(Boolean) + 1, cells.length];
  });
  // A row with more cells than the first is reported as such, not as a gap in the first.
  const to = Math.min(extents[0][2], Math.max(...extents.map(([, end]) => end)));
  return [Math.min(...extents.map(([start]) => start)), to];
}

/** Throws FileError, with the line and column where there is one, for anything but a full table of finite numbers. */
export function decodeTable(bytes: Uint8Array): Table {
  // A mistaken code page can only garble the headings.
  const { text } = decodeText(bytes);
  const layout = layOut(text);
  const { rows, separator, skipped } = layout;
  const doubts = [...layout.doubts];
  const mark = decimalMarkOf(layout, doubts);
  const [from, to] = filledColumns(layout);
  const width = to - from;
  // Rows that are too short must not make a small file ask for a large array.
  const re = new Float64Array(Math.min(rows.length * width, text.length, LIMITS.arrayValues));
  let im: Float64Array | undefined;
  let thousands: string | undefined;
  let count = 0;
  for (const row of rows) {
    const cells = cellsOf(row, separator);
    const placeOf = (column: number): string => `line ${row.number}, column ${column + 1}`;
    for (let column = from; column < Math.min(to, cells.length); column++) {
      const cell = cells[column];
      const value = readCell(cell, mark) ?? Number.NaN;
      const isSound = typeof value === 'number' ? Number.isFinite(value) : value.every(Number.isFinite);
      if (!isSound) throw badCell(cell, placeOf(column), mark);
      if (!cell.includes(mark) && isUndecided(cell))
        thousands ??= `${placeOf(column)}: ${quoted(cell)} was read as ${value}`;
      if (typeof value === 'number') re[count] = value;
      else {
        im ??= new Float64Array(re.length);
        [re[count], im[count]] = value;
      }
      count++;
    }
    const stray = cells.findIndex((cell, column) => cell !== '' && (column < from || column >= to));
    if (cells.length < to || stray >= 0) {
      const reason = `this row has ${cells.filter(Boolean).length} cells, but line ${rows[0].number} has ${width}`;
      const hint = separator === ',' ? ' A decimal comma needs ; between the cells.' : '';
      throw new FileError(
        `${placeOf(stray < 0 ? cells.length : stray)}: ${reason}`,
        `Make the rows equally long, and start other lines with #.${hint}`,
      );
    }
  }
  if (thousands) doubts.push(`${thousands}, since other cells have a decimal ${mark === '.' ? 'point' : 'comma'}`);
  return {
    shape: [rows.length, width],
    re,
    im,
    doubts,
    skipped: skipped.length > 0 ? `${describeLines(skipped)} skipped as text` : undefined,
    headings: headingsOf(layout, from, to),
    lineOf: (row) => rows[row].number,
    textOf: (row) => cellsOf(rows[row], separator).slice(from, to),
  };
}
