// Boundary conditions in standard form: u = data, or u′ + transfer·u = data with u′ along the axis.
import * as z from '../../../kernels/expr/complex.js';
import type { Box } from '../../../kernels/space.js';
import type { Axis, Face } from '../../model/grid.js';
import type { Analysis } from '../analysis.js';
import { faceBox, isOn, type Mesh, withoutFace } from '../mesh.js';

export interface Condition extends Face {
  readonly kind: 'value' | 'slope';
  readonly transfer: z.Complex;
  readonly data: z.Complex;
}

export class Conditions {
  /** In order of precedence at a corner. */
  readonly values: readonly Condition[];
  readonly slopes: readonly Condition[];
  /** The nodes that no value condition fixes. */
  readonly free: Box;
  /** The rest: for each value condition, the nodes at which it prevails. */
  readonly fixed: Box[] = [];

  constructor(
    readonly all: readonly Condition[],
    private readonly mesh: Mesh,
  ) {
    this.values = all.filter(({ kind }) => kind === 'value');
    this.slopes = all.filter(({ kind }) => kind === 'slope');
    this.free = mesh.whole;
    for (const condition of this.values) {
      this.fixed.push(faceBox(this.free, condition));
      this.free = withoutFace(this.free, condition);
    }
  }

  /** Sampled: the prevailing condition's value at fixed nodes, and 0 at free ones. */
  get fixedValue(): z.Complex {
    return this.values.reduceRight((rest, each) => z.select(isOn(each), this.mesh.sample(each.data), rest), z.ZERO);
  }

  zeroAtFixedNodes(value: z.Complex): z.Complex {
    return this.values.reduceRight((rest, each) => z.select(isOn(each), 0, rest), value);
  }

  /** The conditions at the ends of one axis: all of them, or those of one kind. */
  along(axis: Axis, kind?: Condition['kind']): Condition[] {
    return this.all.filter((end) => end.axis === axis && (kind === undefined || end.kind === kind));
  }
}

/** The conditions of a field, which must be linear in it and hold no other. */
export function conditionsOf(name: string, { ends, calculus, mesh }: Analysis): Conditions {
  const own = ends.filter(({ field }) => field === name);
  const all = own.map(({ axis, side, order, data }): Condition => {
    const transfer = z.neg(calculus.partial(data, calculus.jet(name)));
    return { axis, side, kind: order === 0 ? 'value' : 'slope', transfer, data: calculus.withoutUnknowns(data) };
  });
  return new Conditions(all, mesh);
}
