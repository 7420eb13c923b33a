// Steps of u′ = potential·u, by the exact exponential. It is applied as an increment: a rounded phase factor would be
// off the unit circle by the same amount at every step, and drain or pump a beam.

import * as z from '../../../kernels/expr/complex.js';
import { turnWatch } from '../../../kernels/expr/dial.js';
import { restrict } from '../../../kernels/space.js';
import type { SplitSystem } from '../../methods/split-system.js';
import { dependsOnTime } from '../mesh.js';
import { type FieldKernels, STEP } from './field-kernels.js';

export async function pointwiseStep(potential: z.Complex, kernels: FieldKernels): Promise<SplitSystem['pointwise']> {
  if (z.isZero(potential)) return undefined;
  const growth = z.expm1(z.mul(STEP, potential));
  const grownBy = (factor: z.Complex): z.Complex => z.add(kernels.u, z.mul(factor, kernels.u));
  const axes = potential.re.axes | potential.im.axes;
  if (axes === 0 || dependsOnTime(potential)) {
    const launch = await kernels.map('pointwise step', 'u', grownBy(growth));
    return (u, { t, h }) => launch({ u }, { t, h });
  }
  // It changes only with the step, so it is stored.
  const layout = { shape: restrict(kernels.backend.shape, axes), planes: z.isReal(growth) ? 1 : 2 };
  const launch = await kernels.map('pointwise step', 'u', grownBy(kernels.read('growth', layout)));
  const store = await kernels.map('growth factor', 'growth', growth);
  const stored = kernels.allocate(layout);
  const hasTurned = turnWatch(z.parts(potential));
  let storedFor: number | undefined;
  return (u, { h }) => {
    if (hasTurned() || h !== storedFor) store({ growth: stored }, { h });
    storedFor = h;
    launch({ u, growth: stored });
  };
}
