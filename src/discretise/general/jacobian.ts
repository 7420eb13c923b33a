// The Jacobian of the differenced equations, split into a pointwise part and one band matrix for each axis.
//
// A term belongs to the axis along which it is differentiated. Mixed derivatives belong to none and are left out.
import * as block from '../../../kernels/expr/block.js';
import * as z from '../../../kernels/expr/complex.js';
import { derivative } from '../../../kernels/expr/derivative.js';
import { type Expr, type Load, loadsOf, nodesOf, Uses } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { along, type Box } from '../../../kernels/space.js';
import type { Axis } from '../../model/grid.js';
import { finiteOrZero } from '../switches.js';
import type { Component, Components } from './components.js';
import { PROBE, type Probed, STATE } from './differences.js';
import type { SemiDiscrete } from './semi-discrete.js';

/** A row for each component of the fields, and a column for each plane of the state. */
export type Matrix = readonly (readonly Expr[])[];

/** Σ entry·(x at the offset − x) + rowSum·x. */
export interface Bands {
  readonly axis: Axis;
  readonly rowSum: Matrix;
  readonly at: (offset: number) => Matrix;
}

export interface Jacobian {
  readonly pointwise: Matrix;
  readonly axes: readonly Bands[];
}

/** Of I − cJ. */
export const C = real.scalar('c');

export const OFFSETS = [-2, -1, 1, 2];

const CAN_BE_SINGULAR = new Set(['div', 'pow', 'log', 'sqrt']);

export const isEmpty = (matrix: Matrix): boolean => matrix.flat().every((entry) => entry === real.ZERO);

/** `rangeOf` gives the nodes at which a row is needed. */
export function jacobianOf(system: SemiDiscrete, rangeOf: (own: Component) => Box): Jacobian {
  const { all, fields } = system.components;
  const differentiator = (probed: Probed): ((isVaried: (load: Load) => boolean) => Matrix) => {
    const rows = fields.map((own) => system.probed(own, rangeOf(own), probed));
    const probes = loadsOf(rows).filter(({ buffer }) => buffer === PROBE);
    const restore = real.substitution(
      new Map(probes.map((probe) => [probe, real.load(STATE, probe.plane, probe.offset)])),
    );
    return (isVaried) => {
      const columns = all.map(({ plane }) => {
        const varied = new Set<Expr>(probes.filter((probe) => probe.plane === plane && isVaried(probe)));
        return varied.size === 0 ? () => real.ZERO : derivative((leaf) => (varied.has(leaf) ? real.ONE : real.ZERO));
      });
      return rows.map((row) =>
        columns.map((differentiate) => {
          const entry = restore(differentiate(row));
          const isRisky = nodesOf([entry]).some(
            ({ op, args }) => CAN_BE_SINGULAR.has(op) && args[op === 'div' ? 1 : 0].uses & (Uses.load | Uses.scalar),
          );
          return isRisky ? finiteOrZero(entry) : entry;
        }),
      );
    };
  };
  const axes = system.analysis.mesh.axes.map((axis): Bands => {
    const by = differentiator({ kind: 'terms', axis });
    const bands = new Map(OFFSETS.map((offset) => [offset, by((load) => load.offset[axis.slot] === offset)]));
    return { axis, rowSum: by(() => true), at: (offset) => bands.get(offset) as Matrix };
  });
  return {
    pointwise: differentiator({ kind: 'pointwise' })(() => true),
    axes: axes.filter((bands) => ![bands.rowSum, ...OFFSETS.map(bands.at)].every(isEmpty)),
  };
}

export function times(matrix: Matrix, x: readonly Expr[]): Expr[] {
  return matrix.map((row) => real.sum(row.map((entry, column) => real.mul(entry, x[column]))));
}

export function applyBands({ axis, rowSum, at }: Bands, x: readonly Expr[]): Expr[] {
  const rises = (offset: number): Expr[] =>
    x.map((value) => real.sub(real.shift(value, along(axis.slot, offset)), value));
  const terms = [times(rowSum, x), ...OFFSETS.map((offset) => times(at(offset), rises(offset)))];
  return rowSum.map((_, row) => real.sum(terms.map((term) => term[row])));
}

/** The part of cJ that is left when the increment of each velocity is replaced by (x − k)/c. */
export function eliminated(matrix: Matrix, components: Components): block.Block {
  return matrix.map((row, i) =>
    components.fields.map((column) => {
      const velocity = components.velocityOf(column);
      const entry = real.add(real.mul(C, row[column.plane]), velocity ? row[velocity.plane] : 0);
      return z.complex(components.velocityOf(components.fields[i]) ? real.mul(C, entry) : entry);
    }),
  );
}

/** D = I − cJ₀. */
export function pointwiseFactor(matrix: Matrix, components: Components): block.Block {
  return block.sub(block.identity(matrix.length), eliminated(matrix, components));
}
