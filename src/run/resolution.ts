// Watches for fronts and waves that become too fine for the grid, by comparing fourth differences with the range of
// the field. Rough initial data are no cause for a warning if the equation smooths them.

import type { Precision } from '../../kernels/backend.js';
import * as z from '../../kernels/expr/complex.js';
import type { Expr } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import { along } from '../../kernels/space.js';
import type { Analysis } from '../discretise/analysis.js';
import { awayFromEnds } from '../discretise/mesh.js';
import { formatNumber } from '../errors.js';
import type { Memory } from '../memory.js';
import type { State } from '../methods/system.js';
import type { Axis } from '../model/grid.js';
import type { Timing } from '../model/time.js';
import { type Gauges, type Measure, type Pending, readView, together } from './gauges.js';
import { atInterface } from './interfaces.js';
import { PECLET } from './peclet.js';
import type { View } from './plan.js';
import type { Stepper } from './stepper.js';

/** That of a wave with seven nodes to its length, whose speed is wrong by 3% at order 2. */
const TOO_ROUGH = 0.56;
/** That of a wave with twenty. Fields that stay so smooth have no front to wiggle. */
const SMOOTH = 0.01;
/** A field that varies by less than this share of its size is flat, whatever its rounding errors do. */
const FLAT = 1e-3;
/** And so is one that has decayed by this much. */
const DECAYED = 1e-6;
/** What happened while the field was below this share of its later peak does not matter. */
const FAINT = 1e-3;
/** Near the least number that the precision holds. */
const TINY = { f32: 1e-35, f64: 1e-300 };
/** A look costs about as much as the cheapest step. */
const MOST_LOOKS = 12;
const FEWEST_STEPS_BETWEEN = 32;

function fourthDifference(value: z.Complex, { slot }: Axis): Expr {
  const rise = (nodes: number): z.Complex => z.sub(z.shift(value, along(slot, nodes)), value);
  return z.magnitude(z.sub(z.add(rise(-2), rise(2)), z.mul(4, z.add(rise(-1), rise(1)))));
}

interface Watched {
  readonly view: View;
  readonly measure: Measure;
  peak: number;
  wasSmooth: boolean;
  /** The first time that it was too fine after being smooth, and how rough and how large it has been at such times. */
  fault?: { time: number; roughness: number; size?: number };
}

interface Look {
  readonly time: number;
  readonly figures: Pending<number[][]>;
}

export class ResolutionWatch {
  private readonly looks: Look[] = [];
  private hasStayedSmooth = true;
  private next = { steps: 0, time: Number.NEGATIVE_INFINITY };

  private constructor(
    private readonly watched: readonly Watched[],
    private readonly timing: Timing,
  ) {}

  static async create(
    analysis: Analysis,
    views: readonly View[],
    gauges: Gauges,
    precision: Precision,
  ): Promise<ResolutionWatch> {
    const wide = analysis.mesh.axes.filter(({ points }) => points > 4);
    // Singular corners belong to the problem, and no grid would resolve them.
    const isInside = wide.map((axis) => awayFromEnds(axis, 2)).reduce(real.mul, real.ONE);
    const watched: Watched[] = [];
    for (const view of views) {
      const axes = wide.filter((axis) => analysis.orderOf(view.name, axis) > 0);
      if (axes.length === 0) continue;
      const [value, figure] = [readView(view), real.scalar('figure')];
      // The smallest size, as the largest of its inverse. A complex field of one size still turns through its whole range.
      const inverse = z.isReal(value)
        ? real.div(1, real.add(z.magnitude(value), TINY[precision]))
        : 1 / TINY[precision];
      const roughness = real.largest(
        axes.map((axis) => real.select(atInterface(analysis, view.name, axis), 0, fourthDifference(value, axis))),
      );
      const chosen = real.select(
        figure,
        real.select(real.less(figure, 2), z.magnitude(value), inverse),
        real.select(isInside, roughness, 0),
      );
      watched.push({ view, measure: await gauges.measure('resolution', chosen), peak: 0, wasSmooth: false });
    }
    return new ResolutionWatch(watched, analysis.problem.time);
  }

  /** Looks now and then, and reads nothing back. */
  follow(state: State, { time, steps }: Pick<Stepper, 'time' | 'steps'>): void {
    if (steps < this.next.steps || time < this.next.time) return;
    this.next = { steps: steps + FEWEST_STEPS_BETWEEN, time: time + (this.timing.to - this.timing.from) / MOST_LOOKS };
    this.look(state, time);
  }

  private look(state: State, time: number): void {
    const figures = this.watched.map(({ measure }) =>
      together([0, 1, 2].map((figure) => measure(state, { figure, t: time }))),
    );
    this.looks.push({ time, figures: together(figures) });
  }

  async remember(memory: Memory): Promise<void> {
    await this.judgeLooks();
    this.next = memory.value('next', this.next);
    this.hasStayedSmooth = memory.optional('smooth', this.hasStayedSmooth && !memory.isLoading);
    for (const each of this.watched) {
      const { view, peak, wasSmooth, fault } = each;
      Object.assign(each, memory.value(`of ${view.name}`, { peak, wasSmooth, fault }));
    }
  }

  /** Returns what the last look found. */
  private async judgeLooks(): Promise<Map<Watched, Watched['fault']>> {
    const latest = new Map<Watched, Watched['fault']>();
    for (const { time, figures } of this.looks.splice(0)) {
      for (const [at, [fourth, size, inverse]] of (await figures()).entries()) {
        const each = this.watched[at];
        each.peak = Math.max(each.peak, size);
        const roughness = fourth / Math.max(size - 1 / inverse, FLAT * size, DECAYED * each.peak);
        const isRough = roughness > TOO_ROUGH;
        if (fourth > SMOOTH * Math.max(size - 1 / inverse, DECAYED * each.peak)) this.hasStayedSmooth = false;
        if ((each.fault?.size ?? size) < FAINT * size) each.fault = undefined;
        if (isRough && each.wasSmooth) {
          const { fault = { time, roughness, size } } = each;
          each.fault = {
            ...fault,
            roughness: Math.max(roughness, fault.roughness),
            size: Math.max(size, fault.size ?? 0),
          };
        }
        // A field of zeros is not yet smooth: what first enters it is always sharp.
        each.wasSmooth ||= !isRough && size - 1 / inverse > 0;
        latest.set(each, isRough ? { time, roughness } : undefined);
      }
    }
    return latest;
  }

  /** Those `foreseen` that the run has not disproved, and its own. The present state counts even if it was never smooth. */
  async warnings(
    state: State,
    { time, steps }: Pick<Stepper, 'time' | 'steps'>,
    foreseen: readonly string[],
  ): Promise<string[]> {
    this.look(state, time);
    const latest = await this.judgeLooks();
    const standing = foreseen.filter((text) => !(steps > 0 && this.hasStayedSmooth && text.startsWith(PECLET)));
    const own = this.watched.flatMap((each) => {
      const fault = each.fault ?? latest.get(each);
      if (!fault) return [];
      const finer = Math.max(2, Math.ceil(2 * (fault.roughness / TOO_ROUGH) ** (1 / 4)));
      return [
        `By ${this.timing.name} = ${formatNumber(fault.time, 3)}, ${each.view.name} has a front or wave that is too fine for the grid. Use at least ${finer} times the points, and compare.`,
      ];
    });
    return [...standing, ...own];
  }
}
