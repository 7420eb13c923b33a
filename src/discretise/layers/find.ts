// Finds a layer, sheet or spot of a function of position that the grid misses, or gives the wrong weight.
import type { Expr } from '../../../kernels/expr/node.js';
import { hasAxis, wrap } from '../../../kernels/space.js';
import { type Axis, type Face, intervals } from '../../model/grid.js';
import { landmarksOf, moved, type Point, type Profile, profileOf } from './landmarks.js';
import { gridSum, type Layer, type Line, layerAt, REACH, standsOut, windowAbout } from './weight.js';

export interface Datum {
  /** Sampled on the mesh, with no time or array in it. */
  readonly expr: Expr;
  /** Along these axes it is the reciprocal that adds up, as resistances and capacities do. */
  readonly inverted?: readonly Axis[];
  /** It is taken midway between the nodes of this axis. */
  readonly halfwayAlong?: Axis;
  /** Adding a constant to it changes nothing that matters, as with a temperature. */
  readonly isLevel?: boolean;
  /** A layer against these faces has no effect. */
  readonly fixed?: readonly Face[];
}

export interface Misfit {
  readonly axis: Axis;
  readonly point: Point;
  readonly layer: Layer;
}

/** Of the layer's own weight. */
const WRONG = 0.15;
/** A wrong weight matters if it is that of two cells of the background, kept within these shares of the whole line's. */
const MATTERS = { cells: 2, least: 1e-3, most: 2e-2 };
const MOST_MEASUREMENTS = 40;
const LINE_SAMPLES = 61;

function lineOf(profile: Profile, point: Point, axis: Axis): Line {
  return (x) => profile(moved(point, axis, axis.periodic ? wrap(x, axis.points) : x));
}

function matters(f: Line, axis: Axis, { peak, background, thickness, sampled }: Layer, isLevel = false): boolean {
  const [height, zero, length] = [Math.abs(peak - background), isLevel ? background : 0, intervals(axis)];
  const values = Array.from({ length: LINE_SAMPLES }, (_, at) => f((length * (at + 0.5)) / LINE_SAMPLES) - zero);
  const sum = values.reduce((all, value) => all + (Number.isFinite(value) ? Math.abs(value) : 0), 0);
  const whole = (sum * length) / LINE_SAMPLES + height * thickness;
  const cells = MATTERS.cells * Math.abs(background - zero);
  const least = Math.min(MATTERS.most * whole, Math.max(MATTERS.least * whole, cells));
  return height * Math.abs(sampled - thickness) > least;
}

/** The line only grazes a thick body, or cuts its corner: on a line nearby, the same values go on for longer. */
function grazes(profile: Profile, { axis, point, layer }: Misfit, axes: readonly Axis[]): boolean {
  const isLike = (value: number): boolean => (value - layer.background) / (layer.peak - layer.background) > 0.5;
  const shifts = axes
    .filter((other) => other !== axis)
    .reduce<Point[]>(
      (points, other) =>
        points.flatMap((each) => [0, -1, 1, -2, 2, -4, 4].map((by) => moved(each, other, each[other.slot] + by))),
      [point],
    );
  return shifts.slice(1).some((shifted) => {
    const [f, x] = [lineOf(profile, shifted, axis), point[axis.slot]];
    // So does the gap beside a body that touches a wall.
    const gap = layer.side && layerAt(f, layer.side < 0 ? 0 : intervals(axis), axis, 0);
    if (gap && gap.thickness > 1.5 * layer.thickness) return true;
    let run = 0;
    for (let at = x - 2 * REACH; at <= x + 2 * REACH; at += 0.25) {
      run = isLike(f(at)) && (axis.periodic || (at >= 0 && at <= intervals(axis))) ? run + 0.25 : 0;
      if (run > REACH && Math.abs(at - run / 2 - x) <= run / 2 + 1) return true;
    }
    return false;
  });
}

/** A spot may have the right weight on the line through it, and yet lie between the lines of the grid. */
function liesBetweenLines(profile: Profile, { axis, point, layer }: Misfit, offset: number): boolean {
  const nearest = point.map((x, slot) => (slot === axis.slot ? x : Math.round(x)));
  const f = lineOf(profile, nearest, axis);
  const share = (x: number): number => Math.max(0, (f(x) - layer.background) / (layer.peak - layer.background));
  return gridSum(share, ...windowAbout(point[axis.slot], axis), axis, offset) === 0;
}

export function findMisfit(datum: Datum, all: readonly Axis[]): Misfit | undefined {
  const axes = all.filter(({ slot }) => hasAxis(datum.expr.axes, slot));
  const points = landmarksOf(datum.expr, axes);
  if (points.length === 0) return undefined;
  const direct = profileOf(datum.expr);
  const values = points.map(direct);
  const finite = values.filter(Number.isFinite);
  const range = finite.reduce((a, b) => Math.max(a, b), -Infinity) - finite.reduce((a, b) => Math.min(a, b), Infinity);
  const misfits: Misfit[] = [];
  for (const axis of axes) {
    const offset = axis === datum.halfwayAlong ? 0.5 : 0;
    const isInverted = datum.inverted?.includes(axis);
    const seen = new Set<string>();
    const suspects = points.flatMap((point, at) => {
      const [f, x] = [lineOf(direct, point, axis), point[axis.slot]];
      const kind = `${Math.round(4 * x)} ${values[at].toPrecision(2)}`;
      if (seen.has(kind) || !standsOut(f, x, axis)) return [];
      seen.add(kind);
      const [before, after] = windowAbout(x, axis).map((end) => Math.abs(f(end) - values[at]));
      return [{ point, value: values[at], contrast: before + after }];
    });
    suspects.sort((a, b) => b.contrast - a.contrast);
    for (const { point, value } of suspects.slice(0, MOST_MEASUREMENTS)) {
      // A perfect insulator has no reciprocal.
      const isReciprocal = isInverted && value !== 0;
      const profile: Profile = isReciprocal ? (each) => 1 / direct(each) : direct;
      const f = lineOf(profile, point, axis);
      const layer = layerAt(f, point[axis.slot], axis, offset);
      if (!layer || datum.fixed?.some((face) => face.axis === axis && face.side === layer.side)) continue;
      if (!isInverted && Math.abs(layer.peak - layer.background) < MATTERS.least * range && axes.length > 1) continue;
      const isMissed = layer.isSharp && liesBetweenLines(profile, { axis, point, layer }, offset);
      const misfit = { axis, point, layer: isMissed ? { ...layer, sampled: 0 } : layer };
      const { sampled, thickness } = misfit.layer;
      if (!(Math.abs(sampled - thickness) > WRONG * thickness)) continue;
      const isBarrier = isInverted && !isReciprocal && layer.isSharp;
      if (!(isBarrier || matters(f, axis, misfit.layer, datum.isLevel)) || grazes(profile, misfit, axes)) continue;
      misfits.push(misfit);
      break;
    }
  }
  return misfits.sort((a, b) => a.layer.thickness - b.layer.thickness)[0];
}
