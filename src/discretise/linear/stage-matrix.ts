// The stage matrix of a linear field, M − cK, against which a step in any form can be checked.
import * as z from '../../../kernels/expr/complex.js';
import { scalar } from '../../../kernels/expr/real.js';
import type { SplitSystem } from '../../methods/split-system.js';
import type { Target, Vector } from '../../methods/system.js';
import type { StageMatrix } from '../stage-matrix.js';
import { StageSolve } from '../stage-solve.js';
import { applyAxes, factorisedRhs } from './factorised.js';
import { factorsOf } from './factors.js';
import { type FieldKernels, IMPLICIT_STEP, type Launch } from './field-kernels.js';
import type { Scheme } from './scheme.js';
import { type Splitting, splitsOffPotential } from './splitting.js';
import { throughMasses } from './stencil.js';

const [KEEP, WEIGHT] = [scalar('keep'), scalar('weight')];

/** `restart` is called on a state that has been corrected. */
export async function checkedSteps(
  whole: Scheme,
  splitting: Splitting,
  kernels: FieldKernels,
  form: SplitSystem['form'],
  restart?: (u: Vector, t: number) => void,
): Promise<{ check: NonNullable<SplitSystem['check']>; stage: StageSolve }> {
  const scheme = splitsOffPotential(splitting) ? { ...whole, potential: z.ZERO } : whole;
  const { axes, conditions, potential } = scheme;
  const { u: v, k } = kernels;
  const factors = factorsOf(scheme, { ...splitting, threeWaveFactors: false });
  const isPlain = form.kind === 'factorised' && !splitting.threeWaveFactors;
  const rhs = isPlain ? form.rhs : await factorisedRhs(scheme, factors, kernels);

  const into = (value: z.Complex): z.Complex => z.add(z.select(KEEP, z.mul(KEEP, k), 0), z.mul(WEIGHT, value));
  const stiffness = z.add(applyAxes(axes, v), throughMasses(axes, z.mul(potential, v)));
  const product = conditions.zeroAtFixedNodes(into(z.sub(throughMasses(axes, v), z.mul(IMPLICIT_STEP, stiffness))));
  const [add, multiply] = [await kernels.map('sum', 'k', into(v)), await kernels.map('stage matrix', 'k', product)];
  const sweeps: Launch[] = [];
  let keepFixed: Launch | undefined;
  let t = 0;
  const launch = (kernel: Launch, { out, weight = 1, keep = 0 }: Target, u: Vector, gammaH = 0): void =>
    kernel({ k: out, u }, { t, weight, keep, gammaH });
  const matrix: StageMatrix = {
    createVector: () => kernels.allocate(),
    add: (target, vector) => launch(add, target, vector),
    multiply: (target, vector, c) => launch(multiply, target, vector, c),
    solve(vector, gammaH): void {
      for (const sweep of sweeps) sweep({ k: vector }, { t, gammaH });
    },
  };
  const stage = new StageSolve(matrix, scheme.mesh, async () => {
    for (const each of axes.slice(sweeps.length))
      sweeps.push(await kernels.sweep(each.axis, factors.matrix(each), k, 'k', kernels.solved));
    const merged = z.add(z.sub(k, conditions.zeroAtFixedNodes(k)), conditions.zeroAtFixedNodes(v));
    keepFixed ??= await kernels.map('fixed nodes', 'k', merged);
  });
  return {
    stage,
    check(u, step, advance): void {
      if (stage.mode === 'factors') {
        advance();
        return;
      }
      const { residual, scratch: change } = stage;
      t = step.t;
      matrix.add({ out: change }, u);
      rhs(residual, u, step);
      advance();
      if (stage.mode === 'exact') keepFixed?.({ k: u, u: change });
      matrix.add({ out: change, keep: -1 }, u);
      stage.settle(change, step.gamma * step.h, u, u);
      if (stage.mode === 'exact') restart?.(u, step.end);
    },
  };
}
