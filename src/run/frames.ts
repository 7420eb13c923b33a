import type { Frames } from '../model/output.js';
import type { Field } from '../model/types.js';
import type { Stretch } from './fixed-steps.js';

/** The state at one moment of a run, in the form of a result. */
export interface Frame {
  time: number;
  fields: Record<string, Field>;
  coordinates: Record<string, Float64Array>;
}

function endOfStep(step: number, [{ from, to, steps, h }, ...later]: readonly Stretch[]): number {
  return step < steps ? from + step * h : step === steps ? to : endOfStep(step - steps, later);
}

/** A count runs from the start to the end. With enough equal steps its frames fall on their ends, and so change nothing. */
export function frameTimes(
  frames: Frames | undefined,
  span: { from: number; to: number },
  stretches: readonly Stretch[] = [],
): readonly number[] {
  if (typeof frames !== 'number') return frames ?? [];
  const steps = stretches.reduce((total, stretch) => total + stretch.steps, 0);
  const times = Array.from({ length: frames }, (_, at) => {
    const share = at / (frames - 1);
    if (at === frames - 1) return span.to;
    return frames <= steps + 1
      ? endOfStep(Math.round(share * steps), stretches)
      : span.from + share * (span.to - span.from);
  });
  return [...new Set(times)];
}
