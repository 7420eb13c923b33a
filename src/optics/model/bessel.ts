/** Bessel's integral by the trapezoidal rule, which is exact to rounding once it has more nodes than waves. */
function byIntegral(order: number, x: number): number {
  const nodes = Math.ceil((x + order) / 2 + 6 * Math.cbrt(x) + 6);
  let total = 0;
  for (let node = 0; node < nodes; node++) {
    const angle = (Math.PI * (node + 0.5)) / nodes;
    total += Math.cos(order * angle - x * Math.sin(angle));
  }
  return total / nodes;
}

/** Hankel's expansion. */
function farOut(order: number, x: number): number {
  const sums = [0, 0];
  for (let [n, term] = [0, 1]; Math.abs(term) > 1e-17; n++) {
    sums[n % 2] += n % 4 < 2 ? term : -term;
    term *= (4 * order ** 2 - (2 * n + 1) ** 2) / (8 * x * (n + 1));
  }
  const phase = x - (order / 2 + 0.25) * Math.PI;
  return Math.sqrt(2 / (Math.PI * x)) * (sums[0] * Math.cos(phase) - sums[1] * Math.sin(phase));
}

/** Jₙ(x), for a whole n ≥ 0 and x ≥ 0. */
export function besselJ(order: number, x: number): number {
  return x > 25 + order ** 2 / 2 ? farOut(order, x) : byIntegral(order, x);
}
