// All that a method knows of the equation u′ = F(t, u), or u″ = F(t, u), and of where it is solved.

/** Values of the unknowns, wherever they are held. Only the system that made them can look inside. */
export type Vector = object;

/** Everything that one step hands to the next. */
export type State = readonly Vector[];

export type Term = readonly [weight: number, vector: Vector];

/** A time, and one inside the same step, which decides the side of a jump that is meant. */
export interface Moment {
  readonly t: number;
  readonly during: number;
}

/** out ← keep·out + weight·value. With no `keep`, what `out` held is not read. */
export interface Target {
  readonly out: Vector;
  readonly weight?: number;
  readonly keep?: number;
}

export interface Solver {
  /** Takes J at this point, for a step with these `ends`. `u` must not change while J is in use. */
  linearise(u: Vector, at: Moment, ends?: readonly [Moment, Moment]): void;
  /**
   * k ← (I − cW)⁻¹·k, where W approximates J. Boundary data change in this stage by `motion` times their rates at
   * the two ends of the step; without it, slope data that move cost a product of factors its order.
   */
  solve(k: Vector, c: number, motion?: readonly [number, number]): void;
}

/** What is asked for asynchronously may have to be compiled, and is asked for once, before the first step. */
export interface System {
  createVector(): Vector;
  /** out ← Σ weight·vector. `out` may be among the vectors. */
  combine(out: Vector, terms: readonly Term[]): void;
  /** F(t, u). */
  rate(target: Target, u: Vector, at: Moment): void;
  /** ∂F/∂t; undefined if that is always 0. */
  timeSlope(): Promise<((target: Target, u: Vector, at: Moment) => void) | undefined>;
  /** J·v + timeWeight·∂F/∂t. */
  tangent(): Promise<(target: Target, u: Vector, at: Moment, v: Vector, timeWeight: number) => void>;
  /** A W-method takes `any` matrix. Other methods lose order unless W is `consistent`: J + O(c). */
  solver(matrix: 'any' | 'consistent'): Promise<Solver>;
  /** Brings the boundary values of a state to a moment: at the start of a step if they jump, and at its end. */
  constrain(state: State, at: Moment, when: 'start' | 'end'): void;
}

/** The M of u″ + M·u = g, whose eigenvalues are real and between 0 and `bound`. */
export interface Stiffness {
  readonly bound: number;
  apply(target: Target, v: Vector): void;
}

export interface Method {
  readonly order: number;
  step(state: State, from: number, h: number): void;
  /** A step into `result` that leaves `state` as it is, and a solution of one order less in `check`. */
  attempt?(state: State, result: State, check: State, from: number, h: number): void;
  /** Forgets earlier steps. */
  restart?(): void;
}

/** The moments of one step, by the share of it that has passed. */
export function momentsOf(from: number, h: number): (share: number) => Moment {
  return (share) => ({ t: from + share * h, during: from + h / 2 });
}
