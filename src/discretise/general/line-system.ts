// One factor, D − cJ along an axis, as a block tridiagonal system with as few unknowns as will do.
//
// Components that the axis does not couple to their neighbours are eliminated first. One whose stencil reaches two
// nodes gets its second difference as a further unknown, which also halves the digits that f32 loses to its condition.
import { solution } from '../../../kernels/backend.js';
import * as block from '../../../kernels/expr/block.js';
import * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Row } from '../../../kernels/pivots.js';
import { along } from '../../../kernels/space.js';
import type { Axis } from '../../model/grid.js';
import type { Line } from '../kernel-builder.js';
import { applyStencil, neighbour, type Stencil } from '../linear/stencil.js';
import { awayFromEnds } from '../mesh.js';
import type { Bands, Matrix } from './jacobian.js';

/** A band matrix as stencils on the unknowns (`near`) and on their second differences (`far`). */
export interface Folded<T> {
  readonly near: Row<T>;
  readonly far: Row<T>;
}

export const rowOf = <T>(entry: (key: keyof Row<T>) => T): Row<T> => ({
  lower: entry('lower'),
  upper: entry('upper'),
  rowSum: entry('rowSum'),
});

const inside = (axis: Axis, value: real.Operand): Expr => real.select(awayFromEnds(axis, 1), value, 0);

export function folded({ axis, rowSum, at }: Bands): Folded<Matrix> {
  const each = (entry: (of: (offset: number) => Expr) => Expr): Matrix =>
    rowSum.map((row, i) => row.map((_, j) => entry((offset) => at(offset)[i][j])));
  // Most of the near entries is one more second difference, which is moved over whole.
  const moved = (of: (offset: number) => Expr): Expr => inside(axis, real.add(of(-2), of(2)));
  const near = (side: number): Matrix => each((of) => real.sum([of(side), real.mul(2, of(2 * side)), moved(of)]));
  return {
    near: { lower: near(-1), upper: near(1), rowSum },
    far: { lower: at(-2), upper: at(2), rowSum: each((of) => real.sub(real.add(of(-2), of(2)), moved(of))) },
  };
}

export interface Factor {
  readonly axis: Axis;
  readonly pointwise: block.Block;
  /** cJ. */
  readonly stencils: Folded<block.Block>;
  /** By row: the factor is M⁻¹·(M·D − cJ). */
  readonly masses?: readonly Stencil[];
}

/** Solves factor·x = k; or factor·x = D·k, if it `continues` a product. `result` is given the solution. */
export function lineSystem(
  { axis, pointwise, stencils, masses }: Factor,
  k: block.Block,
  continues: boolean,
  result: (x: readonly Expr[]) => Expr[],
): Line {
  const all = [...pointwise.keys()];
  const touches = (row: Row<block.Block>, j: number): boolean =>
    Object.values(row).some((matrix: block.Block) => all.some((i) => !z.isZero(matrix[i][j])));
  const reaches = (i: number): boolean =>
    [stencils.near, stencils.far].flatMap(Object.values).some((matrix: block.Block) => !matrix[i].every(z.isZero));
  const kept = all.filter((i) => reaches(i) || touches(stencils.near, i) || touches(stencils.far, i));
  const local = all.filter((i) => !kept.includes(i));
  const D = (rows: number[], columns: number[]): block.Block => block.pick(pointwise, rows, columns);
  const [ownKept, ownLocal] = [kept, local].map((rows) => block.pick(k, rows, [0]));
  const inverse = block.invert(D(local, local));
  const lessLocal = (value: block.Block, right: block.Block): block.Block =>
    local.length ? block.sub(value, block.mul(block.mul(D(kept, local), inverse), right)) : value;
  const reduced = lessLocal(D(kept, kept), D(local, kept));
  const rhs = continues ? block.mul(reduced, ownKept) : lessLocal(ownKept, ownLocal);

  const unknowns = kept.flatMap((component, at) =>
    [false, true]
      .filter((isFar) => !isFar || touches(stencils.far, component))
      .map((isFar) => ({ component, at, isFar })),
  );
  const withMass = (row: number, value: z.Complex): Stencil => {
    const mass = masses?.[row];
    if (!mass) return { lower: z.ZERO, upper: z.ZERO, rowSum: value };
    const [lower, upper] = [
      z.mul(mass.lower, neighbour(value, axis, -1)),
      z.mul(mass.upper, neighbour(value, axis, 1)),
    ];
    return { lower, upper, rowSum: applyStencil(mass, axis, value) };
  };
  const matrix = rowOf<block.Block>((key) =>
    unknowns.map((row) =>
      unknowns.map((column) => {
        if (row.isFar) {
          if (row.component !== column.component) return z.ZERO;
          return z.complex(column.isFar ? Number(key === 'rowSum') : key === 'rowSum' ? 0 : inside(axis, -1));
        }
        const own = column.isFar ? z.ZERO : withMass(row.component, reduced[row.at][column.at])[key];
        return z.sub(own, stencils[column.isFar ? 'far' : 'near'][key][row.component][column.component]);
      }),
    ),
  );

  const x = block.column(unknowns.flatMap(({ isFar }, at) => (isFar ? [] : [solution(1, at)])));
  const rest = continues
    ? block.sub(ownLocal, block.mul(block.mul(inverse, D(local, kept)), block.sub(x, ownKept)))
    : block.mul(inverse, block.sub(ownLocal, block.mul(D(local, kept), x)));
  return {
    ...matrix,
    planes: 1,
    rhs: unknowns.map(({ component, at, isFar }) => (isFar ? z.ZERO : withMass(component, rhs[at][0]).rowSum)),
    result: result(all.map((i) => (kept.includes(i) ? x[kept.indexOf(i)] : rest[local.indexOf(i)])[0].re)),
  };
}

/** A·M·A⁻¹, for an equation whose derivatives have the coefficient A. */
export function similarMass({ lower, upper }: Row<Expr>, coefficient: Expr, axis: Axis): Stencil {
  const [below, above] = [-1, 1].map((side) => {
    const next = real.shift(coefficient, along(axis.slot, side));
    const isComparable = real.less(real.mul(1e-6, coefficient), next);
    return next === coefficient ? real.ONE : real.select(isComparable, real.div(coefficient, next), 1);
  });
  const rowSum = real.sum([1, real.mul(lower, real.sub(below, 1)), real.mul(upper, real.sub(above, 1))]);
  return {
    lower: z.complex(real.mul(lower, below)),
    upper: z.complex(real.mul(upper, above)),
    rowSum: z.complex(rowSum),
  };
}
