// Estimates, from how the rate of change has been falling, how far a run that `steady` stops is from its steady state.
import { formatNumber } from '../errors.js';
import type { Memory } from '../memory.js';
import type { Timing } from '../model/time.js';

/** Each window of steps ends this many times further into the run than it began. */
const WINDOW = 1.25;
/** A change to come matters above these shares of how far the field has moved, and of its peak. */
const MATTERS = { ofTravel: 5e-3, ofPeak: 1e-4 };
/** The share of the peak in their place, where one step is all there is to go by. */
const MATTERS_AT_ONCE = 1e-2;
/** In units of the last place: a change that is only rounding. */
const NOISE = 4;

interface Step {
  /** That of its middle. */
  time: number;
  rate: number;
}

interface Course {
  peak: number;
  travel: number;
  last: Step & { h: number };
  /** The fastest steps of the last two windows. They follow the envelope of an oscillation. */
  fastest: Step[];
  windowEnd: number;
}

export class Settling {
  private courses: Record<string, Course> = {};

  constructor(
    private readonly timing: Timing,
    private readonly epsilon: number,
  ) {}

  /** `change` is the largest in the field during the step of length h that ended at `end`. */
  note(field: string, end: number, h: number, change: number, peak: number): void {
    const { from } = this.timing;
    const before: Course | undefined = Object.hasOwn(this.courses, field) ? this.courses[field] : undefined;
    let { fastest, windowEnd } = before ?? { fastest: [] as Step[], windowEnd: from };
    if (before && before.last.time >= windowEnd) {
      fastest = [...fastest.slice(-1), before.last];
      windowEnd = from + WINDOW * (before.last.time - from);
    } else if (before && before.last.rate > (fastest.at(-1)?.rate ?? 0)) {
      fastest = [...fastest.slice(0, -1), before.last];
    }
    const travel = Math.min(peak, (before?.travel ?? 0) + change);
    this.courses[field] = { peak, travel, last: { time: end - h / 2, rate: change / h, h }, fastest, windowEnd };
  }

  remember(memory: Memory): void {
    this.courses = memory.optional('settling', this.courses);
  }

  /** For a run that has stopped as steady. It names the field that has furthest to go. */
  warnings(now: number): string[] {
    const { name, from, to } = this.timing;
    const unsettled = Object.entries(this.courses).flatMap(([field, course]) => {
      const { peak, travel, fastest } = course;
      const allowed = Math.max(
        MATTERS.ofTravel * travel,
        (fastest.length > 0 ? MATTERS.ofPeak : MATTERS_AT_ONCE) * peak,
      );
      const toCome = this.changeToCome(course);
      return toCome > allowed ? [{ field, course, toCome, excess: toCome / allowed }] : [];
    });
    if (unsettled.length === 0) return [];
    const { field, course, toCome } = unsettled.reduce((a, b) => (b.excess > a.excess ? b : a));
    // Even if it never fell, this rate would change nothing that matters in the whole run.
    const safe = 10 ** Math.floor(Math.log10(MATTERS.ofPeak / (to - from)));
    const amount = toCome < course.peak ? `about ${formatNumber(toCome, 2)} or more` : 'as much as its size';
    const finding =
      course.fastest.length > 0
        ? `but ${field} has not settled: it changes slowly, and by the trend of its rate will yet change by ${amount}`
        : `after one step, too soon to tell whether ${field} has settled: at its present rate it would yet change by ${amount}`;
    return [
      `time.steady stopped the run at ${name} = ${formatNumber(now, 3)}, ${finding}. Set time.steady to ${formatNumber(safe)}, or remove it.`,
    ];
  }

  /** If the rate goes on falling exponentially, for as long again as the model's span. A slower tail makes it more. */
  private changeToCome({ last, fastest, peak }: Course): number {
    const [change, span] = [last.rate * last.h, this.timing.to - this.timing.from];
    if (change <= NOISE * this.epsilon * peak) return 0;
    const earlier = fastest.find(({ rate }) => rate > last.rate);
    if (!earlier) return last.rate * span;
    const decay = Math.log(earlier.rate / last.rate) / (last.time - earlier.time);
    return (change * -Math.expm1(-decay * span)) / Math.expm1(decay * last.h);
  }
}
