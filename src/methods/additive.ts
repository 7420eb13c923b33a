// A six-stage additive method of order 3 for u′ = φ + g, with g stiff and D = I − ah·g′:
//
//   k1 = hφ(u)      D·k2 = k1 + h·g(u)      D·k3 = k2
//   D·k4 = hφ(u + a·k2 + β43·k3) + h·g(u + a·k2 + (1 − a)·k3)
//   D·k5 = k4 + γ·k3                        k6 = hφ(u + β63·k3 + β64·k4 + β65·k5)
//   u ← u + a·k2 + p3·k3 + p4·k4 + p5·k5 + p6·(k6 − k1);   order 2: u + a·k2 + r3·k3 + r4·k4 + r5·D⁻¹·k4.
//
// It is L-stable in g, and stable in φ for real hφ′ down to −2.5. Any matrix B gives a split, g = B·u, so the order
// holds for any approximate Jacobian; but what B leaves out is explicit, the error of a product of factors included.
// The paper is autonomous: here t is one more unknown, which adds a·h²·g_t times its own stage to each solve.
//
// E. Novikov and A. Tuzov, "A six-stage third order additive method for stiff ordinary differential equations".
import { nothing } from '../memory.js';
import { matrixStiffness, splitStiffness } from './additive-stiffness.js';
import { refuseMass } from './mk.js';
import { QUARTIC_ROOT } from './mk-schemes.js';
import { type Method, type Moment, momentsOf, type System, type Target, type Term, type Vector } from './system.js';

export const ADDITIVE_COEFFICIENTS = {
  a: QUARTIC_ROOT,
  gamma: -2.891895009239397,
  beta43: -0.1888205016285234,
  beta63: 2.514993686189623,
  beta64: -0.02240529130707714,
  beta65: 0.9137188135968486,
  p3: 1.321125262201028,
  p4: -0.09105090402502229,
  p5: 0.4243842373583556,
  p6: 0.4869586116029273,
  r3: -0.8749144484335607,
  r4: 2.827456099013759,
  r5: -1.525357713062333,
} as const;

const { a, gamma, beta43, beta63, beta64, beta65, p3, p4, p5, p6, r3, r4, r5 } = ADDITIVE_COEFFICIENTS;
/** The paper's bound on h·|φ′|. */
const EXPLICIT_INTERVAL = 2;

export interface AdditiveOptions {
  /**
   * The stiff part g of the system's F, on the same vectors and with its own exact Jacobian; φ is F − g. Without it,
   * g = B·u, where B is whatever `system.solver` inverts.
   */
  readonly stiff?: Pick<System, 'rate' | 'timeSlope' | 'solver'>;
  /** What to ask of that solver: `any`, the default, or `exact` where a product of factors would limit the step. */
  readonly matrix?: 'any' | 'exact';
  /** Under error control, keeps the step from growing past the stability of φ. Off by default: it is often too wary. */
  readonly controlsStability?: boolean;
}

export async function additive(system: System, options: AdditiveOptions = {}): Promise<Method> {
  refuseMass(system, 'additive');
  const { stiff, matrix = 'any', controlsStability = false } = options;
  const solver = await (stiff ? stiff.solver('exact') : system.solver(matrix));
  const timeSlope = await (stiff ?? system).timeSlope();
  // `whole` is h·F(u), and `explicit` becomes k6 − k1.
  const [k2, k3, k4, k5, whole, explicit, point] = Array.from({ length: 7 }, () => system.createVector());
  const slope = timeSlope && system.createVector();
  const sum = (out: Vector, ...terms: Term[]): void => system.combine(out, terms);

  /** φ for a split; for a matrix it is F, and the caller takes B·u away. */
  const phi = ({ out, weight = 1, keep }: Target, u: Vector, at: Moment): void => {
    system.rate({ out, weight, keep }, u, at);
    stiff?.rate({ out, weight: -weight, keep: 1 }, u, at);
  };
  /** out ← D⁻¹·Σ terms, in a stage that advances t by `share` of the step. */
  const solve = (out: Vector, share: number, h: number, ...terms: Term[]): void => {
    if (slope) terms.push([a * share * h * h, slope]);
    sum(out, ...terms);
    solver.solve(out, a * h, [share * h, 0]);
  };
  const stiffness = !controlsStability
    ? undefined
    : stiff
      ? await splitStiffness(system, phi, [k2, k3, k4, point])
      : await matrixStiffness(system, solver, { whole, explicit, spare: [k2, point], a });

  // B·k is read off the solves: where D·k = r, hB·k = (k − r)/a.
  const solveStages = (u: Vector, from: number, h: number): void => {
    const at = momentsOf(from, h);
    system.constrain([u], at(0), 'start');
    solver.linearise(u, at(0), [at(0), at(1)]);
    if (slope) timeSlope({ out: slope }, u, at(0));
    system.rate({ out: whole, weight: h }, u, at(0));
    solve(k2, 1, h, [1, whole]);
    solve(k3, 1, h, [1, k2]);

    // The right-hand side of k4 waits in `explicit`.
    sum(point, [1, u], [a, k2], [beta43, k3]);
    phi({ out: explicit, weight: h }, point, at(a + beta43));
    const apart = 1 - a - beta43;
    if (stiff) {
      sum(point, [1, point], [apart, k3]);
      stiff.rate({ out: explicit, weight: h, keep: 1 }, point, at(1));
    } else {
      sum(explicit, [1, explicit], [apart / a, k3], [-apart / a, k2]);
    }
    solve(k4, 1, h, [1, explicit]);
    solve(k5, 1 + gamma, h, [1, k4], [gamma, k3]);

    if (stiff) {
      sum(explicit, [-1, whole]);
      stiff.rate({ out: explicit, weight: h, keep: 1 }, u, at(0));
    } else {
      const [b3, b4, b5] = [beta63 / a, beta64 / a, beta65 / a];
      sum(explicit, [b4, explicit], [-1, whole], [b3, k2], [gamma * b5 - b3, k3], [b5 - b4, k4], [-b5, k5]);
    }
    sum(point, [1, u], [beta63, k3], [beta64, k4], [beta65, k5]);
    phi({ out: explicit, weight: h, keep: 1 }, point, at(beta63 + beta64 + (1 + gamma) * beta65));
  };
  const finish = (out: Vector, u: Vector, from: number, h: number, ...terms: Term[]): void => {
    sum(out, [1, u], [a, k2], ...terms);
    system.constrain([out], momentsOf(from, h)(1), 'end');
  };
  const third: Term[] = [
    [p3, k3],
    [p4, k4],
    [p5, k5],
    [p6, explicit],
  ];

  let pending: (() => Promise<number>) | undefined;
  const method: Method = {
    order: 3,
    remember: nothing,
    step([u], from, h): void {
      solveStages(u, from, h);
      finish(u, u, from, h, ...third);
    },
    attempt([u], [result], [check], from, h): void {
      solveStages(u, from, h);
      finish(result, u, from, h, ...third);
      solve(k5, 1, h, [1, k4]);
      finish(check, u, from, h, [r3, k3], [r4, k4], [r5, k5]);
      pending = stiffness?.(u, momentsOf(from, h)(0), h);
    },
  };
  if (!stiffness) return method;
  // The estimate is crude, so it never shortens a step.
  return {
    ...method,
    stableStep: async (h) => Math.abs(h) * Math.max(1, EXPLICIT_INTERVAL / ((await pending?.()) ?? 0)),
  };
}
