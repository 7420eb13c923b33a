import type { NdArray } from 'ndarray';
import { encodePng } from '../png.js';
import type { Canvas } from './canvas.js';
import type { Field, PictureAxis, Values } from './field.js';
import { drawFigure } from './figure.js';
import { linePlots } from './line-plots.js';
import { mapPlots } from './map-plots.js';

export type { PictureAxis };

interface Picture {
  name: string;
  axes: PictureAxis[];
  re: NdArray;
  im?: NdArray;
  caption: string;
  extent?: Field['extent'];
}

/**
 * Draws a field as a PNG file: a line plot in 1-D, a colour map in 2-D and the three middle slices in 3-D.
 * A complex field is shown as intensity and phase. `re` and `im` hold float32 or float64 values, first axis first.
 */
export function drawField(picture: Picture): Uint8Array {
  return encodePng(fieldCanvas(picture));
}

export function fieldCanvas({ name, axes, re, im, caption, extent }: Picture): Canvas {
  if (axes.length < 1 || axes.length > 3) throw new RangeError(`a picture needs 1 to 3 axes, not ${axes.length}`);
  const field = { name, axes, re: checked(re, axes), im: im && checked(im, axes), extent };
  const { rows, notes } = axes.length === 1 ? linePlots(field) : mapPlots(field);
  return drawFigure(caption ? `${name},  ${caption}` : name, rows, notes);
}

function checked(values: NdArray, axes: PictureAxis[]): Values {
  const shape = axes.map((axis) => axis.coordinates.length);
  if (values.shape.join() !== shape.join()) {
    throw new RangeError(`the field has shape (${values.shape.join(', ')}), but its axes have (${shape.join(', ')})`);
  }
  return values as Values;
}
