// A field where the solver keeps it, and the ways of looking at it that the host and a WebGPU device both offer.
import type { DeviceBuffer } from '../../../kernels/backend.js';
import { type Box, extent, type Triple, triple } from '../../../kernels/space.js';
import type { Range } from '../../io/plot/ticks.js';
import type { Axis } from '../../model/grid.js';
import type { ColourMapName, Pair, Quantity, ViewChoice } from '../protocol.js';

export interface FieldSource {
  readonly name: string;
  readonly buffer: DeviceBuffer;
  readonly plane: number;
  readonly isComplex: boolean;
  /** The nodes of the buffer that the model's grid has: a beam's buffer also holds its absorbing layer. */
  readonly box: Box;
}

/** Nodes to be drawn: the slots that run across the picture and up it, in a box that is one node thick otherwise. */
export interface Cut {
  readonly box: Box;
  readonly across: number;
  readonly up?: number;
}

export interface Survey extends Range {
  /** The weighted sum of a real field, or of a complex one's intensity. */
  readonly total: number;
}

export interface Shading extends Range {
  readonly quantity: Quantity;
  readonly map: ColourMapName;
  /** The intensity that a phase is faded against. */
  readonly peak: number;
}

export interface FieldReader {
  /** `weights` has one array for each slot. Values that are not finite are passed over. */
  survey(quantity: Quantity, weights: readonly Float64Array[]): Promise<Survey>;
  /** The real and imaginary parts at some nodes of the buffer. */
  valuesAt(nodes: readonly Triple[]): Promise<Pair[]>;
  paintMap(cut: Cut, shading: Shading): Promise<ImageBitmap>;
  paintLine(cut: Cut, shading: Shading, style: ViewChoice['line']): Promise<ImageBitmap>;
}

/** A map has a pixel for each node up to this many, and past it a pixel shows the strongest node that it covers. */
const MOST_PIXELS = 1024;
/** A phase is hidden below 10⁻⁶ of the peak intensity, and fades in over the decades above. */
export const PHASE_FADE = { hiddenDecades: 6, decades: 3.5 };

/** Nodes in memory: three nested runs from `first`. */
export interface Patch {
  readonly first: number;
  readonly counts: Triple;
  readonly strides: Triple;
}

export const offsetOf = (node: Triple, strides: Triple): number =>
  node[0] * strides[0] + node[1] * strides[1] + node[2] * strides[2];

export const wholePatch = (box: Box, strides: Triple): Patch => ({
  first: offsetOf(box.from, strides),
  counts: extent(box),
  strides,
});

/** Its first run goes across the picture, and its second up. */
export function cutPatch({ box, across, up }: Cut, strides: Triple): Patch {
  const slots = [across, up, undefined];
  const pick = (values: Triple, otherwise: number): Triple =>
    triple((run) => (slots[run] === undefined ? otherwise : values[slots[run]]));
  return { first: offsetOf(box.from, strides), counts: pick(extent(box), 1), strides: pick(strides, 0) };
}

export const mapSize = ({ counts }: Patch): Pair => [
  Math.min(MOST_PIXELS, counts[0]),
  Math.min(MOST_PIXELS, counts[1]),
];

export function labelOf({ name, isComplex }: FieldSource, quantity: Quantity): string {
  const labels = { real: `Re ${name}`, imaginary: `Im ${name}`, intensity: `|${name}|²`, phase: `arg ${name}` };
  return isComplex ? labels[quantity] : name;
}

export function quantityOf(quantity: Quantity, re: number, im: number): number {
  if (quantity === 'real') return re;
  if (quantity === 'imaginary') return im;
  return quantity === 'intensity' ? re * re + im * im : Math.atan2(im, re);
}

/** The size of the cell around each node: a length, or on a radius a ring or a shell. */
export function cellSizes({ from, to, points, spacing, periodic, curvature }: Axis): Float64Array {
  const within = (r: number): number => [r, Math.PI * r ** 2, (4 / 3) * Math.PI * r ** 3][curvature];
  return Float64Array.from({ length: points }, (_, node) => {
    if (periodic) return spacing;
    const centre = from + node * spacing;
    return within(Math.min(to, centre + spacing / 2)) - within(Math.max(from, centre - spacing / 2));
  });
}
