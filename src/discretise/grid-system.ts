// A scheme on a back end, as the System that methods see.
import * as z from '../../kernels/expr/complex.js';
import * as real from '../../kernels/expr/real.js';
import type { Norms, System, Vector } from '../methods/system.js';
import { factorisedForm } from './factorised.js';
import type { FieldKernels } from './kernels.js';
import { dependsOnTime } from './mesh.js';
import { perAxisForm } from './per-axis.js';
import { pointwiseSteps } from './pointwise.js';
import type { Scheme } from './scheme.js';
import type { Splitting } from './splitting.js';

export interface GridSystem extends System {
  /** Sets the fixed nodes, whatever they held: initial data need not agree with the boundary values. */
  impose(u: Vector, t: number): void;
}

export async function gridSystem(scheme: Scheme, splitting: Splitting, kernels: FieldKernels): Promise<GridSystem> {
  const { conditions, potential, source } = scheme;
  const perAxis = splitting.form === 'per-axis';
  const form = await (perAxis ? perAxisForm : factorisedForm)(scheme, splitting, kernels);
  const outside = perAxis || splitting.threeWaveFactors;
  const pointwise = outside ? await pointwiseSteps(potential, perAxis ? source : z.ZERO, kernels) : undefined;
  const boundaryValue = conditions.atFixedNodes(({ data }) => data);
  const setBoundary =
    conditions.fixed.length > 0
      ? await kernels.map('boundary values', 'u', boundaryValue, conditions.fixed)
      : undefined;
  const impose = (u: Vector, t: number): void => setBoundary?.({ u }, { t });
  const stepsMoveBoundary = dependsOnTime(boundaryValue) || (outside && splitting.forced);
  return {
    form,
    pointwise,
    impose,
    createVector: () => kernels.allocate(),
    constrain: stepsMoveBoundary ? impose : () => {},
  };
}

export async function gridNorms(kernels: FieldKernels): Promise<Norms> {
  const { u, k } = kernels;
  const copy = await kernels.map('copy', 'k', u);
  // Scaled first, so that squares stay within the range of f32.
  const relative = (value: z.Complex): z.Complex => z.div(value, real.scalar('atol'));
  const allowed = real.add(1, real.mul(real.scalar('rtol'), z.abs(relative(u))));
  const distance = await kernels.largest('error norm', real.div(z.abs(relative(z.sub(u, k))), allowed));
  return {
    copy: (to, from) => copy({ k: to, u: from }),
    distance: (a, b, atol, rtol) => distance({ u: a, k: b }, { atol, rtol })(),
  };
}
