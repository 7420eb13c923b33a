// How boundary data enter the factorised form. A sweep solves for the later factors applied to the increment, so its
// boundary data are the later factors applied to the increment of the data. Leaving that out costs an order at
// values that move, and a logarithm or more at the corners of slopes.
import * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { TIME } from '../../model/calculus.js';
import { atTime, dependsOnTime, faceBox, isOn, onFace } from '../mesh.js';
import type { Condition } from './boundary.js';
import { type Factors, HALF_STEP, tripleFactor } from './factors.js';
import { END_TIME, type FieldKernels, IMPLICIT_STEP, type Launch, STEP } from './field-kernels.js';
import { closureWeight, normalPartData } from './numerov.js';
import type { Scheme } from './scheme.js';
import { type AxisScheme, applyAll, applyStencil, measuredData, type Stencil, throughMasses } from './stencil.js';

/** Fixed nodes have identity rows, so giving them the whole product applied to their increment serves every sweep. */
export async function valueCorrection(
  { axes, conditions }: Scheme,
  { matrix, outside }: Factors,
  kernels: FieldKernels,
): Promise<Launch[]> {
  const value = conditions.fixedValue;
  if (!dependsOnTime(value) && (z.isZero(value) || z.isZero(outside))) return [];
  const atEnd = atTime(value, END_TIME);
  const undoClosingHalf = z.mul(atEnd, z.expm1(z.mul(real.div(STEP, -2), outside)));
  return [
    await kernels.map('boundary increment', 'spare', z.add(z.sub(atEnd, kernels.u), undoClosingHalf), conditions.fixed),
    await kernels.map('boundary rows', 'k', applyAll(axes, matrix, kernels.spare), conditions.fixed),
  ];
}

/** The terms that one slope condition adds to k at its face. */
export class SlopeTerms {
  private readonly earlier: readonly AxisScheme[];
  private readonly later: readonly AxisScheme[];
  private readonly gain: z.Complex;

  constructor(
    private readonly end: Condition,
    private readonly scheme: Scheme,
    private readonly factors: Factors,
    private readonly kernels: FieldKernels,
  ) {
    const own = scheme.axes.findIndex(({ axis }) => axis === end.axis);
    [this.earlier, this.later] = [scheme.axes.slice(0, own), scheme.axes.slice(own + 1)];
    this.gain = scheme.axes[own].gains.get(end) as z.Complex;
  }

  async forRhs(): Promise<Launch[]> {
    const { end, gain } = this;
    const { mesh, operator, problem, spaceOrder } = this.scheme;
    if (z.isZero(gain)) return [];
    const data = mesh.sample(end.data);
    const closure =
      spaceOrder === 4 ? z.mul(closureWeight(end), normalPartData(end, operator, problem.calculus)) : z.ZERO;
    const launches = await this.add(z.add(z.mul(gain, data), mesh.sample(closure)), (value) =>
      z.mul(STEP, this.throughMasses(value)),
    );
    if (!this.factors.hasTripleTerm) return launches;
    const triple = await this.add(z.mul(STEP, data), (value) => this.through(tripleFactor, HALF_STEP, value));
    return [...launches, ...triple];
  }

  async forSolve(): Promise<Launch[]> {
    const { end, gain, factors, kernels } = this;
    const { mesh, operator, problem, axes } = this.scheme;
    if (axes.length === 1 || z.isZero(gain)) return [];
    const effective = z.sub(mesh.sample(end.data), z.mul(mesh.sample(end.transfer), kernels.u));
    // From the quarter points, since data may jump or be singular where a step ends.
    const [early, late] = [-4, 4].map((part) => atTime(effective, real.add(TIME, real.div(STEP, part))));
    const potential = z.isZero(factors.outside) ? z.ZERO : operator.potential;
    const [ofData, ofField] = [z.mul(potential, end.data), problem.calculus.chainRule(potential, end.axis)].map(
      (value) => mesh.sample(onFace(value, end)),
    );
    const increment = z.sub(z.mul(2, z.sub(late, early)), z.mul(STEP, z.add(ofData, z.mul(ofField, kernels.u))));
    // The share that passes through the masses alone is there already, in the data taken at mid-step.
    return this.add(increment, (value) =>
      z.mul(
        IMPLICIT_STEP,
        z.sub(this.through(factors.matrix, real.neg(IMPLICIT_STEP), value), this.throughMasses(z.mul(gain, value))),
      ),
    );
  }

  private throughMasses(value: z.Complex): z.Complex {
    return throughMasses([...this.earlier, ...this.later], value);
  }

  /** What data on this face add to a product of stencils, each of which holds `stiffnessWeight` times its K. */
  private through(stencil: (axis: AxisScheme) => Stencil, stiffnessWeight: Expr, data: z.Complex): z.Complex {
    const inner = this.later.reduceRight((value, each) => {
      // Where this face meets another slope condition, the data supply that condition's data too.
      const atEnds = [...each.gains].map(([end, gain]) =>
        z.select(isOn(end), z.mul(gain, measuredData(end, value, this.scheme.mesh)), 0),
      );
      return z.add(applyStencil(stencil(each), each.axis, value), z.mul(stiffnessWeight, z.add(...atEnds)));
    }, data);
    return applyAll(this.earlier, stencil, z.mul(this.gain, inner));
  }

  /** k += spread(value) on the face. A value that would be computed again for every neighbour is stored first. */
  private async add(value: z.Complex, spread: (value: z.Complex) => z.Complex): Promise<Launch[]> {
    if (z.isZero(value)) return [];
    const { end, kernels } = this;
    const { mesh, conditions, axes } = this.scheme;
    const isStored = axes.length > 1 && dependsOnTime(value);
    const store = isStored ? [await kernels.map('slope data', 'spare', value, [faceBox(mesh.whole, end)])] : [];
    const sum = z.add(kernels.k, spread(isStored ? kernels.spare : value));
    return [...store, await kernels.map('slope terms', 'k', sum, [faceBox(conditions.free, end)])];
  }
}
