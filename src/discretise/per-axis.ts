// The per-axis form: one sweep an axis, in place, with the stencil and the update fused into it.
import * as z from '../../kernels/expr/complex.js';
import { scalar } from '../../kernels/expr/real.js';
import type { AxisStep, PerAxis } from '../methods/system.js';
import type { Condition } from './boundary.js';
import { implicitMatrix } from './factorised.js';
import { type FieldKernels, STEP } from './kernels.js';
import { faceBox, isOn, onFace } from './mesh.js';
import { normalPartData } from './numerov.js';
import { applyExactly } from './operator.js';
import type { Scheme } from './scheme.js';
import type { Splitting } from './splitting.js';
import { type AxisScheme, applyStencil } from './stencil.js';

/** The data that a condition has in the middle of a pass, when some axes are ahead in time and some behind. */
function midPassData(end: Condition, { operator, problem, mesh }: Scheme): z.Complex {
  const corrections = operator.parts.map((part, at) => {
    const rate =
      part.axis === end.axis
        ? normalPartData(end, operator, problem.calculus)
        : applyExactly(part, end.data, problem.calculus);
    return z.mul(scalar(`lead${at}`), onFace(rate, end));
  });
  return mesh.sample(z.add(end.data, ...corrections));
}

async function axisStep(own: AxisScheme, scheme: Scheme, forced: boolean, kernels: FieldKernels): Promise<AxisStep> {
  const { u, solved } = kernels;
  const ends = forced ? scheme.conditions.all.filter(({ axis }) => axis === own.axis) : [];
  const launches = [];
  let rate = applyStencil(own.stiffness, own.axis, u);
  for (const end of ends) {
    const data = midPassData(end, scheme);
    const gain = own.gains.get(end);
    if (gain) rate = z.add(rate, z.select(isOn(end), z.mul(gain, data), 0));
    else
      launches.push(await kernels.map('boundary values of a pass', 'u', data, [faceBox(scheme.conditions.free, end)]));
  }
  const all = [
    ...launches,
    await kernels.sweep(own.axis, implicitMatrix(own), z.mul(STEP, rate), 'u', z.add(u, solved)),
  ];
  return (u, { t, h, gamma, lead }) => {
    for (const launch of all)
      launch({ u }, { t, h, gammaH: gamma * h, lead0: lead[0], lead1: lead[1], lead2: lead[2] });
  };
}

export async function perAxisForm(
  scheme: Scheme,
  { separable, forced }: Splitting,
  kernels: FieldKernels,
): Promise<PerAxis> {
  const axes: AxisStep[] = [];
  for (const own of scheme.axes) axes.push(await axisStep(own, scheme, forced, kernels));
  return { kind: 'per-axis', axes, commute: separable };
}
