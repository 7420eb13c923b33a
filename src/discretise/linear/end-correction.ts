// Numerov's rows conserve the trapezoidal sum with Euler and Maclaurin's correction, −h²/12 times the integrand's
// outward slope at each wall. A field's own slope there is taken from its condition.
import * as z from '../../../kernels/expr/complex.js';
import * as real from '../../../kernels/expr/real.js';
import { type Face, facesOf } from '../../model/grid.js';
import type { Analysis } from '../analysis.js';
import { endsAt } from '../ends.js';
import { atTime, faceBox, isOn } from '../mesh.js';
import { atTrialValues } from '../terms.js';
import type { Scheme } from './scheme.js';

/** What to add to an integrand at the nodes of the walls, if the fields are conserved at order 4. */
export function endCorrection(integrand: z.Complex, schemes: readonly Scheme[], analysis: Analysis): z.Complex {
  const { calculus, ends, evolutions, glance, mesh, problem } = analysis;
  const jets = calculus.jetsIn(integrand);
  const own = schemes.filter(({ field }) => jets.length === 0 || jets.some((jet) => jet.field === field.name));
  const isConserved = ({ field, spaceOrder }: Scheme): boolean =>
    spaceOrder === 4 && evolutions.some((each) => each.field === field && each.balance);
  if (!own.every(isConserved) || jets.some(({ directions }) => directions.length > 0)) return z.ZERO;

  const atWall = (face: Face): z.Complex => {
    const slopes = own.map(({ field }) => endsAt(ends, face, field.name).find(({ order }) => order === 1));
    if (slopes.includes(undefined)) return z.ZERO;
    // The rows see only how the data change, so a start that does not meet them keeps its own trapezoidal sum.
    const slope = calculus.replace(calculus.chainRule(integrand, face.axis), (jet) => {
      const data =
        jet.kind === 'jet' && jet.directions.length > 0 && slopes.find((end) => end?.field === jet.field)?.data;
      return data ? z.sub(data, atTime(calculus.withoutUnknowns(data), problem.time.from)) : undefined;
    });
    const trial = mesh.sample(atTrialValues(slope, calculus));
    if (glance.findNonFinite([trial], faceBox(mesh.whole, face)) !== undefined) return z.ZERO;
    return z.select(isOn(face), z.mul(real.constant((-face.side * face.axis.spacing) / 6), slope), 0);
  };
  return z.add(...mesh.axes.flatMap(facesOf).map(atWall));
}
