// The coefficients of a collocation method, and a basis in which its Newton matrix falls apart into shifted solves.
import { lagrangeBasis } from '../algebra/barycentric.js';
import { DenseLu } from '../algebra/dense.js';
import { dot, type Rows, realSchur, spreadOf } from '../algebra/schur.js';
import { gaussLegendre } from './quadrature.js';

/** An eigenvalue of A⁻¹. A complex one stands for its pair, and takes the stages `at` and `at` + 1. */
export interface Shift {
  readonly at: number;
  readonly re: number;
  readonly im: number;
}

/** M·W_i = h·(start_i·F(t, u) + Σ A_ij·F(t + c_j·h, u + W_j)), and A⁻¹ = V·T·V⁻¹. */
export interface Tableau {
  /** 0, then the c_j. */
  readonly nodes: readonly number[];
  readonly A: Rows;
  readonly start?: readonly number[];
  readonly V: Rows;
  /** V⁻¹·A⁻¹. */
  readonly left: Rows;
  /** The diagonal blocks of T, each re or [[re, −im], [im, re]]. */
  readonly shifts: readonly Shift[];
  /** T, if it has anything above those blocks. */
  readonly coupling?: Rows;
}

const transpose = (A: Rows): Rows => A[0].map((_, j) => A.map((row) => row[j]));

export function product(A: Rows, B: Rows): Rows {
  const columns = transpose(B);
  return A.map((row) => columns.map((column) => dot(row, column)));
}

export function inverse(A: Rows): Rows {
  const lu = new DenseLu(A.length);
  lu.factorise(Float64Array.from(A.flat()));
  const columns = A.map((row, j) => {
    const column = Float64Array.from(row, (_, i) => Number(i === j));
    lu.solve(column);
    return [...column];
  });
  return transpose(columns);
}

/** Row i holds the integrals of the Lagrange polynomials of `points`, from 0 to ends[i]. */
function integrals(points: readonly number[], ends: readonly number[]): Rows {
  const basis = lagrangeBasis(points);
  const rule = gaussLegendre(Math.ceil(points.length / 2));
  return ends.map((end) => {
    const row = points.map(() => 0);
    for (const { at, weight } of rule) {
      const values = basis(at * end);
      for (let j = 0; j < row.length; j++) row[j] += weight * end * values[j];
    }
    return row;
  });
}

/** The Schur basis, with each pair of its vectors recombined so that a block is a multiplication by a complex number. */
function schurBasis(D: Rows): { V: Rows; shifts: Shift[] } {
  const { Q: V, T } = realSchur(D);
  const shifts: Shift[] = [];
  for (let at = 0; at < T.length; at++) {
    if (!T[at + 1]?.[at]) {
      shifts.push({ at, re: T[at][at], im: 0 });
      continue;
    }
    const [half, square] = spreadOf(T, at);
    const im = Math.sqrt(-square);
    for (const row of V) row[at + 1] = (half * row[at] + T[at + 1][at] * row[at + 1]) / im;
    shifts.push({ at, re: T[at][at] - half, im });
    at++;
  }
  return { V, shifts };
}

/** Collocation at the c_j. Its eigenvectors would lose half a digit a degree, so the basis is Schur's. */
export function triangularTableau(c: readonly number[]): Tableau {
  const A = integrals(c, c);
  const D = inverse(A);
  const { V, shifts } = schurBasis(D);
  const left = product(inverse(V), D);
  return { nodes: [0, ...c], A, V, left, shifts, coupling: product(left, V) };
}

/** Collocation at 0 and an even number of c_j, in its eigenvectors. The shifts come by rising imaginary part. */
export function diagonalTableau(c: readonly number[]): Tableau {
  const nodes = [0, ...c];
  const rows = integrals(nodes, c);
  const A = rows.map((row) => row.slice(1));
  const D = inverse(A);
  const shifts = schurBasis(D)
    .shifts.sort((a, b) => a.im - b.im)
    .map((shift, k) => ({ ...shift, at: 2 * k }));
  const lu = new DenseLu(c.length);
  const columns = shifts.flatMap(({ re, im }) => {
    // Inverse iteration, for the eigenvector of the conjugate.
    lu.factorise(Float64Array.from(D.flat()), 1, -re * (1 + 1e-8), im);
    const parts = [new Float64Array(c.length).fill(1), new Float64Array(c.length)];
    for (let round = 0; round < 3; round++) lu.solve(parts[0], parts[1]);
    const length = Math.hypot(...parts[0], ...parts[1]);
    return parts.map((part) => Array.from(part, (value) => value / length));
  });
  const V = transpose(columns);
  return { nodes, A, start: rows.map((row) => row[0]), V, left: product(inverse(V), D), shifts };
}
