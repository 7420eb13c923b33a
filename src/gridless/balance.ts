// The equations as R(t, y, y′) = 0, in units taken from the equations themselves. Norms and pivots then compare like
// with like, whatever units the fields, the equations and time are written in.
import type { Expr } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import { DenseLu } from '../algebra/dense.js';
import { denseLayout, multiply, rowNorm, SingularMatrixError } from '../algebra/matrix.js';
import { StepFailure } from '../methods/failure.js';
import { firstNonFinite } from '../methods/host-vectors.js';
import type { Moment } from '../methods/system.js';
import { TIME } from '../model/calculus.js';
import type { Problem } from '../model/problem.js';
import type { Pencil } from '../ode/dae-pencil.js';
import { makeConsistent } from '../ode/dae-start.js';
import { jacobianOf, type Program, programOf } from './equations.js';
import type { Residuals } from './residuals.js';
import { roundingBound } from './rounding.js';
import { type Units, unitsOf } from './units.js';

type Evaluate = (y: Float64Array, v: Float64Array, at: Moment) => Float64Array;

function residualsIn({ unknowns, rates, mass, isImplicit }: Residuals): readonly Expr[] {
  const slopes = unknowns.map(({ slope }) => slope);
  const left = (row: number): Expr =>
    mass ? real.sum(mass[row].map((m, at) => real.mul(m, slopes[at]))) : slopes[row];
  return isImplicit ? rates : rates.map((rate, row) => real.sub(left(row), rate));
}

export class Balance {
  private readonly size: number;
  private readonly of: Record<'residual' | 'byValue' | 'bySlope' | 'byTime' | 'rounding', Evaluate>;

  constructor(
    private readonly whole: Residuals,
    private readonly problem: Problem,
  ) {
    const [rows, { unknowns }] = [residualsIn(whole), whole];
    const lazily = (exprs: () => readonly Expr[], columns = 1): Evaluate => {
      let program: Program | undefined;
      return (y, v, at) => {
        const out = new Float64Array(rows.length * columns);
        program ??= programOf(exprs(), whole);
        program(out, y, at, v);
        return out;
      };
    };
    const by = (leaves: readonly Expr[]): Evaluate => lazily(() => jacobianOf(rows, leaves), leaves.length);
    this.size = unknowns.length;
    this.of = {
      residual: lazily(() => rows),
      byValue: by(unknowns.map(({ value }) => value)),
      bySlope: by(unknowns.map(({ slope }) => slope)),
      byTime: by([TIME]),
      rounding: lazily(() => rows.map(roundingBound())),
    };
  }

  /** How far the rounding of the equations moves each unknown in a step of length h, over ε. */
  roundingIn(state: Float64Array, at: Moment, h: number): Float64Array {
    const { size, of } = this;
    const [y, v] = this.partsOf(state);
    const [byValue, bySlope, rounding] = [of.byValue, of.bySlope, of.rounding].map((each) => each(y, v, at));
    const matrix = byValue.map((value, entry) => value + bySlope[entry] / h);
    const { rows } = unitsOf(matrix, y, rounding);
    const [lu, moves] = [new DenseLu(size), new Float64Array(size)];
    try {
      lu.factorise(matrix.map((value, entry) => value / rows[Math.floor(entry / size)]));
    } catch (error) {
      if (error instanceof SingularMatrixError) return moves;
      throw error;
    }
    for (let row = 0; row < size; row++) {
      const column = new Float64Array(size);
      column[row] = rounding[row] / rows[row];
      lu.solve(column);
      for (let i = 0; i < size; i++) moves[i] += Math.abs(column[i]);
    }
    return moves.map((move) => (Number.isFinite(move) ? move : 0));
  }

  /** Makes a state consistent, in place, or throws a SolverError. Returns the unit of each unknown. */
  mend(state: Float64Array, at: Moment): Float64Array {
    const { size, of } = this;
    const [y, v] = this.partsOf(state);
    const span = 2 ** Math.round(Math.log2(this.problem.time.to - this.problem.time.from));
    const [byValue, bySlope, residual] = [of.byValue, of.bySlope, of.residual].map((each) => each(y, v, at));
    const sizes = byValue.map((value, entry) => Math.abs(value) + Math.abs(bySlope[entry]) / span);
    const { rows, columns } = unitsOf(sizes, y, residual);
    const units = Float64Array.of(...columns, ...columns.map((unit) => unit / span));
    const scaled = Float64Array.of(...y, ...v).map((value, i) => value / units[i]);
    makeConsistent({ pencilAt: () => this.pencilIn({ rows, columns }, span, at) }, scaled, at);
    state.set(scaled.map((value, i) => value * units[i]).subarray(0, this.whole.isImplicit ? 2 * size : size));
    return columns;
  }

  private partsOf(state: Float64Array): [Float64Array, Float64Array] {
    const { size } = this;
    return [state.subarray(0, size), this.whole.isImplicit ? state.subarray(size) : new Float64Array(size)];
  }

  private pencilIn({ rows, columns }: Units, span: number, at: Moment): Pencil {
    const { size, of, whole } = this;
    const [layout, lu] = [denseLayout(size), new DenseLu(size)];
    const evaluate = (which: Evaluate, y: Float64Array, v: Float64Array): Float64Array =>
      which(
        y.map((value, i) => value * columns[i]),
        v.map((value, i) => (value * columns[i]) / span),
        at,
      );
    const scaled = (matrix: Float64Array, time: number): Float64Array =>
      matrix.map((value, entry) => (value * columns[entry % size]) / rows[Math.floor(entry / size)] / time);
    let [byValue, bySlope]: Float64Array[] = [];
    return {
      size,
      isLinear: !whole.isImplicit,
      residual(out, y, v): void {
        out.set(evaluate(of.residual, y, v).map((value, i) => value / rows[i]));
        const bad = firstNonFinite(out);
        if (bad >= 0) throw new StepFailure('not-finite', `${whole.labels[bad]} gives ${out[bad]}`);
      },
      update(y, v): void {
        [byValue, bySlope] = [scaled(evaluate(of.byValue, y, v), 1), scaled(evaluate(of.bySlope, y, v), span)];
      },
      mass: (out, w) => multiply(layout, bySlope, out, w),
      drift(out, y, v): void {
        multiply(layout, byValue, out, v);
        for (const [i, slope] of evaluate(of.byTime, y, v).entries()) out[i] += (slope * span) / rows[i];
      },
      norm: () => rowNorm(layout, byValue),
      factorise(shift) {
        lu.factorise(byValue, 1, shift, 0, bySlope);
        return (re) => lu.solve(re);
      },
    };
  }
}
