// The embedded Chebyshev collocation method ECCM46: collocation at c_k = (1 + cos(kπ/8))/2 for k = 8, 6, 4, 2, 0, 3, 5.
// The first five alone give a method of order 6, whose stages are not solved for: one Newton step from those of the
// whole estimates the error, with the factors of the two nearest eigenvalues λ in place of those of its own μ,
//
//   G₄ = h·start₄·F₀ + A₄·hF − M·W,    (λ_k/h·M − J)·x_k = (μ_k/h)·(V₄⁻¹·G₄)_k,    e = (V₄·x)₄,
//
// where hF = A⁻¹·(M·W − h·start·F₀). The order is 8, and 6 on very stiff problems. The paper's Newton test has no
// weights, and its estimate takes the last iterate but one; both are mended here.
//
// It is A-stable, but leaves the stiffest modes undamped, and under error control two things make up for that. The
// first step after a start is also held to the size of any fast transient. And the errors that gather in those modes
// are filtered out every few steps and after a rejection: they would stall Robertson's reactions, whose stiff
// component falls far below them.
//
// X. Piao, S. Bu, D. Kim and P. Kim, "An embedded formula of the Chebyshev collocation method for stiff problems",
// Journal of Computational Physics (2017).

import { dot } from '../algebra/schur.js';
import type { Bundle, Combination } from '../algebra/workspace.js';
import type { Memory } from '../memory.js';
import type { HostSystem } from './host-system.js';
import { deposit, valuesOf } from './host-vectors.js';
import { Newton } from './newton.js';
import { Stages } from './stages.js';
import { type Method, momentsOf, type Samples, type State } from './system.js';
import { diagonalTableau, inverse, product, type Tableau } from './tableau.js';
import { keepStiffPart, transientGuard, widenBy } from './transient-guard.js';

const NODES = [6, 4, 2, 0, 3, 5].map((k) => (1 + Math.cos((k * Math.PI) / 8)) / 2);
/** The stage at which the step ends. */
const LAST = 3;
const STEPS_PER_DAMPING = 8;

interface Coefficients {
  readonly whole: Tableau;
  readonly embedded: Tableau;
  /** The right-hand sides of the estimate are (ofStages·M·W/h + ofStart·F₀). */
  readonly ofStages: number[][];
  readonly ofStart: number[];
  /** How much of a very stiff mode is in each stage. */
  readonly stiffShares: number[];
}

let known: Coefficients | undefined;

function coefficients(): Coefficients {
  const [whole, embedded] = [diagonalTableau(NODES), diagonalTableau(NODES.slice(0, LAST + 1))];
  const integrated = product(embedded.A, inverse(whole.A).slice(0, LAST + 1));
  const residual = integrated.map((row, i) => row.map((weight, j) => weight - Number(i === j)));
  const start = integrated.map((row, i) => (embedded.start?.[i] ?? 0) - dot(row, whole.start ?? []));
  const { left } = embedded;
  const stiffShares = inverse(whole.A).map((row) => -dot(row, whole.start ?? []));
  return {
    whole,
    embedded,
    stiffShares,
    ofStages: product(left, residual),
    ofStart: left.map((row) => dot(row, start)),
  };
}

class Eccm46 implements Method {
  readonly order = 8;
  readonly estimatePower = 6;
  /** The last step that stands, whose polynomial gives the next guess. Its length is 0 after a start. */
  private readonly last: {
    end: number;
    h: number;
    count: number;
    isRetried: boolean;
    readonly u: Float64Array;
    readonly W: Bundle;
  };
  private readonly trial: { from: number; h: number; readonly u: Float64Array; isSolved: boolean };
  private readonly stages: Stages;
  private readonly newton: Newton;
  private readonly transient: (h: number) => Float64Array;
  private readonly guess: (from: number, length: number) => void;
  private readonly sideWeights: number[][];
  private readonly estimateSides: Combination;
  private readonly gatherEstimate: Combination;

  constructor(
    private readonly system: HostSystem,
    private readonly coefficients: Coefficients,
  ) {
    const stages = new Stages(system, coefficients.whole, 1);
    this.stages = stages;
    this.newton = new Newton(stages, 10);
    this.transient = transientGuard(stages);
    this.sideWeights = coefficients.ofStages.map((row, j) => [...row, coefficients.ofStart[j]]);
    const sides = stages.change.parts.slice(0, LAST + 1);
    this.estimateSides = stages.workspace.combination(sides, this.sideWeights, [...stages.MW.parts, stages.startRate]);
    const spare = stages.change.parts[LAST + 1];
    this.gatherEstimate = stages.workspace.combination([spare], [coefficients.embedded.V[LAST]], sides);
    this.last = { end: 0, h: 0, count: 0, isRetried: false, u: system.createVector(), W: stages.createBundle() };
    this.guess = stages.guesser(this.last.W);
    this.trial = { from: 0, h: 0, u: system.createVector(), isSolved: true };
  }

