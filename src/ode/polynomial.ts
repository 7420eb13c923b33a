// One piece of the dense output.
import { lagrangeBasis, lobattoPoints } from '../algebra/barycentric.js';
import { mix } from '../algebra/mix.js';
import type { Samples } from '../methods/system.js';
import { distance, type Tolerance } from './controller.js';

interface Rule {
  readonly basis: (share: number) => Float64Array;
  /** Weights of the values in the three highest Chebyshev coefficients, highest first. */
  readonly tail: readonly Float64Array[];
}

/** Methods hand over the same array of nodes at every step. */
const rules = new WeakMap<readonly number[], Rule>();

function createRule(nodes: readonly number[]): Rule {
  const basis = lagrangeBasis(nodes);
  const degree = nodes.length - 1;
  const [from, to] = rangeOf(nodes);
  const rows = lobattoPoints(degree).map((point) => basis(from + point * (to - from)).slice());
  const tail = [degree, degree - 1, degree - 2].map((k) => {
    const cosines = rows.map((_, j) => Math.cos((Math.PI * j * k) / degree) / (j % degree === 0 ? 2 : 1));
    const weights = new Float64Array(nodes.length);
    mix(weights, cosines, rows);
    return weights.map((weight) => (weight * (k === degree ? 1 : 2)) / degree);
  });
  return { basis, tail };
}

const rangeOf = (nodes: readonly number[]): [number, number] => [Math.min(...nodes), Math.max(...nodes)];

export class Polynomial {
  readonly degree: number;
  private readonly rule: Rule;
  private readonly values: readonly Float64Array[];

  /** `from` and `h` are those of the step, and the piece serves until the time `end`. */
  constructor(
    { nodes, values }: Samples,
    private readonly from: number,
    private readonly h: number,
    readonly end: number,
  ) {
    this.rule = rules.get(nodes) ?? createRule(nodes);
    rules.set(nodes, this.rule);
    this.degree = nodes.length - 1;
    this.values = values;
  }

  at(t: number): Float64Array {
    return this.mixed(this.rule.basis((t - this.from) / this.h));
  }

  /** In tolerances, from the highest coefficient; or from the trend of the two before, if that one is small by chance. */
  error(tolerance: Tolerance): number {
    if (this.degree < 3) return Number.POSITIVE_INFINITY;
    const [first, last] = [this.values[0], this.values[this.degree]];
    const [highest, second, third] = this.rule.tail.map((weights) => {
      const moved = this.mixed(weights).map((change, i) => first[i] + change);
      return distance(tolerance, first, moved, last);
    });
    return Math.max(highest, second * (second < third ? (second / third) ** 2 : 1)) / 2;
  }

  private mixed(weights: Float64Array): Float64Array {
    const out = new Float64Array(this.values[0].length);
    mix(out, weights, this.values);
    return out;
  }
}

/** From pieces in the order of the run. */
export function valueAt(pieces: readonly Polynomial[], direction: number, t: number): Float64Array {
  let [low, high] = [0, pieces.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (direction * (t - pieces[middle].end) > 0) low = middle + 1;
    else high = middle;
  }
  return pieces[low].at(t);
}
