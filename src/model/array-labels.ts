// Takes from a text table the rows and columns that only label its nodes, and refuses labels that are not this grid's.
import { FileError } from '../io/file-error.js';
import type { NpyArray } from '../io/npy.js';
import type { Table } from '../io/table.js';
import { headingNumber, quoted } from '../io/table-layout.js';
import { areCoordinates, mismatchOf } from './array-coordinates.js';
import { type ModelNames, type Title, titleOf } from './array-headings.js';
import { areCount, type Lines, startsWithLabels } from './array-index.js';
import type { Axis } from './grid.js';

const headed = ({ line, text }: Title, column: number): string =>
  `line ${line} heads column ${column + 1} ${quoted(text)}`;

export class Labels {
  private readonly rows: number;
  private readonly width: number;
  /** 1 once the first row has proved to be a heading. */
  private firstRow = 0;

  constructor(
    private readonly table: Table,
    private readonly axes: readonly Axis[],
    private readonly names: ModelNames,
    private readonly warn: (doubt: string) => void,
  ) {
    [this.rows, this.width] = table.shape;
  }

  /** The values alone, for a grid of one or two axes. Throws FileError. */
  removed(): NpyArray {
    const { axes, rows, width, table } = this;
    const isRow = axes.length === 1 && rows <= 2 && width > 2;
    this.refuseTime(isRow || axes.length === 2 ? 1 : width);
    this.readFirstRow(isRow ? { across: axes[0] } : { along: axes[0], across: axes[1] });
    const [from, to] = isRow ? this.inRow() : axes.length === 1 ? this.inColumn() : this.inMatrix();
    const isValue = (_: number, at: number): boolean =>
      at >= this.firstRow * width && at % width >= from && at % width < to;
    const rest = (values: Float64Array): Float64Array =>
      this.firstRow === 0 && to - from === width ? values : values.filter(isValue);
    return { shape: [rows - this.firstRow, to - from], re: rest(table.re), im: table.im && rest(table.im) };
  }

  private title(column: number): Title | undefined {
    return titleOf(this.table.headings, column, this.names);
  }

  /** A complex number labels nothing. */
  private value(row: number, column: number): number {
    const at = row * this.width + column;
    return this.table.im?.[at] ? Number.NaN : this.table.re[at];
  }

  private column(column: number): Float64Array {
    return Float64Array.from({ length: this.rows - this.firstRow }, (_, row) =>
      this.value(this.firstRow + row, column),
    );
  }

  /** Among the first `columns`. */
  private refuseTime(columns: number): void {
    const titles = Array.from({ length: this.width > 1 ? columns : 0 }, (_, column) => this.title(column));
    const column = titles.findIndex((title) => title?.role === 'time');
    // Last, and after the coordinates, t may as well be a temperature.
    const isValue = column === this.width - 1 && titles.some((title) => title?.role === 'axis');
    if (column >= 0 && !isValue) throw this.inTime(headed(titles[column] as Title, column));
  }

  private inTime(sign: string): FileError {
    const { time, axes } = this.names;
    return new FileError(
      `${sign}, so this is a table in ${time === 'z' ? 'z' : 'time'}, but a file gives values along ${axes.join(' and ')}`,
      `Write a function of ${time} as an expression. If these are positions, head them ${axes[0]}.`,
    );
  }

  private transposed(sign: string): FileError {
    const [rows, columns] = this.names.axes;
    return new FileError(sign, `Transpose it: its rows must run along ${rows}, and its columns along ${columns}.`);
  }

  private readFirstRow(axes: { along?: Axis; across?: Axis }): void {
    if (this.table.headings.some(({ isComment }) => !isComment)) return;
    const { along, across } = axes;
    const top = Float64Array.from({ length: this.width }, (_, column) => this.value(0, column));
    if (
      along &&
      across &&
      this.rows === across.points + 1 &&
      areCoordinates(top, along) &&
      !areCoordinates(top, across) &&
      !areCount(top)
    )
      throw this.transposed(`line ${this.table.lineOf(0)} heads the columns with the coordinates of ${along.name}`);
    if (startsWithLabels(this.lines('row'), axes, this.warn)) this.firstRow = 1;
  }

  private lines(kind: Lines['kind']): Lines {
    const { table, firstRow, width } = this;
    const [rows, isRows] = [this.rows - firstRow, kind === 'row'];
    return {
      kind,
      first: isRows ? `line ${table.lineOf(0)} (${quoted(table.textOf(0).join())})` : 'column 1',
      count: isRows ? rows : width,
      length: isRows ? width : rows,
      value: (line, at) => (isRows ? this.value(line, at) : this.value(firstRow + at, line)),
      *texts() {
        if (!isRows) yield Array.from({ length: rows }, (_, row) => table.textOf(firstRow + row)[0]);
        for (let row = firstRow; row < firstRow + rows; row++) yield table.textOf(row).slice(isRows ? 0 : 1);
      },
    };
  }

  /** Each of these gives the bounds of the columns that hold values. */
  private inRow(): [number, number] {
    const role = this.title(0)?.role;
    const isBare = !role && this.rows === 1;
    const isLabel = isBare
      ? startsWithLabels(this.lines('column'), { along: this.axes[0] }, this.warn)
      : role === 'blank';
    const from = Number(isLabel);
    this.checkNumberedHeading(from, this.axes[0]);
    return [from, this.width];
  }

