// The benchmark's table. It has a worker of its own, which closing the dialog ends.
import { formatCount, formatValue } from '../format.js';
import type { BenchmarkRow, Command, Report } from '../protocol.js';
import { byId, copyText, dialogOf, make, setText } from './dom.js';
import { startWorker } from './runner.js';
import { backendLabel } from './solver-controls.js';

const nameOf = ({ backend, precision, software }: BenchmarkRow): string =>
  `${backendLabel(backend)}, ${precision}${software ? ' (software)' : ''}`;

const COLUMNS: Record<string, (row: BenchmarkRow) => string> = {
  'Back end': nameOf,
  Grid: ({ points }) => `${points}²`,
  'ns a node': ({ points, stepSeconds }) => formatValue((1e9 * stepSeconds) / points ** 2, 3),
  'Nodes a second': ({ points, stepSeconds }) => formatCount(points ** 2 / stepSeconds),
  'Copy, GB/s': ({ copyBytes, copySeconds }) => formatValue(copyBytes / copySeconds / 1e9, 3),
  'Copies a step': ({ stepSeconds, copySeconds }) => formatValue(stepSeconds / copySeconds, 3),
  Error: ({ error }) => formatValue(error, 2),
};

/** While it is open, the page should compute nothing else. */
export function setUpBenchmark(onToggle: (isOpen: boolean) => void): void {
  let worker: Worker | undefined;
  let rows: string[][] = [];
  const notes = new Map<string, string>();
  const lines = (): string[] => [...notes].map(([about, text]) => `${about}: ${text}`);
  const draw = (): void => {
    const cells = (row: string[], at: number): HTMLElement[] => row.map((cell) => make(at ? 'td' : 'th', {}, cell));
    byId('timings').replaceChildren(...rows.map((row, at) => make('tr', {}, ...cells(row, at))));
    byId('benchmark-notes').replaceChildren(...lines().map((text) => make('li', {}, text)));
  };
  const hear = (report: Report): void => {
    if (report.kind === 'measured') {
      const { row } = report;
      rows.push(Object.values(COLUMNS).map((cell) => cell(row)));
      notes.set(
        nameOf(row),
        `${row.adapter}.${row.software ? ' It is emulated on the CPU: these are not GPU times.' : ''}`,
      );
    }
    if (report.kind === 'unmeasured') notes.set(`Not measured, ${report.backend}`, report.reason);
    if (report.kind === 'failed') setText(byId('benchmark-state'), `Stopped: ${report.fault.reason}.`);
    if (report.kind === 'benchmarked') setText(byId('benchmark-state'), 'Done.');
    draw();
  };
  const dialog = dialogOf('benchmark', () => {
    onToggle(true);
    rows = [Object.keys(COLUMNS)];
    notes.clear();
    draw();
    setText(byId('benchmark-state'), 'Measuring, on larger and larger grids. Keep this tab in front.');
    worker = startWorker(hear);
    worker.postMessage({ kind: 'benchmark' } satisfies Command);
  });
  dialog.onclose = (): void => {
    worker?.terminate();
    onToggle(false);
  };
  byId('copy-benchmark').onclick = async (): Promise<void> => {
    const table = [rows[0], rows[0].map(() => '---'), ...rows.slice(1)].map((row) => `| ${row.join(' | ')} |`);
    const isCopied = await copyText([...table, '', ...lines(), navigator.userAgent].join('\n'));
    setText(
      byId('benchmark-state'),
      isCopied ? 'Copied.' : 'The browser refused the clipboard: select the table instead.',
    );
  };
}
