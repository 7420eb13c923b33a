// The lines above a table that name its columns.
import type { Separator } from './table-cells.js';
import { cellsOf, type Layout, type Line } from './table-layout.js';

export interface Heading {
  readonly line: number;
  /** One for each column. */
  readonly cells: readonly string[];
  /** A comment may as well be prose with the right number of words. */
  readonly isComment: boolean;
  /** Its cells after the first are numbers. */
  readonly isNumbered: boolean;
}

/** Names, units and a title. */
const MOST_HEADINGS = 3;

/** Between spaces, a unit in brackets belongs to the name before it. */
function namesIn(line: Line, separator: Separator): string[] {
  const text = separator === ' ' ? line.text.replace(/(?<=\S)\s+(?=[([/])/g, '') : line.text;
  return cellsOf({ ...line, text }, separator);
}

/** The nearest first. `from` and `to` bound the columns that the table fills. */
export function headingsOf(layout: Layout, from: number, to: number): Heading[] {
  const { separator, rows, skipped, comments, numbered } = layout;
  const aligned = (line: Line): string[] | undefined => {
    // np.savetxt writes its header as it is given, whatever the delimiter.
    if (comments.includes(line))
      return [separator, ',', ';', ' '].map((each) => namesIn(line, each)).find(({ length }) => length === to - from);
    const cells = namesIn(line, separator);
    // R's write.table puts nothing above the quoted names of the rows.
    if (cells.length === to - 1 && /^"\d+"[^"]*$/.test(rows[0].text)) return ['', ...cells];
    const fits = cells.length >= to && cells.every((cell, at) => cell === '' || (at >= from && at < to));
    // A spreadsheet fills out the row of a title with empty cells.
    const isTitle = to - from > 1 && cells.slice(from + 1).every((cell) => cell === '');
    return fits && !isTitle ? cells.slice(from, to) : undefined;
  };
  const above = [...skipped, ...comments].filter(
    ({ number, text }) => number < rows[0].number && !/^"?sep=/i.test(text),
  );
  return above
    .sort((one, other) => other.number - one.number)
    .slice(0, MOST_HEADINGS)
    .flatMap((line) => {
      const cells = aligned(line);
      return cells
        ? { line: line.number, cells, isComment: comments.includes(line), isNumbered: line === numbered }
        : [];
    });
}
