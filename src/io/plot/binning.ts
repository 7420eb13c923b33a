import type { Values } from './field.js';

/** A plane gathered into cells. Cell (column, row) is at index column × rows + row. */
export interface Bins {
  columns: number;
  rows: number;
  /** The extremes and mean of the finite values of a real plane, or of a complex one's intensity. */
  min: Float64Array;
  max: Float64Array;
  mean: Float64Array;
  /** The mean complex value. Empty for a real plane. */
  re: Float64Array;
  im: Float64Array;
  notFinite: Uint8Array;
}

/**
 * For each point of an axis: its cell, and its weights in the means of the two cells whose centres flank it.
 * These tent weights damp ripples finer than a cell far better than a plain block average does.
 */
interface AxisBins {
  cell: Int32Array;
  below: Int32Array;
  belowWeight: Float64Array;
  aboveWeight: Float64Array;
}

/** Gathers a plane into at most as many cells as it has points, reading each point once. */
export function binPlane(re: Values, im: Values | undefined, columns: number, rows: number): Bins {
  const cells = columns * rows;
  const bins: Bins = {
    columns,
    rows,
    min: new Float64Array(cells).fill(Infinity),
    max: new Float64Array(cells).fill(-Infinity),
    mean: new Float64Array(cells),
    re: new Float64Array(im ? cells : 0),
    im: new Float64Array(im ? cells : 0),
    notFinite: new Uint8Array(cells),
  };
  const across = binAxis(re.shape[0], columns);
  const up = binAxis(re.shape[1], rows);
  const line = new Float64Array(re.shape[1]);
  const lineRe = new Float64Array(line.length);
  const lineIm = new Float64Array(line.length);
  const lineMeans = new Float64Array(rows + 1);
  const addToMeans = (means: Float64Array, values: Float64Array, i: number): void => {
    averageLine(values, up, lineMeans);
    addScaled(means, across.below[i] * rows, lineMeans, across.belowWeight[i]);
    addScaled(means, (across.below[i] + 1) * rows, lineMeans, across.aboveWeight[i]);
  };
  for (let i = 0; i < re.shape[0]; i++) {
    readLine(re, i, im ? lineRe : line);
    if (im) {
      readLine(im, i, lineIm);
      for (let j = 0; j < line.length; j++) line[j] = lineRe[j] * lineRe[j] + lineIm[j] * lineIm[j];
      addToMeans(bins.re, lineRe, i);
      addToMeans(bins.im, lineIm, i);
    }
    addToMeans(bins.mean, line, i);
    addToExtremes(bins, across.cell[i] * rows, line, up.cell);
  }
  return bins;
}

function binAxis(points: number, cells: number): AxisBins {
  const cell = new Int32Array(points);
  const below = new Int32Array(points);
  const share = new Float64Array(points);
  const totals = new Float64Array(cells + 1);
  for (let i = 0; i < points; i++) {
    const position = Math.max(0, Math.min(cells - 1, ((i + 0.5) * cells) / points - 0.5));
    cell[i] = Math.round(position);
    below[i] = Math.floor(position);
    share[i] = position - below[i];
    totals[below[i]] += 1 - share[i];
    totals[below[i] + 1] += share[i];
  }
  return {
    cell,
    below,
    belowWeight: share.map((above, i) => (1 - above) / totals[below[i]]),
    aboveWeight: share.map((above, i) => above && above / totals[below[i] + 1]),
  };
}

function readLine(plane: Values, i: number, line: Float64Array): void {
  const { data } = plane;
  const start = plane.offset + i * plane.stride[0];
  const stride = plane.stride[1];
  for (let j = 0; j < line.length; j++) line[j] = data[start + j * stride];
}

function averageLine(line: Float64Array, { below, belowWeight, aboveWeight }: AxisBins, means: Float64Array): void {
  means.fill(0);
  for (let j = 0; j < line.length; j++) {
    if (!Number.isFinite(line[j])) continue;
    means[below[j]] += belowWeight[j] * line[j];
    means[below[j] + 1] += aboveWeight[j] * line[j];
  }
}

/** The last of `means` is padding, which lets the top point of a line have a cell above it. */
function addScaled(target: Float64Array, start: number, means: Float64Array, weight: number): void {
  if (weight === 0) return;
  for (let row = 0; row < means.length - 1; row++) target[start + row] += weight * means[row];
}

function addToExtremes({ min, max, notFinite }: Bins, start: number, line: Float64Array, rowOf: Int32Array): void {
  for (let j = 0; j < line.length; j++) {
    const value = line[j];
    const cell = start + rowOf[j];
    if (!Number.isFinite(value)) notFinite[cell] = 1;
    else {
      if (value < min[cell]) min[cell] = value;
      if (value > max[cell]) max[cell] = value;
    }
  }
}
