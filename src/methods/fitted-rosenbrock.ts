// The exponentially fitted Rosenbrock method EFRB(3,2). With W = I − hJ/4 and τ = h²·F_t, an unfitted pair
//
//   W·k1 = h·F(t, u) + τ/4
//   W·k2 = h·F(t + h/2, u + k1/2) − hJ·k1/4                           order 2: u + k2
//   W·k3 = h·F(t + 2h/3, u + 2·k1/3) − hJ·(2·k1 + k2)/9 − τ/12        order 3: u + (k1 + 3·k3)/4
//
// is followed by a second stage whose coefficients depend, in each component, on Z = λ²h²:
//
//   W·k = h·F(t + h/2, d2∘u + k1/2) + γ21∘(hJ·k1 + τ) + τ/4,   u ← u + b2∘k.
//
// It is solved with the last λ², and again with the λ² that cancels the leading error, which gives order 3. It is not
// A-stable (the formula of order 3 grows for hλ < −15.2), so a stiff problem needs error control. That is the paper's:
// a step is taken whole and in halves, and the next is at most twice as long.
//
// T. Qin, Y. Hua and M. Zhang, "A class of adaptive exponentially fitted Rosenbrock methods with variable coefficients
// for symmetric systems", Symmetry 14 (2022).
import { abs, add, less, mul, select, sub } from '../../kernels/expr/real.js';
import { fittedFormulas } from './fitted-formulas.js';
import { refuseMass } from './mk.js';
import { type Method, type Moment, momentsOf, type System, type Term, type Vector } from './system.js';

export interface FittedOptions {
  /** The first guess at λ², for every component: −ω² for an oscillation. It is estimated anew in each step. */
  readonly lambdaSquared?: number;
  /**
   * - `guarded`, the default: a component whose fit fails takes the formula of order 3, and the error estimate also
   *   watches the stiff modes, whose growth step doubling can miss.
   * - `printed`: the paper's method, with neither guard.
   * - `none`: the formula of order 3 alone, in three solves instead of five.
   */
  readonly fit?: 'guarded' | 'printed' | 'none';
}

/** Richardson's 2³ − 1. */
const DIVISOR = 7;
const MOST_GROWTH = 2;

/** The Z of each component, for a step of length h; 0 if there has been none. */
interface Fit {
  readonly Z: Vector;
  h: number;
}

export async function fittedRosenbrock(system: System, options: FittedOptions = {}): Promise<Method> {
  refuseMass(system, 'fitted-rosenbrock');
  const { lambdaSquared = 0, fit = 'guarded' } = options;
  const solver = await system.solver('exact');
  const timeSlope = await system.timeSlope();
  const formulas = fit === 'none' ? undefined : await fittedFormulas(system, fit === 'guarded');
  const offsetByLarger = await system.componentwise(3, ([halves, whole, stiff]) => {
    const doubling = mul(1 / DIVISOR, sub(whole, halves));
    return add(halves, fit === 'printed' ? doubling : select(less(abs(doubling), abs(stiff)), stiff, doubling));
  });
  // `bent` is hJ·k1 + τ, and `gap` the solution of order 3 less that of order 2.
  const [k1, k2, gap, bent, stage, point, middle] = Array.from({ length: 7 }, () => system.createVector());
  const slope = timeSlope && system.createVector();
  let [kept, trial] = [0, 1].map((): Fit => ({ Z: system.createVector(), h: 0 }));

  const sum = (out: Vector, ...terms: Term[]): void => system.combine(out, terms);
  const tau = (weight: number, h: number): Term[] => (slope ? [[weight * h * h, slope]] : []);
  /** out ← W⁻¹·(out + h·F(point)). */
  const solveAtPoint = (out: Vector, at: Moment, h: number): void => {
    system.rate({ out, weight: h, keep: 1 }, point, at);
    solver.solve(out, h / 4);
  };

  /** Products with J are read off the solves: hJ·x/4 = x − W·x. */
  const solvePair = (u: Vector, at: (share: number) => Moment, h: number): void => {
    solver.linearise(u, at(0));
    if (slope) timeSlope({ out: slope }, u, at(0));
    system.rate({ out: bent, weight: h }, u, at(0));
    sum(k1, [1, bent], ...tau(1 / 4, h));
    solver.solve(k1, h / 4);
    sum(bent, [-4, bent], [4, k1]);

    sum(point, [1, u], [1 / 2, k1]);
    sum(k2, [-1 / 4, bent], ...tau(1 / 4, h));
    solveAtPoint(k2, at(1 / 2), h);

    // This solves for k3 − (8·k1 + 4·k2)/9.
    sum(point, [1, u], [2 / 3, k1]);
    sum(gap, [-8 / 9, k1], [-4 / 9, k2], ...tau(-1 / 12, h));
    solveAtPoint(gap, at(2 / 3), h);
    sum(gap, [3 / 4, gap], [11 / 12, k1], [-2 / 3, k2]);
  };

  const advance = (out: Vector, u: Vector, last: Fit, next: Fit, from: number, h: number): void => {
    const at = momentsOf(from, h);
    system.constrain([u], at(0), 'start');
    solvePair(u, at, h);
    if (formulas) {
      const { Z } = next;
      formulas.carry(Z, [last.Z], { rescale: last.h === 0 ? 0 : (h / last.h) ** 2, fresh: lambdaSquared * h * h });
      next.h = h;
      for (const [conclude, into] of [
        [formulas.estimate, Z],
        [formulas.increment, stage],
      ] as const) {
        formulas.point(point, [Z, u, k1]);
        formulas.coupling(stage, [Z, bent]);
        if (slope) sum(stage, [1, stage], ...tau(1 / 4, h));
        solveAtPoint(stage, at(1 / 2), h);
        conclude(into, [Z, stage, k2, gap]);
      }
    } else {
      sum(stage, [1, k2], [1, gap]);
    }
    sum(out, [1, u], [1, stage]);
    system.constrain([out], at(1), 'end');
  };

  return {
    order: 3,
    estimatePower: 4,
    step: ([u], from, h) => advance(u, u, kept, kept, from, h),
    attempt([u], [result], [check], from, h): void {
      advance(check, u, kept, trial, from, h);
      advance(middle, u, kept, trial, from, h / 2);
      advance(result, middle, trial, trial, from + h / 2, h / 2);
      // (I − W⁻¹)·gap is the local error of a slow linear mode, and unlike the doubling it is 0 for no stiff one.
      if (fit !== 'printed') {
        sum(stage, [1, gap]);
        solver.solve(stage, h / 8);
        sum(gap, [1, gap], [-1, stage]);
      }
      offsetByLarger(check, [result, check, gap]);
    },
    accept(): void {
      [kept, trial] = [trial, kept];
    },
    stableStep: async (h) => MOST_GROWTH * Math.abs(h),
    remember(memory): void {
      kept.h = memory.value('h', kept.h);
      memory.vector('Z', kept.Z);
    },
    restart(): void {
      kept.h = 0;
    },
  };
}
