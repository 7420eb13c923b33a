// Several labelled curves on one pair of axes, either of which may be logarithmic.
import { encodePng } from '../png.js';
import { axesPanel, horizontalScale, verticalScale } from './axes.js';
import type { Box, Canvas, Colour, Point, Polyline } from './canvas.js';
import { drawFigure, type Panel } from './figure.js';
import { superscript } from './font.js';
import { drawGrid } from './line-plots.js';
import { drawText, textWidth } from './text.js';
import { drawable, fractionOf, padded, type Range, rangeOf, type Scale } from './ticks.js';

export interface Series {
  readonly label: string;
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
}

export interface SeriesAxis {
  readonly name: string;
  readonly isLogarithmic?: boolean;
}

export interface SeriesPanel {
  readonly heading?: string;
  readonly x: SeriesAxis;
  readonly y: SeriesAxis;
  readonly series: readonly Series[];
}

const WIDTH = 720;
const MOST_MARKED_POINTS = 32;
const COLOURS: readonly Colour[] = [
  0x1f5fb4, 0xe07b00, 0x2a9440, 0xcc2f2f, 0x8452b8, 0x85543c, 0xdd66b8, 0x6f6f6f, 0xa8a412, 0x14aabf,
];
const [LEGEND_SIZE, LEGEND_ROW, SWATCH, WIDEST_LABEL] = [12, 24, 28, 260];

/** Of a range of exponents, widened to whole decades. */
function logScale(title: string, { low, high }: Range, mostTicks: number): Scale {
  const first = low <= high ? Math.floor(low) : 0;
  const last = Math.max(first + 1, Math.ceil(high));
  const stride = Math.ceil((last - first + 1) / mostTicks);
  const powers = Array.from({ length: last - first + 1 }, (_, at) => first + at).filter(
    (power) => power % stride === 0,
  );
  return { low: first, high: last, title, ticks: powers.map((value) => ({ value, label: `10${superscript(value)}` })) };
}

/** A curve breaks at each point that cannot be drawn. */
function runsOf({ label, x, y }: Series, panel: SeriesPanel): Polyline[] {
  if (x.length !== y.length) throw new RangeError(`the series ${label} has ${x.length} x and ${y.length} y`);
  const placed = (axis: SeriesAxis, value: number): number => (axis.isLogarithmic ? Math.log10(value) : value);
  const runs: Polyline[] = [[]];
  for (let at = 0; at < x.length; at++) {
    const point: Point = [placed(panel.x, x[at]), placed(panel.y, y[at])];
    if (point.every(Number.isFinite)) runs[runs.length - 1].push(point);
    else runs.push([]);
  }
  return runs;
}

function plot(panel: SeriesPanel, curves: readonly Polyline[][], height: number): Panel {
  const points = curves.flat(2);
  const [across, up] = [rangeOf(points.map((point) => point[0])), rangeOf(points.map((point) => point[1]))];
  const x = panel.x.isLogarithmic
    ? logScale(panel.x.name, across, 12)
    : horizontalScale(panel.x.name, drawable(across), WIDTH);
  const y = panel.y.isLogarithmic
    ? logScale(panel.y.name, up, Math.floor(height / 32))
    : verticalScale(panel.y.name, padded(drawable(up), 0.05), height);
  const paint = (canvas: Canvas, box: Box): void => {
    drawGrid(canvas, box, x, y);
    const pixel = (point: Point): Point => [
      box.left + 0.5 + fractionOf(x, point[0]) * (WIDTH - 1),
      box.top + 0.5 + (1 - fractionOf(y, point[1])) * (height - 1),
    ];
    for (const [at, curve] of curves.entries()) {
      const runs = curve.filter((run) => run.length > 0).map((run) => run.map(pixel));
      const marked = panel.series[at].x.length <= MOST_MARKED_POINTS ? runs.flat() : [];
      const dots = marked.map((point) => [point]);
      canvas.stroke(runs, 2.4, COLOURS[at % COLOURS.length]);
      canvas.stroke(dots, 8, COLOURS[at % COLOURS.length]);
    }
  };
  return axesPanel({ width: WIDTH, height, x, y, heading: panel.heading, paint });
}

/** It names as many series as there are colours. */
function legend(series: readonly Series[], height: number): Panel {
  const labels = series.slice(0, COLOURS.length).map(({ label }) => label);
  const more = series.length > labels.length ? [`and ${series.length - labels.length} more`] : [];
  const widest = Math.max(0, ...[...labels, ...more].map((label) => textWidth(label, LEGEND_SIZE)));
  const draw = (canvas: Canvas, { left, top }: Box): void => {
    for (const [at, label] of [...labels, ...more].entries()) {
      const middle = top + (at + 1 / 2) * LEGEND_ROW;
      if (at < labels.length) canvas.fill(left, middle - 1, SWATCH - 8, 3, COLOURS[at]);
      drawText(canvas, label, left + SWATCH, middle, { size: LEGEND_SIZE, align: 'start', maxWidth: WIDEST_LABEL });
    }
  };
  const width = SWATCH + Math.ceil(Math.min(widest, WIDEST_LABEL));
  return { width, height, margins: { left: 4, right: 4, top: 8, bottom: 8 }, draw };
}

/** A PNG file, with the panels one above another and a legend beside each. */
export function drawSeries(title: string, panels: readonly SeriesPanel[]): Uint8Array {
  if (panels.length === 0) throw new RangeError('a picture needs at least one panel');
  const height = panels.length > 1 ? 280 : 440;
  const curves = panels.map((panel) => panel.series.map((series) => runsOf(series, panel)));
  const rows = panels.map((panel, at) => [plot(panel, curves[at], height), legend(panel.series, height)]);
  const hasGaps = curves.flat().some((runs) => runs.length > 1);
  const notes = hasGaps ? ['Points that are not finite, or not positive on a logarithmic axis, are left out.'] : [];
  return encodePng(drawFigure(title, rows, notes));
}
