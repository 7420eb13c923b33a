// Why `auto` should keep a model off a GPU that it would otherwise take: a GPU has only f32, and only line sweeps.
import type { Analysis } from '../discretise/analysis.js';
import { foreseenDoubt } from './f32/doubts.js';
import { secondStiffness } from './stage-solves.js';

/** The step times the rate of the smoothest mode. Along two axes, more than this and finer modes lag for long. */
const STIFFEST = 0.1;
/** Under error control, a GPU is still worth this many steps more than the solution needs. */
const AFFORDABLE_STEPS = 1000;

export function gpuObstacle(analysis: Analysis): string | undefined {
  const { evolutions, problem } = analysis;
  const { from, to, steps = AFFORDABLE_STEPS } = problem.time;
  const stiff = evolutions.find((own) => secondStiffness(analysis, own, (to - from) / steps) > STIFFEST);
  if (stiff) return `${stiff.field.name} is too stiff along several axes for line sweeps alone`;
  return problem.solver.precision === 'f32' ? undefined : foreseenDoubt(analysis);
}
