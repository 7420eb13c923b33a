// A general flux takes the arithmetic mean of an array between nodes, which loses the resistance of a thin barrier.
import * as z from '../../kernels/expr/complex.js';
import type { Expr } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import { along, hasAxis } from '../../kernels/space.js';
import type { Analysis } from '../discretise/analysis.js';
import { awayFromEnds, holdsArray } from '../discretise/mesh.js';
import { atTrialValues } from '../discretise/terms.js';
import type { Axis } from '../model/grid.js';

/** A barrier conducts this many times worse than what lies on both sides of it. */
const CONTRAST = 10;

/** Not 0 in a barrier of one or two nodes along the axis, unless that is the rim of a thicker body. */
function inBarrier(conductivity: Expr, axis: Axis, others: readonly Axis[]): Expr {
  const thickRuns = (line: Expr): Expr => {
    const conducts = (by: number): Expr =>
      real.less(real.mul(CONTRAST, conductivity), real.shift(line, along(axis.slot, by)));
    return real.sum([-2, -1, 0].map((by) => real.sub(1, real.largest([by, by + 1, by + 2].map(conducts)))));
  };
  const lines = others.flatMap(({ slot }) => [-1, 1].map((by) => real.shift(conductivity, along(slot, by))));
  const inside = [awayFromEnds(axis, 2), ...others.map((other) => awayFromEnds(other, 1))].reduce(real.mul);
  return real.select(inside, real.equal(real.sum([conductivity, ...lines].map(thickRuns)), 0), 0);
}

export function arrayLayerCautions({ evolutions, calculus, mesh, glance }: Analysis): string[] {
  return evolutions.flatMap(({ field, rate }) => {
    const found = calculus.unknownsIn(rate).flatMap((each) => {
      if (each.kind !== 'divergence') return [];
      const coefficient = calculus.partial(each.flux, calculus.jet(field.name, [each.axis]));
      if (!holdsArray(coefficient)) return [];
      const conductivity = z.magnitude(mesh.sample(atTrialValues(coefficient, calculus)));
      if (!hasAxis(conductivity.axes, each.axis.slot)) return [];
      const others = mesh.others(each.axis).filter(({ slot }) => hasAxis(conductivity.axes, slot));
      const where = glance.find(inBarrier(conductivity, each.axis, others), mesh.whole, 'at first');
      return where === undefined
        ? []
        : `The coefficient of the flux in the equation of ${field.name} has a thin layer${where}, only one or two nodes thick along ${each.axis.name}. The array is averaged between nodes, which loses half of the layer's resistance or more. Give the layer 10 nodes, or write it as an expression.`;
    });
    return found.slice(0, 1);
  });
}
