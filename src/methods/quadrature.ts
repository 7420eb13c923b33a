export interface Node {
  readonly at: number;
  readonly weight: number;
}

/** The Gauss-Legendre rule on [0, 1], by Newton's method on the three-term recurrence. */
export function gaussLegendre(count: number): Node[] {
  return Array.from({ length: count }, (_, k) => {
    let x = Math.cos((Math.PI * (k + 0.75)) / (count + 0.5));
    let slope = 1;
    for (let round = 0; round < 6; round++) {
      let [value, before] = [x, 1];
      for (let n = 2; n <= count; n++) [value, before] = [((2 * n - 1) * x * value - (n - 1) * before) / n, value];
      slope = (count * (x * value - before)) / (x * x - 1);
      x -= value / slope;
    }
    return { at: (1 - x) / 2, weight: 1 / ((1 - x * x) * slope * slope) };
  });
}

/** The polynomial that is 1 at `nodes[which]` and 0 at the others, at x. */
export function lagrange(nodes: readonly number[], which: number, x: number): number {
  return nodes.reduce(
    (product, node, at) => (at === which ? product : (product * (x - node)) / (nodes[which] - node)),
    1,
  );
}
