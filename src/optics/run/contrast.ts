// The faults of a medium whose index differs much across the beam.
import * as z from '../../../kernels/expr/complex.js';
import * as real from '../../../kernels/expr/real.js';
import { formatNumber } from '../../errors.js';
import { indexAt, type Medium } from '../model/medium.js';
import { polarisationFault, polarisationTerms, WEAK_CONTRAST } from '../modes/polarisation.js';
import { rangeOf } from '../numbers.js';
import { indexUnderBeam, meansOver } from '../propagation/measure.js';
import { UNLIKE } from '../propagation/reference-index.js';
import type { Stage } from './stage.js';

/** In radians: an error of the phase that diffraction gives, which no result shows. */
const HARMLESS = 0.005;

/** For the beam on the stage, which is at a distance into the medium and diffracts at `reference`. */
export async function contrastFault(
  medium: Medium,
  distance: number,
  reference: number,
  isRaylike: boolean,
  { reader: { window, k0 }, device, measures }: Stage,
): Promise<string | undefined> {
  const [values] = window.evaluate(z.complex(real.mul(medium.bend, indexAt(medium, distance))));
  const [lowest, highest] = rangeOf(values);
  if (Math.max(highest, reference) - Math.min(lowest, reference) < WEAK_CONTRAST * reference) return undefined;
  const means: number[] = [];
  for (const term of polarisationTerms(
    values.map((n) => n * n),
    window,
    k0,
  )) {
    const [above, below] = await meansOver(device, window, [
      term.map((each) => Math.max(0, each)),
      term.map((each) => Math.max(0, -each)),
    ]);
    means.push(above - below);
  }
  const fault = polarisationFault(means, reference, window);
  if (fault) return fault;
  const [mean, deviation] = await indexUnderBeam(device, window, values);
  const mismatch = Math.hypot(mean - reference, deviation) / reference;
  if (!(mismatch > UNLIKE)) return undefined;
  // Such light has the right optical path, so nothing is wrong until it diffracts.
  const squared = measures.spreads.reduce((sum, each) => sum + each.wavenumberVariance + each.meanWavenumber ** 2, 0);
  if (isRaylike && (mismatch * squared * medium.length) / (k0 * reference) < HARMLESS) return undefined;
  const indices = `the beam lies in unlike indices, from ${formatNumber(lowest, 3)} to ${formatNumber(highest, 3)}`;
  const effect = `but all of it diffracts as it would at ${formatNumber(reference, 3)}, which is wrong by about ${formatNumber(100 * mismatch, 1)}%`;
  return `${indices}, ${effect}. Write a thin part as a mask with a phase, or follow the light in each material by itself.`;
}
