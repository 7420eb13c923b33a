// Consistent values for a DAE of index 1, at the start or after a jump: a damped Newton iteration that moves u only
// within the null space of M, so M·u, the differential part, keeps its value.
import { formatNumber } from '../errors.js';
import { StepFailure } from '../methods/failure.js';
import type { HostEquations } from '../methods/host-system.js';
import { deposit, largestOf } from '../methods/host-vectors.js';
import type { Moment } from '../methods/system.js';
import { irregular, leakOf, type Pencil, pencilOf, type Split, splitOf } from './dae-pencil.js';
import { SolverError } from './error.js';
import type { ImplicitEquations } from './implicit-equations.js';

/** From far up an exponential, each iteration gains one unit of the exponent. */
const MOST_ITERATIONS = 200;
const MOST_HALVINGS = 60;
/** Below this relative correction, the iteration ends as soon as it stops gaining. */
const CONVERGED = 1e-7;
/** A component counts as at least this share of the largest, whose rounding it feels. */
const LEAST_SHARE = 1e-6;

interface Point {
  readonly u: Float64Array;
  readonly v: Float64Array;
}

const moved = (from: Float64Array, share: number, change: Float64Array): Float64Array =>
  from.map((value, i) => value + share * change[i]);

const nearby = (values: Float64Array): Float64Array =>
  irregular(values.length, 1).map((factor, i) => values[i] + 1e-2 * factor * (Math.abs(values[i]) || 1));

/** Undefined where the equations have no finite value. */
function whereDefined<Value>(compute: () => Value): Value | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof StepFailure) return undefined;
    throw error;
  }
}

function newtonError(at: Moment, cause: string): SolverError {
  return new SolverError(
    'newton',
    `Newton's method found no consistent values at t = ${formatNumber(at.t)}: ${cause}`,
    'Check that the algebraic equations have a solution there, and start from a closer guess.',
  );
}

/** Tells a fault of the equations from one of the guess, by looking beside it. */
function structureError(pencil: Pencil, { u, v }: Point, at: Moment, fault: 'singular' | 'higher index'): SolverError {
  const beside = whereDefined(() => {
    pencil.update(nearby(u), nearby(v));
    return splitOf(pencil);
  });
  if (typeof beside === 'object') return newtonError(at, 'the Jacobian of the algebraic equations is singular there');
  const when = `at t = ${formatNumber(at.t)}`;
  if ((beside ?? fault) === 'singular') {
    return new SolverError(
      'singular',
      `the equations do not decide the unknowns ${when}: their matrix is singular for every step`,
      'Look for an equation that repeats others, or an unknown that appears in none.',
    );
  }
  return new SolverError(
    'index',
    `the DAE has an index above 1 ${when}: its algebraic equations cannot be solved for its algebraic unknowns`,
    'Differentiate the constraints in time until those unknowns appear in them.',
  );
}

/** The relative size of a correction, in weights that are fixed by the point and its first correction. */
function measureAt(pencil: Pencil, { rate }: Split, point: Point, first: Point): (change: Point) => number {
  const relative = (part: keyof Point, least: number): ((change: Point) => number) => {
    const floor = LEAST_SHARE * Math.max(largestOf(point[part]), least) + Number.MIN_VALUE;
    const weights = point[part].map((value, i) => Math.abs(value) + Math.abs(first[part][i]) + floor);
    return (change) => largestOf(change[part].map((value, i) => value / weights[i]));
  };
  const [ofU, ofV] = [relative('u', 0), relative('v', 1e-2 * rate * largestOf(point.u))];
  return pencil.isLinear ? ofU : (change) => Math.max(ofU(change), ofV(change));
}

function converge(pencil: Pencil, guess: Point, at: Moment): Point {
  const residual = new Float64Array(pencil.size);
  let [point, before] = [guess, Number.POSITIVE_INFINITY];
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    pencil.update(point.u, point.v);
    const split = splitOf(pencil);
    if (typeof split === 'string') throw structureError(pencil, point, at, split);
    const correctionAt = ({ u, v }: Point): Point => {
      pencil.residual(residual, u, v);
      return split.corrections(residual);
    };
    const change = correctionAt(point);
    const measure = measureAt(pencil, split, point, change);
    const size = measure(change);
    const along = (share: number): Point => ({
      u: moved(point.u, share, change.u),
      v: moved(point.v, share, change.v),
    });
    if (size <= Number.EPSILON || (size <= CONVERGED && size >= 0.9 * before)) {
      // The derivatives of the algebraic unknowns appear only in the differentiated equations.
      const { v } = along(1);
      pencil.drift(residual, point.u, v);
      return { u: point.u, v: moved(v, 1, split.corrections(residual).u) };
    }
    const gains = (share: number): boolean =>
      whereDefined(() => measure(correctionAt(along(share))) < (1 - share / 4) * size) ?? false;
    let share = 1;
    for (let halvings = 0; size > CONVERGED && !gains(share); halvings++) {
      if (halvings === MOST_HALVINGS) throw newtonError(at, 'no step brings the equations nearer to 0');
      share /= 2;
    }
    [point, before] = [along(share), size];
  }
  throw newtonError(at, `it had not converged after ${MOST_ITERATIONS} iterations`);
}

/** Where ∂R/∂v vanishes at the guess alone, as that of v³ does at 0, a differential unknown passes for algebraic. */
function hasMovedDifferentialPart(pencil: Pencil, guess: Point, { u, v }: Point): boolean {
  const change = moved(u, -1, guess.u);
  const size = largestOf(change);
  if (pencil.isLinear || size <= CONVERGED * largestOf(u)) return false;
  deposit({ out: change, weight: 1 / size }, change);
  const here = leakOf(pencil, change);
  const beside = whereDefined(() => {
    pencil.update(u, nearby(v));
    return leakOf(pencil, change);
  });
  return (beside ?? 0) > 1e-4 + 10 * here;
}

/**
 * Makes `state` consistent at a moment, in place, and returns the derivative of the unknowns. After a jump, `at.during`
 * must lie on the new side. The linearisation moves, and its slot 0 is used. Throws a SolverError of the kind `index`,
 * `singular`, `newton` or `not-finite`, and then leaves `state` as it was.
 */
export function makeConsistent(
  equations: HostEquations | Pick<ImplicitEquations, 'pencilAt'>,
  state: Float64Array,
  at: Moment,
): Float64Array {
  const isImplicit = 'pencilAt' in equations;
  const pencil = isImplicit ? equations.pencilAt(at) : pencilOf(equations, at);
  const { size } = pencil;
  const guess = { u: state.slice(0, size), v: isImplicit ? state.slice(size) : new Float64Array(size) };
  try {
    const point = converge(pencil, guess, at);
    if (hasMovedDifferentialPart(pencil, guess, point))
      throw newtonError(at, 'the equations do not depend on a derivative at the guess for it');
    state.set(point.u);
    if (isImplicit) state.set(point.v, size);
    return point.v;
  } catch (error) {
    const failure =
      error instanceof StepFailure
        ? new SolverError(error.kind, error.reason, 'Start from values at which the equations are defined.')
        : error;
    if (failure instanceof SolverError) failure.time = at.t;
    throw failure;
  }
}
