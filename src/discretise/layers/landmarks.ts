// Where a function of position may have a thin feature. No sampling of the function would find one, but it lies at a
// zero or an extremum of something inside the expression, which is smooth: the two sides of a comparison, an exponent.
import { scalarProgram } from '../../../kernels/expr/evaluate.js';
import { type Expr, nodesOf } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { AXES, hasAxis } from '../../../kernels/space.js';
import { type Axis, intervals } from '../../model/grid.js';

/** By slot, in spacings from the first node. */
export type Point = readonly number[];
export type Profile = (point: Point) => number;

/** In spacings: on one side of a jump, for all rounding. */
const BESIDE = 1e-7;
const SAMPLES = { alone: 509, onLine: 47, onGrid: 7 };
const MOST_PER_LINE = 24;
const MOST_LINES = 48;
/** Operations evaluated in one search. Only hundreds of shapes in one expression come near it. */
const MOST_WORK = 3e6;
/** Shares of an axis that are special to no model. */
const ANYWHERE = [0.4812, 0.1459, 0.8267];

export const moved = (point: Point, { slot }: Axis, to: number): Point => point.with(slot, to);

/** `expr` is sampled on the mesh, and holds no time or array. */
export function profileOf(expr: Expr, meter = { work: 0 }): Profile {
  const free = real.substitution(new Map(AXES.map((slot) => [real.index(slot), real.scalar('ijk'[slot])])))(expr);
  const [program, cost] = [scalarProgram([free]), nodesOf([free]).length];
  return ([i, j, k]) => {
    meter.work += cost;
    return program({ i, j, k })[0];
  };
}

function keysOf({ op, args: [a, b] }: Expr): Expr[] {
  if (op === 'less' || op === 'lessEqual') return [real.sub(a, b)];
  if (op === 'min' || op === 'max') return [real.sub(a, b), a, b];
  if (op === 'floor') return [real.apply('sin', real.mul(Math.PI, a))];
  if (op === 'div') return [b];
  return ['abs', 'exp', 'expm1', 'erfc', 'atan', 'pow'].includes(op) ? [a] : [];
}

