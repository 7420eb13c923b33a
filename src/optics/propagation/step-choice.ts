// Chooses steps by looking ahead: two copies of the field cross the next stretch in coarse and in fine steps, and
// their difference is the error of the coarse ones. The beam itself then takes equal steps, none of which is undone.
//
// One step would not do as a test at an index step. Most of its error is a ripple that the next steps take back, and
// only what builds up over a stretch matters at the end of the path.
import { formatNumber, RunError } from '../../errors.js';
import { formatLength } from '../format.js';
import type { Features } from '../model/features.js';
import { type Device, rational } from './device.js';
import { normSquared } from './measure.js';
import type { Propagator } from './propagator.js';

/** Steps of at most `h` hold up to the distance `until`. */
export interface StepPlan {
  readonly until: number;
  readonly h: number;
  readonly degree: number;
  /** The coarse step to try next, if a feature of the index has made these shorter than their error asks. */
  readonly coarse?: number;
}

export interface Course {
  readonly device: Device;
  readonly propagate: Propagator;
  readonly length: number;
  readonly features: Features;
  /** The distance between the planes that are measured. No step is longer. */
  readonly interval: number;
  /** For the whole length. */
  readonly tolerance: number;
  readonly isNonlinear: boolean;
  /** Most of the change may come in very short stretches, as in a collapsing beam or at a surface. */
  readonly isAbrupt: boolean;
  /** Names the element in messages. */
  readonly name: string;
}

const DEGREES = [1, 2, 4, 8];
const STEPS_OF_A_FREE_PLAN = 64;
const STRETCHES = 16;
/** The coarse copy aims at steps this much longer than the beam's, and is trusted up to twice as far. */
const COARSENING = 4;
const MOST_COARSE_STEPS = { linear: 512, nonlinear: 64 };
/** Of the length. */
const SHORTEST_STEP = 1e-8;
const FILTER_PASSES = 3;
/** What rounding alone makes of the difference, for each root of the number of steps. */
const ROUNDING = { f32: 4e-7, f64: 4e-15 };

/** The relative error of `count` steps of h, over and above rounding. */
export async function errorOf(
  { device, propagate }: Pick<Course, 'device' | 'propagate'>,
  from: number,
  h: number,
  count: number,
  degree: number,
): Promise<number> {
  const [field, coarse, fine] = (['field', 'trial', 'check'] as const).map((name) => device.buffer(name));
  // With an odd number, the two never meet a jump along z in the same way.
  const finer = count === 1 ? 2 : 2 * count + 1;
  for (const [copy, steps] of [
    [coarse, count],
    [fine, finer],
  ] as const) {
    await device.combine(0, copy, 1, field);
    await propagate(copy, from, (h * count) / steps, steps, degree);
  }
  const size = Math.max(await normSquared(device, field), await normSquared(device, fine));
  if (size === 0) return 0;
  await device.combine(1, coarse, -1, fine);
  // The grid carries its finest ripples wrongly at any step, so they are left out of the error.
  const lowPass = rational([0.5 + (device.order === 4 ? 1 / 6 : 1 / 4), 0], [0.5, 0]);
  for (const sweep of await device.sweeps(0)) {
    for (let pass = 0; pass < FILTER_PASSES; pass++) sweep({ u: coarse }, lowPass);
  }
  const difference = Math.sqrt((await normSquared(device, coarse)) / size);
  const noise = ROUNDING[device.backend.precision] * Math.sqrt(count * degree);
  return Math.max(0, difference - noise) / (1 - (count / finer) ** (2 * degree));
}

function requireProgress(h: number, { length, tolerance, name }: Course): void {
  if (h > SHORTEST_STEP * length) return;
  const need = `would need over ${formatNumber(1 / SHORTEST_STEP)} steps for an error of ${formatNumber(tolerance, 1)}`;
  const remedy =
    'Check the unit of its length, and that its index is finite all along; or give it steps, or a larger beam.tolerance.';
  throw new RunError(`${name}, which is ${formatLength(length)} long, ${need}`, remedy);
}

/** In a uniform medium errors add up evenly, so one step is a test. The order rises before the step shortens. */
export async function planFree(course: Course, from: number, before?: StepPlan): Promise<StepPlan> {
  const { length, interval, tolerance } = course;
  let parts = before ? Math.ceil(interval / before.h / 1.5 - 1e-9) : 1;
  for (let rung = before ? DEGREES.length - 1 : 0; ; ) {
    const [h, degree] = [interval / parts, DEGREES[rung]];
    const excess = ((await errorOf(course, from, h, 1, degree)) * length) / h / tolerance;
    // The finest detail may leave the window, and then longer steps will do.
    if (excess <= 1) return { until: parts > 1 ? from + STEPS_OF_A_FREE_PLAN * h : length, h, degree };
    if (rung < DEGREES.length - 1) rung++;
    else parts = Math.ceil(parts * Math.max(1.2, Math.min(4, excess ** (1 / (2 * degree))) || 4));
    requireProgress(interval / parts, course);
  }
}

export async function planSplit(course: Course, from: number, before?: StepPlan): Promise<StepPlan> {
  const { length, tolerance, features, isNonlinear, isAbrupt } = course;
  const most = MOST_COARSE_STEPS[isNonlinear ? 'nonlinear' : 'linear'];
  for (let coarse = before ? (before.coarse ?? COARSENING * before.h) : length / STRETCHES / 4; ; ) {
    requireProgress(coarse, course);
    const left = features.endOfLayer(from) - from;
    const countIn = (distance: number): number => Math.max(3, Math.ceil(distance / coarse - 1e-6));
    const longest = Math.min(length / STRETCHES, most * coarse);
    let stretch = left / Math.max(1, Math.ceil(left / longest - 1e-6));
    while (!features.isResolved({ from, to: from + stretch }, stretch / countIn(stretch))) stretch /= 2;
    const count = countIn(stretch);
    const tried = stretch / count;
    const allowed = tolerance * Math.max(stretch / length, isAbrupt ? 1 / (4 * STRETCHES) : 0);
    const error = await errorOf(course, from, tried, count, 1);
    const refinement = 1.1 * Math.sqrt(error / allowed);
    if (refinement <= 2 * COARSENING && error < 0.1) {
      const plan = { until: from + stretch, h: tried / Math.max(1, refinement), degree: 1 };
      return stretch < longest / 2 && refinement <= 1 && coarse > COARSENING * tried ? { ...plan, coarse } : plan;
    }
    coarse = tried / Math.max(2, Math.min(16, refinement / COARSENING) || 16);
  }
}
