// What the scalar equation leaves out at a step of the index. To first order, light polarised along x has a β² that is
// lower by −½∫|A|²·∂²(ln n²)/∂x² over ∫|A|², as in Snyder and Love, "Optical Waveguide Theory".
import { formatNumber } from '../../errors.js';
import { forEachLine } from '../grid/shape.js';
import type { Window } from '../grid/window.js';

/** A shift of the effective index that earns a warning. A telecom fibre has 4e-6, and a silicon wire over 0.1. */
const LARGEST_SHIFT = 5e-4;
/** A guide whose indices differ by less than this share cannot have such a shift. */
export const WEAK_CONTRAST = 0.02;

/** For each axis, the function whose mean over the intensity is the change of n_eff² for light polarised along it. */
export function polarisationTerms(squaredIndex: Float64Array, window: Window, k0: number): Float64Array[] {
  const logs = squaredIndex.map((value) => Math.log(Math.abs(value)));
  return window.axes.map(({ slot, points, spacing }) => {
    const term = new Float64Array(logs.length);
    // On a radius, half of the whole Laplacian goes to each direction.
    const scale = (window.isRadial ? 0.25 : 0.5) / (k0 * spacing) ** 2;
    forEachLine(window, slot, (first, stride) => {
      for (let at = 1, node = first + stride; at < points - 1; at++, node += stride) {
        const [below, above] = [logs[node - stride] - logs[node], logs[node + stride] - logs[node]];
        const value = scale * (below + above + (window.isRadial ? (above - below) / (2 * at) : 0));
        term[node] = Number.isFinite(value) ? value : 0;
      }
    });
    return term;
  });
}

/** From the means of those terms, for light of about this effective index. Nothing if the shift is small. */
export function polarisationFault(means: readonly number[], index: number, window: Window): string | undefined {
  const shifts = means.map((mean) => Math.abs(mean) / (2 * index));
  if (!(Math.max(...shifts) > LARGEST_SHIFT)) return undefined;
  const sizes = shifts.map((shift) => formatNumber(shift, 1));
  const fault = 'the contrast of this guide is too high for the scalar equation, which leaves out polarisation';
  const remedy = 'No number of points mends this: use a vectorial solver';
  if (window.axes.length === 1 && !window.isRadial)
    return `${fault}. The result holds for TE light (polarised along y), but the effective index of TM light differs by roughly ${sizes[0]}. ${remedy} for that.`;
  const size = new Set(sizes).size > 1 ? `${sizes[0]} for light polarised along x, and ${sizes[1]} along y` : sizes[0];
  return `${fault}. That shifts the effective index by roughly ${size}. ${remedy}, or take the result as a first guess.`;
}
