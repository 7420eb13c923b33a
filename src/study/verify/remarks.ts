// Puts into words what the estimates cannot be trusted for.
import { formatNumber } from '../../errors.js';
import type { Estimate, Status } from './estimate.js';
import type { Ladder } from './ladder.js';
import type { Direction } from './verdict.js';

export const FINER: Record<Direction, string> = { space: 'more points', time: 'shorter steps' };
/** An order below this share of the expected one has a cause worth looking for. */
const REDUCED_ORDER = 0.75;

/** Of the fields that are `doubted`, nothing is said but that they do not converge. */
export function remarksOn(
  direction: Direction,
  ladder: Ladder,
  doubted: ReadonlySet<string>,
): { warnings: string[]; notes: string[] } {
  const { knob, estimates, failures } = ladder;
  if (!estimates) return { warnings: [...failures], notes: [] };
  const about = (wanted: Status | ((each: Estimate) => boolean), say: (fields: string) => string): string[] => {
    const fits = typeof wanted === 'string' ? ({ status }: Estimate): boolean => status === wanted : wanted;
    const fields = Object.keys(estimates).filter(
      (field) => fits(estimates[field]) && (wanted === 'not-converging' || !doubted.has(field)),
    );
    return fields.length > 0 ? [say(fields.join(', '))] : [];
  };
  const isSlow = ({ status, order }: Estimate): boolean =>
    status === 'converging' && !knob.isTolerance && order !== null && order < REDUCED_ORDER * knob.order;
  return {
    warnings: [
      ...about(
        'not-converging',
        (fields) =>
          `The model is not yet converging in ${direction} (${fields}): the runs show no steady order, so the estimate is only a guess. Use ${FINER[direction]}, or allow finer runs with --effort.`,
      ),
      ...about(
        'not-yet-converging',
        (fields) =>
          `The model is not yet converging in ${direction} (${fields}) at its own settings. Finer runs converge, and the estimate comes from them. Use ${FINER[direction]}.`,
      ),
    ],
    notes: [
      ...about(
        'rounding',
        (fields) => `The error in ${direction} (${fields}) is at rounding level, so refining cannot reduce it.`,
      ),
      ...about(
        'masked',
        (fields) =>
          `The error in ${direction} (${fields}) is too small to be told from ${direction === 'space' ? 'that in time' : 'what the steps leave'}, so its figure is a bound.`,
      ),
      ...about(
        isSlow,
        (fields) =>
          `The order in ${direction} (${fields}) is below the expected ${formatNumber(knob.order)}. Look for a jump or a kink in the data, conditions that contradict the initial state, or steps that are far too long.`,
      ),
      ...failures,
    ],
  };
}
