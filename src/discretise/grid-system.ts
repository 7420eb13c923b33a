// A scheme on a back end, as the System that methods see.
import * as z from '../../kernels/expr/complex.js';
import * as real from '../../kernels/expr/real.js';
import type { Norms, System, Vector } from '../methods/system.js';
import { averagedForm } from './averaged.js';
import { factorisedForm } from './factorised.js';
import type { FieldKernels } from './kernels.js';
import { dependsOnTime } from './mesh.js';
import { perAxisForm } from './per-axis.js';
import { pointwiseStep } from './pointwise.js';
import type { Scheme } from './scheme.js';
import { type Splitting, splitsOffPotential } from './splitting.js';

export interface GridSystem extends System {
  /** Makes a vector a state at time t. Its fixed nodes are overwritten: initial data need not agree with them. */
  start(u: Vector, t: number): void;
  /** A state, and the vectors that are part of it. */
  partsOf(u: Vector): readonly Vector[];
}

export async function gridSystem(scheme: Scheme, splitting: Splitting, kernels: FieldKernels): Promise<GridSystem> {
  const { conditions } = scheme;
  const perAxis = splitting.form === 'per-axis';
  const averaged = splitting.form === 'averaged' ? await averagedForm(scheme, kernels) : undefined;
  const form = averaged ?? (await (perAxis ? perAxisForm : factorisedForm)(scheme, splitting, kernels));
  const pointwise = splitsOffPotential(splitting) ? await pointwiseStep(scheme.potential, kernels) : undefined;
  const boundaryValue = conditions.fixedValue;
  const setBoundary =
    conditions.fixed.length > 0
      ? await kernels.map('boundary values', 'u', boundaryValue, conditions.fixed)
      : undefined;
  const stepsMoveBoundary = dependsOnTime(boundaryValue) || (pointwise !== undefined && !z.isZero(boundaryValue));
  return {
    form,
    pointwise,
    createVector: () => kernels.allocate(),
    constrain(u, t): void {
      if (stepsMoveBoundary) setBoundary?.({ u }, { t });
    },
    start(u, t): void {
      setBoundary?.({ u }, { t });
      averaged?.start(u, t);
    },
    partsOf: (u) => [u, ...(averaged?.balancesOf(u) ?? [])],
  };
}

export async function gridNorms({ partsOf }: GridSystem, kernels: FieldKernels): Promise<Norms> {
  const { u, k } = kernels;
  const copy = await kernels.map('copy', 'k', u);
  // Scaled first, so that squares stay within the range of f32.
  const relative = (value: z.Complex): z.Complex => z.div(value, real.scalar('atol'));
  const allowed = real.add(1, real.mul(real.scalar('rtol'), z.abs(relative(u))));
  const distance = await kernels.largest('error norm', real.div(z.abs(relative(z.sub(u, k))), allowed));
  return {
    copy(to, from): void {
      for (const [at, part] of partsOf(from).entries()) copy({ k: partsOf(to)[at], u: part });
    },
    distance: (a, b, atol, rtol) => distance({ u: a, k: b }, { atol, rtol })(),
  };
}
