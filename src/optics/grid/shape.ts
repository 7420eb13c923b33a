// What the values of a source or a thin element show at the nodes: sharp edges, and a level that runs out of the window.
import { stridesOf } from '../../../kernels/space.js';
import { type Range, rangeOf } from '../numbers.js';
import type { Planes, Window } from './window.js';

/** Of the width, on each side: the part of the window that counts as its edge. */
export const EDGE_BAND = 0.025;
/** Of the largest value: a smaller jump changes no intensity by over 2%, and a smaller slope is rounding. */
const FAINTEST = { jump: 0.005, slope: 1e-9 };
/** How many times steeper an edge is than one of its sides. */
const STEEPER = 4;

export interface Sharpness {
  /** The largest jump of the field, as a share of its peak. */
  readonly jump: number;
  /** Along each axis, where the jumps that matter lie. */
  readonly extents: readonly Range[];
}

export const modulusOf = ([re, im]: Planes): Float64Array =>
  re.map((part, node) => Math.sqrt(part * part + im[node] * im[node]));

export const largestOf = (values: Float64Array): number => Math.max(0, rangeOf(values)[1]);

const gap = ([re, im]: Planes, a: number, b: number): number => Math.sqrt((re[a] - re[b]) ** 2 + (im[a] - im[b]) ** 2);

/** Calls `visit` with the first node of each line along an axis, and the stride along it. */
export function forEachLine({ mesh }: Window, slot: number, visit: (first: number, stride: number) => void): void {
  const strides = stridesOf(mesh.shape);
  for (let line = 0; line < mesh.shape[3 - slot]; line++) visit(line * strides[3 - slot], strides[slot]);
}

/** The size of the jump at each node, or nothing if there is none. A fast phase has none: it is as steep all around. */
export function jumpsOf(values: Planes, window: Window): Float64Array | undefined {
  const faintest = FAINTEST.jump * largestOf(modulusOf(values));
  let jumps: Float64Array | undefined;
  for (const { slot, points } of window.axes) {
    forEachLine(window, slot, (first, stride) => {
      const node = (at: number): number => first + stride * Math.max(0, Math.min(points - 1, at));
      const steepest = (at: number, side: number): number =>
        Math.max(...[2, 3, 4, 5].map((far) => gap(values, node(at + side * far), node(at + side * (far + 1)))));
      for (let at = 6; at < points - 6; at++) {
        const jump = gap(values, node(at - 1), node(at + 1));
        if (!(jump > faintest) || 2 * STEEPER * Math.min(steepest(at, -1), steepest(at, 1)) > jump) continue;
        jumps ??= new Float64Array(values[0].length);
        jumps[node(at)] = Math.max(jumps[node(at)], jump);
      }
    });
  }
  return jumps;
}

/** Along each axis, the coordinates between which `values` reaches `level`. A radius counts on both sides. */
export function extentsOf(values: Float64Array, level: number, window: Window): Range[] {
  return window.axes.map(({ slot, points, from, spacing }) => {
    let [low, high] = [points, 0];
    forEachLine(window, slot, (first, stride) => {
      for (let at = 0; at < points; at++)
        if (values[first + at * stride] >= level) [low, high] = [Math.min(low, at), Math.max(high, at)];
    });
    return [from + (window.isRadial ? -high : low) * spacing, from + high * spacing];
  });
}

/** Of a field whose jumps and modulus are given at each node. Nothing if they are too faint to matter. */
export function sharpnessOf(jumps: Float64Array, modulus: Float64Array, window: Window): Sharpness | undefined {
  const jump = largestOf(jumps) / largestOf(modulus);
  return jump > FAINTEST.jump ? { jump, extents: extentsOf(jumps, 0.1 * largestOf(jumps), window) } : undefined;
}

/** Along each axis: whether the values are level near the edges, as a plane wave's are, and not all zero there. */
export function levelAtEdges(values: Planes, window: Window): boolean[] {
  const modulus = modulusOf(values);
  const faintest = FAINTEST.slope * largestOf(modulus);
  return window.axes.map(({ slot, points }) => {
    let [isLevel, isLit] = [true, false];
    const band = Math.ceil(EDGE_BAND * points);
    forEachLine(window, slot, (first, stride) => {
      const ends = [first + (points - 1) * stride, ...(window.isRadial ? [] : [first])];
      for (const end of ends) {
        // The outskirts of a beam are faint, but far from level.
        const allowed = Math.min(faintest, 1e-3 * modulus[end]);
        for (let at = 1; at <= band; at++)
          isLevel &&= gap(values, end, end + (end === first ? at : -at) * stride) <= allowed;
        isLit ||= modulus[end] > faintest;
      }
    });
    return isLevel && isLit;
  });
}
