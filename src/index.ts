export { ModelError, type Place, RunError } from './errors.js';
export { loadModel } from './model/load.js';
export { parseModel } from './model/source.js';
export type { ComplexField, Field, Model, RealField } from './model/types.js';
export type { FieldError, Result, Summary } from './run/result.js';
export {
  type AdvanceOptions,
  createSimulation,
  type Progress,
  type RunOptions,
  type Simulation,
  solve,
} from './run/simulation.js';
