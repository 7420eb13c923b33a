// Any equations as ODEs for the values at the nodes: u′ = F(t, u), with F an expression in loads of the state.
//
// A node that a condition fixes follows the time derivative of its data. Its stage values are then those that the
// method expects, which spares a Rosenbrock method the loss of order that exact values would cause.
import type * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { type Box, triple } from '../../../kernels/space.js';
import type { Face } from '../../model/grid.js';
import type { Analysis } from '../analysis.js';
import { limitAtCentre, singularCentre } from '../centre.js';
import type { Evolution } from '../evolution.js';
import { isOn } from '../mesh.js';
import { finiteOrZero, switchesDuring } from '../switches.js';
import { Compact } from './compact.js';
import { compactRate } from './compact-flux.js';
import { type Component, type Components, lagOf } from './components.js';
import { Differences, NOTHING, type Probed, STATE } from './differences.js';
import { varyingFluxes } from './flux-order.js';
import type { SpaceOrder } from './order.js';
import { atNodes, branch, depthAt, type Position, sampleAt } from './position.js';
import { upwinded } from './upwind.js';

const overlap = (a: Box, b: Box): Box => ({
  from: triple((slot) => Math.max(a.from[slot], b.from[slot])),
  to: triple((slot) => Math.min(a.to[slot], b.to[slot])),
});

interface Equation {
  /** For differences of order 2 or less, and for those of the run's own order. */
  readonly plain: z.Complex;
  readonly accurate: z.Complex;
  readonly centre?: { face: Face; rate: z.Complex };
}

function formsOf(own: Evolution, { order, mirrors }: SpaceOrder, analysis: Analysis): Equation {
  if (order === 4 && own.balance && varyingFluxes(analysis).some((flux) => flux.own === own))
    return { plain: own.rate, accurate: compactRate(own.balance, analysis, mirrors) };
  const rate = order === 4 ? analysis.calculus.expand(own.rate) : order === 1 ? upwinded(analysis, own) : own.rate;
  return { plain: rate, accurate: rate };
}

export class SemiDiscrete {
  readonly compact?: Compact;
  private readonly withoutLags: (expr: Expr) => Expr;
  private readonly withSwitches: (expr: Expr) => Expr;
  private readonly plain: Differences;
  private readonly accurate: Differences;
  private readonly equations = new Map<Evolution, Equation>();

  constructor(
    readonly analysis: Analysis,
    readonly space: SpaceOrder,
    readonly components: Components,
  ) {
    for (const own of analysis.evolutions) {
      const face = singularCentre(analysis, own);
      this.equations.set(own, {
        ...formsOf(own, space, analysis),
        centre: face && { face, rate: limitAtCentre(analysis, own, face) },
      });
    }
    const rates = [...this.equations.values()].map(({ accurate }) => accurate);
    this.compact = space.order === 4 ? new Compact(analysis, this.components, space, rates) : undefined;
    this.withoutLags = real.substitution(new Map(analysis.mesh.axes.map((axis) => [lagOf(axis), real.ZERO])));
    this.withSwitches = switchesDuring();
    this.plain = new Differences(analysis, this.components);
    this.accurate = this.compact ? new Differences(analysis, this.components, this.compact.stored) : this.plain;
  }

  /** Each plane of F, for the nodes of `range`. */
  rates(range: Box): Expr[] {
    return this.components.all.map((own) => {
      const velocity = own.isVelocity ? undefined : this.components.velocityOf(own);
      if (velocity) return real.load(STATE, velocity.plane);
      const free = this.equation('accurate', own, overlap(range, own.free), NOTHING);
      const moving = (data: Expr): Expr => (data.op === 'constant' ? data : finiteOrZero(data));
      return this.atFixedNodes(own, own.evolution.field.velocity ? 2 : 1, moving, free, range);
    });
  }

  /** The boundary data of a component, or their derivative in time, at its fixed nodes. */
  boundaryValue(own: Component, timeDerivatives: number, elsewhere: Expr): Expr {
    const tidy = (data: Expr): Expr => (timeDerivatives ? finiteOrZero(data) : data);
    return this.atFixedNodes(own, timeDerivatives, tidy, elsewhere, this.analysis.mesh.whole);
  }

  /** The equation of a component at order 2, with some of its loads named apart. */
  probed(own: Component, range: Box, probed: Probed): Expr {
    return this.equation('plain', own, range, probed);
  }

  /** Any expression in the fields, at order 2. */
  evaluate(expr: Expr, range: Box): Expr {
    return this.plain.evaluate(expr, atNodes(range), NOTHING);
  }

  /** `fixed` where a condition fixes the component, and `free` elsewhere. */
  unlessFixed(own: Component, free: real.Operand, fixed: real.Operand): Expr {
    return this.components
      .valuesOf(own, 0)
      .reduceRight((rest, { face }) => real.select(isOn(face), fixed, rest), real.lift(free));
  }

  /** `expr` ready for a kernel: with no lags, and its switches in time read at DURING. */
  finished(expr: Expr): Expr {
    return this.withSwitches(this.withoutLags(expr));
  }

  private atFixedNodes(
    own: Component,
    timeDerivatives: number,
    tidy: (data: Expr) => Expr,
    free: Expr,
    range: Box,
  ): Expr {
    const { mesh } = this.analysis;
    return this.components
      .valuesOf(own, timeDerivatives)
      .filter(({ face }) => depthAt(atNodes(range), face) === 0)
      .reduceRight(
        (rest, { face, data }) => real.select(isOn(face), tidy(sampleAt(data, atNodes(mesh.whole), mesh)), rest),
        free,
      );
  }

  private equation(form: 'plain' | 'accurate', own: Component, range: Box, probed: Probed): Expr {
    const { [form]: rate, centre } = this.equations.get(own.evolution) as Equation;
    const of =
      (value: z.Complex) =>
      (at: Position): Expr =>
        this[form].evaluate(value[own.part], at, probed);
    const at = atNodes(range);
    return centre && depthAt(at, centre.face) === 0 ? branch(at, centre.face, of(centre.rate), of(rate)) : of(rate)(at);
  }
}
