import type { NdArray } from 'ndarray';
import { drawable, type Range } from './ticks.js';

/** The coordinates are uniform and increasing. */
export interface PictureAxis {
  name: string;
  coordinates: Float64Array;
}

export type Values = NdArray<Float32Array | Float64Array>;

export interface Field {
  name: string;
  axes: PictureAxis[];
  re: Values;
  im?: Values;
  /** What the scale must cover, of values or of intensity, in place of this field's own range. */
  extent?: Range;
}

/** Below this share of the peak intensity, phase is mostly rounding noise and is not shown. */
export const NEGLIGIBLE_INTENSITY = 1e-6;

export function axisRange({ coordinates }: PictureAxis): Range {
  return drawable({ low: coordinates[0], high: coordinates[coordinates.length - 1] });
}

/** Intensity is drawn from zero, unless that would hide a ripple on a bright background that is more than rounding. */
export function intensityRange({ low, high }: Range, field: Field): Range {
  if (!(high > 1e-300)) return { low: 0, high: 1 };
  const rounding = field.re.dtype === 'float32' ? 1e-5 : 1e-12;
  return { low: low > 0.8 * high && high - low > rounding * high ? low : 0, high };
}

export function intensityLabel(field: Field): string {
  return `|${field.name}|²`;
}

export function phaseLabel(field: Field): string {
  return `arg ${field.name}`;
}

export function notFiniteNotes(anyNotFinite: boolean): string[] {
  return anyNotFinite ? ['Grey marks values that are NaN or infinite'] : [];
}
