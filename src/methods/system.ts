// All that a method knows of the equation M·u′ = F(t, u), or u″ = F(t, u), and of where it is solved.

import type { Expr } from '../../kernels/expr/node.js';
import type { Remembering } from '../memory.js';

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
   * k ← (M − cW)⁻¹·k, where W approximates J. Boundary data change in this stage by `motion` times their rates at
   * the two ends of the step; without it, slope data that move cost a product of factors its order.
   */
  solve(k: Vector, c: number, motion?: readonly [number, number]): void;
  /** Says that the next solve is the last of the step. `unit` times its error is about the error left in the fields. */
  announceLast?(unit: number): void;
}

/** A W-method takes `any` matrix. Others lose order unless W is `consistent`, J + O(c), or `exact`. */
export type Accuracy = 'any' | 'consistent' | 'exact';

export type Tangent = (target: Target, u: Vector, at: Moment, v: Vector, timeWeight: number) => void;

/** What one of several independent stages may use. It must write no vector that another lane reads or writes. */
export interface Lane extends Pick<System, 'combine' | 'rate'>, Solver {
  readonly tangent: Tangent;
}

/** Runs `work` once for each lane, side by side where that is possible. */
export type Lanes = (work: (lane: Lane, index: number) => void) => void;

/** out ← a formula of the inputs' components and of named scalars. `out` may be among the inputs. */
export type Componentwise = (
  out: Vector,
  inputs: readonly Vector[],
  scalars?: Readonly<Record<string, number>>,
) => void;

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
  tangent(): Promise<Tangent>;
  solver(matrix: Accuracy): Promise<Solver>;
  /** M·v; undefined if M is the identity. */
  readonly mass?: (target: Target, v: Vector) => void;
  /** For stages that do not depend on each other. Each lane is linearised for itself. */
  lanes(count: number, matrix: Accuracy): Promise<Lanes>;
  componentwise(inputs: number, formula: (components: readonly Expr[]) => Expr): Promise<Componentwise>;
  /** Queues the search for the largest magnitude of a component; the function returned waits for it. */
  largest(): Promise<(v: Vector) => () => Promise<number>>;
  /** Brings the boundary values of a state to a moment: at the start of a step if they jump, and at its end. */
  constrain(state: State, at: Moment, when: 'start' | 'end'): void;
}

/** The M of u″ + M·u = g, whose eigenvalues are real and between 0 and `bound`. */
export interface Stiffness {
  readonly bound: number;
  apply(target: Target, v: Vector): void;
}

/** A polynomial through `values` at `nodes`, which are shares of a step. */
export interface Samples {
  readonly nodes: readonly number[];
  readonly values: readonly Float64Array[];
}

/** It must `remember` whatever one step leaves for the next, or a resumed run would differ from an unbroken one. */
export interface Method extends Remembering {
  readonly order: number;
  step(state: State, from: number, h: number): void;
  /** A step into `result` that leaves `state` as it is, and a solution of one order less in `check`. */
  attempt?(state: State, result: State, check: State, from: number, h: number): void;
  /** The power of the step in the difference of `result` and `check`, if it is not `order`. */
  readonly estimatePower?: number;
  /** The last attempt stands. */
  accept?(): void;
  /** The longest next step that stability allows, after an attempt of length h was accepted. */
  stableStep?(h: number): Promise<number>;
  /** Forgets earlier steps. */
  restart?(): void;
  /** Whether another step of the same length would need no factorisation. */
  keepsFactors?(): boolean;
  /** On a HostSystem: the solution within the last step or accepted attempt, piece after piece, in new arrays. */
  polynomials?(): Samples[];
}

/** The moments of one step, by the share of it that has passed. */
export function momentsOf(from: number, h: number): (share: number) => Moment {
  return (share) => ({ t: from + share * h, during: from + h / 2 });
}
