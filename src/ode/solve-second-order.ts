import { type Layout, multiply, rowNorm } from '../algebra/matrix.js';
import { formatNumber } from '../errors.js';
import { factsOf } from '../methods/catalogue.js';
import { createMethod } from '../methods/create.js';
import { deposit, largestOf, valuesOf } from '../methods/host-vectors.js';
import type { Stiffness } from '../methods/system.js';
import { callbackEquations, constantMatrix, type EquationOptions } from './callback-equations.js';
import type { Matrix, VectorFunction } from './callbacks.js';
import { badInput } from './error.js';
import { firstOrderForm } from './first-order-form.js';
import { integrate, type SolutionWithSlopes } from './integrate.js';
import { chooseMethod, METHOD_SETTINGS, type MethodSettings, requireOneOf } from './method-choice.js';
import {
  EQUATION_OPTIONS,
  initialVector,
  RUN_OPTIONS,
  type RunOptions,
  requireKnownKeys,
  scheduleOf,
} from './options.js';
import type { Schedule } from './schedule.js';

export interface SecondOrderOptions extends RunOptions, Omit<EquationOptions, 'mass'>, MethodSettings {
  /** The coefficients of second-order-rosenbrock. */
  readonly set?: 'A' | 'B' | 'C';
  /** For falkner-K: the M for which f + M·y is mild. Its eigenvalues must be real and not negative. */
  readonly matrix?: Matrix;
}

const KNOWN_OPTIONS = [...RUN_OPTIONS, ...EQUATION_OPTIONS, ...METHOD_SETTINGS, 'set', 'matrix'];
/** Past this phase a step, the polynomials in M have thousands of terms. */
const WIDEST_STEP = 4000;

/**
 * The Chebyshev polynomials that stand for functions of M stay small only on its supposed spectrum, from 0 to the
 * bound. This follows them on one vector, as far as a step will.
 */
function isSpectrumInside(layout: Layout, matrix: Float64Array, bound: number, degree: number): boolean {
  let [before, now, next] = [0, 1, 2].map(() => Float64Array.from({ length: layout.size }, (_, i) => Math.cos(i * i)));
  for (let j = 0; j < degree; j++) {
    multiply(layout, matrix, next, now);
    const twice = j > 0 ? 2 : 1;
    for (let i = 0; i < next.length; i++) next[i] = twice * ((2 * next[i]) / bound - now[i]) - (twice - 1) * before[i];
    [before, now, next] = [now, next, before];
  }
  return largestOf(now) < 1e4;
}

function stiffnessOf(layout: Layout, given: Matrix, schedule: Schedule): { stiffness?: Stiffness; longest: number } {
  const matrix = constantMatrix('matrix', layout, given);
  const bound = rowNorm(layout, matrix);
  const longest = WIDEST_STEP / Math.sqrt(bound);
  if (bound === 0) return { longest };
  const h = 'steps' in schedule ? Math.abs(schedule.to - schedule.from) / schedule.steps : 0;
  if (h > longest) {
    const reason = `a step would take about ${formatNumber(h * Math.sqrt(bound), 2)} products with the matrix`;
    throw badInput(reason, 'Use more steps, or second-order-rosenbrock.');
  }
  if (!isSpectrumInside(layout, matrix, bound, 30 + h * Math.sqrt(bound))) {
    throw badInput('matrix has a negative or complex eigenvalue', 'Give the M of y″ + M·y = g, with that sign.');
  }
  const product = new Float64Array(layout.size);
  const apply: Stiffness['apply'] = (target, v) => {
    multiply(layout, matrix, product, valuesOf(v));
    deposit(target, product);
  };
  return { stiffness: { bound, apply }, longest };
}

/** Solves y″ = f(t, y) from y0 and its slope yp0. With y′ in f, write the equation in first order for `solveOde`. */
export async function solveSecondOrder(
  f: VectorFunction,
  span: readonly [start: number, end: number],
  y0: ArrayLike<number>,
  yp0: ArrayLike<number>,
  options: SecondOrderOptions = {},
): Promise<SolutionWithSlopes> {
  requireKnownKeys('options', options, KNOWN_OPTIONS);
  const y = initialVector('y0', y0);
  const size = y.length;
  const twice = (first: Float64Array, second = first): Float64Array => Float64Array.from([...first, ...second]);
  const initial = twice(y, initialVector('yp0', yp0, size));
  const asked = scheduleOf(span, size, options);
  const choice = chooseMethod(options, 'second-order', asked);
  const { method } = choice;
  requireOneOf('set', options.set, ['A', 'B', 'C']);
  if (method.startsWith('falkner') && options.matrix === undefined) {
    throw badInput(`${method} needs the M of y″ + M·y = g`, `Give it as matrix, or use reformed-${method}.`);
  }
  const equations = callbackEquations(f, size, options);
  const linear = options.matrix === undefined ? undefined : stiffnessOf(equations.layout, options.matrix, asked);
  const maxStep = Math.min(asked.maxStep ?? Number.POSITIVE_INFINITY, linear?.longest ?? Number.POSITIVE_INFINITY);
  return integrate(
    {
      ...choice,
      equations: factsOf(method).isForSecondOrder ? equations : firstOrderForm(equations),
      initial,
      shown: size,
      schedule: 'steps' in asked ? asked : { ...asked, maxStep, atol: twice(asked.atol) },
      evaluations: equations.evaluations,
      createMethod: (system, isAdaptive) =>
        createMethod(method, system, { ...options, isAdaptive, matrix: 'exact', stiffness: linear?.stiffness }),
    },
    options,
  );
}
