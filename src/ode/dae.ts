// solveDae: M·y′ = f(t, y) with a singular M, and F(t, y, y′) = 0, of index 1.
import { createMatrix, entryOf } from '../algebra/matrix.js';
import { createMethod } from '../methods/create.js';
import { callbackEquations, type EquationOptions, layoutOf } from './callback-equations.js';
import type { VectorFunction } from './callbacks.js';
import { type DaeSolution, integrateDae } from './dae-run.js';
import { badInput } from './error.js';
import { type ImplicitProblem, implicitEquations } from './implicit-equations.js';
import type { Job } from './integrate.js';
import { chooseMethod, type MethodSettings } from './method-choice.js';
import {
  EQUATION_OPTIONS,
  finiteVector,
  initialVector,
  RUN_OPTIONS,
  type RunOptions,
  requireKnownKeys,
  scheduleOf,
} from './options.js';

export type { DaeSolution, ImplicitProblem };

type SharedOptions = RunOptions & Pick<EquationOptions, 'band'> & Pick<MethodSettings, 'method' | 'lag'>;

export interface DaeOptions extends SharedOptions, EquationOptions {
  /** In place of `mass`: the indices i whose equation is 0 = f_i. The others are y_i′ = f_i. */
  readonly algebraic?: ArrayLike<number>;
}

export interface ImplicitOptions extends SharedOptions {
  /** A guess at y′ at the start, which picks the branch if F has several. Zeros unless given. */
  readonly yp0?: ArrayLike<number>;
}

type Form = Pick<Job, 'equations' | 'initial'> & { readonly evaluations: () => number };

const SHARED_OPTIONS = [...RUN_OPTIONS, 'method', 'lag'];

function diagonalMass({ algebraic, band }: DaeOptions, size: number): Float64Array {
  const layout = layoutOf(size, band);
  const mass = createMatrix(layout);
  for (let i = 0; i < size; i++) mass[entryOf(layout, i, i)] = 1;
  for (const [at, i] of finiteVector('algebraic', algebraic).entries()) {
    if (!Number.isInteger(i) || i < 0 || i >= size)
      throw badInput(`algebraic[${at}] is ${i}`, `Give the indices of equations, from 0 to ${size - 1}.`);
    mass[entryOf(layout, i, i)] = 0;
  }
  return mass;
}

function massForm(f: VectorFunction, y0: Float64Array, options: DaeOptions): Form {
  if ((options.mass === undefined) === (options.algebraic === undefined)) {
    throw badInput(
      `the options have ${options.mass === undefined ? 'neither mass nor algebraic' : 'both mass and algebraic'}`,
      "Give one of them; or { residual } in place of f, for F(t, y, y') = 0.",
    );
  }
  const mass = options.mass ?? diagonalMass(options, y0.length);
  const equations = callbackEquations(f, y0.length, { ...options, mass });
  return { equations, initial: y0, evaluations: equations.evaluations };
}

function implicitForm(problem: ImplicitProblem, y0: Float64Array, options: ImplicitOptions): Form {
  requireKnownKeys('the problem', problem, ['residual', 'jacobian', 'mass', 'timeDerivative']);
  const initial = new Float64Array(2 * y0.length);
  initial.set(y0);
  if (options.yp0 !== undefined) initial.set(finiteVector('yp0', options.yp0, y0.length), y0.length);
  const equations = implicitEquations(problem, y0.length, options);
  return { equations, initial, evaluations: equations.evaluations };
}

/** Solves M·y′ = f(t, y) for a constant M. The algebraic part of `y0` is only a guess. */
export function solveDae(
  f: VectorFunction,
  span: readonly [start: number, end: number],
  y0: ArrayLike<number>,
  options: DaeOptions,
): Promise<DaeSolution>;
/** Solves F(t, y, y′) = 0. */
export function solveDae(
  problem: ImplicitProblem,
  span: readonly [start: number, end: number],
  y0: ArrayLike<number>,
  options?: ImplicitOptions,
): Promise<DaeSolution>;
export async function solveDae(
  problem: VectorFunction | ImplicitProblem,
  span: readonly [start: number, end: number],
  y0: ArrayLike<number>,
  options: DaeOptions & ImplicitOptions = {},
): Promise<DaeSolution> {
  const isImplicit = typeof problem === 'object';
  const own = isImplicit ? ['band', 'yp0'] : [...EQUATION_OPTIONS, 'mass', 'algebraic'];
  requireKnownKeys('options', options, [...SHARED_OPTIONS, ...own]);
  const start = initialVector('y0', y0);
  let schedule = scheduleOf(span, start.length, options);
  const form = isImplicit ? implicitForm(problem, start, options) : massForm(problem, start, options);
  if (isImplicit && 'atol' in schedule) {
    const atol = new Float64Array(form.initial.length).fill(Number.POSITIVE_INFINITY);
    atol.set(schedule.atol);
    schedule = { ...schedule, atol };
  }
  const choice = chooseMethod(options, isImplicit ? 'implicit' : 'dae', schedule);
  const maker: Job['createMethod'] = (system, isAdaptive) =>
    createMethod(choice.method, system, { lag: options.lag, isAdaptive });
  return integrateDae({ ...form, ...choice, schedule, createMethod: maker }, start.length, options);
}
