import { axesPanel, colourBar, horizontalScale, verticalScale } from './axes.js';
import { type ColourMap, CYCLIC, DIVERGING, INFERNO, VIRIDIS } from './colour-maps.js';
import {
  axisRange,
  type Field,
  intensityLabel,
  intensityRange,
  notFiniteNotes,
  type PictureAxis,
  phaseLabel,
} from './field.js';
import type { Panel } from './figure.js';
import { type Raster, rasterise } from './raster.js';
import { shadePhase, shadeValues } from './shading.js';
import { drawable, formatCoordinate, phaseScale, type Range } from './ticks.js';

interface Size {
  width: number;
  height: number;
}

interface Plane extends Size {
  axes: PictureAxis[];
  raster: Raster;
  /** Where the plane cuts a 3-D field. */
  cut?: string;
}

const REAL_ROOM: Size = { width: 760, height: 520 };
const COMPLEX_ROOM: Size = { width: 480, height: 420 };
const SLICE_ROOM: Size = { width: 300, height: 300 };
const MAX_TRUE_ASPECT = 4.2;
const STRETCHED_ASPECT = 1.6;
const MIN_COLOUR_BAR_HEIGHT = 120;
/** A field takes both signs if its smaller side reaches this share of its larger. Less is usually an undershoot. */
const BOTH_SIGNS_SHARE = 0.05;

/** The colour maps of a 2-D field or of the middle slices of a 3-D one, with their colour bars. */
export function mapPlots(field: Field): { rows: Panel[][]; notes: string[] } {
  const sliced = field.axes.length === 3;
  const planes = sliced
    ? [2, 1, 0].map((axis) => middleSlice(field, axis))
    : [planeOf(field, field.im ? COMPLEX_ROOM : REAL_ROOM)];
  const extent = field.extent ?? {
    low: Math.min(...planes.map((plane) => plane.raster.low)),
    high: Math.max(...planes.map((plane) => plane.raster.high)),
  };
  const barHeight = Math.max(MIN_COLOUR_BAR_HEIGHT, ...planes.map((plane) => plane.height));
  const notes = notFiniteNotes(planes.some((plane) => plane.raster.values.includes(NaN)));

  const { map, range } = field.im ? { map: INFERNO, range: intensityRange(extent, field) } : realColouring(extent);
  const values = [
    ...planes.map((plane) => mapPanel(plane, (canvas, box) => shadeValues(canvas, box, plane.raster, map, range))),
    colourBar(map, verticalScale(field.im ? intensityLabel(field) : field.name, range, barHeight), barHeight),
  ];
  if (!field.im) return { rows: [values], notes };

  const phases = [
    ...planes.map((plane) => mapPanel(plane, (canvas, box) => shadePhase(canvas, box, plane.raster, extent.high))),
    colourBar(CYCLIC, phaseScale(phaseLabel(field), { low: -Math.PI, high: Math.PI }), barHeight),
  ];
  return { rows: sliced ? [values, phases] : [[...values, ...phases]], notes };
}

function realColouring(extent: Range): { map: ColourMap; range: Range } {
  const limit = Math.max(-extent.low, extent.high);
  return Math.min(-extent.low, extent.high) > BOTH_SIGNS_SHARE * limit
    ? { map: DIVERGING, range: drawable({ low: -limit, high: limit }) }
    : { map: VIRIDIS, range: drawable(extent) };
}

function middleSlice(field: Field, cutAxis: number): Plane {
  const { name, coordinates } = field.axes[cutAxis];
  const middle = coordinates.length >> 1;
  const where = field.axes.map((_, axis) => (axis === cutAxis ? middle : null));
  const axes = field.axes.filter((_, axis) => axis !== cutAxis);
  const slice = { ...field, axes, re: field.re.pick(...where), im: field.im?.pick(...where) };
  const position = formatCoordinate(coordinates[middle], coordinates[1] - coordinates[0]);
  return { ...planeOf(slice, SLICE_ROOM), cut: `${name} = ${position}` };
}

function planeOf({ axes, re, im }: Field, room: Size): Plane {
  const { width, height } = planeSize(axes, room);
  return { axes, width, height, raster: rasterise(re, im, width, height) };
}

function planeSize(axes: PictureAxis[], room: Size): Size {
  const [across, up] = axes.map(axisRange).map(({ low, high }) => high / 2 - low / 2);
  let aspect = across / up;
  if (aspect > MAX_TRUE_ASPECT) aspect = STRETCHED_ASPECT;
  if (aspect < 1 / MAX_TRUE_ASPECT) aspect = 1 / STRETCHED_ASPECT;
  const width = Math.min(room.width, room.height * aspect);
  return { width: Math.round(width), height: Math.round(width / aspect) };
}

function mapPanel({ axes, width, height, cut }: Plane, paint: Panel['draw']): Panel {
  const x = horizontalScale(axes[0].name, axisRange(axes[0]), width);
  const y = verticalScale(axes[1].name, axisRange(axes[1]), height);
  return axesPanel({ width, height, x, y, heading: cut, paint });
}
