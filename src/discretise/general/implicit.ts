// Solves (I − cJ)·x = k, with the matrix replaced by (D − cJx)·D⁻¹·(D − cJy)·D⁻¹·(D − cJz), where D = I − cJ₀.
//
// With the pointwise part in every factor, a stiff reaction or damping shrinks the error of the product instead of
// multiplying it. Velocities are eliminated before the matrix is factorised, which is what keeps waves stable.
import * as block from '../../../kernels/expr/block.js';
import { type Expr, nodesOf, Uses } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { AXES } from '../../../kernels/space.js';
import type { Moment, Solver, Vector } from '../../methods/system.js';
import type { Axis } from '../../model/grid.js';
import type { KernelBuilder, Launch } from '../kernel-builder.js';
import { BoundaryCorrection } from './boundary-correction.js';
import type { Component } from './components.js';
import type { Evaluation } from './evaluation.js';
import {
  applyBands,
  type Bands,
  C,
  eliminated,
  isEmpty,
  type Jacobian,
  jacobianOf,
  type Matrix,
  OFFSETS,
  pointwiseFactor,
  times,
} from './jacobian.js';
import { type Factor, folded, lineSystem, rowOf, similarMass } from './line-system.js';
import type { SemiDiscrete } from './semi-discrete.js';

/** The work of a block grows as its size cubed. Past this, the pointwise part is given a factor of its own. */
const LARGEST_SHARED_BLOCK = 3;
const COSTLY = new Set(['pow', 'exp', 'expm1', 'log', 'sin', 'cos', 'atan', 'erfc']);

const flat = (column: block.Block): Expr[] => column.map(([{ re }]) => re);

export class ImplicitKernels {
  private readonly fields: readonly Component[];
  private readonly jacobian: Jacobian;
  /** The entries that are computed once a step, and their planes in the buffer `jacobian`. */
  private readonly stored: Expr[] = [];
  private readonly k: readonly Expr[];
  private readonly isShared: boolean;

  constructor(
    private readonly system: SemiDiscrete,
    private readonly builder: KernelBuilder,
  ) {
    const { all, fields } = system.components;
    this.fields = fields;
    this.k = all.map(({ plane }) => real.load('k', plane));
    this.jacobian = jacobianOf(system, ({ free }) => free);
    const largestGroup = Math.max(
      ...block.fillOf(eliminated(this.jacobian.pointwise, system.components)).map((row) => row.filter(Boolean).length),
    );
    this.isShared =
      this.jacobian.axes.length === 1 || all.length > fields.length || largestGroup <= LARGEST_SHARED_BLOCK;
  }

  async compile(evaluation: Evaluation): Promise<Solver> {
    const { builder, jacobian, isShared, stored } = this;
    const k = block.column(this.k.slice(0, this.fields.length));
    const D = pointwiseFactor(this.masked(this.prepared(jacobian.pointwise)), this.system.components);
    const factors = jacobian.axes.map((bands) => this.factor(bands, isShared ? D : block.identity(D.length)));
    builder.hold('jacobian', { planes: stored.length });
    builder.hold('spare');
    const store = stored.length > 0 ? await builder.map('Jacobian', 'jacobian', stored) : undefined;

    const axes = factors.map(({ axis }) => axis);
    const correction = new BoundaryCorrection(this.system, builder, axes, isShared);
    const layers = new Map<Axis, Awaited<ReturnType<BoundaryCorrection['layer']>>>();
    for (const axis of correction.layered) layers.set(axis, await correction.layer(axis, evaluation));
    const moveLayer = (axis: Axis, isReturned: number): Launch[] => {
      const move = layers.get(axis)?.move;
      const launch: Launch = (vectors, scalars) => {
        if (scalars?.early || scalars?.late) move?.(vectors, { ...scalars, isReturned });
      };
      return move ? [launch] : [];
    };

    const launches = [...(await this.eliminateVelocities()), ...axes.flatMap((axis) => moveLayer(axis, 0))];
    if (!isShared || factors.length === 0) {
      const solved = flat(block.mul(block.invert(D), k));
      launches.push(await builder.map('pointwise solve', 'k', this.withVelocities(solved, factors.length === 0)));
    }
    const boundaryRows = await correction.values();
    for (const [at, factor] of factors.entries()) {
      launches.push(...boundaryRows[at]);
      // A layer must not be multiplied by D, so the sweep cannot do that on its way in.
      const isFused = !layers.has(factor.axis);
      if (at > 0 && !isFused)
        launches.push(
          await builder.map('pointwise factor', 'k', this.withVelocities(flat(block.mul(factor.pointwise, k)), false)),
        );
      const line = lineSystem(factor, k, at > 0 && isFused, (x) => this.withVelocities(x, at === factors.length - 1));
      launches.push(...moveLayer(factor.axis, 1), await builder.sweep(factor.axis, 'k', line));
    }
    let point: { u: Vector; at: Moment };
    return {
      linearise(u, at, ends): void {
        point = { u, at };
        store?.({ u }, { ...at });
        for (const { measure } of layers.values()) if (ends) measure(u, ends);
      },
      solve(k, c, [early, late] = [0, 0]): void {
        const [vectors, scalars] = [
          { k, u: point.u },
          { t: point.at.t, during: point.at.during, c, early, late },
        ];
        for (const launch of launches) launch(vectors, scalars);
      },
    };
  }

