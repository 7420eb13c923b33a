// What `sweep` prints.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { counted } from '../errors.js';
import { type CaseStatus, statusOf } from '../study/sweep/case.js';
import { PLOT_FILE, type Row, TABLE_FILE } from '../study/sweep/gather.js';
import type { Case, Plan } from '../study/sweep/plan.js';
import type { Queued } from '../study/sweep/slurm-batches.js';
import type { Job } from '../study/sweep/slurm-client.js';
import { assignmentsFor } from '../study/sweep/values.js';
import { shellWord } from './study-model.js';

const MOST_FAILURES_SHOWN = 10;

export interface Outcome {
  readonly folder: string;
  readonly plan: Plan;
  readonly rows: readonly Row[];
  readonly queued: Queued;
}

export const nameOf = ({ variations }: Plan, { values }: Case): string => assignmentsFor(variations, values).join(', ');

function toJson({ folder, plan, rows, queued }: Outcome): string {
  const count = (status: CaseStatus): number => rows.filter((row) => row.status === status).length;
  const cases = rows.map((row) => ({
    ...row,
    values: Object.fromEntries(plan.variations.flatMap(({ keys }, at) => keys.map((key) => [key, row.values[at]]))),
    job: queued.get(row.folder)?.id,
    cluster: queued.get(row.folder)?.cluster,
  }));
  const counts = { done: count('done'), failed: count('failed'), unfinished: count('unfinished') };
  return `${JSON.stringify({ formatVersion: 1, folder, ...counts, cases }, null, 2)}\n`;
}

export function listCases(folder: string, plan: Plan, queued: Queued, json = false): string {
  const rows = plan.cases.map((each) => ({ ...each, status: statusOf(join(folder, each.folder)), results: {} }));
  if (json) return toJson({ folder, plan, rows, queued });
  return rows
    .map((row) => `${(queued.has(row.folder) ? 'on Slurm' : row.status).padEnd(12)}${nameOf(plan, row)}\n`)
    .join('');
}

function cancelCommand(jobs: readonly Job[]): string {
  const commandFor = (cluster?: string): string => {
    const ids = new Set(jobs.filter((job) => job.cluster === cluster).map(({ id }) => id));
    // That variable would send scancel to another cluster, where these numbers are other jobs.
    const here = process.env.SLURM_CLUSTERS ? 'env -u SLURM_CLUSTERS scancel' : 'scancel';
    return [cluster ? `scancel ${shellWord(`--clusters=${cluster}`)}` : here, ...ids].join(' ');
  };
  return [...new Set(jobs.map(({ cluster }) => cluster))].map(commandFor).join('; ');
}

export function reportSweep(outcome: Outcome, json = false): string {
  if (json) return toJson(outcome);
  const { folder, plan, rows, queued } = outcome;
  const [done, failed, unfinished] = (['done', 'failed', 'unfinished'] as const).map((status) =>
    rows.filter((row) => row.status === status),
  );
  const waiting = unfinished.filter((row) => queued.has(row.folder));
  const jobs = waiting.flatMap((row) => queued.get(row.folder) ?? []);
  const warned = done.filter(({ results }) => results.warnings).length;
  const stopped = unfinished.length - waiting.length;
  const counts = { failed: failed.length, 'on Slurm': waiting.length, unfinished: stopped, 'with warnings': warned };
  const files = [TABLE_FILE, PLOT_FILE].filter((name) => existsSync(join(folder, name)));
  const lines = [
    [
      `${done.length} of ${counted(rows.length, 'case')} done`,
      ...Object.entries(counts).flatMap(([label, count]) => (count > 0 ? `${count} ${label}` : [])),
    ].join(', '),
    ...failed.slice(0, MOST_FAILURES_SHOWN).map((row) => `failed: ${nameOf(plan, row)}: ${row.message}`),
    failed.length > MOST_FAILURES_SHOWN && `The table has the other ${failed.length - MOST_FAILURES_SHOWN}.`,
    `Wrote ${files.join(', ')} to ${folder}`,
    stopped > 0 && 'Give the command of the sweep again to go on with the unfinished cases.',
    jobs.length > 0 &&
      `${stopped > 0 ? 'To gather them' : 'The last case to end gathers them all. To look sooner'}: linesweep sweep --gather ${shellWord(folder)}`,
    jobs.length > 0 && `To stop them: ${cancelCommand(jobs)}`,
  ];
  return `${lines.filter(Boolean).join('\n')}\n`;
}