  restart(): void {
    this.last.h = 0;
    this.newton.restart();
  }

  remember(memory: Memory): void {
    const { u: _, W, ...numbers } = this.last;
    Object.assign(this.last, memory.value('last', numbers));
    memory.vector('stages', W.all);
    this.newton.remember(memory);
  }

  keepsFactors(): boolean {
    return this.newton.keepsFactors;
  }

  step([u]: State, from: number, h: number): void {
    this.solveStages(valuesOf(u), valuesOf(u), from, h);
    this.accept();
  }

  attempt([u]: State, [result]: State, [check]: State, from: number, h: number): void {
    const isDampingDue = this.last.isRetried || this.last.count % STEPS_PER_DAMPING === 0;
    // Until it is accepted.
    this.last.isRetried = true;
    this.solveStages(valuesOf(result), valuesOf(u), from, h);
    this.estimate(valuesOf(check), valuesOf(result), h);
    if (this.last.h === 0) widenBy(this.transient(h), valuesOf(result), valuesOf(check));
    else if (isDampingDue) this.damp(valuesOf(result), valuesOf(check), h);
    for (const each of [result, check]) this.system.constrain([each], momentsOf(from, h)(1), 'end');
  }

  accept(): void {
    const { last, trial } = this;
    last.end = trial.from + trial.h;
    last.h = trial.h;
    last.count++;
    last.isRetried = false;
    last.u.set(trial.u);
    last.W.all.set(this.stages.W.all);
  }

  polynomials(): Samples[] {
    return [Stages.samples(this.stages.tableau.nodes, this.last.u, this.last.W)];
  }

  private solveStages(out: Float64Array, u: Float64Array, from: number, h: number): void {
    const { system, stages, last, trial } = this;
    const at = momentsOf(from, h);
    if (Math.abs(from - last.end) > 1e-6 * Math.abs(last.h)) last.h = 0;
    if (last.h === 0) this.newton.restart();
    system.constrain([u], at(0), 'start');
    system.equations.rate(stages.startRate, u, at(0));
    // Extrapolation multiplies noise by up to 1e9, so it is not tried again where it has failed.
    const isGuessed = system.accuracies && last.h !== 0 && trial.isSolved && Math.abs(h) <= 10 * Math.abs(last.h);
    if (isGuessed) this.guess(1, h / last.h);
    else stages.W.all.fill(0);
    trial.from = from;
    trial.h = h;
    trial.u.set(u);
    trial.isSolved = false;
    this.newton.solve(u, from, h, isGuessed ? () => this.towardsMiddle(u, h) : undefined);
    trial.isSolved = true;
    out.set(u);
    deposit({ out, keep: 1 }, stages.W.parts[LAST]);
    system.constrain([out], at(1), 'end');
  }

  /** J at the middle of a step is nearest to all of its stages. Only a straight line is safe to find that by. */
  private towardsMiddle(u: Float64Array, h: number): Float64Array {
    const [point] = this.stages.change.parts;
    point.set(u);
    deposit({ out: point, weight: Math.min(1, h / this.last.h / 2), keep: 1 }, this.last.W.parts[LAST]);
    return point;
  }

  /** Takes the stiffest modes out of the step, as if they had not been in its start. */
  private damp(result: Float64Array, check: Float64Array, h: number): void {
    const { stages } = this;
    const change = this.transient(h);
    keepStiffPart(stages, change, h);
    for (const out of [result, check, this.trial.u]) deposit({ out, keep: 1 }, change);
    for (const [j, out] of stages.W.parts.entries()) {
      deposit({ out, weight: this.coefficients.stiffShares[j] - 1, keep: 1 }, change);
    }
  }

  private estimate(check: Float64Array, result: Float64Array, h: number): void {
    const { stages } = this;
    const { ofStages } = this.coefficients;
    const { factors } = stages;
    const [a, b, c, d, estimate] = stages.change.parts;
    for (const [i, row] of ofStages.entries()) for (let j = 0; j < row.length; j++) this.sideWeights[i][j] = row[j] / h;
    stages.applyMass();
    this.estimateSides();
    factors[0](a, b);
    factors[1](c, d);
    this.gatherEstimate();
    check.set(result);
    deposit({ out: check, keep: 1 }, estimate);
  }
}

/** A mass matrix must not be singular: nothing would damp a drift from the constraints. */
export function eccm46(system: HostSystem): Method {
  known ??= coefficients();
  return new Eccm46(system, known);
}
