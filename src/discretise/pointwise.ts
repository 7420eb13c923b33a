// Half steps of u′ = potential·u + source. The potential acts through its exact exponential, applied as an increment:
// a rounded phase factor would be off the unit circle by the same amount at every step, and drain or pump a beam.
import * as z from '../../kernels/expr/complex.js';
import { restrict } from '../../kernels/space.js';
import type { Stage, System, Vector } from '../methods/system.js';
import { type FieldKernels, type Launch, STEP } from './kernels.js';
import { dependsOnTime } from './mesh.js';

export async function pointwiseSteps(
  potential: z.Complex,
  source: z.Complex,
  kernels: FieldKernels,
): Promise<System['pointwise']> {
  if (z.isZero(potential) && z.isZero(source)) return undefined;
  let growth = z.expm1(z.mul(STEP, potential));
  let storeGrowth: Launch | undefined;
  const stored: Record<string, Vector> = {};
  const axes = potential.re.axes | potential.im.axes;
  if (axes !== 0 && !dependsOnTime(potential)) {
    const layout = { shape: restrict(kernels.backend.shape, axes), planes: z.isReal(growth) ? 1 : 2 };
    const table = kernels.read('growth', layout);
    storeGrowth = await kernels.map('growth factor', 'growth', growth);
    [growth, stored.growth] = [table, kernels.allocate(layout)];
  }
  const grown = (value: z.Complex): z.Complex => z.add(value, z.mul(growth, value));
  const supply = z.mul(STEP, source);
  const opening = await kernels.map('pointwise half step', 'u', z.add(grown(kernels.u), supply));
  const closing = z.isZero(source)
    ? opening
    : await kernels.map('pointwise half step', 'u', grown(z.add(kernels.u, supply)));
  let storedFor: number | undefined;
  const half =
    (launch: Launch) =>
    (u: Vector, { t, h }: Stage): void => {
      if (h !== storedFor) storeGrowth?.(stored, { h });
      storedFor = h;
      launch({ u, ...stored }, { t, h });
    };
  return { opening: half(opening), closing: half(closing) };
}
