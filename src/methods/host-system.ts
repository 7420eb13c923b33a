// A System in the host's memory, in f64, for methods that must look at numbers as they go: those with Newton's method.
import type { Moment, System } from './system.js';

/** Solves in place with one factorised matrix. `im` is given exactly if its shift is complex. */
export type Factor = (re: Float64Array, im?: Float64Array) => void;

/** J = ∂F/∂u at one point, however it is stored. */
export interface Linearisation {
  /** `u` may change afterwards. */
  update(u: Float64Array, at: Moment): void;
  /** out ← J·v. */
  multiply(out: Float64Array, v: Float64Array): void;
  /** A bound on the eigenvalues of J. */
  norm(): number;
  /** Factorises (re + i·im)·M − J. The factor lasts until the next call for the same `slot`, whose storage is reused. */
  factorise(slot: number, re: number, im: number): Factor;
}

/** M·u′ = F(t, u), or u″ = F(t, u): from a user's callbacks, a model with no grid, or a grid on the cpu back end. */
export interface HostEquations {
  readonly size: number;
  rate(out: Float64Array, u: Float64Array, at: Moment): void;
  /** ∂F/∂t; undefined if that is always 0. */
  readonly timeSlope?: (out: Float64Array, u: Float64Array, at: Moment) => void;
  /** J·v at any point, where that is cheaper than a new linearisation. */
  readonly tangent?: (out: Float64Array, u: Float64Array, at: Moment, v: Float64Array) => void;
  /** out ← M·v; undefined if M is the identity. */
  readonly mass?: (out: Float64Array, v: Float64Array) => void;
  readonly constrain?: (state: readonly Float64Array[], at: Moment, when: 'start' | 'end') => void;
  readonly linearisation: Linearisation;
}

/** Under error control, the driver keeps these current. In equal steps there are none: Newton's method goes to rounding. */
export interface Accuracies {
  readonly rtol: number;
  readonly atol: Float64Array;
}

export interface HostSystem extends System {
  readonly equations: HostEquations;
  readonly accuracies?: Accuracies;
  createVector(): Float64Array;
}
