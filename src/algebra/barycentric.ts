// Interpolation in barycentric form, which is stable at any degree on nodes that crowd towards the ends.

/** Returns the values at x of the Lagrange polynomials of the nodes. The array is reused. */
export function lagrangeBasis(nodes: readonly number[]): (x: number) => Float64Array {
  // A quarter of the span keeps the products near 1. Exponents are held apart, so that nothing overflows on the way.
  const scale = 4 / (Math.max(...nodes) - Math.min(...nodes) || 1);
  const weights = nodes.map((node, j) => {
    let [product, exponent] = [1, 0];
    for (let k = 0; k < nodes.length; k++) {
      if (k !== j) product *= scale * (node - nodes[k]);
      const shift = Math.round(Math.log2(Math.abs(product)));
      [product, exponent] = [product / 2 ** shift, exponent + shift];
    }
    return 1 / (product * 2 ** exponent);
  });
  const basis = new Float64Array(nodes.length);
  return (x) => {
    const hit = nodes.indexOf(x);
    if (hit >= 0) return basis.fill(0).fill(1, hit, hit + 1);
    let total = 0;
    for (let j = 0; j < basis.length; j++) {
      basis[j] = weights[j] / (x - nodes[j]);
      total += basis[j];
    }
    for (let j = 0; j < basis.length; j++) basis[j] /= total;
    return basis;
  };
}

/** The Chebyshev-Lobatto points of [0, 1]. Those of a degree are among those of its double. */
export const lobattoPoints = (degree: number): number[] =>
  Array.from({ length: degree + 1 }, (_, j) => (2 * j === degree ? 0.5 : Math.sin((Math.PI * j) / (2 * degree)) ** 2));
