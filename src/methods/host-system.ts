// A System in the host's memory, in f64, for methods that must look at numbers as they go: those with Newton's method.
import { HostSolvers } from './host-solvers.js';
import { combine, componentwise, deposit, largestOf, valuesOf } from './host-vectors.js';
import type { Lane, Moment, System, Tangent } from './system.js';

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
  /**
   * Where the components are in different units: how far the rounding of F moves each in a step of length h, over ε.
   * Each is then measured by itself, and not against the largest.
   */
  readonly rounding?: (u: Float64Array, at: Moment, h: number) => Float64Array;
  readonly linearisation: Linearisation;
}

/** Under error control, the driver keeps these current. In equal steps there are none: Newton's method goes to rounding. */
export interface Accuracies {
  readonly rtol: number;
  readonly atol: Float64Array;
}

export interface JacobianPoint {
  readonly u: Float64Array;
  readonly at: Moment;
}

export interface HostSystem extends System {
  readonly equations: HostEquations;
  readonly accuracies?: Accuracies;
  createVector(): Float64Array;
  /** The first of `count` slots of the linearisation that nothing else on this system uses. */
  reserveSlots(count: number): number;
  /** Where `equations.linearisation` was last updated. */
  jacobianPoint(): JacobianPoint | undefined;
}

export const isHostSystem = (system: System): system is HostSystem => 'reserveSlots' in system;

/** Every solve is exact, whatever accuracy is asked for, and lanes run one after another. */
export function hostSystem(equations: HostEquations, accuracies?: Accuracies): HostSystem {
  const { size, timeSlope, mass, constrain } = equations;
  const solvers = new HostSolvers(size, equations.linearisation);
  const value = new Float64Array(size);
  const slope = new Float64Array(size);
  let reserved = 0;

  const rate: System['rate'] = (target, u, at) => {
    equations.rate(value, valuesOf(u), at);
    deposit(target, value);
  };
  const tangent: Tangent = (target, u, at, v, timeWeight) => {
    if (equations.tangent) {
      equations.tangent(value, valuesOf(u), at, valuesOf(v));
    } else {
      solvers.moveTo(valuesOf(u), at);
      equations.linearisation.multiply(value, valuesOf(v));
    }
    if (timeSlope && timeWeight !== 0) {
      timeSlope(slope, valuesOf(u), at);
      deposit({ out: value, weight: timeWeight, keep: 1 }, slope);
    }
    deposit(target, value);
  };

  return {
    equations: { ...equations, rate: equations.rate.bind(equations), linearisation: solvers.linearisation },
    accuracies,
    createVector: () => new Float64Array(size),
    reserveSlots(count) {
      reserved += count;
      return reserved - count;
    },
    jacobianPoint: () => solvers.updatedAt,
    combine,
    rate,
    timeSlope: async () =>
      timeSlope &&
      ((target, u, at) => {
        timeSlope(value, valuesOf(u), at);
        deposit(target, value);
      }),
    tangent: async () => tangent,
    solver: async () => solvers.create(),
    mass:
      mass &&
      ((target, v) => {
        mass(value, valuesOf(v));
        deposit(target, value);
      }),
    async lanes(count) {
      const lanes = Array.from({ length: count }, (): Lane => ({ combine, rate, tangent, ...solvers.create() }));
      return (work) => lanes.forEach(work);
    },
    componentwise: async (inputs, formula) => componentwise(inputs, formula),
    largest: async () => (v) => {
      const largest = largestOf(valuesOf(v));
      return async () => largest;
    },
    constrain: (state, at, when) => constrain?.(state.map(valuesOf), at, when),
  };
}
