// Whether an element would turn light that has left the window back into it. That is judged at the window's rim, since
// what is level there, as a cladding or a phase plate is, lets such light go on its way.
import * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { acrossWindow, type Points, probe, rimOf } from '../grid/probes.js';
import { softened } from '../grid/soften.js';
import type { Window } from '../grid/window.js';
import { type Medium, variesAcross, variesAlongZ } from '../model/medium.js';
import type { Element } from '../model/study.js';
import { rangeOf } from '../numbers.js';

/** Of the rim's distance from the axis. Uneven, so that a zone plate is not the same at all of them. */
const INWARD = [0.98, 0.95, 0.91, 0.86, 0.8];
/** An optical path is level if it falls by less than this share of its range; a phase, by this many radians. */
const LEVEL = 1e-3;
const SLICES = 64;

function maskGathers(value: z.Complex, window: Window): boolean {
  const valuesAt = (share: number): Float64Array[] =>
    z.parts(value).map((part) => probe(part, window, rimOf(window, share))(0));
  const [a, b] = valuesAt(1);
  return INWARD.map(valuesAt).some(([c, d]) =>
    a.some((_, at) => {
      const [along, across] = [a[at] * c[at] + b[at] * d[at], a[at] * d[at] - b[at] * c[at]];
      return along < 0 || Math.abs(across) > LEVEL * along;
    }),
  );
}

function mediumGathers(medium: Medium, window: Window): boolean {
  if (!variesAcross({ ...medium, bend: real.ONE })) return false;
  const count = medium.indices.length === 1 && variesAlongZ(medium) ? SLICES : 1;
  const slice = medium.length / count;
  // Softened, so that the sag of a surface counts though it lies within a slice.
  const planes = medium.indices.map((n): Expr => (count > 1 ? softened(n, window.axes, real.constant(slice)) : n).re);
  const pathsAt = (points: Points): Float64Array => {
    const sums = new Float64Array(points.length);
    for (const valuesAt of planes.map((plane) => probe(plane, window, points)))
      for (let at = 0; at < count; at++)
        for (const [point, n] of valuesAt((at + 0.5) * slice).entries()) sums[point] += n;
    return sums;
  };
  const [outer, inner, all] = [rimOf(window), rimOf(window, 0.95), acrossWindow(window, 17)].map(pathsAt);
  const [lowest, highest] = rangeOf(all);
  return outer.some((path, at) => inner[at] - path > Math.max(LEVEL * (highest - lowest), 1e-12 * highest));
}

const known = new WeakMap<Element, boolean>();

export function gathers(element: Element): boolean {
  const judge = (): boolean => {
    const { window } = element.reader;
    if (element.kind === 'medium') return element.length > 0 && mediumGathers(element, window);
    if (element.kind !== 'thin') return false;
    return element.type === 'lens' || (element.formula !== undefined && maskGathers(element.formula, window));
  };
  if (!known.has(element)) known.set(element, judge());
  return known.get(element) as boolean;
}
