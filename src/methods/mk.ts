// The (m,k)-methods for M·u′ = F(t, u): m solves with one matrix, of which the k with δ_i = 1 evaluate F.
//
//   (M − ahJ)·k_i = δ_i·h·F(t + h·Σ A_ij·τ_j, u + Σ A_ij·k_j) + M·Σ C_ij·k_j + a·τ_i·h²·F_t,   u ← u + Σ b_i·k_i,
//
// where τ_i = δ_i + Σ C_ij·τ_j is the stage of t itself, in steps. M may be singular, if the index is 1 and u is
// consistent. The orders are 1 to 4; on a DAE, (4,2), (5,2) and the algebraic part of (4,3) have order 3. All are
// L-stable but (4,2), which is A-stable, and (5,4), which is stable within 89.8° of the negative axis.
//
// A. I. Levykin and E. A. Novikov, "A study of (m,k)-methods for solving differential-algebraic systems of index 1",
// CITech 2015.
import { abs, add, less, mul, select, sub } from '../../kernels/expr/real.js';
import { RunError } from '../errors.js';
import { MK_SCHEMES, type MkName, type Scheme } from './mk-schemes.js';
import { type Method, type Moment, momentsOf, type Solver, type System, type Term, type Vector } from './system.js';

export type { MkName };

export interface MkOptions {
  /**
   * The number of equal steps that one Jacobian serves: 4 for mk-3-3, which keeps its order so, and 1 for the others,
   * which do not. Under error control every step takes a new one.
   */
  readonly lag?: number;
}

interface Stage {
  readonly node: number;
  readonly tau: number;
  /** Data g that the stages follow exactly change in this one by τ·h·g′ + bend·h²·g″. */
  readonly bend: number;
}

function stagesOf({ a, delta, A, C }: Scheme): Stage[] {
  const stages: Stage[] = [];
  const weighted = (row: readonly number[], key: keyof Stage): number =>
    row.reduce((sum, weight, j) => sum + weight * stages[j][key], 0);
  for (const [i, evaluates] of delta.entries()) {
    const node = weighted(A[i], 'tau');
    const bend = (evaluates * (node ** 2 / 2 - weighted(A[i], 'bend'))) / a;
    stages.push({ node, tau: evaluates + weighted(C[i], 'tau'), bend });
  }
  return stages;
}

/** Each round gains a power of h on the differential part, which starts at h². */
const FILTER_ROUNDS = 3;

type ConstraintWatch = (u: Vector, result: Vector, check: Vector, end: Moment, h: number) => void;

/**
 * The embedded formulas have |R̂(∞)| = 1/2, so half of what one step leaves unmet of an algebraic equation enters the
 * estimate of the next, however short that is. This moves `check` out to twice what `result` leaves, if that is more.
 */
async function constraintWatch(
  system: System,
  solver: Solver,
  a: number,
  [unmet, part]: readonly Vector[],
): Promise<ConstraintWatch | undefined> {
  const { mass } = system;
  if (!mass) return undefined;
  const widen = await system.componentwise(3, ([result, check, residual]) => {
    const offset = mul(2 * a, residual);
    return select(less(abs(sub(check, result)), abs(offset)), add(result, offset), check);
  });
  const subtract = (out: Vector, from: Vector, other: Vector): void =>
    system.combine(out, [
      [1, from],
      [-1, other],
    ]);
  return (u, result, check, end, h) => {
    subtract(part, u, result);
    mass({ out: unmet }, part);
    system.rate({ out: unmet, weight: h, keep: 1 }, result, end);
    solver.solve(unmet, a * h);
    for (let round = 0; round < FILTER_ROUNDS; round++) {
      mass({ out: part }, unmet);
      solver.solve(part, a * h);
      subtract(unmet, unmet, part);
    }
    widen(check, [result, check, unmet]);
  };
}

