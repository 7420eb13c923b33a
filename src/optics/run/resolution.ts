// Watches whether one window's grid can carry the beam's transverse wavenumbers. A fast phase and a fine focus are
// the same fault: a lens that turns the phase by a radian a node at the beam's edge makes a focus two nodes in radius.

import { formatNumber } from '../../errors.js';
import { type Memory, rememberContents } from '../../memory.js';
import { formatLength, formatPair, roundedUp } from '../format.js';
import { LAG } from '../grid/dispersion.js';
import type { SpaceOrder } from '../grid/laplacian.js';
import type { Reader } from '../model/reader.js';
import type { Spread } from '../propagation/measure.js';
import { type EdgeFault, edgeWarning } from './hard-edge.js';

/** What last raised the wavenumbers. */
export interface Cause {
  readonly key: string;
  readonly type: string;
  /** Of a medium: the index at which light diffracts in it. */
  readonly index?: number;
  /** Its paraxial error is not judged by the angles. */
  readonly isJudgedByModes?: boolean;
}

/** In radians a node, and in radians of error that the grid adds: the limit, and what a remedy aims at. */
const TURN = { 4: { limit: 1, aim: 0.6 }, 2: { limit: 0.5, aim: 0.3 } };
const PHASE_ERROR = { limit: 0.1, aim: 0.02 };
/** In radians. The paraxial equation misplaces a ray at this angle by 2%. */
const WIDEST_ANGLE = 0.2;
/** The error grows so fast with the wavenumber that faint wings add more than the edge. A focus feels them most. */
const WINGS = { converging: 24, other: 2 };
/** A lag that differs across a tilted beam's spectrum moves the whole beam: by 1% of its radius for 0.02 rad. */
const DRIFT = 4;
const RAISED = 1.3;
const POINTS_WORTH_A_RADIAL_GRID = 2048;

/** The wavenumber at the 1/e² edge of the beam's spectrum. */
export const reach = ({ meanWavenumber, wavenumberVariance }: Spread): number =>
  Math.abs(meanWavenumber) + 2 * Math.sqrt(wavenumberVariance);

/** The widest angle at which the beam has travelled, and the wavenumber of the medium there. */
interface Widest {
  readonly angle: number;
  readonly k: number;
}

export class Resolution {
  /** By axis, in radians a node: the most seen, and what aliasing hides from measurement. */
  private readonly turns: number[];
  private readonly hidden: number[];
  private readonly phaseErrors: number[];
  private blamed?: Cause & { turn: number; isTilt: boolean; z: number; widest?: Widest };

  constructor(
    private readonly reader: Reader,
    private readonly order: SpaceOrder,
    /** Where this window's points are set. */
    private readonly key: string,
  ) {
    [this.turns, this.hidden, this.phaseErrors] = [0, 1, 2].map(() => reader.window.axes.map(() => 0));
  }

  /** Takes note of a turn that the nodes cannot show. */
  foresee(axis: number, turn: number): void {
    if (turn > TURN[this.order].limit) this.hidden[axis] = Math.max(this.hidden[axis], turn);
  }

  /** The beam has these moments at z, after `distance` more of propagation. */
  see(spreads: readonly Spread[], z: number, distance: number, cause: Cause): void {
    const { window, k0, referenceIndex } = this.reader;
    const k = k0 * (cause.index ?? referenceIndex);
    let widest = this.blamed?.widest;
    for (const [at, spread] of spreads.entries()) {
      const { spacing } = window.axes[at];
      const turn = Math.max(reach(spread) * spacing, this.hidden[at]);
      const mean = Math.abs(spread.meanWavenumber) * spacing;
      const error = (of: number): number => LAG[this.order] * of ** (this.order + 2);
      const isTilt =
        cause.type === 'tilt' || (cause.type === 'tilted source' && (mean > turn / 2 || this.hidden[at] > 0));
      const centre = this.hidden[at] > 0 && isTilt ? turn - (reach(spread) * spacing - mean) : mean;
      const converges = spread.covariance < -Math.sqrt(0.5 * spread.variance * spread.wavenumberVariance);
      const wings = WINGS[converges || (this.hidden[at] > 0 && cause.type !== 'screen') ? 'converging' : 'other'];
      // A tilt's own error is the same all over the beam, so only its change across the spectrum counts.
      const drift = error(turn) - error(centre) - error(turn - centre);
      const perStep = DRIFT * drift + (1 + wings) * error(turn - centre);
      this.phaseErrors[at] += (distance / (2 * k * spacing ** 2)) * perStep;
      this.turns[at] = Math.max(this.turns[at], turn);
      if (turn > RAISED * (this.blamed?.turn ?? 0)) this.blamed = { ...cause, turn, isTilt, z };
      if (distance > 0 && !cause.isJudgedByModes && turn / spacing / k > (widest?.angle ?? 0))
        widest = { angle: turn / spacing / k, k };
    }
    if (this.blamed) this.blamed = { ...this.blamed, widest };
  }

