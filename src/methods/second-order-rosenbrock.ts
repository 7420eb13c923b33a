// Two stages of order 4 for U″ = G(U, t), with V = U′ and four solves with L = I − γ²h²·G_U. [x] marks a value at
// (U + x·h·p1, t + x·h):
//
//   L·p1 = V + ηh·G + γ²h²·G_t
//   L·q1 = G + ηh·(G_U·V + G_t)
//   L·p2 = V + ah·q1 + φh·G[e] + θh·G[d] + γ²h²(1 + c)·G_t + c·p1
//   L·q2 = G[a] + φh·(G_U·(V + eh·q1) + G_t) + θh·(G_U[b]·(V + dh·q1) + G_t[b]) + c·q1
//   U ← U + h(m1·p1 + m2·p2),   V ← V + h(m1·q1 + m2·q2).
//
// It is stable at any step, and damps the finest modes by 0.94 a step. A product of factors for L keeps the order.
// Every set evaluates G outside the step: A and B before it, C after it. The paper misprints m2 of set A, and omits
// the h on η in its equation (48).
//
// S. Goyal and S. M. Serbin, "A class of Rosenbrock-type schemes for second-order nonlinear systems of ordinary
// differential equations".
import { nothing } from '../memory.js';
import { type Method, momentsOf, type System, type Term, type Vector } from './system.js';

const gammaSquared = (3 + Math.sqrt(7)) / 12;

const SETS = {
  A: {
    eta: 0.5444631141603234,
    a: -0.7777536224724765,
    b: 1.117655988539988,
    c: -1.109377052294547,
    d: 0,
    e: -0.7777536224724765,
    phi: 0.6622450174040982,
    theta: 0.4462326530351922,
    m1: 1.022753184288266,
    m2: 0.2080252101413627,
  },
  B: {
    eta: 0.1852106929317023,
    a: 0.8812757541276511,
    b: 0.5397522691127052,
    c: 2.799573347440441,
    d: 0.3923761529540218,
    e: -1.267840885278147,
    phi: 0.006569219401703724,
    theta: -1.583910034725311,
    m1: 2.357197285405745,
    m2: -0.357197285405745,
  },
  C: {
    eta: 0.6571366762993064,
    a: 0.1629806272136976,
    b: 0.5325697649852305,
    c: -1.037190241336529,
    d: 0.04590171220992117,
    e: 1.649701575706587,
    phi: 0.03152698463159001,
    theta: 0.2996484372403217,
    m1: 1.035856721220791,
    m2: 0.964143278779209,
  },
};

export async function secondOrderRosenbrock(system: System, set: keyof typeof SETS): Promise<Method> {
  const { eta, a, b, c, d, e, phi, theta, m1, m2 } = SETS[set];
  const { combine, rate } = system;
  const solver = await system.solver('consistent');
  const [tangent, timeSlope] = [await system.tangent(), await system.timeSlope()];
  const [p1, q1, p2, q2, point, direction] = Array.from({ length: 6 }, system.createVector);
  const slope = timeSlope && system.createVector();
  return {
    order: 4,
    remember: nothing,
    step([U, V], from, h): void {
      const at = momentsOf(from, h);
      const implicit = gammaSquared * h * h;
      const ofSlope = (weight: number): Term[] => (slope ? [[weight * implicit, slope]] : []);
      const ahead = (out: Vector, start: Vector, share: number, change: Vector): Vector => {
        if (share === 0) return start;
        combine(out, [
          [1, start],
          [share * h, change],
        ]);
        return out;
      };
      system.constrain([U, V], at(0), 'start');
      solver.linearise(U, at(0));
      if (slope) timeSlope({ out: slope }, U, at(0));

      rate({ out: q1 }, U, at(0));
      combine(p1, [[1, V], [eta * h, q1], ...ofSlope(1)]);
      tangent({ out: q1, weight: eta * h, keep: 1 }, U, at(0), V, 1);
      for (const stage of [p1, q1]) solver.solve(stage, implicit);

      rate({ out: q2 }, ahead(point, U, a, p1), at(a));
      combine(p2, [[1, V], [a * h, q1], [c, p1], ...ofSlope(1 + c)]);
      if (e === a)
        combine(p2, [
          [1, p2],
          [phi * h, q2],
        ]);
      else rate({ out: p2, weight: phi * h, keep: 1 }, ahead(point, U, e, p1), at(e));
      rate({ out: p2, weight: theta * h, keep: 1 }, ahead(point, U, d, p1), at(d));
      tangent({ out: q2, weight: phi * h, keep: 1 }, U, at(0), ahead(direction, V, e, q1), 1);
      tangent({ out: q2, weight: theta * h, keep: 1 }, ahead(point, U, b, p1), at(b), ahead(direction, V, d, q1), 1);
      combine(q2, [
        [1, q2],
        [c, q1],
      ]);
      solver.solve(p2, implicit);
      solver.announceLast?.(implicit);
      solver.solve(q2, implicit);

      combine(U, [
        [1, U],
        [m1 * h, p1],
        [m2 * h, p2],
      ]);
      combine(V, [
        [1, V],
        [m1 * h, q1],
        [m2 * h, q2],
      ]);
      system.constrain([U, V], at(1), 'end');
    },
  };
}
