// A leaky mode is not the highest of anything: the field outside its barrier is. So modes are first sought in a guide
// that cannot leak, whose outside is lowered to the level of the barrier.
import * as z from '../../../kernels/expr/complex.js';
import type { Triple } from '../../../kernels/space.js';
import type { Window } from '../grid/window.js';
import { rangeOf } from '../numbers.js';

export interface Confinement {
  /** The highest contrast left at each node. */
  readonly ceiling: Float64Array;
  /** An eigenvalue at or below this belongs to a field that is not held. */
  readonly cutoff: number;
  /** The same for the true guide: a mode below this leaks. */
  readonly outside: number;
}

/** Over the core's radius: how steeply a field dies away in the wall that is put round a core of given radius. */
const WALL_WAVENUMBER = 10;

const largest = (values: Float64Array): number => rangeOf(values)[1];

/** The nodes that can be reached from the edge without climbing, and the highest of them from which a climb starts. */
function downhill(levels: Float64Array, [, rows, length]: Triple, edges: number[][]): [Uint8Array, barrier: number] {
  const reached = new Uint8Array(levels.length);
  const waiting = edges.flat();
  for (const node of waiting) reached[node] = 1;
  const climbs: [from: number, to: number][] = [];
  for (let node = waiting.pop(); node !== undefined; node = waiting.pop()) {
    const k = node % length;
    for (const next of [k > 0 ? node - 1 : -1, k < length - 1 ? node + 1 : -1, node - length, node + length]) {
      if (next < 0 || next >= rows * length || reached[next]) continue;
      if (levels[next] > levels[node]) {
        climbs.push([node, next]);
        continue;
      }
      reached[next] = 1;
      waiting.push(next);
    }
  }
  const feet = climbs.filter(([, to]) => !reached[to]).map(([from]) => levels[from]);
  return [reached, feet.length > 0 ? largest(Float64Array.from(feet)) : Number.POSITIVE_INFINITY];
}

/** The highest eigenvalue along an edge, by bisection. A layer that runs out of the window guides below it. */
function edgeLevel(levels: readonly number[], coupling: number): number {
  let [low, high] = [levels.reduce((a, b) => Math.min(a, b)), levels.reduce((a, b) => Math.max(a, b))];
  for (let round = 0; round < 50; round++) {
    const middle = (low + high) / 2;
    let pivot = coupling;
    const isAbove = levels.every((level, at) => {
      pivot = middle - level + (at < levels.length - 1 ? 2 : 1) * coupling - coupling ** 2 / pivot;
      return pivot > 0;
    });
    if (isAbove) high = middle;
    else low = middle;
  }
  return high;
}

export function confinement(contrast: z.Complex, window: Window, k0: number, coreRadius?: number): Confinement {
  const [levels, radii] = window.evaluate(z.complex(contrast.re, window.radius));
  const edges = window.edgeNodes;
  const highestEdge = (level: (node: number) => number): number =>
    Math.max(
      ...edges.map((nodes, at) => {
        const { spacing } = window.axes[at < 2 ? window.axes.length - 1 : 0];
        return edgeLevel(nodes.map(level), (k0 * spacing) ** -2);
      }),
    );
  const outside = highestEdge((node) => levels[node]);
  if (coreRadius !== undefined) {
    const cutoff = -largest(levels.map((level) => -level)) - (WALL_WAVENUMBER / (k0 * coreRadius)) ** 2;
    return {
      ceiling: radii.map((radius) => (radius > coreRadius ? cutoff : Number.POSITIVE_INFINITY)),
      cutoff,
      outside,
    };
  }
  const [isOutside, barrier] = downhill(levels, window.mesh.shape, edges);
  const ceiling = levels.map((level, at) => (isOutside[at] && level > barrier ? barrier : Number.POSITIVE_INFINITY));
  return { ceiling, cutoff: highestEdge((node) => Math.min(levels[node], ceiling[node])), outside };
}
