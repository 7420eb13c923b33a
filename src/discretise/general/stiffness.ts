// The M of u″ + M·u = g: those linear terms of each field in itself that do not move, and that make it oscillate.
import type { Backend } from '../../../kernels/backend.js';
import * as z from '../../../kernels/expr/complex.js';
import { derivative } from '../../../kernels/expr/derivative.js';
import { loadsOf } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Stiffness } from '../../methods/system.js';
import { orderAlong, type Unknown } from '../../model/calculus.js';
import { Analysis } from '../analysis.js';
import type { Evolution } from '../evolution.js';
import { KernelBuilder } from '../kernel-builder.js';
import { dependsOnTime } from '../mesh.js';
import { splitLinear } from '../terms.js';
import { freeBox } from '../well-posed.js';
import { Components } from './components.js';
import { NOTHING } from './differences.js';
import { Evaluation } from './evaluation.js';
import { SemiDiscrete } from './semi-discrete.js';

/** Compact differences reach 6/h² where plain ones reach 4/h², and 8/h² at a slope condition. */
const COMPACT_REACH = 2;

/** The terms of `value` that are linear in a field and steady, for those of its unknowns that are `wanted`. */
function steadyPart(
  value: z.Complex,
  field: string,
  analysis: Analysis,
  wanted: (unknown: Unknown, coefficient: z.Complex) => boolean,
): z.Complex {
  const { calculus } = analysis;
  const isOwn = (unknown: Unknown): boolean =>
    unknown.kind === 'jet'
      ? unknown.field === field && !unknown.directions.includes('time')
      : z.isZero(splitLinear(unknown.flux, calculus, isOwn).rest) &&
        z.isZero(calculus.withoutUnknowns(unknown.flux)) &&
        !dependsOnTime(unknown.flux);
  const { linear } = splitLinear(value, calculus, isOwn);
  const terms = calculus.unknownsIn(linear).map((unknown) => {
    const coefficient = z.complex(calculus.partial(linear, unknown.symbol).re);
    return !dependsOnTime(coefficient) && wanted(unknown, coefficient) ? z.mul(coefficient, unknown.symbol) : z.ZERO;
  });
  return z.add(...terms);
}

function oscillating({ field, rate }: Evolution, analysis: Analysis): z.Complex {
  const { calculus, mesh, survey } = analysis;
  return steadyPart(rate, field.name, analysis, (unknown, coefficient) => {
    if (unknown.kind === 'divergence')
      return calculus.jetsIn(unknown.flux).some(({ directions }) => directions.length > 0);
    if (unknown.directions.length > 0)
      return mesh.axes.every((axis) => orderAlong(unknown, axis) % 2 === 0) || unknown.directions.length === 2;
    return survey.find(real.less(0, mesh.sample(coefficient).re), freeBox(analysis, field.name)) === undefined;
  });
}

export class LinearPart {
  /** On its eigenvalues, by Gershgorin's theorem. */
  readonly bound: number;
  private readonly equations: SemiDiscrete;

  constructor({ analysis, space }: SemiDiscrete) {
    const evolutions = analysis.evolutions.map((each) => ({ ...each, rate: oscillating(each, analysis) }));
    const ends = analysis.ends.map((end) => ({ ...end, data: steadyPart(end.data, end.field, analysis, () => true) }));
    const linear = new Analysis(analysis.problem, { evolutions, ends });
    this.equations = new SemiDiscrete(linear, space, new Components(linear, false));
    const sums = this.equations.components.all.map((own) => {
      const row = this.equations.probed(own, own.free, NOTHING);
      const entries = loadsOf([row]).map((load) => derivative((leaf) => (leaf === load ? real.ONE : real.ZERO))(row));
      return analysis.survey.peak(real.sum(entries.map(real.abs)), own.free).value;
    });
    this.bound = Math.max(...sums) * (space.order === 4 ? COMPACT_REACH : 1);
  }

  async compile(backend: Backend): Promise<Stiffness | undefined> {
    if (!(this.bound > 0)) return undefined;
    const rate = await new Evaluation(
      this.equations,
      new KernelBuilder(backend, this.equations.components.all.length),
    ).rate();
    return {
      bound: this.bound,
      apply: ({ weight = 1, ...target }, v) => rate({ ...target, weight: -weight }, v, { t: 0, during: 0 }),
    };
  }
}
