// The plot of what is measured along a beam's path.
import type { BeamResult } from '../optics/run/result.js';
import { lengthAxis } from './beam-pictures.js';
import { drawSeries, type Series, type SeriesPanel } from './plot/series.js';

const LOGARITHMIC_RANGE = 100;

/** Otherwise an axis would stretch to show the rounding errors of a value that is conserved. */
const rounded = (values: Float64Array): Float64Array => values.map((value) => Number(value.toPrecision(4)));
const highest = (values: Float64Array): number => values.reduce((a, b) => Math.max(a, b || 0), 0);

export function drawAlongZ(measured: BeamResult['series']): Uint8Array {
  const { z, power, peakIntensity, overlap } = measured;
  const along = lengthAxis('z', z);
  const curve = (label: string, y: Float64Array): Series => ({ label, x: along.coordinates, y });
  const panel = (name: string, series: Series[], isLogarithmic = false): SeriesPanel => ({
    x: { name: along.name },
    y: { name, isLogarithmic },
    series,
  });
  const byAxis = (name: string): [label: string, Float64Array][] =>
    [...'xy']
      .filter((axis) => `${name}${axis.toUpperCase()}` in measured)
      .map((axis) => [axis, measured[`${name}${axis.toUpperCase()}`]]);
  const size = highest(measured.radiusX);
  const lengths = ['radius', 'centroid'].flatMap((name) =>
    byAxis(name).map(([axis, values]) => curve(`${name} ${axis}`, lengthAxis('', values, size).coordinates)),
  );
  const shares = [curve('power', rounded(power.map((value) => value / power[0])))];
  if (overlap) shares.push(curve('overlap', rounded(overlap)));
  const isSteep = peakIntensity.some((value) => LOGARITHMIC_RANGE * value < highest(peakIntensity));
  return drawSeries('Along the path', [
    panel(lengthAxis('length', z, size).name, lengths),
    panel('share of the power', shares),
    panel('W/m²', [curve('peak intensity', rounded(peakIntensity))], isSteep),
    panel(
      'M²',
      byAxis('m2').map(([axis, values]) => curve(`M² ${axis}`, rounded(values))),
    ),
  ]);
}
