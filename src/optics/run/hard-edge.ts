// A hard edge throws light at every angle, and the grid carries the steep ones too slowly. That light has little power,
// so no moment of the beam shows it, yet it makes the fringes and the spot on the axis. It is judged by the intensity
// in the planes that matter: those that the user gets, and those where an element makes the error hard to see later.
import { formatNumber } from '../../errors.js';
import { formatLength, formatPair, roundedUp } from '../format.js';
import { LAG, withoutLag } from '../grid/dispersion.js';
import type { SpaceOrder } from '../grid/laplacian.js';
import { extentsOf, forEachLine, largestOf, modulusOf, type Sharpness } from '../grid/shape.js';
import type { Planes, Window } from '../grid/window.js';

export interface HardEdge extends Sharpness {
  readonly key: string;
  /** Since the edge: the sum of dz/2k, and over given steps that of (h/2k)³/12, their own lag at a wavenumber of 1. */
  readonly spread: number;
  readonly stepLag: number;
  /** How much is left to cross of the layer whose edge it is. Its light is followed from that layer's exit. */
  readonly ahead?: number;
}

export interface EdgeFault {
  readonly key: string;
  readonly z: number;
  /** Of the intensity, as a share of its peak. */
  readonly error: number;
  /** By how much the points along each axis must grow. */
  readonly factors: readonly number[];
  readonly isFromSteps: boolean;
}

/** Of the peak intensity: the error that earns a warning, and the one that its remedy aims at. */
const ERROR = { limit: 0.03, aim: 0.01 };
/** What a remedy leaves of the lag and of the turn a node, for the steepest wave that lands in the light. */
const AIM = { lag: 0.2, turn: 0.8 };
/** The finest ripples stay near their edge, and are under 2% of the intensity after this many times 2k·dx². */
const SETTLED = 250;
/** In radians a node: no wave gets further sideways than one with this turn should. */
const STEEPEST_CARRIED = 2;
/** Of the peak amplitude. */
const LIT = 0.1;
/** How far the ends of the window disturb the estimate, in units of the finest detail that is carried. */
const MARGIN = 6;

/** The largest change of the intensity, away from the ends. */
function largestChange(field: Float64Array, mended: Float64Array, window: Window, margins: readonly number[]): number {
  const changes = field.map((size, node) => Math.abs(size ** 2 - mended[node] ** 2));
  for (const [axis, { slot, points }] of window.axes.entries()) {
    forEachLine(window, slot, (first, stride) => {
      for (let at = 0; at < Math.min(margins[axis], points / 4); at++) {
        changes[first + (points - 1 - at) * stride] = 0;
        if (!window.isRadial) changes[first + at * stride] = 0;
      }
    });
  }
  return largestOf(changes) / Math.max(largestOf(field), largestOf(mended)) ** 2;
}

/** The fault in the field at z, if it has one. With a `transmission`, only in the part that goes on through it. */
export function edgeFault(
  edge: HardEdge,
  field: Planes,
  window: Window,
  order: SpaceOrder,
  z: number,
  transmission?: Float64Array,
): EdgeFault | undefined {
  const axes = window.axes.map(({ spacing }) => {
    const [reach, ofSteps] = [edge.spread / spacing ** 2, edge.stepLag / spacing ** 2 / spacing ** 4];
    return { spacing, reach, ofSteps, lag: LAG[order] * reach + ofSteps, isBlurred: reach > 1 };
  });
  const [modulus, mended] = [field, withoutLag(field, window, order, axes)].map((planes) =>
    modulusOf(planes).map((size, node) => size * (transmission?.[node] ?? 1)),
  );
  const margins = axes.map(({ lag }) => MARGIN * lag ** (1 / (order + 2)));
  // A faint edge cannot be the cause of a large error.
  let error = Math.min(4 * edge.jump, largestChange(modulus, mended, window, margins));
  // A round edge makes a spot on the axis as strong as its jump. If that wave never gets there, nothing shows its lack.
  const isSpotMissing = window.isRadial && edge.extents[0][1] > 2 * axes[0].reach * axes[0].spacing * STEEPEST_CARRIED;
  if (isSpotMissing && !transmission) error = Math.max(error, Math.min(0.75, edge.jump));
  if (!(error > ERROR.limit)) return undefined;
  const lit = extentsOf(modulus, LIT * largestOf(modulus), window);
  const isSlab = axes.length === 1 && !window.isRadial;
  const factors = axes.map(({ spacing, reach }, at) => {
    /** To carry the wave that goes this far sideways. */
    const toCarry = (distance: number): number => {
      const turn = distance / (2 * reach * spacing);
      return Math.max(turn / AIM.turn, ((LAG[order] * reach * turn ** (order + 2)) / AIM.lag) ** (1 / order));
    };
    const [from, to] = edge.extents[at];
    // The ripple of a straight edge fades as the grid is refined. A round one focuses it, and must be carried whole.
    const toFade = Math.max((error / ERROR.aim) ** (1 + 2 / order), isSlab ? 0 : toCarry((to - from) / 2));
    return Math.max(
      Math.sqrt(error / ERROR.aim),
      Math.sqrt(SETTLED / reach),
      Math.min(toFade, toCarry(Math.max(lit[at][1] - from, to - lit[at][0]))),
    );
  });
  return { key: edge.key, z, error, factors, isFromSteps: axes.some(({ lag, ofSteps }) => ofSteps > lag / 2) };
}

/** The larger error, with the points that both need. */
export function worseOf(a?: EdgeFault, b?: EdgeFault): EdgeFault | undefined {
  if (!a || !b) return a ?? b;
  return { ...(a.error > b.error ? a : b), factors: a.factors.map((factor, at) => Math.max(factor, b.factors[at])) };
}

/** `pointsKey` is where the window's points are set, and `fewest` is what other faults need of them. */
export function edgeWarning(fault: EdgeFault, window: Window, pointsKey: string, fewest: readonly number[]): string {
  const needed = window.axes.map(({ points }, at) => Math.max(fewest[at], roundedUp(points * fault.factors[at])));
  const carrier = fault.isFromSteps ? 'the given steps carry' : 'the grid carries';
  const size = `at z = ${formatLength(fault.z)} the intensity is wrong by roughly ${formatNumber(100 * fault.error, 1)}% of its peak`;
  const cheaper = window.axes.length === 2 ? 'geometry: radial if all is round' : 'a narrower window';
  const finer = `Use ${formatPair(needed)} points (${pointsKey}), or ${cheaper}, or soften the edge`;
  const remedy = fault.isFromSteps ? 'Leave steps out' : finer;
  return `${fault.key}: this hard edge diffracts light at steeper angles than ${carrier}, so ${size}. ${remedy}.`;
}
