// The files that a result is saved as.
import { formatNumber } from '../errors.js';
import type { Result, Summary } from '../run/result.js';
import { encodeCsv } from './csv.js';
import type { FileContents } from './folder.js';
import { encodeNpy } from './npy.js';
import { drawField } from './plot/field-picture.js';
import { drawSeries, type SeriesPanel } from './plot/series.js';

/** A range of this many times its least value is plotted by its logarithm. */
const WIDE_RANGE = 1e3;
const MOST_PANELS = 12;

export const summaryText = (summary: Summary): string => `${JSON.stringify(summary, null, 2)}\n`;

/** Time is logarithmic if most of the rows crowd into the very start of the run. */
function panelOf(series: Record<string, Float64Array>, names: readonly string[], heading: string): SeriesPanel {
  const [[time, times]] = Object.entries(series);
  const isCrowded = times[0] === 0 && times[times.length >> 3] < times[times.length - 1] / WIDE_RANGE ** 1.5;
  const skipped = isCrowded ? 1 : 0;
  const curves = names.map((label) => ({ label, x: times.subarray(skipped), y: series[label].subarray(skipped) }));
  const extreme = (pick: typeof Math.min): number =>
    pick(...curves.map(({ y }) => y.reduce((a, b) => pick(a, b), y[0])));
  const isWide = !isCrowded && extreme(Math.min) > 0 && extreme(Math.max) > WIDE_RANGE * extreme(Math.min);
  return { x: { name: time, isLogarithmic: isCrowded }, y: { name: heading, isLogarithmic: isWide }, series: curves };
}

/** The summary comes last, so that its arrival marks a whole set. */
export function resultFiles(
  { fields, coordinates, series, summary }: Result,
  more: FileContents = new Map(),
): FileContents {
  const axes = Object.entries(coordinates).map(([name, values]) => ({ name, coordinates: values }));
  const caption = `${summary.time.name} = ${formatNumber(summary.time.reached, 4)}`;
  const files = new Map<string, Iterable<Uint8Array>>();
  for (const [name, field] of Object.entries(fields)) {
    const { re, im } = 're' in field ? field : { re: field, im: undefined };
    files.set(`${name}.npy`, encodeNpy({ shape: re.shape, re: re.data, im: im?.data }));
    const picture =
      series && axes.length === 0
        ? drawSeries(name, [panelOf(series, im ? [`${name}.re`, `${name}.im`] : [name], name)])
        : drawField({ name, axes, re, im, caption });
    files.set(`${name}.png`, [picture]);
  }
  // A beam brings its own.
  if (series && !summary.beam) {
    const readings = Object.keys(series)
      .slice(1)
      .filter((name) => !Object.hasOwn(fields, name.split('.')[0]));
    const panels = readings.slice(0, MOST_PANELS).map((name) => panelOf(series, [name], name));
    files.set('series.csv', encodeCsv(series));
    if (panels.length > 0) files.set('series.plot.png', [drawSeries('Probes and integrals', panels)]);
  }
  return new Map([...files, ...more, ['summary.json', [new TextEncoder().encode(summaryText(summary))]]]);
}
