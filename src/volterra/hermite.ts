// The polynomials of Hermite collocation, in the share s of a step that has passed.
import { lagrange } from '../methods/quadrature.js';
import { lagrangeSlope } from './differences.js';

export interface Scheme {
  /** The paper's r: the polynomial of a step takes over values and slopes at s = 0, −1, …, 1 − r. */
  readonly pastPoints: number;
  /** The paper's c: the equation holds at these s. */
  readonly abscissae: readonly number[];
}

/** Past points, newest first, and then the abscissae. */
export function nodesOf({ pastPoints, abscissae }: Scheme): number[] {
  return [...Array.from({ length: pastPoints }, (_, back) => -back), ...abscissae];
}

export const orderOf = (scheme: Scheme): number => 2 * nodesOf(scheme).length;

/** The scheme of the same order that needs no earlier step. */
export function starterOf(scheme: Scheme): Scheme {
  const count = nodesOf(scheme).length - 1;
  return { pastPoints: 1, abscissae: Array.from({ length: count }, (_, j) => (j + 1) / count) };
}

const reciprocalGaps = (nodes: readonly number[], x: number): number =>
  nodes.reduce((sum, node) => (node === x ? sum : sum + 1 / (x - node)), 0);

/** What multiplies the value and the slope at each node, in turn, in the polynomial at s. */
export function valueWeights(nodes: readonly number[], s: number): number[] {
  return nodes.flatMap((x, which) => {
    const square = lagrange(nodes, which, s) ** 2;
    return [(1 - 2 * reciprocalGaps(nodes, x) * (s - x)) * square, (s - x) * square];
  });
}

/** The same for its derivative by s. */
export function slopeWeights(nodes: readonly number[], s: number): number[] {
  return nodes.flatMap((x, which) => {
    const [value, tilt] = [lagrange(nodes, which, s), -2 * reciprocalGaps(nodes, x)];
    const [square, squareSlope] = [value * value, 2 * value * lagrangeSlope(nodes, which, s)];
    return [tilt * square + (1 + tilt * (s - x)) * squareSlope, square + (s - x) * squareSlope];
  });
}

/** Σ weight·datum. Values enter as differences from the first, so that a constant is kept to the last bit. */
export function interpolate(
  data: readonly Float64Array[],
  weights: readonly number[],
  of: 'value' | 'slope' = 'value',
): Float64Array {
  const [first] = data;
  const out = new Float64Array(first.length);
  for (let i = 0; i < out.length; i++) {
    let sum = 0;
    for (let k = 0; k < data.length; k += 2)
      sum += weights[k] * (data[k][i] - first[i]) + weights[k + 1] * data[k + 1][i];
    out[i] = of === 'value' ? first[i] + sum : sum;
  }
  return out;
}