  private inColumn(): [number, number] {
    const [[axis], last] = [this.axes, this.width - 1];
    const titles = Array.from({ length: this.width }, (_, column) => this.title(column));
    const named = titles.findLastIndex((title) => title?.role === 'field' || title?.role === 'unknown');
    const isPlace = (column: number): boolean =>
      titles[column]?.role === 'axis' && areCoordinates(this.column(column), axis);
    // R heads a lone vector x, whatever it holds.
    const isLastLabel =
      last > 0 &&
      (isPlace(last) ||
        (named >= 0 && ['blank', 'index'].includes(titles[last]?.role ?? '') && areCount(this.column(last))));
    if (isLastLabel && named < 0) {
      const cause = `${headed(titles[last] as Title, last)}, and it holds the coordinates, with no values beside them`;
      throw new FileError(cause, 'Add the column of values. If these are the values, give them another heading.');
    }
    const values = isLastLabel ? named : last;
    for (let column = 0; column <= last; column++) if (column !== values) this.checkColumn(column, axis);
    return [values, values + 1];
  }

  private inMatrix(): [number, number] {
    const { width, table } = this;
    const [[down, across], title] = [this.axes, this.title(0)];
    const titles = [0, 1, 2].filter((column) => column < width).map((column) => this.title(column));
    if (width <= 4 && titles.filter((each) => each?.role === 'axis').length === 2 && title) {
      const remedy = `Pivot it to one row for each ${down.name} and one column for each ${across.name}.`;
      throw new FileError(`line ${title.line} heads a column for each axis, so each row is one node`, remedy);
    }
    for (const { line, cells } of table.headings) {
      const [text, name] = /^(\p{L}+)\s*=.*/u.exec(cells[width - 1]) ?? [];
      if (name === down.name) throw this.transposed(`line ${line} heads a column ${quoted(text as string)}`);
      if (name === this.names.time) throw this.inTime(`line ${line} heads a column ${quoted(text as string)}`);
    }
    const isNumbered = table.headings.some((heading) => heading.isNumbered);
    const isIndex = (title?.role === 'blank' || title?.role === 'index') && areCount(this.column(0));
    const isDeclared = width > 1 && (isNumbered || isIndex || title?.role === 'axis');
    if (!isDeclared && !(title && width === across.points + 1)) {
      const isLabel = !title && startsWithLabels(this.lines('column'), { along: across, across: down }, this.warn);
      return [Number(isLabel), width];
    }
    this.checkColumn(0, down);
    this.checkNumberedHeading(1, across);
    return [1, width];
  }

  /** Refuses a column that does not label the nodes of `axis`, and warns if only its values say that it does. */
  private checkColumn(column: number, axis: Axis): void {
    const [title, values] = [this.title(column), this.column(column)];
    const { role, name } = title ?? {};
    const subject =
      title && role !== 'blank'
        ? headed(title, column)
        : `column ${column + 1}, from line ${this.table.lineOf(this.firstRow)}`;
    const shapes = `the array has shape (${this.table.shape.join(', ')}), but the grid has (${this.axes.map(({ points }) => points).join(', ')})`;
    const other = this.axes.find((each) => each !== axis);
    if (role === 'axis' && name !== axis.name) throw this.transposed(`${subject}, so the rows run along ${name}`);
    if (role === 'field') {
      const remedy = `Keep only the values along ${this.names.axes.join(' and ')}, with or without a first column ${axis.name}. Write a function of ${name} as an expression.`;
      throw new FileError(`${subject}, which is a field and not a position: ${shapes}`, remedy);
    }
    const isPlace = areCoordinates(values, axis);
    if (isPlace || (areCount(values) && role !== 'axis' && role !== 'unknown')) {
      const what = `${column === 0 ? 'the first column' : `column ${column + 1}`}${role ? ` (${quoted(title?.text ?? '')})` : ''}`;
      if (!role || role === 'unknown')
        this.warn(
          `${what} is ${isPlace ? `the coordinates of ${axis.name}` : 'a count'}, and was not read as data. If that is right, head it ${isPlace ? axis.name : 'index'}`,
        );
      return;
    }
    if (other && areCoordinates(values, other))
      throw this.transposed(`${subject}, holds the coordinates of ${other.name}`);
    const [cause, remedy] = mismatchOf(values, axis);
    const reason = `${subject}: its numbers are not the coordinates of ${axis.name}, as ${cause}`;
    if (role === 'axis' || role === 'blank') throw new FileError(reason, remedy);
    const otherwise = areCount(values)
      ? 'If they only count the nodes, head them index.'
      : 'If they are no positions, remove the column.';
    throw new FileError(`${shapes}; ${reason}`, `${remedy} ${otherwise}`);
  }

  private checkNumberedHeading(from: number, axis: Axis): void {
    const heading = this.table.headings.find(({ isNumbered }) => isNumbered);
    if (!heading) return;
    const values = Float64Array.from(heading.cells.slice(from), headingNumber);
    if (areCoordinates(values, axis) || areCount(values)) return;
    const other = this.axes.find((each) => each !== axis && areCoordinates(values, each));
    if (other) throw this.transposed(`line ${heading.line} heads the columns with the coordinates of ${other.name}`);
    const [cause, remedy] = mismatchOf(values, axis);
    throw new FileError(
      `the numbers of line ${heading.line} are not the coordinates of ${axis.name}, as ${cause}`,
      remedy,
    );
  }
}
