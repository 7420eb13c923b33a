// Parallel Rosenbrock methods, of order 3 with two stages and 4 with three. A stage reads only the stages l′ of the
// step before, so those of one step are independent:
//
//   (I − γhJ)·l_i = h·F(t + α_i·h, u + Σ α_ij·l′_j) + hJ·Σ γ_ij·l′_j + (γ + Σ γ_ij)·h²·F_t,   u ← u + Σ c_i·l_i.
//
// Both need equal steps. They are A-stable, and damp the stiffest modes by 0.66 and 0.72 a step; stiff components have
// order 2. A product of factors for the matrix gives order 2, so each solve with one is corrected once by its residual.
// The paper gives no start: here a one-step method of order 3 takes the first steps, while the stages are built up.
//
// L.-R. Chen and D.-G. Liu, "Parallel Rosenbrock methods for solving stiff systems in real-time simulation".
import { mk } from './mk.js';
import { ros34pw2 } from './ros34pw2.js';
import { type Lane, type Method, type Moment, momentsOf, type System, type Term, type Vector } from './system.js';

interface Coefficients {
  readonly gamma: number;
  readonly alpha: readonly (readonly number[])[];
  readonly Gamma: readonly (readonly number[])[];
  readonly c: readonly number[];
}

const GAMMA_OF_TWO_STAGES = 1 + 1 / Math.sqrt(3);

/** By order. The ten digits that the paper prints leave 1e-8 in the order conditions; these leave 2e-14. */
const COEFFICIENTS: Readonly<Record<3 | 4, Coefficients>> = {
  3: {
    gamma: GAMMA_OF_TWO_STAGES,
    alpha: [[], [1 / 2]],
    Gamma: [[], [-1 / 8 - (3 * GAMMA_OF_TWO_STAGES) / 4]],
    c: [-1 / 3, 4 / 3],
  },
  4: {
    gamma: 3.2057370639048863,
    alpha: [[], [1 / 3], [-12.059886120039142, 12.72655278670581]],
    Gamma: [[], [-0.4100542739614361], [72.12090006417424, -75.73506301817527]],
    c: [13 / 16, -3 / 4, 15 / 16],
  },
};

/** The first step grows from this many halvings, so that it follows a stiff transient, which the stages would keep. */
const HALVINGS = 12;
/** Steps that differ by rounding alone are equal. */
const SAME_STEP = 1e-9;

const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

/** Data g that the stages follow exactly change in stage i by h·g′ + bend_i·h²·g″. */
function bendsOf({ gamma, alpha, Gamma }: Coefficients): number[] {
  const bends: number[] = [];
  for (const [i, row] of alpha.entries()) {
    const carried = total(row.map((weight, j) => (weight + Gamma[i][j]) * (bends[j] - 1)));
    bends.push((total(row) ** 2 / 2 - carried) / gamma);
  }
  return bends;
}

/** `exactStart` takes the place of the computed start, for the order − 2 steps that the stages need. */
export async function parallelRosenbrock(
  system: System,
  order: 3 | 4,
  matrix: 'consistent' | 'exact',
  exactStart?: Method['step'],
): Promise<Method> {
  const { gamma, alpha, Gamma, c } = COEFFICIENTS[order];
  const bends = bendsOf(COEFFICIENTS[order]);
  // A lane has no product with M, which the residual would need.
  const isExact = matrix === 'exact' || system.mass !== undefined;
  const lanes = await system.lanes(c.length, isExact ? 'exact' : 'consistent');
  const dependsOnTime = (await system.timeSlope()) !== undefined;
  const start = exactStart ?? (await (isExact ? mk(system, 'mk-3-2') : ros34pw2(system, 'any', false))).step;
  const firstWithStages = exactStart ? 0 : 1;
  const vectors = (count: number): Vector[] => Array.from({ length: count }, () => system.createVector());
  // No step reads the last stage of the one before.
  const [stages, earlier, scratches] = [c.length, c.length - 1, c.length].map(vectors);
  let [length, taken, isFresh] = [0, 0, true];

  const solveStage = (lane: Lane, i: number, u: Vector, at: (share: number) => Moment, h: number): void => {
    const [out, scratch] = [stages[i], scratches[i]];
    const weighted = (weights: readonly number[]): Term[] => weights.map((weight, j) => [weight, earlier[j]]);
    lane.linearise(u, at(0), [at(0), at(1)]);
    if (i > 0) lane.combine(scratch, [[1, u], ...weighted(alpha[i])]);
    lane.rate({ out, weight: h }, i > 0 ? scratch : u, at(total(alpha[i])));
    if (i > 0 || dependsOnTime) {
      lane.combine(scratch, i > 0 ? weighted(Gamma[i]) : [[0, u]]);
      lane.tangent({ out, weight: h, keep: 1 }, u, at(0), scratch, (gamma + total(Gamma[i])) * h);
    }
    if (!isExact) lane.combine(scratch, [[1, out]]);
    lane.solve(out, gamma * h, [(1 - bends[i]) * h, bends[i] * h]);
    if (isExact) return;
    const add = (to: Vector, sign: number, other: Vector): void =>
      lane.combine(to, [
        [1, to],
        [sign, other],
      ]);
    add(scratch, -1, out);
    lane.tangent({ out: scratch, weight: gamma * h, keep: 1 }, u, at(0), out, 0);
    if (i === c.length - 1) lane.announceLast?.(1);
    lane.solve(scratch, gamma * h);
    add(out, 1, scratch);
  };

  return {
    order,
    step(state, from, h): void {
      const [u] = state;
      const at = momentsOf(from, h);
      if (Math.abs(h - length) > SAME_STEP * Math.abs(h)) [length, taken] = [h, 0];
      // Stage i needs those before it from the last step, so each step of the start gains one.
      const known = ++taken - firstWithStages;
      system.constrain(state, at(0), 'start');
      if (known > 0) {
        lanes((lane, i) => {
          if (i < known) solveStage(lane, i, u, at, h);
        });
      }
      if (isFresh && !exactStart) {
        start(state, from, h / 2 ** HALVINGS);
        for (let level = HALVINGS; level > 0; level--) start(state, from + h / 2 ** level, h / 2 ** level);
      } else if (known < c.length) {
        start(state, from, h);
      } else {
        system.combine(u, [[1, u], ...c.map((weight, i): Term => [weight, stages[i]])]);
        system.constrain(state, at(1), 'end');
      }
      isFresh = false;
      for (const [i, vector] of earlier.entries()) [earlier[i], stages[i]] = [stages[i], vector];
    },
    remember(memory): void {
      ({ length, taken, isFresh } = memory.value('progress', { length, taken, isFresh }));
      for (const [i, stage] of earlier.entries()) memory.vector(`stage ${i}`, stage);
    },
    restart(): void {
      [taken, isFresh] = [0, true];
    },
  };
}
