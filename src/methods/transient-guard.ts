// A method that leaves stiff modes undamped carries a fast transient through a long step, and its error estimate does
// not notice. But the slope of the stages' polynomial at the start then differs widely from F there. One shifted solve
// turns that difference into the size of the transient, and into a term of high order where there is none.
import { mix } from '../algebra/mix.js';
import type { Stages } from './stages.js';

/** The slopes at nodes[0] of the Lagrange polynomials of the other nodes. */
function startSlopes([first, ...others]: readonly number[]): number[] {
  return others.map((node) =>
    others.reduce(
      (slope, each) => (each === node ? slope : (slope * (first - each)) / (node - each)),
      1 / (node - first),
    ),
  );
}

/** Takes the stages, the factors and the starting rate as they are after a step of h. The array returned is reused. */
export function transientGuard(stages: Stages): (h: number) => Float64Array {
  const slopes = startSlopes(stages.tableau.nodes);
  const [re, im] = [stages.system.createVector(), stages.system.createVector()];
  return (h) => {
    stages.applyMass();
    mix(re, [1, ...slopes.map((slope) => -slope / h)], [stages.startRate, ...stages.MW.parts]);
    stages.factors[0](re, stages.tableau.shifts[0].im ? im.fill(0) : undefined);
    return re;
  };
}

/** Moves `check` away from `result` by the transient, wherever that is the further. */
export function widenBy(transient: Float64Array, result: Float64Array, check: Float64Array): void {
  for (let i = 0; i < check.length; i++) {
    if (Math.abs(transient[i]) > Math.abs(check[i] - result[i])) check[i] = result[i] + transient[i];
  }
}
