// The per-axis form: one sweep an axis, in place, with the stencil and the update fused into it.
import { inSlabs } from '../../../kernels/backend.js';
import * as z from '../../../kernels/expr/complex.js';
import type { PerAxis } from '../../methods/split-system.js';
import { type FieldKernels, implicitMatrix, STEP } from './field-kernels.js';
import type { Scheme } from './scheme.js';
import type { Splitting } from './splitting.js';
import { applyStencil } from './stencil.js';

export async function perAxisForm(scheme: Scheme, { separable }: Splitting, kernels: FieldKernels): Promise<PerAxis> {
  const { u, solved } = kernels;
  const axes: PerAxis['axes'][number][] = [];
  for (const own of scheme.axes) {
    const rhs = z.mul(STEP, applyStencil(own.stiffness, own.axis, u));
    const mass = { ...own.mass, rowSum: z.add(own.mass.rowSum, own.endMass) };
    const sweep = await kernels.sweep(own.axis, implicitMatrix(mass, own.stiffness), rhs, 'u', z.add(u, solved));
    axes.push((u, { t, h, gamma }) => sweep({ u }, { t, h, gammaH: gamma * h }));
  }
  return { kind: 'per-axis', axes, commute: separable, inParts: (passes) => inSlabs(kernels.backend, passes) };
}
