// Solves the stage equations: to a share of the tolerance under error control, and to rounding in equal steps.

import { Gmres } from '../algebra/krylov.js';
import { formatNumber } from '../errors.js';
import { type Memory, rememberContents } from '../memory.js';
import { StepFailure, stepFailureOf } from './failure.js';
import type { Accuracies } from './host-system.js';
import { deposit, largestOf } from './host-vectors.js';
import type { Stages } from './stages.js';

/** Rates of convergence below which the Jacobian is kept: if the matrices are factorised anyway, and if they need not be. */
const FAST = 1e-3;
const FAIR = 0.01;
/** A correction that no longer shrinks is rounding, if it is this small beside the solution. */
const ROUNDING = 1e-11;
/** The same, once nothing else is left to try: the terms of F may cancel. */
const NOISE = 1e-8;

export class Newton {
  /** The time from which the step started that J was taken for, and the last rate of convergence. */
  private readonly memory = { linearisedAt: Number.NaN, rate: 1 };

  constructor(
    private readonly stages: Stages,
    private readonly mostIterations: number,
  ) {}

  get keepsFactors(): boolean {
    return this.memory.rate < FAIR;
  }

  restart(): void {
    this.memory.rate = 1;
    this.memory.linearisedAt = Number.NaN;
  }

  remember(memory: Memory): void {
    rememberContents(memory, 'newton', this.memory);
    this.stages.remember(memory);
  }

  /** From the guess in W. J is taken at `middle`, if that is given. Throws a StepFailure if it does not converge. */
  solve(u: Float64Array, from: number, h: number, middle?: () => Float64Array): void {
    const { stages, memory } = this;
    const { accuracies } = stages.system;
    const keepsJacobian = memory.rate < (h === stages.factorisedFor ? FAIR : FAST);
    memory.rate = 1;
    if (!keepsJacobian && memory.linearisedAt !== from) this.linearise(u, from, h, middle?.());
    stages.factorise(h);
    if (accuracies) this.toTolerance(u, from, h, accuracies);
    else {
      const rounding = stages.system.equations.rounding?.(u, { t: from + h / 2, during: from + h / 2 }, h);
      if (!this.toRounding(u, from, h, rounding)) this.fullNewton(u, from, h, rounding);
    }
  }

  private linearise(u: Float64Array, from: number, h: number, middle?: Float64Array): void {
    this.stages.factorisedFor = Number.NaN;
    this.memory.linearisedAt = Number.NaN;
    // Not every method has a stage at the start, where F may be singular.
    const t = this.stages.tableau.start && !middle ? from : from + h / 2;
    this.stages.system.equations.linearisation.update(middle ?? u, { t, during: from + h / 2 });
    // One that was taken at a guess is not trusted as far as one at the start, nor kept after a failure.
    if (!middle) this.memory.linearisedAt = from;
  }

  private toTolerance(u: Float64Array, from: number, h: number, { rtol, atol }: Accuracies): void {
    const { stages, memory, mostIterations } = this;
    const rounding = (10 * Number.EPSILON) / rtol;
    const goal = Math.max(rounding, Math.min(0.03, Math.cbrt(rtol)));
    scaleByTolerance(stages.scales, u, rtol, atol);
    // An old Jacobian that is too stiff makes small corrections to a bad guess. Only a second one shows that.
    const mayStopAtOnce = memory.linearisedAt === from;
    for (let round = 1, last = 0; round <= mostIterations; round++) {
      stages.correct(u, from, h);
      const size = stages.applyChange();
      const rate = round > 1 ? size / last : 1 / 2;
      const isSettled = rate < 1 && (size * rate) / (1 - rate) <= goal;
      if (size === 0 || ((round > 1 || mayStopAtOnce) && (isSettled || size <= rounding))) {
        memory.rate = round > 1 && size > rounding ? rate : 0;
        return;
      }
      if (!(rate < 1) || (round > 2 && (size * rate ** (mostIterations - round + 1)) / (1 - rate) > goal)) break;
      last = size;
    }
    throw notConverged(h);
  }