function zeroBetween(f: (x: number) => number, from: number, to: number): number {
  const isNegative = f(from) < 0;
  let [low, high] = [from, to];
  for (let round = 0; round < 60 && high - low > BESIDE / 4; round++) {
    const middle = (low + high) / 2;
    if (f(middle) < 0 === isNegative) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

/** By golden sections. */
function minimumBetween(f: (x: number) => number, from: number, to: number): number {
  const share = (3 - Math.sqrt(5)) / 2;
  let [near, far, best] = [from, to, from + share * (to - from)];
  let least = f(best);
  for (let round = 0; round < 90 && Math.abs(far - near) > BESIDE; round++) {
    const trial = best + share * (far - best);
    const value = f(trial);
    if (value < least) [near, best, least] = [best, trial, value];
    else [far, near] = [near, trial];
  }
  return best;
}

const thinned = <T>(all: readonly T[], most: number): T[] =>
  all.length <= most ? [...all] : Array.from({ length: most }, (_, at) => all[Math.floor((at * all.length) / most)]);

/** Both sides of each zero, and the extrema. */
function marksAlong(key: Profile, through: Point, axis: Axis, samples: number): number[] {
  const f = (x: number): number => key(moved(through, axis, x));
  const xs = Array.from({ length: samples + 1 }, (_, at) => (intervals(axis) * at) / samples);
  const values = xs.map(f);
  const searches = values.flatMap((value, at): (() => number[])[] => {
    const [before, after] = [Math.max(0, at - 1), Math.min(samples, at + 1)];
    const sides = (zero: number): number[] => [zero - BESIDE, zero + BESIDE];
    const zero = value < 0 !== values[after] < 0 ? [() => sides(zeroBetween(f, xs[at], xs[after]))] : [];
    const sign = Math.sign(at === 0 ? values[after] - value : values[before] - value);
    const turns = sign !== 0 && sign * values[after] >= sign * value;
    return turns ? [...zero, () => [minimumBetween((x) => sign * f(x), xs[before], xs[after])]] : zero;
  });
  return thinned(searches, MOST_PER_LINE).flatMap((search) => search());
}

function product(axes: readonly Axis[], marksOf: (axis: Axis) => readonly number[], start: Point): Point[] {
  return axes.reduce(
    (points, axis) => points.flatMap((point) => marksOf(axis).map((mark) => moved(point, axis, mark))),
    [start],
  );
}

/** The least and the greatest, from the best of a coarse grid and then along each axis in turn. */
function extremaOf(key: Profile, axes: readonly Axis[], start: Point): Point[] {
  const reach = (axis: Axis): number => intervals(axis) / SAMPLES.onGrid;
  const coarse = (axis: Axis): number[] => Array.from({ length: SAMPLES.onGrid }, (_, at) => (at + 0.47) * reach(axis));
  const tried = product(axes, coarse, start).map((point) => ({ point, value: key(point) }));
  return [1, -1].map((sign) => {
    let { point } = tried.reduce((best, each) => (sign * each.value < sign * best.value ? each : best));
    for (let round = 0, isMoving = true; round < 24 && isMoving; round++) {
      isMoving = false;
      for (const axis of axes) {
        const [from, here] = [point, point[axis.slot]];
        const [low, high] = [Math.max(0, here - reach(axis)), Math.min(intervals(axis), here + reach(axis))];
        const best = minimumBetween((x) => sign * key(moved(from, axis, x)), low, high);
        if (!(sign * key(moved(from, axis, best)) < sign * key(from))) continue;
        point = moved(from, axis, best);
        isMoving ||= Math.abs(best - here) > 1e-4;
      }
    }
    return point;
  });
}

/** The points to look at. `axes` are those on which `expr` depends. */
export function landmarksOf(expr: Expr, axes: readonly Axis[]): Point[] {
  const meter = { work: 0 };
  const keys = [...new Set(nodesOf([expr]).flatMap(keysOf))]
    .filter((key) => key.axes !== 0)
    .map((key) => ({ value: profileOf(key, meter), own: axes.filter(({ slot }) => hasAxis(key.axes, slot)) }));
  if (keys.length === 0) return [];
  const start = axes.reduce<Point>((point, axis) => moved(point, axis, ANYWHERE[0] * intervals(axis)), [0, 0, 0]);
  const [plain, mixed] = [keys.filter(({ own }) => own.length === 1), keys.filter(({ own }) => own.length > 1)];
  const marks = new Map<Axis, number[]>();
  for (const axis of axes) {
    const found = plain
      .filter(({ own }) => own[0] === axis)
      .flatMap(({ value }) => marksAlong(value, start, axis, Math.min(SAMPLES.alone, 4 * intervals(axis) + 1)))
      .filter((mark) => mark >= 0 && mark <= intervals(axis))
      .sort((a, b) => a - b)
      .filter((mark, at, all) => at === 0 || mark - all[at - 1] > BESIDE);
    marks.set(axis, found);
  }
  const marksOf = (axis: Axis): number[] => marks.get(axis) as number[];
  // Between its marks a box has the same cross-section throughout.
  const crossings = (axis: Axis): number[] => [
    ...marksOf(axis).flatMap((mark, at, all) => (all[at + 1] - mark > 4 * BESIDE ? [(mark + all[at + 1]) / 2] : [])),
    ...marksOf(axis).filter((mark) => mark > 1e-3 && mark < intervals(axis) - 1e-3),
    ...ANYWHERE.map((share) => share * intervals(axis)),
  ];
  const points = mixed.flatMap(({ value, own }) => {
    if (meter.work > MOST_WORK) return [];
    const rest = axes.filter((axis) => !own.includes(axis));
    return extremaOf(value, own, start).flatMap((point) => product(rest, crossings, point));
  });
  for (const axis of axes) {
    const others = axes.filter((each) => each !== axis);
    const lines = product(others, (each) => thinned(crossings(each), others.length > 1 ? 16 : 64), start);
    for (const line of lines) points.push(...marksOf(axis).map((mark) => moved(line, axis, mark)));
    for (const line of thinned(lines, MOST_LINES)) {
      for (const { value, own } of mixed) {
        if (meter.work > MOST_WORK || !own.includes(axis)) continue;
        points.push(...marksAlong(value, line, axis, SAMPLES.onLine).map((mark) => moved(line, axis, mark)));
      }
    }
  }
  const isInside = (point: Point): boolean =>
    axes.every((axis) => point[axis.slot] >= 0 && point[axis.slot] <= intervals(axis));
  return thinned(points.filter(isInside), Math.ceil(MOST_WORK / nodesOf([expr]).length / 8));
}
