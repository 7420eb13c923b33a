// The numbers that one finished case gives the table.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ModelError } from '../../errors.js';
import { decodeNpy, type NpyArray } from '../../io/npy.js';
import type { Summary } from '../../run/result.js';
import { SUMMARY_FILE } from '../../store/layout.js';
import { readRecord as readRunRecord } from '../../store/record.js';
import { readRecord } from './records.js';

export type Cells = Record<string, number | string>;

const REMEDY = "Remove this case's folder, and run the sweep again.";

/** Every number in a tree, by its path, as in `beam.radius[0]`. */
export function numericLeaves(value: unknown, path = ''): [string, number][] {
  if (typeof value === 'number') return [[path, value]];
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, child]) =>
    numericLeaves(child, Array.isArray(value) ? `${path}[${key}]` : path ? `${path}.${key}` : key),
  );
}

/** Over the nodes, each with the same weight. A field with no grid has only its value. */
export function statisticsOf({ shape, re, im }: NpyArray): Record<string, number> {
  if (shape.length === 0) return im ? { re: re[0], im: im[0] } : { value: re[0] };
  let [min, max, total, squares, largestSquare] = [Infinity, -Infinity, 0, 0, 0];
  for (let at = 0; at < re.length; at++) {
    const square = re[at] ** 2 + (im ? im[at] ** 2 : 0);
    min = Math.min(min, re[at]);
    max = Math.max(max, re[at]);
    total += re[at];
    squares += square;
    largestSquare = Math.max(largestSquare, square);
  }
  const rms = Math.sqrt(squares / re.length);
  if (im) return { maxAbs: Math.sqrt(largestSquare), rms };
  return { maxAbs: Math.max(-min, max), rms, min, max, mean: total / re.length };
}

/** Cases may differ in what they report. */
export function columnsOf(all: readonly Cells[]): string[] {
  const names = new Set<string>();
  for (const cells of all) for (const name of Object.keys(cells)) names.add(name);
  return [...names];
}

function readField(file: string): NpyArray {
  try {
    return decodeNpy(readFileSync(file));
  } catch (error) {
    throw new ModelError(
      { key: '', file },
      `this file cannot be read: ${(error as Error).message.replace(/\.$/, '')}`,
      REMEDY,
    );
  }
}

export function cellsOf(folder: string): Cells {
  const { formatVersion: _, ...summary } = readRecord(join(folder, SUMMARY_FILE), REMEDY) as Summary;
  // The user may have arrays of their own beside the results.
  const files = (readRunRecord(folder)?.results ?? readdirSync(folder)).filter((name) => name.endsWith('.npy'));
  const fields = Object.fromEntries(
    files.sort().map((name) => [basename(name, '.npy'), statisticsOf(readField(join(folder, name)))]),
  );
  const { method, backend, precision, warnings } = summary;
  return {
    ...Object.fromEntries([...numericLeaves({ fields }), ...numericLeaves(summary)]),
    method,
    backend,
    precision,
    warnings: warnings.join(' '),
  };
}
