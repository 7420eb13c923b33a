// Why `auto` should keep a model off a GPU that it would otherwise take: a GPU has only f32, and only line sweeps.
import * as real from '../../kernels/expr/real.js';
import type { Analysis } from '../discretise/analysis.js';
import type { Evolution } from '../discretise/evolution.js';
import type { Axis } from '../model/grid.js';
import { foreseenDoubt } from './f32/doubts.js';

/** The step times the rate of the smoothest mode. Along two axes, more than this and finer modes lag for long. */
const STIFFEST = 0.1;
/** Under error control, a GPU is still worth this many steps more than the solution needs. */
const AFFORDABLE_STEPS = 1000;

function stiffnessAlong(analysis: Analysis, own: Evolution, axis: Axis): number {
  const { from, to, steps = AFFORDABLE_STEPS } = analysis.problem.time;
  const byOrder = [2, 4].map((order) => {
    const { re } = analysis.atStart(analysis.coefficient(own, Array(order).fill(axis)));
    return analysis.glance.peak(real.abs(re), analysis.mesh.whole).value * (Math.PI / (axis.to - axis.from)) ** order;
  });
  return Math.max(...byOrder) * ((to - from) / steps) ** (own.field.velocity ? 2 : 1);
}

export function gpuObstacle(analysis: Analysis): string | undefined {
  const { evolutions, mesh, problem } = analysis;
  const stiff = evolutions.find(
    (own) => mesh.axes.filter((axis) => stiffnessAlong(analysis, own, axis) > STIFFEST).length > 1,
  );
  if (stiff) return `${stiff.field.name} is too stiff along several axes for line sweeps alone`;
  return problem.solver.precision === 'f32' ? undefined : foreseenDoubt(analysis);
}
