// Chebyshev collocation of any degree N. Despite their names these are one-step methods: a polynomial through (t, u)
// meets the equation at t + c_j·h, for j = 1 to N.
//
//   cbdf   c_j = sin²(jπ/2N)         order N. It damps stiff modes fully, and so takes a singular mass matrix; but from
//                                    N = 3 it is only A(α)-stable, with α near 90°, and amplifies some waves by up to 3%.
//   mbdf   c_j = sin²((2j − 1)π/4N)  order N, or N + 1 if N is odd. A-stable; it damps neither waves nor stiff modes.
//
// The paper has equal steps only. Here a step is taken whole and in halves, and their whole difference is the estimate:
// dividing it by 2^N − 1 would trust an order that a stiff problem or a long step does not have.
//
// S. Kim, J. Kwon, X. Piao and P. Kim, "A Chebyshev collocation method for stiff initial value problems and its
// stability", Kyungpook Mathematical Journal 51 (2011).
import { mix } from '../algebra/mix.js';
import { type CollocationFamily, collocationFacts } from './catalogue.js';
import type { HostSystem } from './host-system.js';
import { valuesOf } from './host-vectors.js';
import { Newton } from './newton.js';
import { Stages } from './stages.js';
import { type Method, momentsOf } from './system.js';
import { type Tableau, triangularTableau } from './tableau.js';
import { transientGuard, widenBy } from './transient-guard.js';

const tableaux = new Map<string, Tableau>();

function tableauOf(family: CollocationFamily, degree: number): Tableau {
  const key = `${family}-${degree}`;
  const angle = (j: number): number => (Math.PI * (j + (family === 'cbdf' ? 1 : 1 / 2))) / (2 * degree);
  const tableau =
    tableaux.get(key) ?? triangularTableau(Array.from({ length: degree }, (_, j) => Math.sin(angle(j)) ** 2));
  tableaux.set(key, tableau);
  return tableau;
}

export function collocation(system: HostSystem, family: CollocationFamily, degree: number): Method {
  const stages = new Stages(system, tableauOf(family, degree), system.accuracies ? 2 : 0);
  const { nodes } = stages.tableau;
  const newton = new Newton(stages, 20);
  const transient = family === 'mbdf' ? transientGuard(stages) : undefined;
  const toEnd = [1, ...stages.endWeights()];
  const halfNodes = [0, 1].map((half) => nodes.map((node) => (half + node) / 2));
  const [start, middle] = [system.createVector(), system.createVector()];
  const [whole, firstHalf] = [0, 1].map(() => (system.accuracies ? stages.createBundle() : stages.W));
  /** The end of the last accepted attempt; NaN after a start. */
  let [reached, attempted] = [Number.NaN, Number.NaN];
  let isInHalves = false;

  const advance = (out: Float64Array, u: Float64Array, from: number, h: number): void => {
    newton.solve(u, from, h);
    mix(out, toEnd, [u, ...stages.W.parts]);
    system.constrain([out], momentsOf(from, h)(1), 'end');
  };
  const stepWhole = (out: Float64Array, u: Float64Array, from: number, h: number): void => {
    system.constrain([u], momentsOf(from, h)(0), 'start');
    start.set(u);
    stages.W.all.fill(0);
    advance(out, start, from, h);
    isInHalves = false;
  };

  const { order } = collocationFacts(family, degree);
  const method: Method = {
    order,
    step: ([u], from, h) => stepWhole(valuesOf(u), valuesOf(u), from, h),
    remember(memory): void {
      reached = memory.value('reached', reached);
      newton.remember(memory);
    },
    restart(): void {
      reached = Number.NaN;
      newton.restart();
    },
    polynomials: () =>
      isInHalves
        ? [Stages.samples(halfNodes[0], start, firstHalf), Stages.samples(halfNodes[1], middle, stages.W)]
        : [Stages.samples(nodes, start, stages.W)],
  };
  if (!system.accuracies) return method;
  const guess = stages.guesser(whole);
  return {
    ...method,
    estimatePower: order + 1,
    attempt([u], [result], [check], from, h): void {
      const isFresh = !(Math.abs(from - reached) <= 1e-6 * Math.abs(h));
      if (isFresh) newton.restart();
      stepWhole(valuesOf(check), valuesOf(u), from, h);
      whole.all.set(stages.W.all);
      guess(0, 1 / 2);
      advance(middle, start, from, h / 2);
      firstHalf.all.set(stages.W.all);
      if (transient && isFresh) system.equations.rate(stages.startRate, start, momentsOf(from, h)(0));
      const missed = isFresh ? transient?.(h / 2) : undefined;
      guess(1 / 2, 1 / 2);
      advance(valuesOf(result), middle, from + h / 2, h / 2);
      if (missed) {
        widenBy(missed, valuesOf(result), valuesOf(check));
        system.constrain([check], momentsOf(from, h)(1), 'end');
      }
      [attempted, isInHalves] = [from + h, true];
    },
    accept(): void {
      reached = attempted;
    },
  };
}
