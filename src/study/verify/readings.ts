// Whether the probes and integrals converge, at the end and on the way there. The final state does not vouch for them.
import { formatNumber } from '../../errors.js';
import type { Result } from '../../run/result.js';
import type { Followed } from '../kinds/kind.js';
import type { Doubt } from './doubts.js';
import { type Rung, worstRounding } from './estimate.js';
import type { Ladder, Ladders } from './ladder.js';
import { isResult, type Runs } from './runs.js';
import { sizeOf } from './samples.js';

const MOMENTS = 8;
/** Differences that fall by less than this are not on their way to 0. */
const LEAST_FALL = 0.75;
/** Shares of a reading's scale: a difference that matters if it does not fall, and one that matters anyway. */
const NOTICEABLE = 1e-3;
const GROSS = 0.1;
/** Steps end at other times in every run. How much that adds is known only within this factor. */
const BLUR = 4;

const timesOf = ({ series = {} }: Result): Float64Array => Object.values(series)[0];

/** At these times, by linear interpolation, and at the run's own end. */
function valuesAt(result: Result, column: string, moments: readonly number[]): number[] {
  const [times, values] = [timesOf(result), result.series?.[column] as Float64Array];
  const between = moments.map((moment) => {
    const next = times.findIndex((time) => time >= moment);
    if (next < 1) return values.at(next) as number;
    const share = (moment - times[next - 1]) / (times[next] - times[next - 1]);
    return values[next - 1] + share * (values[next] - values[next - 1]);
  });
  return [...between, values[values.length - 1]];
}

/** Rows of the model's own run that are spread over its span. */
function momentsOf(base: Result): number[] {
  const times = timesOf(base);
  const [from, to] = [times[0], times[times.length - 1]];
  return Array.from(
    { length: MOMENTS - 1 },
    (_, at) => times.find((time) => time >= from + ((to - from) * (at + 1)) / MOMENTS) ?? to,
  );
}

const largest = (values: readonly number[]): number => Math.max(...values.map(Math.abs));

/** What is wrong with a column along a ladder, if its scale is `scale`. */
function faultOf(column: string, { rungs }: Ladder, base: Result, noise: number, scale: number): string | undefined {
  const moments = momentsOf(base);
  const gap = (a: Result, b: Result): number => {
    const other = valuesAt(b, column, moments);
    return largest(valuesAt(a, column, moments).map((value, at) => value - other[at]));
  };
  const [coarse, middle, fine] = rungs.slice(-3).map(({ result }: Rung) => result);
  const [first, second, whole] = [gap(coarse, middle), gap(middle, fine), gap(base, fine)];
  if (second > Math.max(noise, NOTICEABLE * scale, LEAST_FALL * first))
    return `it changes by ${formatNumber(first, 2)} and then by ${formatNumber(second, 2)}`;
  return whole > Math.max(noise, GROSS * scale) ? `it changes by ${formatNumber(whole, 2)}` : undefined;
}

/** The most that the series differ by under tighter tolerances, which is what interpolating them costs too. */
function blurOf(column: string, { knob, rungs }: Ladder, base: Result): number {
  if (!knob.isTolerance) return 0;
  const moments = momentsOf(base).map((moment, at, all) => (moment + (all[at + 1] ?? moment)) / 2);
  const own = valuesAt(base, column, moments);
  const gaps = rungs.flatMap(({ result }) => valuesAt(result, column, moments).map((value, at) => value - own[at]));
  return BLUR * largest([0, ...gaps]);
}

export async function readingDoubts(followed: readonly Followed[], ladders: Ladders, runs: Runs): Promise<Doubt[]> {
  const { base } = runs;
  const doubts: Doubt[] = [];
  const judged = (['space', 'time'] as const).flatMap((direction) => {
    const ladder = ladders[direction];
    return ladder?.estimates && !ladder.knob.isTolerance ? [{ direction, ladder }] : [];
  });
  for (const { name, columns, field, unsigned } of followed) {
    const peakIn = (result: Result): number =>
      largest(columns.flatMap((each) => (result.series?.[each] ? valuesAt(result, each, momentsOf(base)) : [])));
    const faultsAt = (scale: number): string[] =>
      judged.flatMap(({ direction, ladder }) =>
        columns.flatMap((column) => {
          const noise = Math.max(blurOf(column, ladders.time, base), field ? worstRounding(base) : 0);
          const fault = faultOf(column, ladder, base, noise, scale);
          return fault ? [`as ${direction} is refined, ${fault}`] : [];
        }),
      );
    let scale = Math.max(peakIn(base), field ? sizeOf(base, field) : 0);
    // An integral may be 0 by symmetry or cancellation, and is then no measure of what is small.
    const other = unsigned && faultsAt(scale).length > 0 ? await runs.attempt(unsigned) : undefined;
    if (other && isResult(other)) scale = Math.max(scale, largest(valuesAt(other, name, momentsOf(base))));
    const [fault] = faultsAt(scale);
    const reason = `${name} has not converged: ${fault}. It may be singular, or need a finer run than the final state does`;
    if (fault) doubts.push({ fields: [], reason });
  }
  return doubts;
}
