// The peaks and dips of an equation as a function of one field, such as a latent heat written as a capacity. The
// samples of a step can fall on both sides of one, and show nothing of it.
import { partial } from '../../kernels/expr/derivative.js';
import { scalarProgram } from '../../kernels/expr/evaluate.js';
import { type Expr, memoised, nodesOf } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import { formatNumber } from '../errors.js';
import { mayHideInState } from './terms.js';

/** Widths are tried from 2⁻ᴺ to 2ᴺ, in this many steps an octave. */
const [OCTAVES, STEPS] = [120, 2];
/** A peak has ended where its height stays within this share over two octaves. */
const LEVEL = 0.1;
/** The least height, as a share of the function's size; and how far a capacity must stand above its sides. */
const [LEAST_HEIGHT, CAPACITY_CONTRAST] = [0.25, 4];
/** The most travel in a step. Equal steps have no error control to follow a capacity. */
const REACH = { any: 1.5, capacityInEqualSteps: 0.25 };
/** The error, in tolerances, that is put down to a step that overruns a peak. */
export const OVERRUN = 8;
const COMPARISONS = new Set(['less', 'lessEqual']);

export interface Peak {
  readonly centre: number;
  /** At half its height. */
  readonly halfWidth: number;
  /** It divides the rate, so an error made inside it comes out many times larger. */
  readonly isCapacity: boolean;
}

/** `travel` is how far a step takes a value within the peak, in half widths. */
export const isOverrun = ({ isCapacity }: Peak, travel: number, hasEqualSteps: boolean): boolean =>
  travel > (isCapacity && hasEqualSteps ? REACH.capacityInEqualSteps : REACH.any);

export function nameOf({ centre, halfWidth, isCapacity }: Peak, field: string): string {
  const place = `${field} = ${formatNumber(centre)}, about ${formatNumber(2 * halfWidth, 1)} wide`;
  return `${isCapacity ? 'the peak of the capacity' : 'a peak of the equation'} at ${place}`;
}

/** For equal steps. `when` is as in "t = 1". */
export const overrunCaution = (when: string, peak: string): string =>
  `At ${when} the steps are too long to follow ${peak}, so they skip or distort it. Use rtol instead of steps, or widen it.`;

function functionOf(expr: Expr, leaf: Expr): (value: number) => number {
  const program = scalarProgram([real.substitution(new Map([[leaf, real.scalar('value')]]))(expr)]);
  return (value) => program({ value })[0];
}

/** Where a part that is linear in the field is 0, and halfway between such places. */
function likelyCentres(expr: Expr, leaf: Expr): number[] {
  const slopeOf = partial(leaf);
  const parts = nodesOf([expr]).map((each) => (COMPARISONS.has(each.op) ? real.sub(each.args[0], each.args[1]) : each));
  const roots = parts.flatMap((part) => {
    const slope = slopeOf(part);
    return slope.uses ? [] : -functionOf(part, leaf)(0) / functionOf(slope, leaf)(0);
  });
  const sorted = [...new Set(roots.filter(Number.isFinite))].sort((a, b) => a - b);
  return [...sorted, ...sorted.slice(1).map((root, at) => (root + sorted[at]) / 2)];
}

function peakAt(centre: number, at: (value: number) => number, isDivisor: boolean): Peak | undefined {
  const widths = Array.from({ length: 2 * OCTAVES * STEPS }, (_, step) => 2 ** (step / STEPS - OCTAVES)).filter(
    (width) => width > 1e-12 * Math.abs(centre),
  );
  const top = at(centre);
  // Above the higher side, or below the lower. An edge has none.
  const heights = widths.map((width) => {
    const [before, after] = [top - at(centre - width), top - at(centre + width)];
    return before * Math.sign(after) > 0 ? Math.sign(after) * Math.min(Math.abs(before), Math.abs(after)) : 0;
  });
  const height = heights.find(
    (each, step) =>
      Math.abs(each) > LEAST_HEIGHT * Math.abs(top) &&
      // A lone point has its height at any width.
      Math.abs(each) > Math.abs(heights[0]) / LEVEL &&
      Math.abs(heights[step + 2 * STEPS] - each) < LEVEL * Math.abs(each),
  );
  if (height === undefined) return undefined;
  const halfWidth = widths[heights.findIndex((each) => each / height > 1 / 2)] / 2 ** (0.5 / STEPS);
  return { centre, halfWidth, isCapacity: isDivisor && Math.abs(top) > CAPACITY_CONTRAST * Math.abs(top - height) };
}

/** Those of the largest parts of `rates` that hold nothing but `leaf`. */
export function peaksIn(rates: readonly Expr[], leaf: Expr): Peak[] {
  const isOwn = memoised<boolean>((expr, recurse) =>
    expr.args.length > 0 ? expr.args.every((arg) => recurse(arg)) : expr === leaf || !(expr.uses || expr.axes),
  );
  const nodes = nodesOf(rates);
  const divisors = new Set(nodes.flatMap(({ op, args }) => (op === 'div' ? args[1] : [])));
  const parts = [...rates, ...nodes.flatMap((each) => (isOwn(each) ? [] : each.args)), ...divisors];
  const found = [...new Set(parts)]
    .filter((part) => isOwn(part) && mayHideInState([part]))
    .flatMap((part) => {
      const at = functionOf(part, leaf);
      return likelyCentres(part, leaf).flatMap((centre) => peakAt(centre, at, divisors.has(part)) ?? []);
    });
  const isHiddenBy = (own: Peak, other: Peak): boolean =>
    Math.abs(own.centre - other.centre) < other.halfWidth / 2 && own.halfWidth > other.halfWidth / 2;
  return found
    .sort((a, b) => Number(b.isCapacity) - Number(a.isCapacity))
    .filter((own, at, all) => !all.slice(0, at).some((other) => isHiddenBy(own, other)));
}
