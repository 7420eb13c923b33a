// The solution so far: a polynomial for each of a number of equal steps, and the integral of a kernel over them.
import type { Node } from '../methods/quadrature.js';
import type { Kernel } from './equations.js';
import { interpolate, valueWeights } from './hermite.js';

export interface Piece {
  readonly nodes: readonly number[];
  /** The value, and h times the slope, at each node in turn. */
  readonly data: readonly Float64Array[];
}

export class History {
  readonly h: number;
  private readonly pieces: Piece[] = [];
  private readonly samples: { readonly tau: number; readonly weight: number; readonly y: Float64Array }[] = [];

  constructor(
    readonly span: readonly [number, number],
    readonly steps: number,
  ) {
    this.h = (span[1] - span[0]) / steps;
  }

  get taken(): number {
    return this.pieces.length;
  }

  /** After this many steps, not necessarily a whole number. */
  timeAt(position: number): number {
    return position === this.steps ? this.span[1] : this.span[0] + position * this.h;
  }

  /** `weights` give the polynomial at the points of the rule. */
  add(piece: Piece, rule: readonly Node[], weights: readonly number[][]): void {
    for (const [l, { at, weight }] of rule.entries()) {
      const y = interpolate(piece.data, weights[l]);
      this.samples.push({ tau: this.timeAt(this.taken + at), weight: weight * this.h, y });
    }
    this.pieces.push(piece);
  }

  /** out ← the integral over the steps taken. The sum is compensated, since it may be differenced. */
  integrate(out: Float64Array, kernel: Kernel, t: number): void {
    const [value, lost] = [new Float64Array(out.length), new Float64Array(out.length)];
    out.fill(0);
    for (const { tau, weight, y } of this.samples) {
      kernel(value, t, tau, y);
      for (let i = 0; i < out.length; i++) {
        const term = weight * value[i] + lost[i];
        const sum = out[i] + term;
        lost[i] = term - (sum - out[i]);
        out[i] = sum;
      }
    }
  }

  valueAt(t: number): Float64Array {
    const position = (t - this.span[0]) / this.h;
    const step = Math.max(0, Math.min(this.taken - 1, Math.floor(position)));
    const { nodes, data } = this.pieces[step];
    return interpolate(data, valueWeights(nodes, position - step));
  }
}
