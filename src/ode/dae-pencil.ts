// The index of R(u, u′) = 0, and the parts of a vector that are differential and algebraic, from solves alone.
//
// With M = ∂R/∂u′, K = ∂R/∂u and a shift s far beyond every eigenvalue, P = (sM + K)⁻¹·sM is nearly the identity on the
// differential part and is 0 on the null space of M. So powers of I − P leave that null space, unless the index is
// above 1, when P has a nilpotent part too. Nothing is assumed of the pattern of M, and a band stays a band.
import { SingularMatrixError } from '../algebra/matrix.js';
import type { Factor, HostEquations } from '../methods/host-system.js';
import { deposit, largestOf } from '../methods/host-vectors.js';
import type { Moment } from '../methods/system.js';

/** R(u, v) at one moment, with v = u′, and its derivatives at the point of the last `update`. */
export interface Pencil {
  readonly size: number;
  /** M does not depend on v. */
  readonly isLinear: boolean;
  residual(out: Float64Array, u: Float64Array, v: Float64Array): void;
  update(u: Float64Array, v: Float64Array): void;
  /** out ← M·w. */
  mass(out: Float64Array, w: Float64Array): void;
  /** out ← K·v + ∂R/∂t. */
  drift(out: Float64Array, u: Float64Array, v: Float64Array): void;
  /** A bound on K. */
  norm(): number;
  /** Of sM + K. */
  factorise(s: number): Factor;
}

/** R = M·v − F(t, u). */
export function pencilOf(equations: HostEquations, at: Moment): Pencil {
  const { size, linearisation, timeSlope } = equations;
  const value = new Float64Array(size);
  const mass = equations.mass ?? ((out, w) => out.set(w));
  return {
    size,
    isLinear: true,
    mass,
    residual(out, u, v): void {
      equations.rate(value, u, at);
      mass(out, v);
      deposit({ out, weight: -1, keep: 1 }, value);
    },
    update: (u) => linearisation.update(u, at),
    drift(out, u, v): void {
      linearisation.multiply(out, v);
      value.fill(0);
      timeSlope?.(value, u, at);
      deposit({ out, weight: -1, keep: -1 }, value);
    },
    norm: () => linearisation.norm(),
    factorise: (s) => linearisation.factorise(0, s, 0),
  };
}

const SHIFT_GROWTH = 1e3;
/** Times |K| over the smallest mass. An eigenvalue beyond this is what the error of a differenced K makes of index 2. */
const LARGEST_SHIFT = 2e9;
/** What may be left outside the null space after `ROUNDS_TO_JUDGE`: well above the error of a differenced M. */
const LARGEST_LEAK = 1e-7;
const ROUNDS_TO_JUDGE = 4;
const ROUNDS_TO_SPLIT = 10;

/** Numbers between 1 and 2 that follow no pattern of any equation. */
export const irregular = (size: number, seed: number): Float64Array =>
  Float64Array.from({ length: size }, (_, i) => 1 + ((Math.SQRT2 * (i + seed) * (i + seed + Math.E)) % 1));

function rowScalesOf({ size, mass }: Pencil): Float64Array {
  const [first, second] = [1, 2].map((seed) => {
    const product = new Float64Array(size);
    mass(product, irregular(size, seed * Math.PI));
    return product;
  });
  return first.map((value, i) => Math.max(Math.abs(value), Math.abs(second[i])));
}

/** How far w is from the null space of M, row by row, so that the scale of an equation does not matter. */
export function leakOf(pencil: Pencil, w: Float64Array): number {
  const [scales, product] = [rowScalesOf(pencil), new Float64Array(pencil.size)];
  pencil.mass(product, w);
  return largestOf(product.map((value, i) => (value === 0 ? 0 : value / scales[i])));
}

export interface Split {
  /** |K|/|M|, a rate typical of the equations. */
  readonly rate: number;
  /** The changes that remove a residual, to first order. That of u lies in the null space of M. */
  corrections(residual: Float64Array): { u: Float64Array; v: Float64Array };
}

/** At the point of the last `update`. `singular`: sM + K is so for every s, and the equations decide no solution. */
export function splitOf(pencil: Pencil): Split | 'singular' | 'higher index' {
  const { size } = pencil;
  const masses = rowScalesOf(pencil).filter((scale) => scale > 0);
  const heaviest = largestOf(masses) || 1;
  const rate = pencil.norm() / heaviest || 1;
  const spread = heaviest / masses.reduce((least, scale) => Math.min(least, scale), heaviest);
  const largestShift = Math.min(LARGEST_SHIFT * rate * spread, Number.MAX_VALUE);
  const part = new Float64Array(size);
  let isRegular = false;
  for (let s = SHIFT_GROWTH * rate; s <= largestShift; s *= SHIFT_GROWTH) {
    let solve: Factor;
    try {
      solve = pencil.factorise(s);
    } catch (error) {
      if (error instanceof SingularMatrixError) continue;
      throw error;
    }
    isRegular = true;
    /** Takes the differential part d out of w, and returns P⁻¹·d, as the series Σ (k + 1)·P·(I − P)^k·w. */
    const separate = (w: Float64Array, rounds: number): Float64Array => {
      const differential = new Float64Array(size);
      for (let round = 0; round < rounds; round++) {
        pencil.mass(part, w);
        solve(part);
        deposit({ out: w, weight: -s, keep: 1 }, part);
        deposit({ out: differential, weight: (round + 1) * s, keep: 1 }, part);
      }
      return differential;
    };
    const probe = irregular(size, 0);
    separate(probe, ROUNDS_TO_JUDGE);
    if (!(leakOf(pencil, probe) <= LARGEST_LEAK)) continue;
    return {
      rate,
      corrections(residual) {
        const u = residual.map((value) => -value);
        solve(u);
        const differential = separate(u, ROUNDS_TO_SPLIT);
        // So that a differential unknown keeps its value to the last bit.
        const rounding = Number.EPSILON * largestOf(differential);
        return { u: u.map((value) => (Math.abs(value) <= rounding ? 0 : value)), v: differential.map((d) => s * d) };
      },
    };
  }
  return isRegular ? 'higher index' : 'singular';
}
