// Decides which equal steps are graded: taken in parts that double in length, so as to damp the modes that a whole
// step of the one-stage scheme would only flip in sign.

import { scalarProgram } from '../../kernels/expr/evaluate.js';
import { halvingsToDamp } from '../discretise/linear/roughness.js';
import type { State } from '../methods/system.js';
import { stillPartsOf } from '../scan/equal-steps.js';
import { extremesOf } from '../scan/extremes.js';
import type { Span } from '../scan/signal.js';
import { type Forcing, NO_GRID } from './forcing.js';
import type { Gauges } from './gauges.js';
import type { Plan } from './plan.js';

/** The share of a field's variation by which a whole first step may differ from two halves. */
const TOLERATED = 2e-3;
const ROUNDINGS = 64;
/** The share of its range by which a function of time may leave a stiff mode out of balance. */
const IMBALANCE = 0.02;

/** How often the start of a step is halved; 0 for a whole step. */
export interface Grading {
  readonly first: number;
  /** For the step at which exact solves take over: the factors have frozen modes that those would set ringing. */
  readonly firstExact: number;
  /** For the step after a parameter has jumped, which can put any mode out of balance. */
  afterJump(h: number): number;
  /** For a later step, from this time. */
  later(from: number, h: number): number;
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
    const distance = await gauges.change(view);
    const extent = (await gauges.spread(view))(state);
    const [gap, change] = [distance(whole, {}, halves), distance(state, {}, halves)];
    const { size, spread } = await extent();
    if ((await gap()) > TOLERATED * Math.max(spread, await change()) + ROUNDINGS * epsilon * size) return true;
  }
  return false;
}

/**
 * A stiff mode ends a step at twice the forcing in its middle, less where it began. So a jump or a sharp bend in time
 * leaves it out of balance with the forcing at the start of the next.
 */
function abruptnessOf({ inEquations, inBoundary }: Forcing, time: Span): (from: number, h: number) => boolean {
  const parts = [...new Set([...inEquations, ...inBoundary].flatMap(({ expr }) => stillPartsOf(expr)))];
  if (parts.length === 0) return () => false;
  const ranges = parts.map((expr) => {
    const { least, most } = extremesOf({ expr, box: NO_GRID }, time);
    return most.value - least.value;
  });
  const program = scalarProgram(parts);
  return (from, h) => {
    if (from - time.from < h / 2) return false;
    const [start, middle, end] = [-1 + 1e-4, -1 / 2, 1e-4].map((share) =>
      program({ t: Math.max(time.from, from + share * h) }).slice(),
    );
    return ranges.some((range, at) => Math.abs(2 * middle[at] - start[at] - end[at]) > IMBALANCE * range);
  };
}

/** With two `spares`, the first step is tried out as well. */
export async function gradingOf(
  forcing: Forcing,
  time: Span,
  plan: Plan,
  gauges: Gauges,
  spares: readonly State[],
  { h, epsilon }: { h: number; epsilon: number },
): Promise<Grading> {
  const full = halvingsToDamp(plan.undampedRate() * h);
  const forDetail = await plan.halvings(gauges, spares[0], h);
  const isTried = forDetail === 0 && full > 0 && spares.length > 1;
  const rings = isTried && (await ringsInTrial(plan, gauges, spares, { t: time.from, h, epsilon }));
  const isAbrupt = full > 0 ? abruptnessOf(forcing, time) : undefined;
  return {
    first: rings ? full : forDetail,
    firstExact: full,
    afterJump: (length) => halvingsToDamp(plan.undampedRate() * length),
    later: (from, length) => (isAbrupt?.(from, length) ? full : 0),
  };
}
