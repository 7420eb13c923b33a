// Pictures of a beam, with lengths in the units that suit them.
import ndarray from 'ndarray';
import type { ComplexField } from '../model/types.js';
import { formatLength, unitFor } from '../optics/format.js';
import type { BeamResult } from '../optics/run/result.js';
import { axesPanel, colourBar, horizontalScale, verticalScale } from './plot/axes.js';
import { INFERNO } from './plot/colour-maps.js';
import { axisRange, type PictureAxis } from './plot/field.js';
import { drawField } from './plot/field-picture.js';
import { drawFigure } from './plot/figure.js';
import { rasterise } from './plot/raster.js';
import { shadeValues } from './plot/shading.js';
import { encodePng } from './png.js';

const VIEW = { width: 760, height: 340 };
/** Past this range of peak intensities, one scale would show only the focus. */
const WIDEST_RANGE = 30;
/** A picture of the field stops where the intensity has fallen to this share of its peak for good. */
const FAINTEST = 1e-6;
const FEWEST_NODES = 32;

export function lengthAxis(name: string, values: Float64Array, size = values[values.length - 1]): PictureAxis {
  const [unit, metres] = unitFor(size);
  return { name: `${name} (${unit.replace('u', 'μ')})`, coordinates: values.map((value) => value / metres) };
}

/** The intensity and phase. A beam much narrower than its window is shown close up. */
export function drawBeam(
  name: string,
  { re, im }: ComplexField,
  coordinates: Record<string, Float64Array>,
  caption: string,
): Uint8Array {
  const intensity = (at: number): number => re.data[at] ** 2 + im.data[at] ** 2;
  const length = re.shape[re.shape.length - 1];
  const grids = Object.values(coordinates);
  let [peak, share] = [0, 0];
  for (let at = 0; at < re.size; at++) peak = Math.max(peak, intensity(at));
  for (let at = 0; at < re.size; at++) {
    if (intensity(at) < FAINTEST * peak) continue;
    const node = grids.length === 1 ? [at] : [Math.floor(at / length), at % length];
    for (const [axis, grid] of grids.entries())
      share = Math.max(share, Math.abs(grid[node[axis]] / grid[grid.length - 1]));
  }
  const kept = grids.map(({ length: points }) =>
    share > 0.5 ? points : Math.min(points, Math.max(FEWEST_NODES, Math.ceil(1.2 * share * points))),
  );
  const first = grids.map((grid, axis) => (grid[0] === 0 ? 0 : (grid.length - kept[axis]) >> 1));
  const [shownRe, shownIm] = [re, im].map((plane) => plane.lo(...first).hi(...kept));
  const axes = Object.keys(coordinates).map((axis, at) =>
    lengthAxis(axis, grids[at].slice(first[at], first[at] + kept[at])),
  );
  return drawField({ name, axes, re: shownRe, im: shownIm, caption });
}

export const planeCaption = (z: number): string => `z = ${formatLength(z, 4).replace('u', 'μ')}`;

/** The intensity at y = 0 along the whole path, which must have a length. */
export function drawSideView({ series, sideView: { x, intensity } }: BeamResult): Uint8Array {
  const { z } = series;
  const peaks = Array.from(z, (_, row) => Math.max(...intensity.data.subarray(row * x.length, (row + 1) * x.length)));
  const highest = peaks.reduce((a, b) => Math.max(a, b));
  // Only a gain in brightness rescales the planes: a beam that fades should be seen to fade.
  const isRelative =
    highest > WIDEST_RANGE * peaks[0] ||
    peaks.some(
      (peak, row) =>
        WIDEST_RANGE * peak < highest &&
        series.power[row] > 0.5 * series.power[0] &&
        series.peakIntensity[row] < 2 * peak,
    );
  const valueAt = (row: number, node: number): number => intensity.get(row, node) / (isRelative ? peaks[row] || 1 : 1);
  const even = ndarray(new Float64Array(VIEW.width * x.length), [VIEW.width, x.length]);
  for (let [column, row] = [0, 0]; column < VIEW.width; column++) {
    const at = (z[z.length - 1] * column) / (VIEW.width - 1);
    while (row < z.length - 2 && z[row + 1] <= at) row++;
    const share = (at - z[row]) / (z[row + 1] - z[row]) || 0;
    for (let node = 0; node < x.length; node++)
      even.set(column, node, valueAt(row, node) + Math.min(1, share) * (valueAt(row + 1, node) - valueAt(row, node)));
  }
  const raster = rasterise(even, undefined, VIEW.width, VIEW.height);
  const range = { low: 0, high: isRelative ? 1 : highest || 1 };
  const [along, across] = [lengthAxis('z', z), lengthAxis('x', x)];
  const panel = axesPanel({
    ...VIEW,
    x: horizontalScale(along.name, axisRange(along), VIEW.width),
    y: verticalScale(across.name, axisRange(across), VIEW.height),
    paint: (canvas, box) => shadeValues(canvas, box, raster, INFERNO, range),
  });
  const bar = colourBar(
    INFERNO,
    verticalScale(isRelative ? '|A|² / its peak at each z' : '|A|²', range, VIEW.height),
    VIEW.height,
  );
  return encodePng(drawFigure('Side view', [[panel, bar]], []));
}
