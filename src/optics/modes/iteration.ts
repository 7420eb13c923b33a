// Inverse iteration with an approximate inverse, in which each new iterate is the best that all the earlier ones
// can make (Davidson's method). The residual is that of the whole operator, so no splitting biases the answer.
import { EigenvalueDecomposition, Matrix, solve } from 'ml-matrix';
import { minus, plus, type Scalar, scaled, times } from '../numbers.js';
import type { ModeOperator } from './operator.js';
import { addTo, combination, dot, norm, type Vector } from './vectors.js';

export interface Eigenpair {
  readonly value: Scalar;
  /** Of norm 1. */
  readonly vector: Vector;
}

type Square = readonly (readonly Scalar[])[];

/** Picks from the operator in a basis: the wanted vector, then others worth keeping. `last` was the last pick. */
export type Selection = (projected: Square, last: readonly Scalar[]) => Scalar[][];

export interface Search {
  readonly select: Selection;
  /** The shift of the approximate inverse, for the present estimate. */
  shift(estimate: Eigenpair): Scalar;
  /** Found already, and orthogonal to the one wanted. */
  readonly known: readonly Vector[];
  readonly basisSize: number;
  readonly tolerance: number;
}

const MOST_ITERATIONS = 600;
const KEPT = 3;

const lengthOf = (factors: readonly Scalar[]): number => Math.hypot(...factors.flat());

function quotient(matrix: Square, factors: readonly Scalar[]): Scalar {
  const terms = matrix.flatMap((row, i) =>
    row.map((entry, j) => times([factors[i][0], -factors[i][1]], times(entry, factors[j]))),
  );
  return terms.reduce(plus);
}

/** Highest first, for a real symmetric matrix. */
export function eigenvectorsOf(matrix: Square): Scalar[][] {
  const symmetric = matrix.map((row, i) => row.map(([re], j) => (re + matrix[j][i][0]) / 2));
  const { eigenvectorMatrix } = new EigenvalueDecomposition(symmetric, { assumeSymmetric: true });
  return matrix.map((_, at) => eigenvectorMatrix.getColumn(matrix.length - 1 - at).map((re): Scalar => [re, 0]));
}

export const highest: Selection = (projected) => eigenvectorsOf(projected).slice(0, KEPT);

/** The eigenvector that the last pick has turned into, by inverse iteration on the small matrix. */
export const nearestToLast: Selection = (projected, last) => {
  const size = projected.length;
  const spread = Math.hypot(...projected[0].flat()) || 1;
  let factors = [...last];
  for (let round = 0; round < 3; round++) {
    // A little aside, so that the matrix is never exactly singular.
    const shift = plus(quotient(projected, factors), [1e-12 * spread, 0]);
    const shifted = projected.map((row, i) => row.map((entry, j) => (i === j ? minus(entry, shift) : entry)));
    const asReal = [
      ...shifted.map((row) => [...row.map(([re]) => re), ...row.map(([, im]) => -im)]),
      ...shifted.map((row) => [...row.map(([, im]) => im), ...row.map(([re]) => re)]),
    ];
    const right = Matrix.columnVector([...factors.map(([re]) => re), ...factors.map(([, im]) => im)]);
    const solved = solve(asReal, right).getColumn(0);
    factors = factors.map((_, at) => scaled([solved[at], solved[size + at]], 1 / Math.hypot(...solved)));
  }
  return [factors];
};

function orthogonalise(vector: Vector, others: readonly Vector[]): void {
  for (const other of others) addTo(vector, scaled(dot(other, vector), -1), other);
}

/** Orthonormal combinations that span what the given ones do. */
function orthonormal(given: readonly (readonly Scalar[])[]): Scalar[][] {
  const found: Scalar[][] = [];
  for (let factors of given) {
    for (const other of [...found, ...found]) {
      const share = other.map(([re, im], at) => times([re, -im], factors[at])).reduce(plus);
      factors = factors.map((factor, at) => minus(factor, times(share, other[at])));
    }
    const length = lengthOf(factors);
    if (length > 1e-10) found.push(factors.map((factor) => scaled(factor, 1 / length)));
  }
  return found;
}

class Subspace {
  readonly basis: Vector[] = [];
  readonly images: Vector[] = [];
  readonly projected: Scalar[][] = [];

  add(vector: Vector, image: Vector): void {
    this.basis.push(vector);
    this.images.push(image);
    const column = this.basis.map((other) => dot(other, image));
    for (const [at, row] of this.projected.entries()) row.push(column[at]);
    // Only a real problem is symmetric.
    this.projected.push(vector.im ? this.images.map((other) => dot(vector, other)) : column);
  }

  within(combinations: readonly (readonly Scalar[])[]): Subspace {
    const smaller = new Subspace();
    for (const factors of orthonormal(combinations))
      smaller.add(combination(factors, this.basis), combination(factors, this.images));
    return smaller;
  }
}

/** Undefined if it does not converge. `start` is overwritten. */
export async function iterate(operator: ModeOperator, start: Vector, search: Search): Promise<Eigenpair | undefined> {
  let [space, next] = [new Subspace(), start];
  let last: Scalar[] = [];
  for (let round = 0; round < MOST_ITERATIONS; round++) {
    const before = norm(next);
    orthogonalise(next, [...search.known, ...space.basis]);
    if (norm(next) < 0.1 * before) orthogonalise(next, [...search.known, ...space.basis]);
    const added = combination([[1 / norm(next), 0]], [next]);
    if (!Number.isFinite(added.re[0])) return undefined;
    space.add(added, await operator.apply(added));
    const previous = space.basis.map((_, at): Scalar => last[at] ?? [Number(at === 0), 0]);
    const picks = search.select(space.projected, previous);
    [last] = picks;
    const estimate = { value: quotient(space.projected, last), vector: combination(last, space.basis) };
    const residual = combination(last, space.images);
    addTo(residual, scaled(estimate.value, -1), estimate.vector);
    orthogonalise(residual, search.known);
    next = await operator.invert(residual, search.shift(estimate));
    if (norm(next) < search.tolerance) return estimate;
    if (space.basis.length >= search.basisSize) [space, last] = [space.within([...picks, previous]), []];
  }
  return undefined;
}
