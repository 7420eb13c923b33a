// Functions of θ = h·√M applied to vectors, as Chebyshev polynomials in M: one stencil sweep a degree, and no matrix.
import type { Stiffness, System, Term, Vector } from './system.js';

/** Coefficients of T_j(2M/bound − I). */
export type Series = readonly number[];

/** Enough for an error of 1e-15 in cos θ and its integrals, up to θ = `widest`. */
const degreeFor = (widest: number): number => (widest > 0 ? Math.ceil(widest / 2 + 5 * Math.cbrt(widest) + 2) : 0);

/** `functions` gives the values of several even functions at one θ, from 0 to `widest`. */
export function expand(functions: (theta: number) => readonly number[], widest: number): Series[] {
  const count = degreeFor(widest) + 1;
  const angles = Array.from({ length: count }, (_, k) => (Math.PI * (k + 0.5)) / count);
  const samples = angles.map((angle) => functions(widest * Math.cos(angle / 2)));
  return samples[0].map((_, which) =>
    angles.map(
      (_, j) =>
        ((j ? 2 : 1) / count) * angles.reduce((sum, angle, k) => sum + samples[k][which] * Math.cos(j * angle), 0),
    ),
  );
}

export type AddSeries = (out: Vector, terms: readonly (readonly [Series, Vector])[]) => void;

/** out ← out + Σ series(M)·vector, by one Clenshaw recurrence for all the vectors. */
export function clenshaw({ combine, createVector }: System, stiffness?: Stiffness): AddSeries {
  const work = stiffness ? [createVector(), createVector()] : [];
  return (out, terms) => {
    const degree = terms[0][0].length - 1;
    let [last, beforeLast] = work;
    for (let j = degree; j >= 0; j--) {
      const twice = j > 0 ? 2 : 1;
      const sum = terms.map(([series, vector]): Term => [series[j], vector]);
      if (j < degree) sum.push([-twice, last]);
      if (j < degree - 1) sum.push([-1, beforeLast]);
      if (degree === 0) return combine(out, [[1, out], ...sum]);
      combine(beforeLast, sum);
      if (j < degree) stiffness?.apply({ out: beforeLast, weight: (2 * twice) / stiffness.bound, keep: 1 }, last);
      [last, beforeLast] = [beforeLast, last];
    }
    combine(out, [
      [1, out],
      [1, last],
    ]);
  };
}
