import { createLu } from '../algebra/linearisation.js';
import { SingularMatrixError } from '../algebra/matrix.js';
import { createMethod } from '../methods/create.js';
import { hostSystem } from '../methods/host-system.js';
import { largestOf } from '../methods/host-vectors.js';
import { type CallbackEquations, callbackEquations, type EquationOptions } from './callback-equations.js';
import type { VectorFunction } from './callbacks.js';
import { SolverError } from './error.js';
import { integrate, type OdeSolution } from './integrate.js';
import { requiringLinearity } from './linearity.js';
import { chooseMethod, METHOD_SETTINGS, type MethodSettings } from './method-choice.js';
import {
  EQUATION_OPTIONS,
  initialVector,
  RUN_OPTIONS,
  type RunOptions,
  requireKnownKeys,
  scheduleOf,
} from './options.js';

export interface OdeOptions extends RunOptions, EquationOptions, MethodSettings {
  /** For additive: the part g of f to take implicitly. `jacobian`, `band` and `timeDerivative` are then those of g. */
  readonly stiffPart?: VectorFunction;
}

const KNOWN_OPTIONS = [...RUN_OPTIONS, ...EQUATION_OPTIONS, ...METHOD_SETTINGS, 'mass', 'stiffPart'];

/** Each row is scaled to 1 first, so that the units of the equations do not matter. */
function requireRegularMass({ layout, massMatrix }: CallbackEquations): void {
  if (!massMatrix) return;
  const { size, width } = layout;
  const sizes = Array.from({ length: size }, (_, i) => largestOf(massMatrix.subarray(i * width, (i + 1) * width)));
  const lu = createLu(layout);
  const probe = Float64Array.from(sizes, (_, i) => Math.cos(i * i));
  let where = 'to rounding';
  try {
    lu.factorise(massMatrix.map((value, at) => value / (sizes[Math.floor(at / width)] || 1)));
    lu.solve(probe);
    if (largestOf(probe) < 1e13) return;
  } catch (error) {
    if (!(error instanceof SingularMatrixError)) throw error;
    where = `in column ${error.column}`;
  }
  const remedy = 'Use solveDae, which takes algebraic equations and finds initial values that meet them.';
  throw new SolverError('singular', `the mass matrix is singular ${where}`, remedy);
}

/** Solves y′ = f(t, y), or M·y′ = f(t, y), from y0 at the start of the span to its end, which may be the earlier. */
export async function solveOde(
  f: VectorFunction,
  span: readonly [start: number, end: number],
  y0: ArrayLike<number>,
  options: OdeOptions = {},
): Promise<OdeSolution> {
  requireKnownKeys('options', options, KNOWN_OPTIONS);
  const initial = initialVector('y0', y0);
  const size = initial.length;
  const schedule = scheduleOf(span, size, options);
  const { mass, stiffPart, stops } = options;
  const isLinear = options.method === 'block-rosenbrock';
  const choice = chooseMethod(options, mass !== undefined ? 'mass' : isLinear ? 'linear' : 'ode', schedule);
  const implicit = callbackEquations(stiffPart ?? f, size, options, stiffPart ? 'stiffPart' : 'f');
  requireRegularMass(implicit);
  const whole = stiffPart ? callbackEquations(f, size, { stops, band: { lower: 0, upper: 0 } }) : implicit;
  const equations = { ...implicit, rate: whole.rate };
  return integrate(
    {
      ...choice,
      equations: isLinear ? requiringLinearity(equations) : equations,
      initial,
      schedule,
      evaluations: whole.evaluations,
      createMethod(system, isAdaptive) {
        const stiff = stiffPart && { ...system, rate: hostSystem(implicit).rate };
        return createMethod(choice.method, system, { ...options, isAdaptive, matrix: 'exact', stiff });
      },
    },
    options,
  );
}
