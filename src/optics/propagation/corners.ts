// One sweep turns a very fine ripple by nearly π, so two turn a ripple that is fine along both axes by nearly 2π:
// it keeps step with the beam, and a curved index step feeds it at every step. In the true field it is negligible.
// Taking those ripples out of the index starves it, keeps steps unitary, and changes a smooth index only at order h⁴.
import type { DeviceBuffer } from '../../../kernels/backend.js';
import type { Window } from '../grid/window.js';
import { type Device, rational } from './device.js';

/** Half of a ripple is kept where tan(half its turn in one sweep) is this. */
const CUTOFF = 0.8;

/** Sets `ripples` to the part of `contrast` that is too fine along both axes for a step. It overwrites `work`. */
export async function findCornerRipples(
  device: Device,
  window: Window,
  /** The step over the wavenumber. */
  reach: number,
  { contrast, ripples, work }: Record<'contrast' | 'ripples' | 'work', DeviceBuffer>,
): Promise<void> {
  await device.combine(0, ripples, 1, contrast);
  for (const [at, sweep] of (await device.sweeps(0)).entries()) {
    const pole = reach / (4 * window.axes[at].spacing ** 2 * CUTOFF);
    // The low pass (1 + 3s)/(1 + s)³, with s = −pole·T.
    await device.combine(0, work, 1, ripples);
    for (const gain of [1, 1, -2]) sweep({ u: work }, rational([gain * pole, 0], [pole, 0]));
    await device.combine(1, ripples, -1, work);
  }
}