  remember(memory: Memory): void {
    const { turns, hidden, phaseErrors } = this;
    for (const [name, list] of Object.entries({ turns, hidden, phaseErrors })) rememberContents(memory, name, list);
    this.blamed = memory.value('blamed', this.blamed);
  }

  /** A `fault` of a hard edge is told with the points that all faults need. */
  warnings(fault?: EdgeFault): string[] {
    const { blamed, reader, key } = this;
    if (!blamed) return [];
    const edge = fault ? [edgeWarning(fault, reader.window, key, this.needed(blamed))] : [];
    return [...(fault && blamed.type === 'edge' ? [] : this.sampling(blamed)), ...edge, ...this.angles(blamed)];
  }

  /** The points that would do along each axis. */
  private needed({ type }: Cause): number[] {
    const { limit, aim } = TURN[this.order];
    // The moments of a hard edge are those of its finest ripples, and say nothing of the error along the path.
    const errors = this.phaseErrors.map((error) => (type === 'edge' ? 0 : error));
    const isFine = Math.max(...this.turns) <= limit && Math.max(...errors) <= PHASE_ERROR.limit;
    return this.reader.window.axes.map(({ points }, at) => {
      const finer = (this.turns[at] / aim) ** (type === 'edge' ? 2 : 1);
      const factor = Math.max(finer, (errors[at] / PHASE_ERROR.aim) ** (1 / this.order));
      return factor > 1 && !isFine ? roundedUp(points * factor) : points;
    });
  }

  private sampling({ key, type, isTilt, z }: NonNullable<Resolution['blamed']>): string[] {
    const { axes, isRadial } = this.reader.window;
    const { limit } = TURN[this.order];
    const [turn, error] = [Math.max(...this.turns), Math.max(...this.phaseErrors)];
    const needed = this.needed({ key, type });
    if (axes.every(({ points }, at) => needed[at] === points)) return [];
    const { spacing } = axes[this.turns.indexOf(turn)];
    const focus = `of radius ${formatLength((2 * spacing) / turn, 2)}`;
    const phase = `is under-sampled${turn > Math.PI ? ' and aliases' : ''}: it turns by ${formatNumber(turn, 2)} rad from node to node`;
    let fault = `the beam has a focus or detail ${focus} by z = ${formatLength(z)}, too fine for the grid's spacing of ${formatLength(spacing)}`;
    if (isTilt) fault = `the phase of the tilt ${phase}`;
    else if (type === 'edge')
      fault = `these hard edges lie too close together for the grid's spacing of ${formatLength(spacing)}`;
    else if (type === 'lens') fault = `the phase of the lens ${phase}, and its focus ${focus} is too fine for the grid`;
    else if (['mask', 'screen', 'curved source'].includes(type)) fault = `the phase of the ${type} ${phase}`;
    const added = turn <= limit ? ` Over the path the grid adds ${formatNumber(error, 2)} rad of error.` : '';
    const isLarge = !isRadial && !isTilt && axes.length === 2 && Math.min(...needed) > POINTS_WORTH_A_RADIAL_GRID;
    const cheaper = isLarge ? ', or geometry: radial if the beam is round' : ', or a narrower window';
    return [`${key}: ${fault}.${added} Use ${formatPair(needed)} points (${this.key})${cheaper}.`];
  }

  private angles({ key, widest }: NonNullable<Resolution['blamed']>): string[] {
    if (!widest || widest.angle <= WIDEST_ANGLE) return [];
    const { angle, k } = widest;
    const fault = `the beam has angles of ${formatNumber(angle, 2)} rad, too wide for the paraxial equation`;
    const remedy = `No number of points mends this: keep tilt and divergence below ${WIDEST_ANGLE} rad, which means details of radius ${formatLength(2 / (WIDEST_ANGLE * k), 2)} or more`;
    return [`${key}: ${fault}. ${remedy}.`];
  }
}
