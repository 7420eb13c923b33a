// Warnings about what equal steps miss of a model's functions of time.
import { formatNumber } from '../errors.js';
import type { Timing } from '../model/time.js';
import { stretchesOf } from '../ode/schedule.js';
import { missOf } from '../scan/equal-steps.js';
import type { Miss } from '../scan/missed-pulses.js';
import type { Forcing } from './forcing.js';

const USE_RTOL = 'Use rtol instead of steps.';

function textOf({ kind, time }: Miss, name: string, takesStops: boolean): string {
  const when = `${name} = ${formatNumber(time)}`;
  if (kind === 'pulse')
    return `At ${when} the model changes faster than the steps follow, so they skip or distort a pulse. ${USE_RTOL}`;
  if (kind === 'unchecked')
    return `From ${when} the model could not be scanned for pulses, so the steps may miss some. ${USE_RTOL}`;
  const remedy = takesStops && kind === 'jump' ? 'Add it to time.stops, or use rtol.' : USE_RTOL;
  return `The model jumps at ${when}${kind === 'jumps' ? ' and later' : ''}, which equal steps follow only to order 1. ${remedy}`;
}

/** A method that `followsBoundary` takes a jump of the boundary data between two steps with no loss. */
export function missedCautions({ inEquations, inBoundary }: Forcing, time: Timing, followsBoundary = true): string[] {
  if (time.steps === undefined) return [];
  const stretches = stretchesOf({ ...time, steps: time.steps });
  const atBoundary = missOf(inBoundary, stretches, followsBoundary);
  const miss = atBoundary ?? missOf(inEquations, stretches);
  return miss ? [textOf(miss, time.name, !atBoundary)] : [];
}
