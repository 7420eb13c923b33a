// The stage equations of a collocation method, and one correction of the simplified Newton iteration:
//
//   G = h·(start·F₀ + A·F) − M·W,    (T/h ⊗ M − I ⊗ J)·x = V⁻¹·A⁻¹·G/h,    ΔW = V·x.
//
// G is formed in the stages' own basis, so that rounding in V slows the iteration at worst and never moves its limit.
import { lagrangeBasis } from '../algebra/barycentric.js';
import { mixer, partsOf } from '../algebra/mix.js';
import type { Factor, HostSystem } from './host-system.js';
import type { Samples } from './system.js';
import type { Tableau } from './tableau.js';

/** One vector for each stage, end to end. */
export interface StageValues {
  readonly all: Float64Array;
  readonly parts: readonly Float64Array[];
}

type Mixing = ReturnType<typeof mixer>;

export class Stages {
  /** The stages' differences from u. */
  readonly W: StageValues;
  /** The last correction. Between iterations it is free for other use. */
  readonly change: StageValues;
  /** F at the start of the step. */
  readonly startRate: Float64Array;
  /** M·W, as of the last `applyMass`. */
  readonly MW: StageValues;
  readonly factors: Factor[] = [];
  /** The step for which the factors were made; NaN if there are none. */
  factorisedFor = Number.NaN;
  private readonly F: StageValues;
  private readonly point: Float64Array;
  private readonly firstSlot: number;
  private readonly basis: (share: number) => Float64Array;
  private readonly mixings: Record<'integrate' | 'toShifted' | 'fromShifted', Mixing>;
  private readonly couplings: (Mixing | undefined)[];

  constructor(
    readonly system: HostSystem,
    readonly tableau: Tableau,
  ) {
    const { A, V, left, shifts, coupling, nodes } = tableau;
    [this.W, this.F, this.change] = [this.createValues(), this.createValues(), this.createValues()];
    this.MW = system.equations.mass ? this.createValues() : this.W;
    [this.point, this.startRate] = [system.createVector(), system.createVector()];
    this.firstSlot = system.reserveSlots(shifts.length);
    this.basis = lagrangeBasis(nodes);
    // x takes the place of F, and G that of the change.
    const [x, G] = [this.F.parts, this.change.parts];
    this.mixings = { integrate: mixer(G, A, x), toShifted: mixer(x, left, G), fromShifted: mixer(G, V, x) };
    this.couplings = shifts.map(({ at, im }) => {
      const end = at + (im ? 2 : 1);
      const rows = coupling?.slice(at, end).map((row) => row.slice(end));
      return rows && end < A.length ? mixer(x.slice(at, end), rows, (system.mass ? G : x).slice(end)) : undefined;
    });
  }

  createValues(): StageValues {
    const count = this.tableau.A.length;
    const all = new Float64Array(count * this.system.equations.size);
    return { all, parts: partsOf(all, count) };
  }

  factorise(h: number): void {
    if (h === this.factorisedFor) return;
    this.factorisedFor = Number.NaN;
    for (const [k, { re, im }] of this.tableau.shifts.entries()) {
      this.factors[k] = this.system.equations.linearisation.factorise(this.firstSlot + k, re / h, im / h);
    }
    this.factorisedFor = h;
  }

  applyMass(): void {
    const { mass } = this.system.equations;
    if (mass) for (const [j, out] of this.MW.parts.entries()) mass(out, this.W.parts[j]);
  }

  /** Leaves in `change` what Newton's method would add to W. */
  correct(u: Float64Array, from: number, h: number): void {
    const { W, F, change, point, mixings, startRate } = this;
    const { equations } = this.system;
    const { nodes, start, shifts } = this.tableau;
    const during = from + h / 2;
    this.applyMass();
    for (let j = 0; j < F.parts.length; j++) {
      prepareStage(point, change.parts[j], u, W.parts[j], this.MW.parts[j], -1 / h, startRate, start ? start[j] : 0);
      equations.rate(F.parts[j], point, { t: from + nodes[j + 1] * h, during });
    }
    mixings.integrate(1, true);
    mixings.toShifted(1, false);
    for (let k = shifts.length - 1; k >= 0; k--) {
      const { at, im } = shifts[k];
      this.couplings[k]?.(-1 / h, true);
      this.factors[k](F.parts[at], im ? F.parts[at + 1] : undefined);
      if (!equations.mass || !this.tableau.coupling) continue;
      for (let j = at; j < at + (im ? 2 : 1); j++) equations.mass(change.parts[j], F.parts[j]);
    }
    mixings.fromShifted(1, false);
  }

  /** The weights of the stages in the change of u from one share of the step to another. */
  weightsBetween(from: number, to: number): number[] {
    const before = this.basis(from).slice();
    const after = this.basis(to);
    return this.W.parts.map((_, j) => after[j + 1] - before[j + 1]);
  }

  /** Guesses W from the polynomial of another step, in shares of which this one starts at `from` and lasts `length`. */
  guess(other: StageValues, from: number, length: number): void {
    const rows = this.tableau.nodes.slice(1).map((node) => this.weightsBetween(from, from + node * length));
    mixer(this.W.parts, rows, other.parts)(1, false);
  }

  /** `nodes` are the tableau's, as shares of the driver's step. */
  static samples(nodes: readonly number[], u: Float64Array, W: StageValues): Samples {
    return { nodes, values: [u.slice(), ...W.parts.map((part) => part.map((value, i) => u[i] + value))] };
  }
}

/** point ← u + w, and known ← p·mw + q·rate. */
function prepareStage(
  point: Float64Array,
  known: Float64Array,
  u: Float64Array,
  w: Float64Array,
  mw: Float64Array,
  p: number,
  rate: Float64Array,
  q: number,
): void {
  for (let i = 0; i < point.length; i++) {
    point[i] = u[i] + w[i];
    known[i] = p * mw[i] + q * rate[i];
  }
}
