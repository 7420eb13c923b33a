import { axesPanel, horizontalScale, pixelOf, verticalScale } from './axes.js';
import type { Box, Canvas, Colour, Point } from './canvas.js';
import {
  axisRange,
  type Field,
  intensityLabel,
  intensityRange,
  NEGLIGIBLE_INTENSITY,
  notFiniteNotes,
  type PictureAxis,
  phaseLabel,
} from './field.js';
import type { Panel } from './figure.js';
import { drawable, fractionOf, padded, phaseScale, type Scale } from './ticks.js';
import { type Trace, traceCurve } from './trace.js';

const WIDTH = 800;
const REAL_HEIGHT = 440;
const INTENSITY_HEIGHT = 290;
const PHASE_HEIGHT = 190;
const HEADROOM = 0.05;
const MAX_MARKED_POINTS = 32;
const LINE_COLOUR: Colour = 0x1f5fb4;
const GRID_COLOUR: Colour = 0xe9ebee;
const GAP_COLOUR: Colour = 0xbfbfbf;

/** The panels of a 1-D field: its values, or its intensity above its phase. */
export function linePlots(field: Field): { rows: Panel[][]; notes: string[] } {
  const { re, im } = field;
  const [axis] = field.axes;
  const { length } = axis.coordinates;
  if (!im) {
    const trace = traceCurve(length, (i) => re.get(i), WIDTH);
    const scale = verticalScale(field.name, padded(drawable(field.extent ?? trace), HEADROOM), REAL_HEIGHT);
    return { rows: [[linePanel(axis, trace, scale, REAL_HEIGHT)]], notes: notFiniteNotes(trace.gaps.includes(1)) };
  }

  const intensityAt = (i: number): number => re.get(i) * re.get(i) + im.get(i) * im.get(i);
  const intensity = traceCurve(length, intensityAt, WIDTH);
  const phaseAt = (i: number): number => {
    const value = intensityAt(i);
    if (!(value > NEGLIGIBLE_INTENSITY * intensity.high && value < Infinity)) return NaN;
    const angle = Math.atan2(im.get(i), re.get(i));
    // Rounding would scatter a negative real value between π and −π.
    return angle < 1e-5 - Math.PI ? Math.PI : angle;
  };
  const phase = { ...traceCurve(length, phaseAt, WIDTH, Math.PI - 1e-5), gaps: intensity.gaps };
  const range = padded(intensityRange(field.extent ?? intensity, field), HEADROOM);
  const angles = phaseScale(phaseLabel(field), padded({ low: -Math.PI, high: Math.PI }, HEADROOM));
  return {
    rows: [
      [linePanel(axis, intensity, verticalScale(intensityLabel(field), range, INTENSITY_HEIGHT), INTENSITY_HEIGHT)],
      [linePanel(axis, phase, angles, PHASE_HEIGHT)],
    ],
    notes: notFiniteNotes(intensity.gaps.includes(1)),
  };
}

function linePanel(axis: PictureAxis, trace: Trace, y: Scale, height: number): Panel {
  const { coordinates } = axis;
  const x = horizontalScale(axis.name, axisRange(axis), WIDTH);
  const paint = (canvas: Canvas, box: Box): void => {
    drawGrid(canvas, box, x, y);
    // A gap is shaded for half a grid cell on each side of its point.
    const reach = Math.ceil(WIDTH / Math.max(1, coordinates.length - 1) / 2);
    trace.gaps.forEach((isGap, column) => {
      const start = Math.max(0, column - reach);
      const end = Math.min(WIDTH, column + reach + 1);
      if (isGap) canvas.fill(box.left + start, box.top, end - start, height, GAP_COLOUR);
    });
    const toPixels = ([index, value]: Point): Point => [
      box.left + 0.5 + fractionOf(x, coordinates[index]) * (WIDTH - 1),
      box.top + 0.5 + (1 - fractionOf(y, value)) * (height - 1),
    ];
    const runs = trace.runs.map((run) => run.map(toPixels));
    canvas.stroke(runs, 2.4, LINE_COLOUR);
    const markers = coordinates.length <= MAX_MARKED_POINTS ? runs.flat().map((point) => [point]) : [];
    canvas.stroke(markers, 8, LINE_COLOUR);
  };
  return axesPanel({ width: WIDTH, height, x, y, paint });
}

export function drawGrid(canvas: Canvas, { left, top, width, height }: Box, x: Scale, y: Scale): void {
  for (const { value } of x.ticks) canvas.fill(left + pixelOf(x, value, width), top, 1, height, GRID_COLOUR);
  for (const { value } of y.ticks)
    canvas.fill(left, top + height - 1 - pixelOf(y, value, height), width, 1, GRID_COLOUR);
}
