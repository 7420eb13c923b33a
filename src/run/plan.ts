// A method on a discretisation on a back end: all that the run loop needs in order to take steps.
import type { DeviceBuffer } from '../../kernels/backend.js';
import type { Complex } from '../../kernels/expr/complex.js';
import type { Expr } from '../../kernels/expr/node.js';
import type { Method, State } from '../methods/system.js';
import type { Axis } from '../model/grid.js';
import type { Quantity } from '../model/problem.js';
import type { Gauges } from './gauges.js';
import type { StageSolves } from './stage-solves.js';

/** Where in a state a field or a velocity is. */
export interface View extends Quantity {
  readonly part: number;
  readonly plane: number;
  /** Set for a velocity: the field that it belongs to. */
  readonly rateOf?: string;
}

export type DeviceState = readonly DeviceBuffer[];

/** How the implicit equations of a step are solved. The first three are line sweeps, and the last three exact. */
export type Form = 'factorised' | 'per-axis' | 'averaged' | 'explicit' | 'banded' | 'krylov' | 'dense';

/** How the integral that order 4 conserves differs from the trapezoidal rule. */
export interface Quadrature {
  /** In spacings, at each node. */
  weightChange?(axis: Axis): Expr;
  /** What to add to an integrand. */
  endCorrection?(integrand: Complex): Complex;
}

export interface Plan {
  readonly method: Method;
  readonly form: Form;
  readonly spaceOrder: 1 | 2 | 4;
  readonly quadrature?: Quadrature;
  readonly views: readonly View[];
  readonly state: DeviceState;
  /** Given if a product of factors stands in for the matrix of a stage. */
  readonly solves?: StageSolves;
  createState(): DeviceState;
  /** Makes the initial data a state. Their fixed nodes are overwritten: they need not agree with the conditions. */
  start(state: State, t: number): void;
  /** out ← state + h·F, where the plan can evaluate F alone. */
  readonly euler?: (out: State, state: State, t: number, h: number) => void;
  /** Tells a method that iterates the tolerances of the next attempt, by view. */
  readonly expect?: (atols: readonly number[], rtol: number) => void;
  /** How often the start of a first step must be halved for it to damp the state's detail; 0 if that is smooth. */
  halvings(gauges: Gauges, spare: State, h: number): Promise<number>;
  /** About the fastest rate of decay, if the method leaves modes that decay within a step ringing; otherwise 0. */
  undampedRate(): number;
  readonly warnings: readonly string[];
  /** Its warnings again, for the present values of the dials. */
  reconsider(): readonly string[];
  readonly notes: readonly string[];
}
