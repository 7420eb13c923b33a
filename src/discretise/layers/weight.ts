// Measures a peak or a dip of a function along one axis, and what the grid's samples make of it. Lengths are in spacings.
import { type Axis, intervals } from '../../model/grid.js';

export type Line = (x: number) => number;

/** How far to either side the surroundings of a layer are taken from. */
export const REACH = 3;
/** A thicker layer is weighed as well as two interfaces are placed. */
const THICKEST = 2.75;
/** A thinner one is a pole, or a value at a single point. */
const THINNEST = 1e-5;
/** The share of its height at which the tail of a layer ends. */
const TAIL = 1e-3;

export interface Layer {
  /** Its extreme value, and that of the side which is nearer to it. */
  readonly peak: number;
  readonly background: number;
  readonly from: number;
  readonly to: number;
  /** The integral of its excess over the background, divided by its height; and the grid's sum in place of that. */
  readonly thickness: number;
  readonly sampled: number;
  readonly isSharp: boolean;
  /** The end of the axis that it lies against. */
  readonly side?: -1 | 1;
}

/** The part of the axis within reach. A periodic one goes on beyond its ends. */
export function windowAbout(x: number, axis: Axis, reach = REACH): [number, number] {
  return axis.periodic ? [x - reach, x + reach] : [Math.max(0, x - reach), Math.min(intervals(axis), x + reach)];
}

/** A few values, which rule out most places: is there something lower on both sides, or higher? */
export function standsOut(f: Line, x: number, axis: Axis): boolean {
  const [from, to] = windowAbout(x, axis);
  const here = f(x);
  const sides = [from, to].map((end) => [1, 0.57, 0.23].map((share) => f(x + share * (end - x)) - here));
  const isClipped = [x - from < REACH, to - x < REACH];
  return [1, -1].some((sign) => {
    const falls = sides.map((side) => side.some((change) => sign * change < 0));
    return falls.some(Boolean) && falls.every((each, at) => each || isClipped[at]);
  });
}

/** Close together about x, and wherever the values jump. */
function tabulate(f: Line, x: number, [from, to]: [number, number]): [number, number][] {
  const graded = Array.from({ length: 36 }, (_, at) => 2 ** -(at / 2 + 2)).flatMap((step) => [x - step, x + step]);
  const even = Array.from({ length: 49 }, (_, at) => from + ((to - from) * at) / 48);
  const table = [x, ...graded, ...even]
    .filter((each) => each >= from && each <= to)
    .sort((a, b) => a - b)
    .map((each): [number, number] => [each, f(each)]);
  const values = table.map(([, value]) => value);
  const step = 0.1 * (Math.max(...values) - Math.min(...values));
  for (let at = 0; at + 1 < table.length && table.length < 1000; ) {
    const [[a, first], [b, second]] = [table[at], table[at + 1]];
    if (Math.abs(second - first) > step && b - a > 1e-8) table.splice(at + 1, 0, [(a + b) / 2, f((a + b) / 2)]);
    else at++;
  }
  return table;
}

/** The trapezoidal sum over the nodes, or with an `offset` of 1/2 the sum over the midpoints. */
export function gridSum(f: Line, from: number, to: number, axis: Axis, offset: number): number {
  let sum = 0;
  for (let x = Math.ceil(from - offset) + offset; x <= to; x++)
    sum += !axis.periodic && (x === 0 || x === intervals(axis)) ? f(x) / 2 : f(x);
  return sum;
}

/** The thin layer that x lies in, if there is one. */
export function layerAt(f: Line, x: number, axis: Axis, offset: number): Layer | undefined {
  const window = windowAbout(x, axis);
  const table = tabulate(f, x, window);
  if (!table.every(([, value]) => Number.isFinite(value))) return undefined;
  const own = table.findIndex(([each]) => each === x);
  const here = table[own][1];
  for (const sign of [1, -1]) {
    const falls = [table.slice(0, own + 1), table.slice(own)].map((side) =>
      Math.max(...side.map(([, value]) => sign * (here - value))),
    );
    const side = ([-1, 1] as const).find(
      (each, at) => each * (window[at] - x) < REACH - 1e-6 && falls[at] < falls[1 - at] / 2,
    );
    const fall = side ? Math.max(...falls) : Math.min(...falls);
    if (!(fall > 1e-9 * Math.abs(here))) continue;
    const background = here - sign * fall;
    // The top of a slope, cut off by a jump, is no layer; nor is a pole.
    const beyond = windowAbout(x, axis, 2 * REACH)[falls.indexOf(fall)];
    const isPole = [-THINNEST, THINNEST].every((by) => !(Math.abs(f(x + by) - here) < 0.1 * fall));
    if (isPole || sign * (background - f(beyond)) > fall / 2) continue;
    const excess = (value: number): number => Math.max(0, sign * (value - background));
    let [first, last] = [own, own];
    while (first > 0 && excess(table[first][1]) > TAIL * fall) first--;
    while (last < table.length - 1 && excess(table[last][1]) > TAIL * fall) last++;
    const run = table.slice(first, last + 1).map(([each, value]) => [each, excess(value)]);
    const height = Math.max(...run.map(([, value]) => value));
    const steps = run.slice(1).map(([b, second], at) => ({ width: b - run[at][0], ends: [run[at][1], second] }));
    const thickness = steps.reduce((sum, { width, ends }) => sum + (width * (ends[0] + ends[1])) / 2, 0) / height;
    if (!(thickness > THINNEST && thickness < THICKEST) || height > 4 * fall) continue;
    const [from, to] = [table[first][0], table[last][0]];
    const sampled = gridSum((each) => excess(f(each)), from, to, axis, offset) / height;
    const isSharp = steps.some(({ ends }) => Math.abs(ends[1] - ends[0]) > height / 2);
    return { peak: background + sign * height, background, from, to, thickness, sampled, isSharp, side };
  }
  return undefined;
}
