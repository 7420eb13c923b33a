// All that a method knows of the equation M·u′ = F(t, u) and of where it is solved.

/** A state, wherever it is held. Only the system that made it can look inside. */
export type Vector = object;

/** A step of length `h` whose coefficients and sources are taken at time `t`. */
export interface Stage {
  readonly t: number;
  readonly h: number;
}

/** The whole Jacobian J at once, with M − cJ replaced by a product of one factor an axis. */
export interface Factorised {
  readonly kind: 'factorised';
  /** k ← h·F(t, u). */
  rhs(k: Vector, u: Vector, stage: Stage): void;
  /** u ← u + (M − γhJ)⁻¹·k, arriving at the boundary values of time `end`. It overwrites k. */
  solveAndAdd(u: Vector, k: Vector, stage: Stage & { readonly gamma: number; readonly end: number }): void;
}

/**
 * u ← u + (M − γhJ)⁻¹·h·F for one axis's share of F, in a single pass. `lead` tells how far in time each axis has been
 * advanced beyond t by the middle of this pass, from which the system works out the boundary values it has then.
 */
export type AxisStep = (u: Vector, stage: Stage & { readonly gamma: number; readonly lead: readonly number[] }) => void;

export interface PerAxis {
  readonly kind: 'per-axis';
  readonly axes: readonly AxisStep[];
  readonly commute: boolean;
}

export interface System {
  readonly form: Factorised | PerAxis;
  /** Advances by `h` the pointwise terms that `form` leaves out. The two halves are each other's adjoint. */
  readonly pointwise?: Record<'opening' | 'closing', (u: Vector, stage: Stage) => void>;
  createVector(): Vector;
  /** Brings the boundary values of u to time t, after a step. */
  constrain(u: Vector, t: number): void;
}

/** What error control needs besides. */
export interface Norms {
  copy(to: Vector, from: Vector): void;
  /** The largest |a − b| / (atol + rtol·|a|). */
  distance(a: Vector, b: Vector, atol: number, rtol: number): Promise<number>;
}

export interface Method {
  readonly name: string;
  readonly order: number;
  step(u: Vector, from: number, h: number): void;
}
