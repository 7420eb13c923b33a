// What kind of equation a model is, as far as the stability of a method depends on it.
import * as z from '../../kernels/expr/complex.js';
import type { Expr } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import type { Analysis } from '../discretise/analysis.js';
import type { Evolution } from '../discretise/evolution.js';
import { dependsOnTime, variesAlong } from '../discretise/mesh.js';
import { axesOfJet, orderAlong } from '../model/calculus.js';
import type { Axis } from '../model/grid.js';

export interface Character {
  /** How many axes have a derivative along them. */
  readonly axes: number;
  /** A highest derivative turns the phase more than it damps, as in Schrödinger's equation. */
  readonly diffracts: boolean;
  /** And does not damp at all. */
  readonly isLossless: boolean;
  /** Along some axis there are only odd derivatives, differenced centrally. */
  readonly onlyAdvects: boolean;
  /** The highest order among the mixed derivatives, or 0. */
  readonly mixedOrder: number;
  /** Every field obeys u_tt = G(t, u), with no velocity in G or in a condition. */
  readonly isUndamped: boolean;
  readonly isAutonomous: boolean;
  /** A coefficient of the derivatives along one axis varies along another, or with the fields. */
  readonly isEntangled: boolean;
}

/** Factorised, ros34pw2 is stable at any step while the imaginary part is within this share of the real one. */
const STABLE_SLANT = 0.8;

export function characterOf(analysis: Analysis): Character {
  const { evolutions, mesh, jets, calculus, glance, ends, problem } = analysis;
  const active = mesh.axes.filter((axis) => jets.some((jet) => orderAlong(jet, axis) > 0));
  const firstOrder = evolutions.filter(({ field }) => !field.velocity);
  const coefficient = (own: Evolution, axis: Axis, order: number, of = own): z.Complex =>
    analysis.coefficient(own, Array(order).fill(axis), of.field.name);
  const leading = (own: Evolution, axis: Axis): z.Complex =>
    [4, 2].map((order) => coefficient(own, axis, order)).find((value) => !z.isZero(value)) ?? z.ZERO;
  const holds = (condition: Expr): boolean =>
    glance.find(analysis.atStart(z.complex(condition)).re, mesh.whole) !== undefined;
  const anywhere = (test: (own: Evolution, axis: Axis) => boolean): boolean =>
    firstOrder.some((own) => active.some((axis) => test(own, axis)));

  const turns = (own: Evolution, axis: Axis): boolean => {
    const { re, im } = leading(own, axis);
    // Two real fields may be the parts of one complex one.
    const turnsWith = (other: Evolution): boolean => {
      const product = z.mul(coefficient(own, axis, 2, other), coefficient(other, axis, 2, own)).re;
      const damping = real.mul(STABLE_SLANT / 2, real.add(re, leading(other, axis).re));
      return other !== own && product !== real.ZERO && holds(real.less(real.square(damping), real.neg(product)));
    };
    return (
      (im !== real.ZERO && holds(real.less(real.mul(STABLE_SLANT, real.abs(re)), real.abs(im)))) ||
      firstOrder.some(turnsWith)
    );
  };
  const isOdd = (own: Evolution, axis: Axis): boolean => {
    const has = (order: number, of = own, within = own): boolean => !z.isZero(coefficient(within, axis, order, of));
    if (has(3)) return !has(4);
    const carries = (other: Evolution): boolean =>
      has(1, other) && has(1, own, other) && z.isZero(leading(other, axis));
    return (
      z.isZero(leading(own, axis)) &&
      firstOrder.some((other) => carries(other) && !(other === own && problem.solver.upwind))
    );
  };
  const data = [...evolutions.map(({ rate }) => calculus.expand(rate)), ...ends.map((end) => end.data)];
  return {
    axes: active.length,
    diffracts: anywhere(turns),
    isLossless: anywhere((own, axis) => leading(own, axis).re === real.ZERO && turns(own, axis)),
    onlyAdvects: anywhere(isOdd),
    mixedOrder: Math.max(
      0,
      ...jets.filter((jet) => axesOfJet(jet).length > 1).map(({ directions }) => directions.length),
    ),
    isUndamped:
      firstOrder.length === 0 && !calculus.jetsIn(...data).some(({ directions }) => directions.includes('time')),
    isAutonomous: !dependsOnTime(...data),
    isEntangled: evolutions.some((own) =>
      active.some((axis) => {
        const value = leading(own, axis);
        return calculus.unknownsIn(value).length > 0 || mesh.others(axis).some((other) => variesAlong(other, value));
      }),
    ),
  };
}
