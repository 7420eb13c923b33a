// One table of all the cases, whatever became of them.
import { basename, join } from 'node:path';
import { ModelError } from '../../errors.js';
import { csvText } from '../../io/csv.js';
import { saveReports } from '../../store/reports.js';
import { type CaseStatus, failureOf, statusOf } from './case.js';
import { type Cells, cellsOf, columnsOf } from './numbers.js';
import type { Case, Plan } from './plan.js';
import { panelOf } from './plot.js';
import { quantityOf } from './values.js';

export const TABLE_FILE = 'sweep.csv';
export const PLOT_FILE = 'sweep.png';

export interface Row extends Case {
  readonly status: CaseStatus;
  /** Why it failed. */
  readonly message?: string;
  readonly results: Cells;
}

function rowOf(sweepFolder: string, own: Case): Row {
  const folder = join(sweepFolder, own.folder);
  const status = statusOf(folder);
  try {
    if (status === 'done') return { ...own, status, results: cellsOf(folder) };
    return { ...own, status, message: failureOf(folder), results: {} };
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    return { ...own, status: 'failed', message: error.message, results: {} };
  }
}

/** A plain number stays one, even if it starts with a minus. */
function cell(value: number | string = ''): string {
  return typeof value === 'number' || quantityOf(value)?.unit === '' ? `${value}` : csvText(value);
}

function* encodeTable({ variations }: Plan, rows: readonly Row[]): Iterable<Uint8Array> {
  const varied = variations.flatMap(({ keys }, at) => keys.map((key) => ({ key, at })));
  const columns = columnsOf(rows.map(({ results }) => results)).filter(
    (name) => !varied.some(({ key }) => key === name),
  );
  const line = (cells: readonly (number | string | undefined)[]): Uint8Array =>
    Buffer.from(`${cells.map(cell).join(',')}\n`);
  yield line([...varied.map(({ key }) => key), 'status', ...columns, 'message', 'folder']);
  for (const { values, status, results, message, folder } of rows) {
    yield line([
      ...varied.map(({ at }) => values[at]),
      status,
      ...columns.map((name) => results[name]),
      message,
      folder,
    ]);
  }
}

/** Writes the table, and the plot if any case is done. */
export async function gather(folder: string, plan: Plan): Promise<Row[]> {
  const rows = plan.cases.map((own) => rowOf(folder, own));
  const [files, panel] = [new Map([[TABLE_FILE, encodeTable(plan, rows)]]), panelOf(plan, rows)];
  if (panel) {
    const { drawSeries } = await import('../../io/plot/series.js');
    files.set(PLOT_FILE, [drawSeries(basename(plan.model), [panel])]);
  }
  // An older plot would no longer be that of the table.
  saveReports(folder, files, { mark: TABLE_FILE, outdated: panel ? [] : [PLOT_FILE] });
  return rows;
}
