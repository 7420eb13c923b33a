// A field that starts from zero, ahead of a smooth pulse, holds only the pulse's tail: 1e-300 of what is to come, and
// rising. To follow that with rtol would take thousands of steps. So until one of its sources has risen to a share of
// its own peak, the field is measured against the size that it will have then.
import * as z from '../../kernels/expr/complex.js';
import type { Expr } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import type { Box } from '../../kernels/space.js';
import type { Analysis } from '../discretise/analysis.js';
import { faceBox } from '../discretise/mesh.js';
import { freeBox } from '../discretise/well-posed.js';
import { Rise, sourcesIn } from '../scan/rise.js';
import type { Span } from '../scan/signal.js';
import { isTimed } from '../scan/terms.js';
import { growthTests } from './growth.js';
import type { View } from './plan.js';

const RISEN = 1e-3;

/** What acts on one field that starts from zero. */
export interface Drive {
  /** Its equation and conditions, sampled on the mesh, with 0 for all such fields. */
  readonly parts: readonly (readonly [Expr, Box])[];
  /** The drives of the others that it depends on, by index. */
  readonly feeders: readonly number[];
}

export class Onset {
  /** The largest share so far. */
  share = 0;

  constructor(
    private readonly sources: readonly Rise[],
    private readonly growth: () => number,
  ) {}

  /** How many times its size after this step the field's scale is. */
  factor(time: number, h: number): number {
    const share = this.shareAfter(time, h);
    return share > 0 ? Math.max(1, RISEN / share) : 1;
  }

  accept(time: number, h: number): void {
    this.share = this.shareAfter(time, h);
  }

  private shareAfter(time: number, h: number): number {
    if (this.share >= RISEN) return this.share;
    return this.sources.reduce((most, each) => Math.max(most, each.shareIn(time, h, this.growth())), this.share);
  }
}

/** The longest time, to a factor of 2, in which the initial state has no growth by a factor of e. */
function growthTime(exceeds: (time: number) => boolean, { from, to }: Span): number {
  if (!exceeds(to - from)) return Number.POSITIVE_INFINITY;
  let time = (to - from) / 2;
  while (time > Number.EPSILON * (to - from) && exceeds(time)) time /= 2;
  return time;
}

/** One for each drive, where all its sources depend on time. `exceeds` tells of a rate of growth above 1/time. */
export function onsetsFor(
  drives: readonly (Drive | undefined)[],
  span: Span,
  exceeds: (time: number) => boolean,
): (Onset | undefined)[] {
  const sources = drives.map((drive) =>
    (drive?.parts ?? []).flatMap(([rate, box]) => sourcesIn(rate, box, span).map((expr) => ({ expr, box }))),
  );
  const rises: Rise[][] = [];
  let growth: number | undefined;
  return drives.map((drive, own) => {
    const reached = new Set(drive ? [own] : []);
    for (const at of reached) for (const feeder of drives[at]?.feeders ?? []) reached.add(feeder);
    const all = [...reached].flatMap((at) => sources[at]);
    if (all.length === 0 || !all.every(({ expr }) => isTimed(expr))) return undefined;
    for (const at of reached) rises[at] ??= sources[at].map((signal) => new Rise(signal, span));
    return new Onset(
      [...reached].flatMap((at) => rises[at]),
      () => {
        growth ??= growthTime(exceeds, span);
        return growth;
      },
    );
  });
}

/** By the pointwise terms; and negative diffusion, which a higher derivative holds, may make a pattern at any rate. */
function growthTest(analysis: Analysis): (time: number) => boolean {
  const { evolutions, mesh, glance } = analysis;
  const holds = (condition: Expr): boolean =>
    glance.peak(analysis.atStart(z.complex(condition)).re, mesh.whole, 'at first').value > 0;
  return (time) =>
    growthTests(analysis).some(({ exceeds }) => holds(exceeds(time))) ||
    evolutions.some((own) => mesh.axes.some((axis) => holds(real.less(analysis.coefficient(own, [axis, axis]).re, 0))));
}

/** By view. `sizes` are those of the initial state. */
export function onsetsOf(analysis: Analysis, views: readonly View[], sizes: readonly number[]): (Onset | undefined)[] {
  const { evolutions, ends, calculus, mesh, problem } = analysis;
  const fieldOf = ({ name, rateOf }: View): string => rateOf ?? name;
  const isZero = (field: string): boolean => views.every((view, at) => fieldOf(view) !== field || sizes[at] === 0);
  const drives = views.map((view): Drive | undefined => {
    const name = fieldOf(view);
    if (!isZero(name)) return undefined;
    const acting = [
      ...evolutions.flatMap(({ field, rate }) => (field.name === name ? { rate, box: freeBox(analysis, name) } : [])),
      ...ends.flatMap((end) => (end.field === name ? { rate: end.data, box: faceBox(mesh.whole, end) } : [])),
    ];
    const read = new Set(calculus.jetsIn(...acting.map(({ rate }) => rate)).map(({ field }) => field));
    const parts = acting.flatMap(({ rate, box }) => {
      const rest = calculus.replace(calculus.expand(rate), (jet) =>
        jet.kind === 'jet' && isZero(jet.field) ? z.ZERO : undefined,
      );
      return z.parts(mesh.sample(rest)).map((part) => [part, box] as const);
    });
    return { parts, feeders: views.flatMap((other, at) => (read.has(other.name) && isZero(other.name) ? at : [])) };
  });
  return onsetsFor(drives, problem.time, growthTest(analysis));
}

/** By view: the largest term in another field in its equation, at the start; 0 unless it starts from zero. */
export function feedsOf(analysis: Analysis, views: readonly View[], sizes: readonly number[]): number[] {
  const { evolutions, calculus, glance } = analysis;
  return views.map(({ name }, at) => {
    const own = evolutions.find(({ field }) => (field.velocity ?? field).name === name);
    if (!own || sizes[at] !== 0) return 0;
    const rate = calculus.expand(own.rate);
    const terms = calculus.jetsIn(rate).flatMap(({ field, directions, symbol }) => {
      if (field === own.field.name) return [];
      const cell = directions.reduce((product, axis) => product * (axis === 'time' ? 1 : axis.spacing), 1);
      const value = calculus.jet(field, directions.includes('time') ? ['time'] : []);
      return z.magnitude(analysis.atStart(z.div(z.mul(calculus.partial(rate, symbol), value), cell)));
    });
    const largest = glance.peak(real.sum(terms), freeBox(analysis, own.field.name), 'at first').value;
    return Number.isFinite(largest) ? largest : 0;
  });
}
