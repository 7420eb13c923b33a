// What `run` writes for a beam, beside A.npy and the summary.

import { formatNumber } from '../errors.js';
import { drawBeam, drawSideView, planeCaption } from '../io/beam-pictures.js';
import { drawAlongZ } from '../io/beam-series.js';
import { encodeCsv } from '../io/csv.js';
import type { FileContents } from '../io/folder.js';
import { formatLength, formatPair } from '../optics/format.js';
import type { BeamResult } from '../optics/run/result.js';

/** Its A.png has units, and replaces the general one. */
export function beamFiles(result: BeamResult): FileContents {
  const { fields, coordinates, summary, series } = result;
  const files = new Map<string, Iterable<Uint8Array>>([
    ['A.png', [drawBeam('A', fields.A, coordinates, planeCaption(summary.time.reached))]],
    ['beam.csv', encodeCsv(series)],
  ]);
  if (summary.time.reached === 0) return files;
  return files.set('beam.png', [drawAlongZ(series)]).set('side-view.png', [drawSideView(result)]);
}

/** A line for the command's report. */
export function beamReport({ summary }: BeamResult): string {
  const { power, centroid, radius, m2, overlap } = summary.beam;
  const widest = Math.max(...radius);
  // Rounding leaves a centred beam a tiny way off the axis.
  const lengths = (values: number[]): string =>
    formatPair(values.map((value) => formatLength(Math.abs(value) < 1e-5 * widest ? 0 : value, 5)));
  return [
    `power ${formatNumber(power)} ${radius.length === 1 ? 'W/m' : 'W'}`,
    ...(power > 0 ? [`centroid ${lengths(centroid)}`, `radius ${lengths(radius)}`] : []),
    ...(power > 0 ? [`M² ${formatPair(m2.map((value) => formatNumber(value, 4)))}`] : []),
    ...(overlap === undefined ? [] : [`overlap ${formatNumber(overlap)}`]),
  ].join(', ');
}
