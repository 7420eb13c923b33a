// What `run` writes for a beam, beside A.npy and the summary.

import { drawBeam, drawSideView, planeCaption } from '../io/beam-pictures.js';
import { drawAlongZ } from '../io/beam-series.js';
import { encodeCsv } from '../io/csv.js';
import type { FileContents } from '../io/folder.js';
import { type BeamResult, describeMeasures } from '../optics/run/result.js';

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

export const beamReport = ({ summary }: BeamResult): string => describeMeasures(summary.beam);