  /** False if the iteration with one Jacobian is too slow. */
  private toRounding(u: Float64Array, from: number, h: number, rounding?: Float64Array): boolean {
    const { stages } = this;
    const { scales } = stages;
    let slowest = 0;
    for (let round = 1, last = Number.POSITIVE_INFINITY; ; round++) {
      try {
        stages.correct(u, from, h);
      } catch (error) {
        stepFailureOf(error);
        return false;
      }
      if (round === 1) {
        const sizeOf = sizesOf(u, stages.change, rounding);
        for (let i = 0; i < u.length; i++)
          scales[i] = 1 / (1e-8 * sizeOf(i) + 1e-300 + Math.abs(u[i]) + largestAt(stages.change.parts, i));
      }
      const size = stages.applyChange();
      const rate = size / last;
      if (size > ROUNDING) slowest = Math.max(slowest, rate);
      if (size <= Number.EPSILON || !(rate < 1 / 2)) {
        const isConverged = largestShare(stages.change, sizesOf(u, stages.W, rounding)) <= ROUNDING;
        if (isConverged) this.memory.rate = slowest;
        return isConverged;
      }
      last = size;
    }
  }

  /** With each stage's own Jacobian, by differences, and the shifted solves as preconditioner. It starts from W = 0. */
  private fullNewton(u: Float64Array, from: number, h: number, rounding?: Float64Array): void {
    const { stages } = this;
    const { W, change } = stages;
    if (this.memory.linearisedAt !== from) this.linearise(u, from, h);
    stages.factorise(h);
    W.all.fill(0);
    for (let round = 0, last = Number.POSITIVE_INFINITY; round < 40; round++) {
      stages.correct(u, from, h);
      const [base, residual] = [W.all.slice(), change.all.slice()];
      const [sizeOf, firstSizeOf] = [sizesOf(u, W, rounding), sizesOf(u, change, rounding)];
      // A component that has no size yet rests for this round.
      const units = base.map((_, i) => sizeOf(i % u.length) || firstSizeOf(i % u.length));
      const inUnits = (value: number, i: number): number => units[i] && value / units[i];
      const apply = (out: Float64Array, v: Float64Array): void => {
        const nudge = Math.sqrt(Number.EPSILON) / (largestOf(v) || 1);
        for (let i = 0; i < v.length; i++) W.all[i] = base[i] + nudge * v[i] * units[i];
        stages.correct(u, from, h);
        for (let i = 0; i < v.length; i++) out[i] = inUnits(residual[i] - change.all[i], i) / nudge;
      };
      const step = residual.map(inUnits);
      const left = largestOf(step);
      new Gmres(step.length, false).solve({ multiply: apply, norm: 1 }, step, 1e-6, 1);
      change.all.set(step.map((value, i) => value * units[i]));
      W.all.set(base);
      deposit({ out: W.all, keep: 1 }, change.all);
      const size = Math.max(largestShare(change, sizesOf(u, W, rounding)), left);
      if (size <= ROUNDING || (size <= NOISE && size > last / 2)) return;
      if (!Number.isFinite(size)) break;
      last = size;
    }
    throw notConverged(h);
  }
}

// Long loops have small functions of their own, which the compiler optimises early and keeps so.
function scaleByTolerance(scales: Float64Array, u: Float64Array, rtol: number, atol: Float64Array): void {
  for (let i = 0; i < u.length; i++) scales[i] = 1 / (atol[i] + rtol * Math.abs(u[i]));
}

type Sizes = (component: number) => number;

/** What each component of the stages is measured against. */
function sizesOf(u: Float64Array, stages: Stages['W'], rounding?: Float64Array): Sizes {
  if (rounding) return (i) => rounding[i] + Math.abs(u[i]) + largestAt(stages.parts, i);
  const size = largestOf(u) + largestOf(stages.all);
  return () => size;
}

function largestShare({ parts }: Stages['change'], sizeOf: Sizes): number {
  let largest = 0;
  for (const part of parts)
    for (let i = 0; i < part.length; i++) largest = Math.max(largest, Math.abs(part[i]) / (sizeOf(i) + 1e-300));
  return largest;
}

const notConverged = (h: number): StepFailure =>
  new StepFailure('newton', `Newton's method did not converge in a step of ${formatNumber(h, 3)}`);

const largestAt = (vectors: readonly Float64Array[], i: number): number =>
  vectors.reduce((largest, vector) => Math.max(largest, Math.abs(vector[i])), 0);
