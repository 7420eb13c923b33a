// The diagonal Padé approximant of exp(x), of order 2m, as m factors (1 + ā·x)/(1 − a·x). Each factor is one sweep,
// and is unitary by itself where x is imaginary. With m = 1 it is the one-stage Rosenbrock scheme, a = 1/2.
import { minus, over, plus, polar, type Scalar, times } from '../numbers.js';

const ROUNDS = 100;

/** The a of each factor: the roots of the reversed denominator, by the Durand–Kerner iteration. */
export function padePoles(degree: number): Scalar[] {
  const coefficients = [1];
  for (let n = 0; n < degree; n++) coefficients.push((-coefficients[n] * (degree - n)) / ((2 * degree - n) * (n + 1)));
  const roots = Array.from({ length: degree }, (_, at) => polar(0.5 / degree, 0.4 + (2 * Math.PI * at) / degree));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, root] of roots.entries()) {
      const value = coefficients.reduce<Scalar>((total, each) => plus(times(total, root), [each, 0]), [0, 0]);
      const slope = roots.reduce<Scalar>(
        (total, other, which) => (which === at ? total : times(total, minus(root, other))),
        [1, 0],
      );
      roots[at] = minus(root, over(value, slope));
    }
  }
  return roots;
}
