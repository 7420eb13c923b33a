// Estimates of h·|φ′|, the stiffness that the additive method treats explicitly, by two rounds of the power method.
import { abs, div, less, mul, select, sub } from '../../kernels/expr/real.js';
import type { Moment, Solver, System, Term, Vector } from './system.js';

/** Queues the estimate for the step just attempted from u; the function returned waits for it. */
export type Stiffness = (u: Vector, at: Moment, h: number) => () => Promise<number>;

/** A component that φ changes by less than this share gives 0/0. */
const UNCHANGED = 1e-13;
/** A probe below this share of the state may be the rounding of f32. */
const SMALLEST_PROBE = 1e-6;

/** The paper's: d1 = hφ(u + k1/2), d2 = hφ(u + d1/2), and the largest 2·|d2 − d1|/|d1 − k1| of a component. */
export async function splitStiffness(
  system: System,
  phi: System['rate'],
  spare: readonly Vector[],
): Promise<Stiffness> {
  const [k1, d1, d2, point] = spare;
  const largest = await system.largest();
  const ratio = await system.componentwise(3, ([first, second, third]) => {
    const change = sub(second, first);
    return select(less(mul(UNCHANGED, abs(first)), abs(change)), div(mul(2, sub(third, second)), change), 0);
  });
  return (u, at, h) => {
    phi({ out: k1, weight: h }, u, at);
    for (const [out, before] of [
      [d1, k1],
      [d2, d1],
    ]) {
      system.combine(point, [
        [1, u],
        [1 / 2, before],
      ]);
      phi({ out, weight: h }, point, at);
    }
    ratio(point, [k1, d1, d2]);
    return largest(point);
  };
}

interface Stages {
  /** h·F(u). */
  readonly whole: Vector;
  /** k6 − k1, which is the first round already. */
  readonly explicit: Vector;
  readonly spare: readonly Vector[];
  readonly a: number;
}

/** For φ = F − B·u, where B is known only through solves: the probe is w = D⁻¹·(k6 − k1), so hB·w comes with it. */
export async function matrixStiffness(system: System, solver: Solver, stages: Stages): Promise<Stiffness> {
  const { whole, explicit, a } = stages;
  const [probe, point] = stages.spare;
  const largest = await system.largest();
  const sum = (out: Vector, ...terms: Term[]): void => system.combine(out, terms);
  return (u, at, h) => {
    sum(probe, [1, explicit]);
    solver.solve(probe, a * h);
    sum(point, [1, u], [1, probe]);
    sum(explicit, [1 / a, explicit], [-1 / a, probe], [-1, whole]);
    system.rate({ out: explicit, weight: h, keep: 1 }, point, at);
    const pending = [explicit, probe, u].map((vector) => largest(vector));
    return async () => {
      const [image, size, state] = await Promise.all(pending.map((each) => each()));
      return size > SMALLEST_PROBE * state ? image / size : 0;
    };
  };
}
