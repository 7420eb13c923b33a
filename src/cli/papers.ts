// `papers`: the published figures beside those that this machine computes.
import { formatNumber, ModelError, suggest } from '../errors.js';
import { PAPERS } from '../papers/index.js';
import { type Paper, passes, type Row, type Table } from '../papers/table.js';

interface TableReport {
  readonly title: string;
  readonly passed: boolean;
  readonly rows: readonly (Row & { readonly passed: boolean })[];
  /** Why there are no rows. */
  readonly error?: string;
}

interface PaperReport extends Omit<Paper, 'tables'> {
  readonly passed: boolean;
  readonly tables: readonly TableReport[];
}

/** A run that fails is a finding like any other, and must not hide the remaining tables. */
async function checkTable(table: Table): Promise<TableReport> {
  const { title } = table;
  try {
    const rows = (await table.compute()).map((row) => ({ ...row, passed: passes(row) }));
    return { title, passed: rows.every(({ passed }) => passed), rows };
  } catch (error) {
    return { title, passed: false, rows: [], error: error instanceof Error ? error.message : String(error) };
  }
}

async function checkPaper({ name, citation, tables }: Paper): Promise<PaperReport> {
  const reports: TableReport[] = [];
  for (const table of tables) reports.push(await checkTable(table));
  return { name, citation, passed: reports.every(({ passed }) => passed), tables: reports };
}

function describeTolerance({ tolerance }: Row): string {
  if ('below' in tolerance) return `below ${formatNumber(tolerance.below, 13)}`;
  const { relative, absolute } = tolerance;
  const parts = [relative && `${formatNumber(100 * relative)}%`, absolute && formatNumber(absolute)];
  return parts.filter(Boolean).join(' + ') || 'exact';
}

const describeValue = (value: number | undefined): string => (value === undefined ? '-' : formatNumber(value));

function describeTable({ title, rows, error }: TableReport): string {
  if (error !== undefined) return `  ${title}\n    FAILED: ${error}`;
  const lines = [
    ['', 'published', 'expected', 'computed', 'tolerance', 'verdict', ''],
    ...rows.map((row) => [
      row.name,
      ...[row.published, row.expected, row.computed].map(describeValue),
      describeTolerance(row),
      row.passed ? 'ok' : 'FAILED',
      row.remark ?? '',
    ]),
  ];
  const widths = lines[0].map((_, column) => Math.max(...lines.map((cells) => cells[column].length)));
  const aligned = lines.map((cells) => cells.map((cell, column) => cell.padEnd(widths[column])).join('  '));
  return [`  ${title}`, ...aligned.map((line) => `    ${line}`.trimEnd())].join('\n');
}

function describeTotals(reports: readonly PaperReport[]): string {
  const tables = reports.flatMap((report) => report.tables);
  const rows = tables.flatMap((table) => table.rows);
  const broken = tables.filter(({ error }) => error !== undefined).length;
  const totals = `${rows.filter(({ passed }) => passed).length} of ${rows.length} rows agree.`;
  return broken > 0 ? `${totals} Tables that could not be computed: ${broken}.` : totals;
}

function paperNamed(name: string): Paper {
  const paper = PAPERS.find((candidate) => candidate.name === name);
  if (paper) return paper;
  const known = PAPERS.map((candidate) => candidate.name);
  throw new ModelError({ key: '' }, `there is no paper "${name}"`, suggest(name, known));
}

export async function papers(names: string[], flags: { json?: boolean }): Promise<void> {
  const chosen = names.length > 0 ? [...new Set(names)].map(paperNamed) : PAPERS;
  const reports: PaperReport[] = [];
  for (const paper of chosen) {
    const report = await checkPaper(paper);
    reports.push(report);
    if (flags.json) continue;
    process.stdout.write(`${paper.name}: ${paper.citation}\n\n${report.tables.map(describeTable).join('\n\n')}\n\n`);
  }
  const passed = reports.every((report) => report.passed);
  process.stdout.write(
    `${flags.json ? JSON.stringify({ passed, papers: reports }, null, 2) : describeTotals(reports)}\n`,
  );
  if (!passed) process.exitCode = 1;
}
