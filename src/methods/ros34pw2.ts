// A four-stage Rosenbrock-W method of order 3, with an embedded one of order 2:
//
//   (I − γhW)·k_i = h·F(t + α_i·h, u + Σ α_ij·k_j) + hW·Σ γ_ij·k_j + γ_i·h²·F_t,   u ← u + Σ b_i·k_i.
//
// It keeps its order for any W, so I − γhW may be a product of one factor an axis. With the exact Jacobian it is
// L-stable. Factorised, it is stable at any step for diffusion and for u″ = G, but not for diffraction or advection.
// The stages are solved for U = Γ·k, which needs no product with W (Hairer and Wanner, "Solving Ordinary Differential
// Equations II", IV.7).
//
// J. Rang and L. Angermann, "New Rosenbrock W-methods of order 3 for partial differential algebraic equations of
// index 1", BIT 45 (2005).
import { nothing } from '../memory.js';
import { type Method, momentsOf, type System, type Term, type Vector } from './system.js';

const gamma = 0.435866521508459;
const alpha = [[], [0.871733043016918], [0.8445706001536942, -0.11299064236484185], [0, 0, 1]];
const Gamma = [
  [gamma],
  [-0.871733043016918, gamma],
  [-0.9033805701304408, 0.054180672388095326, gamma],
  [0.24212380706095346, -1.2232505839045147, 0.5452602553351021, gamma],
];
const b = [0.24212380706095346, -1.2232505839045147, 1.545260255335102, gamma];
const bHat = [0.3781090314581937, -0.09604229221242318, 0.5, 0.2179332607542295];

const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

/** The weights of the U that give the same as these weights of the k. */
function transformed(weights: readonly number[]): number[] {
  const result = [...weights];
  for (let j = result.length - 1; j >= 0; j--) {
    result[j] = (weights[j] - total(result.map((value, i) => (i > j ? value * Gamma[i][j] : 0)))) / gamma;
  }
  return result;
}

const a = alpha.map(transformed);
const c = Gamma.map((row) => transformed(row.slice(0, -1)));
const [m, mHat] = [b, bHat].map(transformed);
/** Data g that the stages follow exactly change in stage i by γ_i·h·g′ + bend_i·h²·g″. */
const bend: number[] = [];
for (const [i, row] of a.entries())
  bend.push(total(alpha[i]) ** 2 / 2 - total(row.map((weight, j) => weight * bend[j])));

export async function ros34pw2(system: System, matrix: 'any' | 'consistent', isAdaptive: boolean): Promise<Method> {
  const solver = await system.solver(matrix);
  const timeSlope = await system.timeSlope();
  const stages = alpha.map(() => system.createVector());
  const slope = timeSlope && system.createVector();
  const weighted = (weights: readonly number[]): Term[] => weights.map((weight, j) => [weight, stages[j]]);

  const solveStages = (u: Vector, point: Vector, from: number, h: number): void => {
    const at = momentsOf(from, h);
    system.constrain([u], at(0), 'start');
    solver.linearise(u, at(0), [at(0), at(1)]);
    if (slope) timeSlope({ out: slope }, u, at(0));
    for (const [i, out] of stages.entries()) {
      const known = weighted(c[i]);
      if (slope) known.push([gamma * total(Gamma[i]) * h * h, slope]);
      if (known.length > 0) system.combine(out, known);
      if (i > 0) system.combine(point, [[1, u], ...weighted(a[i])]);
      system.rate({ out, weight: gamma * h, keep: Math.sign(known.length) }, i > 0 ? point : u, at(total(alpha[i])));
      if (i === stages.length - 1) solver.announceLast?.(1);
      solver.solve(out, gamma * h, [(total(Gamma[i]) - bend[i]) * h, bend[i] * h]);
    }
  };
  const finish = (out: Vector, u: Vector, weights: readonly number[], from: number, h: number): void => {
    system.combine(out, [[1, u], ...weighted(weights)]);
    system.constrain([out], momentsOf(from, h)(1), 'end');
  };

  let point = isAdaptive ? undefined : system.createVector();
  return {
    order: 3,
    remember: nothing,
    step([u], from, h): void {
      point ??= system.createVector();
      solveStages(u, point, from, h);
      finish(u, u, m, from, h);
    },
    attempt([u], [result], [check], from, h): void {
      solveStages(u, check, from, h);
      finish(result, u, m, from, h);
      finish(check, u, mHat, from, h);
    },
  };
}
