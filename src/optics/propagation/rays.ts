// Whether each part of a beam stays in the index that it enters. Its phase is then that of its optical path, k0·n·L,
// which the equation's n² gives only near the reference index. Light that a guide holds needs the n².
import * as z from '../../../kernels/expr/complex.js';
import * as real from '../../../kernels/expr/real.js';
import { forEachLine } from '../grid/shape.js';
import type { Window } from '../grid/window.js';
import { indexAt, type Medium, variesAcross, variesAlongZ } from '../model/medium.js';
import type { Reader } from '../model/reader.js';
import type { Device } from './device.js';
import { indexUnderBeam, meansOver, type Spread } from './measure.js';

/** The deviation of the index under the beam, over what its divergence takes from its index. A mode has about 1. */
const UNBOUND = 10;
/** Of the variance of the index under the beam: the most by which rays may change their index, as a mean square. */
const STRAYING = 0.5;
/** In radians: the error that is left because all parts diffract at one index. A larger one must be warned of. */
const LEFT_OVER = 0.03;
/** Of a ray's reach: where the index is compared with its own. Uneven, so that no grating falls between them. */
const OFFSETS = [-1, -0.62, -0.27, 0.27, 0.62, 1];
const PLANES = [0.1, 0.3, 0.5, 0.7, 0.9];

/** At each node, the square of the largest change of the index that a ray can meet. `reaches` are those in no gradient. */
function changesMet(values: Float64Array, window: Window, reaches: readonly number[], bending: number): Float64Array {
  const squares = new Float64Array(values.length);
  for (const [axis, { slot, points, spacing }] of window.axes.entries()) {
    forEachLine(window, slot, (first, stride) => {
      const change = (at: number, by: number): number =>
        Math.abs(values[first + stride * Math.max(0, Math.min(points - 1, at + by))] - values[first + stride * at]);
      for (let at = 0, node = first; at < points; at++, node += stride) {
        // The gentler side, since a step is no gradient.
        const gradient = Math.min(change(at, -1), change(at, 1)) / spacing;
        const reach = (reaches[axis] + bending * gradient) / spacing;
        for (const offset of OFFSETS)
          squares[node] = Math.max(
            squares[node],
            change(at, Math.sign(offset) * Math.ceil(Math.abs(offset) * reach)) ** 2,
          );
      }
    });
  }
  return squares;
}

/** For the beam that is on the device, has these moments, and diffracts at `index`. */
export async function keepsItsIndex(
  medium: Medium,
  index: number,
  { window, k0 }: Reader,
  device: Device,
  spreads: readonly Spread[],
): Promise<boolean> {
  if (!variesAcross(medium)) return false;
  const [{ length }, k] = [medium, k0 * index];
  const planes: Float64Array[] = [];
  let variance = 0;
  const shares = variesAlongZ(medium) ? PLANES : [0];
  for (const share of shares) {
    const [values] = window.evaluate(z.complex(real.mul(medium.bend, indexAt(medium, share * length))));
    variance += (await indexUnderBeam(device, window, values))[1] ** 2 / shares.length;
    planes.push(values);
  }
  const divergence = spreads.reduce((sum, each) => sum + each.wavenumberVariance, 0) * (window.isRadial ? 2 : 1);
  if (!(Math.sqrt(variance) > (UNBOUND * divergence) / (2 * k0 * k))) return false;
  const tilt = spreads.reduce((sum, each) => sum + each.meanWavenumber ** 2, 0);
  if ((((divergence + tilt) * length) / (2 * k)) * (Math.sqrt(variance) / index) > LEFT_OVER) return false;
  const reaches = spreads.map(
    ({ meanWavenumber, wavenumberVariance }) =>
      ((Math.abs(meanWavenumber) + Math.sqrt(wavenumberVariance)) * length) / k + Math.sqrt(length / k),
  );
  let straying = 0;
  for (const values of planes) {
    const squares = changesMet(values, window, reaches, length ** 2 / (2 * index));
    straying += (await meansOver(device, window, [squares, squares]))[0] / shares.length;
  }
  return straying < STRAYING * variance;
}
