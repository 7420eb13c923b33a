// The block Rosenbrock method bR224 for u′ = L(t)·u + F(t), of order 4, with no derivative of L or F. With Φ_i the
// right-hand side at (t + γ_i·h, u), L_a = L(t + C_a·h) and L_b = L(t + C_b·h):
//
//   k_i − h·L_b·Σ α_ij·k_j = Φ_i  (i = 3, 4),   then   k_i − h·L_a·Σ α_ij·k_j = Φ_i  (i = 1, 2),   u ← u + h·Σ β_i·k_i.
//
// Each diagonal block of α is T·Λ·S with T = S⁻¹, so a pair of stages is two independent solves with I − hλL.
//
// It is A-stable but hardly damps, R(∞) = 0.997, and on very stiff problems its order falls to about 1. Step doubling
// would see neither, so under error control each step is compared with one of the L-stable (3,2) scheme.
//
// N. Esaki and T. Mitsui, "Parallelizable block Rosenbrock methods for linear variable-coefficient system of ODEs".
import { nothing } from '../memory.js';
import { mk, refuseMass } from './mk.js';
import { type Method, momentsOf, type System, type Term, type Vector } from './system.js';

type Matrix = readonly (readonly number[])[];

interface Block {
  readonly gamma: readonly number[];
  readonly beta: number;
  readonly C: number;
  readonly lambda: readonly number[];
  readonly S: Matrix;
  readonly T: Matrix;
}

/** Stages 3 and 4. */
const FIRST: Block = {
  gamma: [0.0694318442029737, 0.9305681557970262],
  beta: 0.17392742256872692,
  C: 0.34393851177186563,
  lambda: [1.386345498525596, 0.6850467705086417],
  S: [
    [0.5001955652296589, -1.4452547503548143],
    [-0.5665501729816964, -1.4205554541773384],
  ],
  T: [
    [0.9288532021902164, -0.9450032372197035],
    [-0.3704480109016392, -0.32706097542244444],
  ],
};
/** Stages 1 and 2. */
const SECOND: Block = {
  gamma: [0.3300094782075718, 0.6699905217924281],
  beta: 0.32607257743127305,
  C: 0.8388101710772592,
  lambda: [0.8072664268297854, 0.07881392624844334],
  S: [
    [1.4401284346232914, -0.5844551434625925],
    [-0.7263961134424483, 1.3740110659329192],
  ],
  T: [
    [0.884059550998416, 0.3760473001412347],
    [0.4673742721721843, 0.926600468409383],
  ],
};
/** α of stages 1 and 2 by stages 3 and 4. */
const ALPHA_ACROSS: Matrix = [
  [-0.2998541033972955, 0],
  [0, 0.2998541033972955],
];

const times = (row: readonly number[], matrix: Matrix): number[] =>
  [0, 1].map((j) => row[0] * matrix[0][j] + row[1] * matrix[1][j]);

// (I − hλL)·x = r + hL·w is solved as (I − hλL)·(x + w/λ) = r + w/λ, which needs no product with L.
/** The w/λ of each solve of the second block, from the solutions of the first. */
const SHIFTS = SECOND.S.map((row, j) => times(times(row, ALPHA_ACROSS), FIRST.T).map((w) => w / SECOND.lambda[j]));
const SECOND_WEIGHTS = times([SECOND.beta, SECOND.beta], SECOND.T);
const FIRST_WEIGHTS = times([FIRST.beta, FIRST.beta], FIRST.T).map((w, j) => w - times(SECOND_WEIGHTS, SHIFTS)[j]);

const weighted = (weights: readonly number[], vectors: readonly Vector[]): Term[] =>
  weights.map((weight, j) => [weight, vectors[j]]);

export interface BlockOptions {
  /** False spares the vectors and the solver of the error estimate, for a run in equal steps. */
  readonly isAdaptive?: boolean;
}

export async function blockRosenbrock(system: System, { isAdaptive = true }: BlockOptions = {}): Promise<Method> {
  refuseMass(system, 'block-rosenbrock');
  const lanes = await system.lanes(2, 'exact');
  const [firstRates, secondRates, first] = [0, 1, 2].map(() => [system.createVector(), system.createVector()]);
  const second = firstRates;

  const advance = (out: Vector, u: Vector, from: number, h: number): void => {
    const at = momentsOf(from, h);
    system.constrain([u], at(0), 'start');
    lanes((lane, j) => {
      lane.rate({ out: firstRates[j], weight: h }, u, at(FIRST.gamma[j]));
      lane.rate({ out: secondRates[j], weight: h }, u, at(SECOND.gamma[j]));
    });
    lanes((lane, j) => {
      lane.combine(first[j], weighted(FIRST.S[j], firstRates));
      lane.linearise(u, at(FIRST.C));
      lane.solve(first[j], FIRST.lambda[j] * h);
    });
    lanes((lane, j) => {
      lane.combine(second[j], [...weighted(SECOND.S[j], secondRates), ...weighted(SHIFTS[j], first)]);
      lane.linearise(u, at(SECOND.C));
      lane.solve(second[j], SECOND.lambda[j] * h);
    });
    system.combine(out, [[1, u], ...weighted(FIRST_WEIGHTS, first), ...weighted(SECOND_WEIGHTS, second)]);
    system.constrain([out], at(1), 'end');
  };

  const method: Method = { order: 4, remember: nothing, step: ([u], from, h) => advance(u, u, from, h) };
  if (!isAdaptive) return method;
  const companion = await mk(system, 'mk-3-2');
  return {
    ...method,
    attempt([u], [result], check, from, h): void {
      advance(result, u, from, h);
      system.combine(check[0], [[1, u]]);
      companion.step(check, from, h);
    },
  };
}
