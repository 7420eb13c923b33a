// The stage equations of a collocation method, and one correction of the simplified Newton iteration:
//
//   G = start·F₀ + A·F − M·W/h,    (T/h ⊗ M − I ⊗ J)·x = V⁻¹·A⁻¹·G,    ΔW = V·x.
//
// G is formed in the stages' own basis, so that rounding in V slows the iteration at worst and never moves its limit.

import { lagrangeBasis } from '../algebra/barycentric.js';
import { type Bundle, type Combination, Workspace } from '../algebra/workspace.js';
import type { Memory } from '../memory.js';
import type { Factor, HostSystem, JacobianPoint } from './host-system.js';
import type { Samples } from './system.js';
import type { Tableau } from './tableau.js';

export class Stages {
  readonly workspace: Workspace;
  /** The stages' differences from u. */
  readonly W: Bundle;
  /** The last correction. Between iterations it is free for other use. */
  readonly change: Bundle;
  /** F at the start of the step. */
  readonly startRate: Float64Array;
  /** M·W, as of the last `applyMass`. */
  readonly MW: Bundle;
  /** What `applyChange` multiplies each component by, to measure it. */
  readonly scales: Float64Array;
  readonly factors: Factor[] = [];
  /** The step for which the factors were made; NaN if there are none. */
  factorisedFor = Number.NaN;
  private factorisedAt?: JacobianPoint;
  private readonly F: Bundle;
  private readonly u: Float64Array;
  private readonly firstSlot: number;
  private readonly basis: (share: number) => Float64Array;
  /** The weights that depend on h: those of G, and those that carry each solve to the ones before it. */
  private readonly weights: { readonly residual: number[][]; readonly coupling: number[][] };
  private readonly passes: Record<'points' | 'residual' | 'toShifted' | 'fromShifted', Combination>;
  private readonly addChange: () => number;
  private readonly couplings: (Combination | undefined)[];

  /** `spares` is how often the caller will ask for a bundle. */
  constructor(
    readonly system: HostSystem,
    readonly tableau: Tableau,
    spares: number,
  ) {
    const { A, V, left, shifts, coupling = [], nodes, start } = tableau;
    const { size, mass } = system.equations;
    const workspace = new Workspace(size, 3 + A.length * (spares + (mass ? 4 : 3)));
    this.workspace = workspace;
    [this.W, this.F, this.change] = [this.createBundle(), this.createBundle(), this.createBundle()];
    this.MW = mass ? this.createBundle() : this.W;
    [this.u, this.startRate, this.scales] = workspace.bundle(3).parts;
    this.firstSlot = system.reserveSlots(shifts.length);
    this.basis = lagrangeBasis(nodes);

    // x takes the place of F. The stages' points, then G, then M·x take that of the change.
    const [x, G] = [this.F.parts, this.change.parts];
    const identity = A.map((row, i) => row.map((_, j) => Number(i === j)));
    const residual = A.map((row, i) => [...row, ...identity[i], start?.[i] ?? 0]);
    const pointWeights = identity.map((row) => [...row, 1]);
    this.weights = { residual, coupling: [] };
    this.passes = {
      points: workspace.combination(G, pointWeights, [...this.W.parts, this.u]),
      residual: workspace.combination(G, residual, [...x, ...this.MW.parts, this.startRate]),
      toShifted: workspace.combination(x, left, G),
      fromShifted: workspace.combination(G, V, x),
    };
    this.addChange = workspace.correction(this.W, this.change, this.scales);
    this.couplings = shifts.map(({ at, im }) => {
      const end = at + (im ? 2 : 1);
      const rows = coupling.slice(at, end).map((row) => row.slice(end));
      this.weights.coupling.push(...rows);
      return rows[0]?.length
        ? workspace.combination(x.slice(at, end), rows, (mass ? G : x).slice(end), true)
        : undefined;
    });
  }

  /** One vector for each stage. */
  createBundle(): Bundle {
    return this.workspace.bundle(this.tableau.A.length);
  }

