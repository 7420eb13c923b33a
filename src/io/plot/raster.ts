import { type Bins, binPlane } from './binning.js';
import type { Values } from './field.js';
import type { Range } from './ticks.js';

/** A plane with at most one cell to a pixel, and the range of all its finite points. Indexed like Bins. */
export interface Raster extends Range {
  columns: number;
  rows: number;
  /** The value or intensity to show, or NaN where a point is not finite. */
  values: Float64Array;
  /** A complex value with the phase to show. Empty for a real plane. */
  re: Float64Array;
  im: Float64Array;
  /** From 1 where a cell has one phase to 0 where the phase turns too fast for the picture to resolve. */
  coherence: Float32Array;
}

/**
 * Reduces a plane to at most width × height cells. Means alone would wash out a narrow peak, and extremes alone
 * would turn fine ripples into moiré, so a cell shows its mean unless it holds a feature that its neighbours lack.
 */
export function rasterise(re: Values, im: Values | undefined, width: number, height: number): Raster {
  const bins = binPlane(re, im, Math.min(width, re.shape[0]), Math.min(height, re.shape[1]));
  const { columns, rows, min, max, mean } = bins;
  const reduced = mean.length < re.size;
  const broadMax = reduced ? envelope(max, bins, 1) : max;
  const broadMin = reduced ? envelope(min, bins, -1) : min;
  const values = new Float64Array(mean.length);
  const coherence = new Float32Array(bins.re.length).fill(1);
  let low = Infinity;
  let high = -Infinity;
  for (let cell = 0; cell < values.length; cell++) {
    low = Math.min(low, min[cell]);
    high = Math.max(high, max[cell]);
    const peak = max[cell] - broadMax[cell];
    const dip = broadMin[cell] - min[cell];
    const threshold = (max[cell] - min[cell]) / 2;
    if (bins.notFinite[cell]) values[cell] = NaN;
    else if (peak > threshold && peak >= dip) values[cell] = max[cell];
    else if (dip > threshold) values[cell] = min[cell];
    else {
      values[cell] = Math.max(min[cell], Math.min(max[cell], mean[cell]));
      if (im && mean[cell] > 0) coherence[cell] = (bins.re[cell] ** 2 + bins.im[cell] ** 2) / mean[cell];
    }
  }
  return { columns, rows, values, re: bins.re, im: bins.im, coherence, low, high };
}

/**
 * The upper (sign 1) or lower (sign −1) envelope, without features under 7 cells wide: a morphological closing,
 * which joins the crests of a ripple, and then an opening, which erases whatever still stands alone.
 */
function envelope(cells: Float64Array, bins: Bins, sign: number): Float64Array {
  const grow = (values: Float64Array, reach: number): Float64Array => neighbourhood(values, bins, sign, reach);
  const shrink = (values: Float64Array, reach: number): Float64Array => neighbourhood(values, bins, -sign, reach);
  const cores = shrink(shrink(grow(cells, 1), 1), 3);
  return grow(grow(cores, 1), 2);
}

/** The greatest (sign 1) or least (sign −1) of each cell and its eight neighbours `reach` cells away. */
function neighbourhood(cells: Float64Array, { columns, rows }: Bins, sign: number, reach: number): Float64Array {
  const result = new Float64Array(cells.length);
  const line = new Float64Array(rows);
  for (let column = 0; column < columns; column++) {
    const start = column * rows;
    const before = Math.max(0, column - reach) * rows;
    const after = Math.min(columns - 1, column + reach) * rows;
    for (let row = 0; row < rows; row++) {
      line[row] = Math.max(sign * cells[before + row], sign * cells[start + row], sign * cells[after + row]);
    }
    for (let row = 0; row < rows; row++) {
      result[start + row] =
        sign * Math.max(line[Math.max(0, row - reach)], line[row], line[Math.min(rows - 1, row + reach)]);
    }
  }
  return result;
}
