export { ModelError, type Place, RunError } from './errors.js';
export { loadModel } from './model/load.js';
export { parseModel } from './model/source.js';
export type { ComplexField, Field, Model, RealField } from './model/types.js';
export { type DaeOptions, type DaeSolution, type ImplicitOptions, type ImplicitProblem, solveDae } from './ode/dae.js';
export { SolverError } from './ode/error.js';
export type { OdeEvent } from './ode/events.js';
export type { OdeSolution, SolutionWithSlopes } from './ode/integrate.js';
export { type OdeOptions, solveOde } from './ode/solve-ode.js';
export { type SecondOrderOptions, solveSecondOrder } from './ode/solve-second-order.js';
export type { BeamElement, BeamModel, BeamSource } from './optics/model/types.js';
export { findModes, type Modes } from './optics/modes/find-modes.js';
export type { BeamResult } from './optics/run/result.js';
export type { Frame } from './run/frames.js';
export type { FieldError, Result, Summary } from './run/result.js';
export {
  type AdvanceOptions,
  createSimulation,
  type Progress,
  type RunOptions,
  type Simulation,
  solve,
} from './run/simulation.js';
export { solveVolterra, type VolterraOptions, type VolterraSolution } from './volterra/solve.js';
