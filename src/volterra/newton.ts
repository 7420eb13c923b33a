// Newton's method for the values and slopes of one step, taken to rounding.
import { DenseLu } from '../algebra/dense.js';
import { StepFailure } from '../methods/failure.js';

/** x = Φ(x), where x holds vectors of the unknowns end to end. */
export interface FixedPoint {
  /** out ← Φ(x). */
  map(out: Float64Array, x: Float64Array): void;
  /** I − Φ′(x), row after row. */
  matrix(x: Float64Array): Float64Array;
  /** For each unknown, the size of the known terms in Φ, whose rounding no iteration removes. */
  readonly magnitudes: Float64Array;
}

const MOST_ITERATIONS = 40;
/** A slower contraction earns a new matrix. */
const SLOW = 0.1;

/** The largest correction, as a share of its own unknown and of those that drive it. */
function relativeSize(change: Float64Array, x: Float64Array, matrix: Float64Array, magnitudes: Float64Array): number {
  const size = magnitudes.length;
  const scales = magnitudes.slice();
  for (let k = 0; k < x.length; k++) scales[k % size] = Math.max(scales[k % size], Math.abs(x[k]));
  let largest = 0;
  for (let row = 0; row < x.length; row++) {
    if (change[row] === 0) continue;
    let [all, own] = [0, 0];
    for (let column = 0; column < x.length; column++) {
      const entry = Math.abs(matrix[row * x.length + column]);
      all += entry * scales[column % size];
      if (column % size === row % size) own += entry;
    }
    largest = Math.max(largest, Math.abs(change[row]) / (all / Math.max(1, own) + scales[row % size]));
  }
  return largest;
}

/** In place. Corrections that have stopped falling are taken for rounding if they are below `noise`. */
export function solveFixedPoint(problem: FixedPoint, x: Float64Array, noise: number): void {
  const lu = new DenseLu(x.length);
  const change = new Float64Array(x.length);
  let matrix: Float64Array | undefined;
  let before = Number.NaN;
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    problem.map(change, x);
    if (!matrix) {
      matrix = problem.matrix(x);
      lu.factorise(matrix);
    }
    for (let k = 0; k < x.length; k++) change[k] -= x[k];
    lu.solve(change);
    for (let k = 0; k < x.length; k++) x[k] += change[k];
    if (!x.every(Number.isFinite)) throw new StepFailure('not-finite', 'the solution overflowed');

    const size = relativeSize(change, x, matrix, problem.magnitudes);
    const rate = size / before;
    if (size <= Number.EPSILON || size * rate <= Number.EPSILON * (1 - rate)) return;
    if (size <= noise && rate >= 1) return;
    if (size > noise && rate > SLOW) matrix = undefined;
    before = size;
  }
  throw new StepFailure('newton', `Newton's method did not converge in ${MOST_ITERATIONS} iterations`);
}
