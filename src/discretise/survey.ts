// Looks over coefficients and data on the host, before any step is taken.
import * as z from '../../kernels/expr/complex.js';
import { forEachRow } from '../../kernels/expr/evaluate.js';
import { type Expr, nodesOf } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import { along, type Box, extent, hasAxis, triple, volume } from '../../kernels/space.js';
import { formatNumber } from '../errors.js';
import { coordinates } from '../model/grid.js';
import type { Timing } from '../model/time.js';
import { dependsOnTime, type Mesh } from './mesh.js';

/** What moves is sampled at as many times as this many node evaluations allow. */
const EVALUATIONS = 1 << 21;
const MOST_TIMES = 64;
const CAN_BE_ROUGH = new Set(['array', 'less', 'lessEqual', 'equal', 'floor', 'abs', 'min', 'max']);

export interface Peak {
  readonly value: number;
  /** Such as "x = 0.5, t = 1", naming only what the value depends on; empty for a constant. */
  readonly where: string;
}

/** Its methods take expressions already sampled on the mesh. */
export class Survey {
  constructor(
    readonly mesh: Mesh,
    private readonly time: Timing,
  ) {}

  /** The largest value in the box during the run, or only at its start. NaN is passed over. */
  peak(expr: Expr, box: Box, when: 'throughout' | 'at first' = 'throughout'): Peak {
    const needed = {
      from: box.from,
      to: triple((slot) => (hasAxis(expr.axes, slot) ? box.to[slot] : box.from[slot] + 1)),
    };
    const moves = dependsOnTime(z.complex(expr));
    const { from, to, name } = this.time;
    const count =
      moves && when === 'throughout' ? Math.max(3, Math.min(MOST_TIMES, EVALUATIONS / volume(extent(needed)))) | 0 : 1;
    let best = { value: Number.NEGATIVE_INFINITY, node: box.from, t: from };
    for (let sample = 0; sample < count; sample++) {
      // Just inside the span: coefficients are needed only in mid-step, and may be singular at its ends.
      const t = from + (to - from) * (1e-6 + ((1 - 2e-6) * sample) / Math.max(1, count - 1));
      forEachRow([expr], { shape: this.mesh.shape, box: needed, scalars: { t } }, ([row], i, j) => {
        let [largest, at] = [best.value, -1];
        for (let k = 0; k < row.length; k++) {
          if (!(row[k] > largest)) continue;
          largest = row[k];
          at = k;
        }
        if (at >= 0) best = { value: largest, node: [i, j, needed.from[2] + at], t };
      });
    }
    const places = this.mesh.axes
      .filter(({ slot }) => hasAxis(expr.axes, slot))
      .map((axis) => `${axis.name} = ${formatNumber(coordinates(axis)[best.node[axis.slot]])}`);
    const moment = moves && when === 'throughout' ? [`${name} = ${formatNumber(best.t, 3)}`] : [];
    return { value: best.value, where: [...places, ...moment].join(', ') };
  }

  /** Where a condition first holds, as " at x = 0.5"; undefined if it never does. */
  find(condition: Expr, box: Box, when?: 'at first'): string | undefined {
    const { value, where } = this.peak(condition, box, when);
    return value > 0 ? where && ` at ${where}` : undefined;
  }

  findNonFinite(values: readonly z.Complex[], box: Box): string | undefined {
    const size = z.parts(...values).reduce((total, part) => real.add(total, real.abs(part)), real.ZERO);
    return this.find(real.sub(1, real.less(size, Number.POSITIVE_INFINITY)), box, 'at first');
  }

  /** Has a jump or a kink: there, and only at the scale of the grid, fourth differences outgrow second ones. */
  isRough(value: z.Complex): boolean {
    const suspects = nodesOf(z.parts(value)).filter(({ op }) => CAN_BE_ROUGH.has(op));
    const { whole } = this.mesh;
    return this.mesh.axes.some(({ slot, periodic, points }) => {
      if (points < 5 || !suspects.some(({ axes }) => hasAxis(axes, slot))) return false;
      const largest = (of: z.Complex, margin: number): number => {
        const inset = along(slot, periodic ? 0 : margin);
        return this.peak(z.abs(of), { from: inset, to: triple((each) => whole.to[each] - inset[each]) }).value;
      };
      const second = secondDifference(value, slot);
      const fourth = largest(secondDifference(second, slot), 2);
      return fourth > 0.99 * largest(second, 1) && fourth > 1e-5 * largest(value, 0);
    });
  }
}

function secondDifference(value: z.Complex, slot: number): z.Complex {
  return z.add(...[-1, 1].map((distance) => z.sub(z.shift(value, along(slot, distance)), value)));
}
