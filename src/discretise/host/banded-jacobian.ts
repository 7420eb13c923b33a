// The whole Jacobian of a grid as one band matrix. Compact derivatives would fill it, so they are kept as further
// unknowns, each with its own tridiagonal equation.
import { derivative } from '../../../kernels/expr/derivative.js';
import { type Expr, type Load, loadsOf } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { along } from '../../../kernels/space.js';
import { matrixLinearisation } from '../../algebra/linearisation.js';
import { bandedLayout, createMatrix, entryOf } from '../../algebra/matrix.js';
import type { Factor, Linearisation } from '../../methods/host-system.js';
import type { Moment, Vector } from '../../methods/system.js';
import { STATE } from '../general/differences.js';
import type { GeneralSystem } from '../general/grid-system.js';
import type { SemiDiscrete } from '../general/semi-discrete.js';
import { finiteOrZero } from '../switches.js';
import { type Numbering, viewOf } from './numbering.js';

/** Elimination costs the square of the band for each unknown. Past both of these, an iteration is cheaper. */
const WIDEST_BAND = 64;
const MOST_OPERATIONS = 1e7;

export type Factoriser = Pick<Linearisation, 'factorise'> & { update(u: Vector, at: Moment): void };

interface Entry {
  readonly row: number;
  readonly column: number;
  readonly load: Load;
  readonly value: Expr;
}

/** The equation of each unknown of a node, and the derivatives of each by all that it reads. */
function entriesOf(equations: SemiDiscrete): { unknowns: number; entries: Entry[] } {
  const rows = equations.rates(equations.analysis.mesh.whole);
  const firsts = new Map([[STATE, 0]]);
  for (const { axis, buffer, rows: compact } of equations.compact?.axes ?? []) {
    firsts.set(buffer, rows.length);
    for (const [plane, { lower, upper, rowSum, rhs }] of compact.entries()) {
      const at = (nodes: number): Expr => real.load(buffer, plane, along(axis.slot, nodes));
      const left = [real.mul(lower, real.sub(at(-1), at(0))), real.mul(upper, real.sub(at(1), at(0)))];
      rows.push(real.sub(rhs, real.sum([...left, real.mul(rowSum, at(0))])));
    }
  }
  const entries = rows.flatMap((equation, row) =>
    loadsOf([equation]).flatMap((load) => {
      const value = derivative((leaf) => (leaf === load ? real.ONE : real.ZERO))(equation);
      const column = (firsts.get(load.buffer) as number) + load.plane;
      return value === real.ZERO ? [] : { row, column, load, value: equations.finished(finiteOrZero(value)) };
    }),
  );
  return { unknowns: rows.length, entries };
}

/** Solves for the state alone: the further unknowns have nothing on the right. */
function withoutDerivatives(factor: Factor, planes: number, unknowns: number, parts: readonly Float64Array[]): Factor {
  return (...given) => {
    const used = given.filter((values) => values !== undefined);
    const nodes = used[0].length / planes;
    for (const [which, values] of used.entries()) {
      const wide = parts[which].fill(0);
      for (let node = 0; node < nodes; node++)
        for (let plane = 0; plane < planes; plane++) wide[node * unknowns + plane] = values[node * planes + plane];
    }
    factor(parts[0], given[1] && parts[1]);
    for (const [which, values] of used.entries()) {
      const wide = parts[which];
      for (let node = 0; node < nodes; node++)
        for (let plane = 0; plane < planes; plane++) values[node * planes + plane] = wide[node * unknowns + plane];
    }
  };
}

/** Undefined if the band is too wide to be worth it, which on one axis it never is. */
export async function bandedJacobian(
  equations: SemiDiscrete,
  system: GeneralSystem,
  numbering: Numbering,
): Promise<Factoriser | undefined> {
  const { unknowns, entries } = entriesOf(equations);
  const planes = equations.components.all.length;
  const isPlain = equations.analysis.mesh.axes.length === 1 && !equations.analysis.mesh.axes[0].periodic;
  const [lower, upper] = [-1, 1].map((side) => {
    const distance = ({ row, column, load: { offset } }: Entry): number =>
      (isPlain ? side * offset[2] : numbering.reach(offset)) * unknowns + side * (column - row);
    return Math.max(0, ...entries.map(distance));
  });
  const { nodes, addresses } = numbering;
  const isDear = Math.max(lower, upper) > WIDEST_BAND && nodes * unknowns * lower * upper > MOST_OPERATIONS;
  if (isDear && equations.analysis.mesh.axes.length > 1) return undefined;

  const layout = bandedLayout(nodes * unknowns, lower, upper);
  const places = entries.map(() => new Int32Array(nodes));
  numbering.forEachNode((node, number) => {
    for (const [which, { row, column, load }] of entries.entries()) {
      const other = numbering.numberOf(node, load.offset);
      places[which][number] = other < 0 ? -1 : entryOf(layout, number * unknowns + row, other * unknowns + column);
    }
  });
  const mass = unknowns > planes ? createMatrix(layout) : undefined;
  for (let i = 0; mass && i < layout.size; i++) mass[entryOf(layout, i, i)] = Number(i % unknowns < planes);

  const table = entries.length > 0 ? await system.tabulate(entries.map(({ value }) => value)) : undefined;
  let point: Vector;
  const fill = (matrix: Float64Array, _: unknown, at: Moment): void => {
    for (const [which, values] of table ? viewOf(table(point, at)).planes.entries() : []) {
      const place = places[which];
      for (let node = 0; node < nodes; node++) if (place[node] >= 0) matrix[place[node]] += values[addresses[node]];
    }
  };
  const band = matrixLinearisation(layout, fill, mass);
  const parts = [0, 1].map(() => new Float64Array(mass ? layout.size : 0));
  return {
    update(u, at): void {
      point = u;
      band.update(parts[0], at);
    },
    factorise(slot, re, im): Factor {
      const factor = band.factorise(slot, re, im);
      return mass ? withoutDerivatives(factor, planes, unknowns, parts) : factor;
    },
  };
}
