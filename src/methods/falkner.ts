// Adapted Falkner methods for u″ + M·u = g(t, u), with v = u′ and θ = h·√M. A step is the exact solution for a
// polynomial p in place of g:
//
//   u ← u + h·(sin θ/θ)·v + h²·∫₀¹ (sin((1 − z)θ)/θ)·(p(z) − M·u) dz,       p through the last k values of g;
//   v ← v − h·(sin θ/θ)·M·u − h²·((1 − cos θ)/θ²)·M·v + h·∫₀¹ cos((1 − z)θ)·p(z) dz,   p through the new one too.
//
// The order is k + 1, and g is evaluated once a step. The reformed methods are the case M = 0. The integrals are taken
// by quadrature, since the paper's recurrences cancel at small θ. The paper gives no start: here the first values of g
// are found together, by iterating the same formulas.
//
// J. Li and X. Wu, "Adapted Falkner-type methods solving oscillatory second-order differential equations",
// Numerical Algorithms (2012).
import type { Memory } from '../memory.js';
import { clenshaw, expand, type Series } from './chebyshev.js';
import { gaussLegendre, lagrange } from './quadrature.js';
import { type Method, type Moment, momentsOf, type State, type Stiffness, type System, type Vector } from './system.js';

/** What multiplies v, M·u and each g in the change of u; or M·u, M·v and each g in that of v. */
function weightsOf(of: 'u' | 'v', nodes: readonly number[], h: number, bound: number): Series[] {
  const widest = Math.abs(h) * Math.sqrt(bound);
  const rule = gaussLegendre(12 + nodes.length + Math.floor(widest / 2));
  const bases = nodes.map((_, which) => rule.map(({ at }) => lagrange(nodes, which, at)));
  return expand((theta) => {
    const sine = rule.map(({ at, weight }) => weight * (theta ? Math.sin((1 - at) * theta) / theta : 1 - at));
    const cosine = rule.map(({ at, weight }) => weight * Math.cos((1 - at) * theta));
    const integral = (kernel: number[], basis?: number[]): number =>
      kernel.reduce((sum, value, k) => sum + value * (basis?.[k] ?? 1), 0);
    const [phi1, beta0] = [h * integral(cosine), h * h * integral(sine)];
    if (of === 'u') return [phi1, -beta0, ...bases.map((basis) => h * h * integral(sine, basis))];
    return [-phi1, -beta0, ...bases.map((basis) => h * integral(cosine, basis))];
  }, widest);
}

class Falkner implements Method {
  readonly order: number;
  /** Values of g, oldest first. */
  private readonly history: Vector[];
  private readonly trial: State;
  private readonly products: readonly Vector[];
  private readonly addSeries: ReturnType<typeof clenshaw>;
  private readonly weights = new Map<string, Series[]>();
  private h = 0;
  private taken = 0;

  constructor(
    private readonly system: System,
    private readonly k: number,
    private readonly stiffness: Stiffness | undefined,
  ) {
    const vectors = (count: number): Vector[] => Array.from({ length: count }, system.createVector);
    this.order = k + 1;
    this.history = vectors(k + 1);
    this.trial = vectors(k > 1 ? 2 : 0);
    this.products = vectors(stiffness ? 2 : 0);
    this.addSeries = clenshaw(system, stiffness);
  }

  restart(): void {
    this.taken = 0;
  }

  remember(memory: Memory): void {
    this.h = memory.value('h', this.h);
    this.taken = memory.value('taken', this.taken);
    for (const [at, g] of this.history.entries()) memory.vector(`g ${at}`, g);
  }

  step(state: State, from: number, h: number): void {
    const { k, history, system } = this;
    const at = momentsOf(from, h);
    if (h !== this.h) {
      [this.h, this.taken] = [h, 0];
      this.weights.clear();
    }
    system.constrain(state, at(0), 'start');
    if (this.taken === 0) this.start(state, at);
    if (this.taken < k - 1) {
      this.advance(state, this.taken, k + 1, at(1));
    } else {
      this.advance(state, k - 1, k, at(1), history[k]);
      history.push(history.shift() as Vector);
    }
    this.taken++;
  }

  /** One node more than the order needs, so that the start adds nothing to the leading error. */
  private start(state: State, at: (share: number) => Moment): void {
    const { k, history, system, trial } = this;
    this.force(history[0], state[0], at(0));
    if (k === 1) return;
    for (const g of history.slice(1)) system.combine(g, [[1, history[0]]]);
    for (let round = 0; round <= k; round++) {
      for (const [which, vector] of trial.entries()) system.combine(vector, [[1, state[which]]]);
      for (let j = 0; j < k; j++) this.advance(trial, j, k + 1, at(j + 1), history[j + 1]);
    }
  }

  /** A step from entry `now` of the history. u takes its first `known` entries and v all, after `fresh` is renewed. */
  private advance([u, v]: State, now: number, known: number, end: Moment, fresh?: Vector): void {
    const { stiffness, history, system } = this;
    const [Mu, Mv] = this.products;
    stiffness?.apply({ out: Mu }, u);
    stiffness?.apply({ out: Mv }, v);
    const add = (of: 'u' | 'v', out: Vector, vectors: readonly (Vector | undefined)[]): void => {
      const key = `${of} ${now} ${vectors.length}`;
      const nodes = vectors.slice(2).map((_, entry) => entry - now);
      const series = this.weights.get(key) ?? weightsOf(of, nodes, this.h, stiffness?.bound ?? 0);
      this.weights.set(key, series);
      this.addSeries(
        out,
        vectors.flatMap((vector, at) => (vector ? [[series[at], vector] as const] : [])),
      );
    };
    add('u', u, [v, Mu, ...history.slice(0, known)]);
    if (fresh) this.force(fresh, u, end);
    add('v', v, [Mu, Mv, ...history]);
    system.constrain([u, v], end, 'end');
  }

  private force(out: Vector, u: Vector, at: Moment): void {
    this.system.rate({ out }, u, at);
    this.stiffness?.apply({ out, keep: 1 }, u);
  }
}

export function falkner(system: System, k: number, stiffness?: Stiffness): Method {
  return new Falkner(system, k, stiffness);
}
