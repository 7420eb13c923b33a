// One linear field, M·u′ = F(t, u), in the forms that let the one-stage scheme take a step in the fewest passes.
import type { Vector } from './system.js';

export type { Vector };

/** A step of length `h` whose coefficients and sources are taken at time `t`. */
export interface Stage {
  readonly t: number;
  readonly h: number;
}

/** γ is the weight in M − γhJ. The solution arrives at the boundary values of time `end`. */
export interface ImplicitStage extends Stage {
  readonly gamma: number;
  readonly end: number;
}

/** The whole Jacobian J at once, with M − γhJ replaced by a product of one factor an axis. */
export interface Factorised {
  readonly kind: 'factorised';
  /** k ← h·F(t, u). */
  rhs(k: Vector, u: Vector, stage: Stage): void;
  /** u ← u + (M − γhJ)⁻¹·k. It overwrites k. */
  solveAndAdd(u: Vector, k: Vector, stage: ImplicitStage): void;
}

/** For each axis, u ← u + (M − γhJ)⁻¹·h·F with that axis's share of F and J alone. */
export interface PerAxis {
  readonly kind: 'per-axis';
  readonly axes: readonly ((u: Vector, stage: Omit<ImplicitStage, 'end'>) => void)[];
  readonly commute: boolean;
  /** Runs `passes`, which are along axes after the first, on the whole grid or on one part after another. */
  inParts(passes: () => void): void;
}

/** u ← u + (M − γhJ)⁻¹·h·F, as the mean of one solve an axis. */
export interface Averaged {
  readonly kind: 'averaged';
  step(u: Vector, stage: ImplicitStage): void;
}

export interface SplitSystem {
  readonly form: Factorised | PerAxis | Averaged;
  /** Advances by `h` the pointwise terms that `form` leaves out. */
  readonly pointwise?: (u: Vector, stage: Stage) => void;
  /** Calls `advance`, which takes the form's step of u, and on request measures or removes what its factors leave. */
  readonly check?: (u: Vector, stage: ImplicitStage, advance: () => void) => void;
  createVector(): Vector;
  /** Brings the boundary values of u to time t, after a step. */
  constrain(u: Vector, t: number): void;
}
