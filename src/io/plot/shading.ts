import { type Box, type Canvas, mix, WHITE } from './canvas.js';
import { type ColourMap, CYCLIC, colourAt, NOT_FINITE_COLOUR } from './colour-maps.js';
import { NEGLIGIBLE_INTENSITY } from './field.js';
import type { Raster } from './raster.js';
import { fractionOf, type Range } from './ticks.js';

/** The phase fades in over this many decades of intensity. */
const FADE_DECADES = 3.5;
/** Smaller cells are not interpolated, because pixels could fall either side of a peak and dim it. */
const MIN_SMOOTH_CELL_PIXELS = 3;

export function shadeValues(canvas: Canvas, box: Box, raster: Raster, map: ColourMap, range: Range): void {
  const valuesIn = resampler(raster, raster.values, box);
  const ends = { low: range.low, high: range.high };
  for (let x = 0; x < box.width; x++) shadeValueColumn(canvas, box, x, valuesIn(x), map, ends);
}

/** Hue shows the phase. It fades to white where the field is too faint, or too fine, to have one worth showing. */
export function shadePhase(canvas: Canvas, box: Box, raster: Raster, peakIntensity: number): void {
  const opacities = raster.values.map((intensity, cell) => {
    const decades = intensity === 0 ? 0 : Math.log10(intensity / peakIntensity / NEGLIGIBLE_INTENSITY);
    return clampToUnit(decades / FADE_DECADES) * clampToUnit(2.5 * raster.coherence[cell] - 0.25);
  });
  const [opacityIn, reIn, imIn] = [opacities, raster.re, raster.im].map((cells) => resampler(raster, cells, box));
  for (let x = 0; x < box.width; x++) shadePhaseColumn(canvas, box, x, opacityIn(x), reIn(x), imIn(x));
}

function shadeValueColumn(
  canvas: Canvas,
  box: Box,
  x: number,
  values: Float64Array,
  map: ColourMap,
  range: Range,
): void {
  for (let y = 0; y < box.height; y++) {
    const colour = Number.isNaN(values[y]) ? NOT_FINITE_COLOUR : colourAt(map, fractionOf(range, values[y]));
    canvas.set(box.left + x, box.top + box.height - 1 - y, colour);
  }
}

function shadePhaseColumn(
  canvas: Canvas,
  box: Box,
  x: number,
  opacity: Float64Array,
  re: Float64Array,
  im: Float64Array,
): void {
  for (let y = 0; y < box.height; y++) {
    if (opacity[y] === 0) continue;
    const hue = colourAt(CYCLIC, Math.atan2(im[y], re[y]) / (2 * Math.PI) + 0.5);
    const colour = Number.isNaN(opacity[y]) ? NOT_FINITE_COLOUR : mix(WHITE, hue, opacity[y]);
    canvas.set(box.left + x, box.top + box.height - 1 - y, colour);
  }
}

/** Gives the values up one column of pixels, interpolated between cells, in a buffer that each call reuses. */
function resampler({ columns, rows }: Raster, cells: Float64Array, box: Box): (x: number) => Float64Array {
  const across = cellPositions(columns, box.width);
  const up = cellPositions(rows, box.height);
  const line = new Float64Array(rows);
  const pixels = new Float64Array(box.height);
  return (x): Float64Array => {
    const left = Math.floor(across[x]);
    const right = Math.ceil(across[x]);
    for (let row = 0; row < rows; row++) {
      line[row] = interpolate(cells[left * rows + row], cells[right * rows + row], across[x] - left);
    }
    for (let y = 0; y < pixels.length; y++) {
      const below = Math.floor(up[y]);
      pixels[y] = interpolate(line[below], line[Math.ceil(up[y])], up[y] - below);
    }
    return pixels;
  };
}

function cellPositions(cells: number, pixels: number): Float64Array {
  const smooth = pixels >= MIN_SMOOTH_CELL_PIXELS * cells;
  return Float64Array.from({ length: pixels }, (_, pixel) => {
    const position = (pixel * (cells - 1)) / (pixels - 1);
    return smooth ? position : Math.round(position);
  });
}

/** Beside a NaN the nearer end is taken, so that the NaN covers only its own cell. */
function interpolate(from: number, to: number, amount: number): number {
  const value = from + (to - from) * amount;
  if (Number.isFinite(value)) return value;
  return amount < 0.5 ? from : to;
}

function clampToUnit(value: number): number {
  return Math.max(0, Math.min(1, value));
}