  factorise(h: number): void {
    if (h === this.factorisedFor) return;
    const { shifts, coupling = [], A } = this.tableau;
    this.factorisedFor = Number.NaN;
    for (const [k, { re, im }] of shifts.entries()) {
      this.factors[k] = this.system.equations.linearisation.factorise(this.firstSlot + k, re / h, im / h);
    }
    for (const [i, row] of this.weights.residual.entries()) row[A.length + i] = -1 / h;
    for (const [i, row] of this.weights.coupling.entries()) {
      for (let j = 0; j < row.length; j++) row[j] = -coupling[i][A.length - row.length + j] / h;
    }
    this.factorisedFor = h;
    this.factorisedAt = this.system.jacobianPoint();
  }

  /** The matrices are made again from where they were taken. Another method on the system may have moved J since. */
  remember(memory: Memory): void {
    const { linearisation } = this.system.equations;
    const latest = this.system.jacobianPoint();
    const h = memory.value('factorised for', this.factorisedFor);
    const factorised = memory.value('factorised at', Number.isNaN(h) ? undefined : this.factorisedAt);
    const moved = memory.value('jacobian moved to', latest === factorised ? undefined : latest);
    if (!memory.isLoading) return;
    if (factorised) {
      linearisation.update(factorised.u, factorised.at);
      this.factorise(h);
    }
    if (moved) linearisation.update(moved.u, moved.at);
  }

  applyMass(): void {
    const { mass } = this.system.equations;
    if (mass) for (const [j, out] of this.MW.parts.entries()) mass(out, this.W.parts[j]);
  }

  /** Leaves in `change` what Newton's method would add to W, for the step that was factorised. */
  correct(u: Float64Array, from: number, h: number): void {
    const { F, change, passes } = this;
    const { equations } = this.system;
    const { nodes, shifts, coupling } = this.tableau;
    const during = from + h / 2;
    this.u.set(u);
    passes.points();
    for (let j = 0; j < F.parts.length; j++) {
      equations.rate(F.parts[j], change.parts[j], { t: from + nodes[j + 1] * h, during });
    }
    this.applyMass();
    passes.residual();
    passes.toShifted();
    for (let k = shifts.length - 1; k >= 0; k--) {
      const { at, im } = shifts[k];
      this.couplings[k]?.();
      this.factors[k](F.parts[at], im ? F.parts[at + 1] : undefined);
      if (!equations.mass || !coupling) continue;
      for (let j = at; j < at + (im ? 2 : 1); j++) equations.mass(change.parts[j], F.parts[j]);
    }
    passes.fromShifted();
  }

  /** Adds the correction to W, and returns its scaled root mean square. */
  applyChange(): number {
    return Math.sqrt(this.addChange() / (this.W.parts.length * this.scales.length));
  }

  /** The weights of the stages in the change of u over the step. */
  endWeights(): number[] {
    return [...this.basis(1).subarray(1)];
  }

  /** Guesses W from the polynomial of another step, in shares of which this one starts at `from` and lasts `length`. */
  guesser(other: Bundle): (from: number, length: number) => void {
    const { nodes, A } = this.tableau;
    const rows = A.map((row) => row.map(() => 1));
    const combine = this.workspace.combination(this.W.parts, rows, other.parts);
    const before = new Float64Array(nodes.length);
    return (from, length) => {
      before.set(this.basis(from));
      for (const [i, row] of rows.entries()) {
        const after = this.basis(from + nodes[i + 1] * length);
        for (let j = 0; j < row.length; j++) row[j] = after[j + 1] - before[j + 1];
      }
      combine();
    };
  }

  /** `nodes` are the tableau's, as shares of the driver's step. */
  static samples(nodes: readonly number[], u: Float64Array, W: Bundle): Samples {
    return { nodes, values: [u.slice(), ...W.parts.map((part) => part.map((value, i) => u[i] + value))] };
  }
}
