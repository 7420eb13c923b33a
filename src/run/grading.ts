// Decides which equal steps are graded: taken in parts that double in length, so as to damp the modes that a whole
// step of the one-stage scheme would only flip in sign.
import * as z from '../../kernels/expr/complex.js';
import type { Analysis } from '../discretise/analysis.js';
import { dependsOnTime } from '../discretise/mesh.js';
import type { State } from '../methods/system.js';
import { type Gauges, readView } from './gauges.js';
import type { Plan } from './plan.js';

/** The share of a field's variation by which a whole first step may differ from two halves. */
const TOLERATED = 2e-3;
const ROUNDINGS = 64;

/** How often the start of a step is halved; 0 for a whole step. */
export interface Grading {
  readonly first: number;
  /** For the step at which exact solves take over: the factors have frozen modes that those would set ringing. */
  readonly firstExact: number;
  readonly afterStop: number;
}

/** Parts that add up to h. A mode is damped best by a step near its own decay time, so every length comes twice. */
export function gradedParts(h: number, halvings: number): number[] {
  if (halvings === 0) return [h];
  const lengths = Array.from({ length: halvings }, (_, level) => h / 2 ** (halvings - Math.max(0, level - 1)));
  return lengths.flatMap((each) => [each, each]);
}

/** A smooth state can be far from the balance that a source or a sink imposes. Then one step flips what two restore. */
async function ringsInTrial(
  { method, state, views }: Plan,
  gauges: Gauges,
  [whole, halves]: readonly State[],
  { t, h, epsilon }: { t: number; h: number; epsilon: number },
): Promise<boolean> {
  for (const each of [whole, halves]) gauges.copy(each, state);
  method.step(whole, t, h);
  for (const from of [t, t + h / 2]) method.step(halves, from, h / 2);
  for (const view of views) {
    const distance = await gauges.measure('change', z.magnitude(z.sub(readView(view), readView(view, 'b'))));
    const extent = (await gauges.spread(view))(state);
    const [gap, change] = [distance(whole, {}, halves), distance(state, {}, halves)];
    const { size, spread } = await extent();
    if ((await gap()) > TOLERATED * Math.max(spread, await change()) + ROUNDINGS * epsilon * size) return true;
  }
  return false;
}

/** With two `spares`, the first step is tried out as well. */
export async function gradingOf(
  { problem }: Analysis,
  plan: Plan,
  gauges: Gauges,
  spares: readonly State[],
  { h, epsilon }: { h: number; epsilon: number },
): Promise<Grading> {
  const stiffest = plan.undampedRate() * h;
  const full = stiffest > 1 ? Math.ceil(Math.log2(6 * stiffest)) : 0;
  const forDetail = await plan.halvings(gauges, spares[0], h);
  const isTried = forDetail === 0 && full > 0 && spares.length > 1;
  const rings = isTried && (await ringsInTrial(plan, gauges, spares, { t: problem.time.from, h, epsilon }));
  const switches = [...problem.findings.jumps].some((jump) => dependsOnTime(z.complex(jump)));
  return {
    first: rings ? full : forDetail,
    firstExact: full,
    afterStop: switches ? full : 0,
  };
}
