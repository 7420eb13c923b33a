// The findings of `verify` as text.
import { formatNumber } from '../errors.js';
import type { Direction, Finding, Verdict } from '../study/verify/verdict.js';
import { shellWord } from './study-model.js';

const STATUS_TEXT: Record<Finding['status'], string> = {
  converging: 'converging',
  'not-yet-converging': 'not yet converging',
  'not-converging': 'not yet converging: a guess',
  masked: 'a bound',
  rounding: 'at rounding level',
  'not-refined': 'not refined',
};

const errorText = (error: number | null | undefined): string => (error == null ? '-' : error.toExponential(1));

function aligned(rows: readonly string[][]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join('  ')
      .trimEnd(),
  );
}

function table(verdict: Verdict): string[] {
  const rows = Object.entries(verdict.fields).flatMap(([name, field]) => {
    const isDoubted = field.doubts.length > 0;
    const row = (label: string, error: number | null, ...rest: string[]): string[] => {
      const shown = isDoubted ? null : error;
      const share = shown === null || field.size === 0 ? null : shown / field.size;
      return [name, label, errorText(shown), errorText(share), ...rest];
    };
    const parts = (['space', 'time'] satisfies Direction[]).flatMap((direction) => {
      const finding = field[direction];
      if (!finding) return [];
      const [order, expected] = [finding.order?.toFixed(2) ?? '-', `${verdict[direction]?.expectedOrder ?? '-'}`];
      return [
        row(direction, finding.error, order, expected, isDoubted ? 'not established' : STATUS_TEXT[finding.status]),
      ];
    });
    const truth = field.trueError === undefined ? '' : `against exact: ${errorText(field.trueError)}`;
    return [...parts, row('total', field.limitedBy ? field.error : null, '', '', truth)];
  });
  return aligned([['field', 'from', 'error', 'relative', 'order', 'expected', ''], ...rows]);
}

function conclusion({ error, field, limitedBy, relative, space, time }: Verdict): string {
  const what = `${relative ? 'relative ' : ''}error`;
  if (limitedBy) return `The estimated ${what} is ${errorText(error)}, in ${field}. It is limited by ${limitedBy}.`;
  const known = time.error !== null ? 'time' : typeof space?.error === 'number' ? 'space' : undefined;
  return known
    ? `The estimated ${what} from ${known} alone is ${errorText(error)}, in ${field}. The whole error is unknown.`
    : 'The error could not be estimated.';
}

function adviceLines({ advice, limitedBy }: Verdict, runArguments: readonly string[]): string[] {
  const target = `${formatNumber(advice.target)}${limitedBy ? '' : ' in that part'}`;
  if (!advice.settings) return [`No settings can be given for ${target}: ${advice.reason}.`];
  if (advice.settings.length === 0) return [`The target of ${target} is met.`];
  const words = [...runArguments, ...advice.settings.flatMap((assignment) => ['--set', assignment])];
  return [`To reach ${target}:`, `  linesweep run ${words.map(shellWord).join(' ')}`];
}

/** `runArguments` make `run` solve the model that was verified. */
export function reportVerdict(verdict: Verdict, runArguments: readonly string[]): string {
  const { method, steps, precision, backend } = verdict.summary;
  const isDoubted = verdict.fields[verdict.field].doubts.length > 0;
  return [
    `${steps} steps of ${method}, on ${backend} in ${precision}`,
    '',
    ...table(verdict),
    '',
    ...verdict.notes,
    ...(isDoubted ? [] : [conclusion(verdict), ...adviceLines(verdict, runArguments)]),
    ...verdict.doubts,
    '',
  ].join('\n');
}