  /** An entry is stored if a sweep could not read what it needs, or would spend long on it at every stage. */
  private prepared(matrix: Matrix, axis?: Axis): Matrix {
    const isAwkward = (expr: Expr): boolean =>
      'offset' in expr
        ? AXES.some((slot) => slot !== axis?.slot && expr.offset[slot] !== 0)
        : COSTLY.has(expr.op) && expr.uses !== 0 && (expr.axes !== 0 || (expr.uses & Uses.load) !== 0);
    return matrix.map((row) =>
      row.map((given) => {
        const entry = this.system.finished(given);
        if (!nodesOf([entry]).some(isAwkward)) return entry;
        if (!this.stored.includes(entry)) this.stored.push(entry);
        return real.load('jacobian', this.stored.indexOf(entry));
      }),
    );
  }

  /** Fixed nodes have the rows of the identity. */
  private masked(matrix: Matrix): Matrix {
    return matrix.map((row, i) =>
      row.map((entry) => real.select(this.system.unlessFixed(this.fields[i], 1, 0), entry, 0)),
    );
  }

  private factor(bands: Bands, pointwise: block.Block): Factor {
    const { axis } = bands;
    const { compact } = this.system;
    const { near, far } = folded(bands);
    const [nearBlocks, farBlocks] = [near, far].map((row) =>
      rowOf<block.Block>((key) => eliminated(this.masked(this.prepared(row[key], axis)), this.system.components)),
    );
    const masses =
      compact &&
      this.fields.map((own) => {
        const [[coefficient]] = this.prepared([[this.system.evaluate(compact.multiplier(own, axis), own.free)]]);
        return similarMass(compact.jacobianMass(own, axis), coefficient, axis);
      });
    return { axis, pointwise, stencils: { near: nearBlocks, far: farBlocks }, masses };
  }

  /** From the right-hand sides r of a field and s of its velocity, makes r + c·s − c·(∂F/∂v)·r, and keeps r in place of s. */
  private async eliminateVelocities(): Promise<Launch[]> {
    const { system, jacobian, builder, fields } = this;
    const { all } = system.components;
    if (all.length === fields.length) return [];
    const ofVelocities = (matrix: Matrix): Matrix => matrix.map((row) => row.slice(fields.length));
    const readsNeighbours = jacobian.axes.some(({ at }) =>
      OFFSETS.some((offset) => !isEmpty(ofVelocities(at(offset)))),
    );
    const given = all.map(({ plane }) => real.load(readsNeighbours ? 'spare' : 'k', plane));
    const r = all.map((own) =>
      own.isVelocity ? given[fields.findIndex((each) => system.components.velocityOf(each) === own)] : real.ZERO,
    );
    const products = [times(jacobian.pointwise, r), ...jacobian.axes.map((bands) => applyBands(bands, r))];
    const values = all.map((own, i) => {
      if (own.isVelocity) return r[i];
      const product = system.finished(system.unlessFixed(own, real.sum(products.map((each) => each[i])), 0));
      const velocity = system.components.velocityOf(own);
      return real.add(given[i], velocity ? real.mul(C, real.sub(given[velocity.plane], product)) : real.neg(product));
    });
    const copy = readsNeighbours ? [await builder.map('copy', 'spare', this.k)] : [];
    return [...copy, await builder.map('eliminate velocities', 'k', values)];
  }

  private withVelocities(x: readonly Expr[], isFinal: boolean): Expr[] {
    const { fields, k, system } = this;
    const velocities = fields.flatMap((own, i) => {
      const velocity = system.components.velocityOf(own);
      if (!velocity) return [];
      return [isFinal ? real.mul(real.div(1, C), real.sub(x[i], k[velocity.plane])) : k[velocity.plane]];
    });
    return [...x, ...velocities];
  }
}
