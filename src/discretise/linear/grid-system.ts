// A scheme on a back end, as the method sees it.
import * as z from '../../../kernels/expr/complex.js';
import type { SplitSystem, Vector } from '../../methods/split-system.js';
import { dependsOnTime } from '../mesh.js';
import type { StageSolve } from '../stage-solve.js';
import { averagedForm } from './averaged.js';
import { factorisedForm } from './factorised.js';
import type { FieldKernels } from './field-kernels.js';
import { perAxisForm } from './per-axis.js';
import { pointwiseStep } from './pointwise.js';
import type { Scheme } from './scheme.js';
import { type Splitting, splitsOffPotential } from './splitting.js';
import { checkedSteps } from './stage-matrix.js';

export interface GridSystem extends SplitSystem {
  /** Makes a vector a state at time t. Its fixed nodes are overwritten: initial data need not agree with them. */
  start(u: Vector, t: number): void;
  /** Further vectors that are part of a state. */
  balancesOf(u: Vector): readonly Vector[];
  readonly stage?: StageSolve;
}

export async function gridSystem(
  scheme: Scheme,
  splitting: Splitting,
  kernels: FieldKernels,
  isChecked: boolean,
): Promise<GridSystem> {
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
    ...(isChecked && (await checkedSteps(scheme, splitting, kernels, form, averaged?.start))),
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
    balancesOf: (u) => averaged?.balancesOf(u) ?? [],
  };
}
