// In a very stiff equation, large terms cancel. Their rounding in f32 is a noise that error control takes for error,
// and that can hold the steps short for ever.
import { EPSILON } from '../../../kernels/backend.js';
import type { Analysis } from '../../discretise/analysis.js';
import { formatNumber, RunError } from '../../errors.js';
import { diffusionRate } from '../general-stiffness.js';

const STEPS_PER_LOOK = 1024;
/** In steps still to go. */
const HOPELESS = 1e6;

/** Is shown each step, and throws if rounding makes the run hopeless. */
export function crawlCheck(analysis: Analysis, rtol: number): (steps: number, time: number, h: number) => void {
  const { name, from, to } = analysis.problem.time;
  return (steps, time, h) => {
    if (steps % STEPS_PER_LOOK !== 0) return;
    const pace = Math.max(h, (time - from) / steps);
    const ahead = (to - time) / pace;
    if (ahead < HOPELESS || EPSILON.f32 * pace * diffusionRate(analysis) < rtol) return;
    const reason = `at ${name} = ${formatNumber(time, 3)} the equation is so stiff that the rounding of its terms in f32 exceeds the tolerance, and about ${formatNumber(ahead, 1)} more steps would be needed`;
    throw new RunError(reason, 'Use f64 on the cpu back end.', time);
  };
}
