// Watches whether a step carries a field through a peak of the equation faster than it can follow.
import * as z from '../../kernels/expr/complex.js';
import * as real from '../../kernels/expr/real.js';
import type { Analysis } from '../discretise/analysis.js';
import { isOn } from '../discretise/mesh.js';
import type { State } from '../methods/system.js';
import { isOverrun, nameOf, type Peak, peaksIn } from '../scan/peaks.js';
import { mayHideInState } from '../scan/terms.js';
import { type Gauges, type Measure, type Pending, readView, together } from './gauges.js';
import type { View } from './plan.js';

export class PeakWatch {
  private constructor(
    private readonly watched: readonly { view: View; peak: Peak; travel: Measure }[],
    private readonly hasEqualSteps: boolean,
  ) {}

  /** Undefined if the equations have no peak. */
  static async create(analysis: Analysis, views: readonly View[], gauges: Gauges): Promise<PeakWatch | undefined> {
    const { calculus, evolutions, ends, problem } = analysis;
    const rates = z.parts(...evolutions.map(({ rate }) => calculus.expand(rate)));
    if (!mayHideInState(rates)) return undefined;
    const watched: PeakWatch['watched'][number][] = [];
    for (const view of views.filter(({ rateOf, planes }) => !rateOf && planes === 1)) {
      const [a, b] = [readView(view).re, readView(view, 'b').re];
      const held = ends.filter(({ field, order }) => field === view.name && order === 0);
      for (const peak of peaksIn(rates, calculus.jet(view.name).re)) {
        const [from, to] = [a, b].map((value) =>
          real.apply('min', 1, real.apply('max', -1, real.div(real.sub(value, peak.centre), peak.halfWidth))),
        );
        const travel = held.reduce((rest, end) => real.select(isOn(end), 0, rest), real.abs(real.sub(to, from)));
        watched.push({ view, peak, travel: await gauges.measure('travel', travel) });
      }
    }
    return watched.length > 0 ? new PeakWatch(watched, problem.time.steps !== undefined) : undefined;
  }

  /** The narrowest peak in a capacity of this view, across. */
  capacityWidth(view: View): number {
    const own = this.watched.filter((each) => each.view === view && each.peak.isCapacity);
    return Math.min(...own.map(({ peak }) => 2 * peak.halfWidth));
  }

  /** What a step between two states has overrun, in words; undefined if nothing. */
  overrun(before: State, after: State): Pending<string | undefined> {
    const travels = together(this.watched.map(({ travel }) => travel(before, {}, after)));
    return async () => {
      const found = await travels();
      const first = this.watched.find(({ peak }, at) => isOverrun(peak, found[at], this.hasEqualSteps));
      return first && nameOf(first.peak, first.view.name);
    };
  }
}
