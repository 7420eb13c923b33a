// Reasons not to believe an estimate that need no further runs.
import { formatNumber } from '../../errors.js';
import type { Result } from '../../run/result.js';
import { type Estimate, GROSS_ERROR, worstRounding } from './estimate.js';
import type { Ladder, Ladders } from './ladder.js';
import { FINER } from './remarks.js';
import { sizeOf } from './samples.js';
import type { Direction } from './verdict.js';

export interface Doubt {
  /** Those whose error is not established. None, if only a reading's is not. */
  readonly fields: readonly string[];
  /** Completes "The error is not established:", and goes on to the remedy. */
  readonly reason: string;
  /** A difference that was seen, and that the estimate does not account for. */
  readonly seen?: number;
}

/** An estimate that is short by more than this factor is wrong, and not just rough. */
const LEEWAY = 4;
/** A part of the error below this share of the other need not be known well. */
const NEGLIGIBLE = 0.1;
/** Warnings of a lower order or of wiggles. The runs measure both. */
const MEASURED = /^Order 4 in space cannot hold|the error will not fall at order 4|^The cell Péclet number/;

export const exceeds = (seen: number, error: number, base: Result): boolean =>
  !(seen <= LEEWAY * error + worstRounding(base));

const directionsOf = (ladders: Ladders): [Direction, Ladder][] =>
  (['space', 'time'] as const).flatMap((direction) => (ladders[direction] ? [[direction, ladders[direction]]] : []));

/** The estimate of this ladder, and that of the other. */
const partsOf = (ladder: Ladder, { space, time }: Ladders, field: string): (Estimate | undefined)[] =>
  [ladder, ladder === time ? space : time].map((each) => each?.estimates?.[field]);

function isErratic(ladder: Ladder, ladders: Ladders, field: string): boolean {
  const [own, other] = partsOf(ladder, ladders, field);
  if (own?.status !== 'not-converging') return false;
  return !(other?.status === 'converging' && Math.max(own.error, ...own.errorByRung) < NEGLIGIBLE * other.error);
}

/** The error is gross, and the other direction was refined on a solution in which nothing happens. */
function hidesTheOther(ladder: Ladder, ladders: Ladders, field: string): boolean {
  const [own, other] = partsOf(ladder, ladders, field);
  if (own?.status !== 'not-yet-converging' || !other) return false;
  const { result } = ladder.rungs[ladder.rungs.length - 1];
  return own.error > GROSS_ERROR * sizeOf(result, field) && other.error <= worstRounding(result);
}

export function ladderDoubts(ladders: Ladders, base: Result): Doubt[] {
  const fields = Object.keys(base.fields);
  return directionsOf(ladders).flatMap(([direction, ladder]): Doubt[] => {
    if (ladder.breakdown) return [{ fields, reason: `${ladder.breakdown}. The model's own may step over that` }];
    if (!ladder.estimates) return [{ fields, reason: `fewer than three runs could be compared in ${direction}` }];
    const erratic = fields.filter((field) => isErratic(ladder, ladders, field));
    const missed = fields.filter((field) => hidesTheOther(ladder, ladders, field));
    const remedy = `Use ${FINER[direction]}`;
    return [
      {
        fields: erratic,
        reason: `the runs show no steady order in ${direction}. ${remedy}, or allow finer runs with --effort`,
      },
      { fields: missed, reason: `the model's own run misses what runs that are finer in ${direction} find. ${remedy}` },
    ].filter((doubt) => doubt.fields.length > 0);
  });
}

/** A warning that a finer run is free of is about an error which that run shows. */
export function warningDoubts(ladders: Ladders, base: Result): Doubt[] {
  const kindOf = (warning: string): string => warning.replace(/-?[\d.]+(e[-+]?\d+)?/g, '#');
  const finest = directionsOf(ladders).flatMap(([, { rungs }]) => rungs.slice(-1));
  const lasts = (warning: string): boolean =>
    finest.every(({ result }) => result.summary.warnings.some((each) => kindOf(each) === kindOf(warning)));
  return base.summary.warnings
    .filter((warning) => !MEASURED.test(warning) && lasts(warning))
    .map((warning) => ({
      fields: Object.keys(base.fields),
      reason: `even the finest runs warn, and all may share the fault: "${warning.split(/\.(?: |$)/)[0]}"`,
    }));
}

/** `errors` are the estimates, by field. */
export function exactDoubts(errors: Readonly<Record<string, number>>, base: Result): Doubt[] {
  return Object.entries(base.summary.error ?? {})
    .filter(([field, { max }]) => exceeds(max, errors[field], base))
    .map(([field, { max }]) => ({
      fields: [field],
      seen: max,
      reason: `it is ${formatNumber(max, 2)} from exact.${field}, which is far more than the runs differ by. Either they share a fault, or that is not the solution at this time`,
    }));
}
