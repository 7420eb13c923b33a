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

/** How often `keepStiffPart` filters. Each round adds a power of h to what is left of a smooth solution. */
const ROUNDS = 4;

/** Applies −J·(λ/h·M − J)⁻¹ several times: it is 1 for the stiffest modes, and small for those that a step resolves. */
export function keepStiffPart(stages: Stages, vector: Float64Array, h: number): void {
  const { mass } = stages.system.equations;
  const { re: p, im: q } = stages.tableau.shifts[0];
  const [im, solvedRe, solvedIm] = stages.change.parts;
  const weigh = mass ?? ((out: Float64Array, v: Float64Array): void => out.set(v));
  im.fill(0);
  for (let round = 0; round < ROUNDS; round++) {
    weigh(solvedRe, vector);
    weigh(solvedIm, im);
    stages.factors[0](solvedRe, solvedIm);
    subtractTwo(vector, p / h, solvedRe, -q / h, solvedIm);
    subtractTwo(im, p / h, solvedIm, q / h, solvedRe);
  }
}

function subtractTwo(out: Float64Array, p: number, a: Float64Array, q: number, b: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] -= p * a[i] + q * b[i];
}

/** Moves `check` away from `result` by the transient, wherever that is the further. */
export function widenBy(transient: Float64Array, result: Float64Array, check: Float64Array): void {
  for (let i = 0; i < check.length; i++) {
    if (Math.abs(transient[i]) > Math.abs(check[i] - result[i])) check[i] = result[i] + transient[i];
  }
}
