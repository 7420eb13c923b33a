// The matrix of an implicit stage, A = M − cJ, beside the product of factors P that stands in for it.
//
// For a mode with cλ = a along one axis and b along another, A is 1 + a + b and P is (1 + a)(1 + b). Where both are
// large, a solve with P returns almost nothing, and so does any error estimate that goes through P.
import type { Target, Vector } from '../methods/system.js';

export interface StageMatrix {
  createVector(): Vector;
  /** v itself. */
  add(target: Target, v: Vector): void;
  /** A·v. */
  multiply(target: Target, v: Vector, c: number): void;
  /** k ← P⁻¹·k. */
  solve(k: Vector, c: number): void;
}

/** Between the c of one product and the next. */
const RATIO = 16;
/** Brings the sum to at least A⁻¹ for every mode of diffusion, on two axes or three. */
export const SUM_TO_BOUND = 2;

/** How many products `shiftedSum` needs to cover cλ up to `stiffness`. */
export const shiftsFor = (stiffness: number): number => Math.max(1, Math.ceil(Math.log(stiffness) / Math.log(RATIO)));

/**
 * out ← Σ 16⁻ʲ·P(c/16ʲ)⁻¹·r, which is within a small factor of A⁻¹·r at any stiffness: each mode passes through the
 * product for which it is only just stiff. The last term has no solve, and overstates the modes beyond the `shifts`.
 */
export function shiftedSum(
  matrix: StageMatrix,
  [out, scratch]: readonly Vector[],
  r: Vector,
  c: number,
  shifts: number,
): void {
  matrix.add({ out, weight: RATIO ** -shifts }, r);
  for (let j = 0; j < shifts; j++) {
    matrix.add({ out: scratch, weight: RATIO ** -j }, r);
    matrix.solve(scratch, c / RATIO ** j);
    matrix.add({ out, keep: 1 }, scratch);
  }
}