export async function mk(system: System, name: MkName | Scheme, options: MkOptions = {}): Promise<Method> {
  const scheme = typeof name === 'string' ? MK_SCHEMES[name] : name;
  const { order, a, delta, A, C, b, bHat } = scheme;
  const lag = options.lag ?? scheme.lag ?? 1;
  const stages = stagesOf(scheme);
  const solver = await system.solver('exact');
  const timeSlope = await system.timeSlope();
  const k = stages.map(() => system.createVector());
  const point = system.createVector();
  const slope = timeSlope && system.createVector();
  const laggedPoint = lag > 1 ? system.createVector() : undefined;
  let stepsToRenewal = 0;
  /** The ends of the step for which J was taken. */
  let ends: [Moment, Moment] | undefined;

  const weighted = (weights: readonly number[]): Term[] =>
    weights.flatMap((weight, j): Term[] => (weight === 0 ? [] : [[weight, k[j]]]));

  /** Puts all of a stage's right-hand side but F into its vector; false if there is nothing else. */
  const gather = (i: number, h: number): boolean => {
    const [out, earlier] = [k[i], weighted(C[i])];
    const drift: Term[] = slope ? [[a * stages[i].tau * h * h, slope]] : [];
    if (system.mass && earlier.length > 0) {
      system.combine(point, earlier);
      if (slope) system.combine(out, drift);
      system.mass({ out, keep: drift.length }, point);
      return true;
    }
    const terms = [...earlier, ...drift];
    if (terms.length > 0) system.combine(out, terms);
    return terms.length > 0;
  };

  const solveStages = (u: Vector, from: number, h: number): void => {
    const at = momentsOf(from, h);
    system.constrain([u], at(0), 'start');
    if (stepsToRenewal === 0) {
      if (laggedPoint) system.combine(laggedPoint, [[1, u]]);
      ends = [at(0), at(1)];
      solver.linearise(laggedPoint ?? u, at(0), ends);
      if (slope) timeSlope({ out: slope }, u, at(0));
      stepsToRenewal = lag;
    }
    stepsToRenewal--;
    for (const [i, { node, tau, bend }] of stages.entries()) {
      const keep = Number(gather(i, h));
      if (delta[i] === 1) {
        if (i > 0) system.combine(point, [[1, u], ...weighted(A[i])]);
        system.rate({ out: k[i], weight: h, keep }, i > 0 ? point : u, at(node));
      }
      solver.solve(k[i], a * h, [(tau - bend) * h, bend * h]);
    }
  };
  const finish = (out: Vector, u: Vector, weights: readonly number[], from: number, h: number): void => {
    system.combine(out, [[1, u], ...weighted(weights)]);
    system.constrain([out], momentsOf(from, h)(1), 'end');
  };

  const method: Method = {
    order,
    step([u], from, h): void {
      solveStages(u, from, h);
      finish(u, u, b, from, h);
    },
    remember(memory): void {
      ({ stepsToRenewal, ends } = memory.value('lag', { stepsToRenewal, ends }));
      if (!laggedPoint || !ends || stepsToRenewal === 0) return;
      memory.vector('point', laggedPoint);
      if (slope) memory.vector('slope', slope);
      if (memory.isLoading) solver.linearise(laggedPoint, ends[0], ends);
    },
    restart(): void {
      stepsToRenewal = 0;
    },
  };
  if (!bHat) return method;
  const watchConstraints = await constraintWatch(system, solver, a, [k[0], k[1]]);
  return {
    ...method,
    attempt([u], [result], [check], from, h): void {
      stepsToRenewal = 0;
      solveStages(u, from, h);
      finish(result, u, b, from, h);
      finish(check, u, bHat, from, h);
      watchConstraints?.(u, result, check, momentsOf(from, h)(1), h);
    },
  };
}

/** For the methods that solve u′ = F only: leaving M out would solve another equation. */
export function refuseMass(system: System, method: string): void {
  if (system.mass)
    throw new RunError(`${method} cannot take a mass matrix or an algebraic equation`, 'Use mk-5-4, which can.');
}
