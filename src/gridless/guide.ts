// What error control knows of a model with no grid beyond its values: its functions of time, and the default absolute
// tolerance of each unknown, which is taken from that unknown alone, since the others may be in other units.
import * as real from '../../kernels/expr/real.js';
import type { Memory } from '../memory.js';
import type { Problem } from '../model/problem.js';
import type { Guide } from '../ode/schedule.js';
import { NO_GRID } from '../run/forcing.js';
import { type Onset, onsetsFor } from '../run/onset.js';
import type { Pace } from '../run/pace.js';
import { DEEPEST_DECAY, FORMATS } from '../run/tolerances.js';
import { toleranceShare } from '../run/variation.js';
import { OVERRUN } from '../scan/peaks.js';
import type { Balance } from './balance.js';
import { growthTest } from './hazards.js';
import type { StatePeaks } from './peaks.js';
import { holds, type Residuals } from './residuals.js';

const ROUNDINGS = 100;
/** An unknown that leaves 0 is measured against this share of what the first, longest trial made of it. */
const FIRST_TRIAL = 1e-3;

/** `sizes` are those of the initial state. */
function onsetsOf(
  whole: Residuals,
  problem: Problem,
  sizes: readonly number[],
  initial: Float64Array,
): (Onset | undefined)[] {
  const { unknowns, rates, mass, isImplicit } = whole;
  const zeros = unknowns.flatMap(({ value, slope }, at) => (sizes[at] === 0 ? [value, slope] : []));
  const atRest = real.substitution(new Map(zeros.map((leaf) => [leaf, real.ZERO])));
  const drives = unknowns.map(({ value, slope }, at) => {
    if (sizes[at] !== 0) return undefined;
    // Where the equations are not solved for the derivatives, any that holds an unknown may be its own.
    const own = rates.filter((rate, row) =>
      mass || isImplicit ? mass?.[row][at] || holds([rate], [value, slope]) : row === at,
    );
    const feeders = unknowns.flatMap((other, which) =>
      sizes[which] === 0 && (mass || holds(own, [other.value, other.slope])) ? which : [],
    );
    return { parts: own.map((rate) => [atRest(rate), NO_GRID] as const), feeders };
  });
  let grows: ReturnType<typeof growthTest> | undefined;
  return onsetsFor(drives, problem.time, (time) => {
    grows ??= growthTest(whole);
    const { from } = problem.time;
    return !mass && !isImplicit && grows(initial, { t: from, during: from }, time);
  });
}

export class ModelGuide implements Guide {
  readonly ahead: Guide['ahead'];
  /** Its entries change as the run goes. */
  readonly atol: Float64Array;
  private readonly first: readonly number[];
  private readonly onsets: readonly (Onset | undefined)[];
  private scales: { peaks: number[]; expected: number[]; roundings: number[] };

  constructor(
    private readonly whole: Residuals,
    private readonly problem: Problem,
    private readonly rtol: number,
    private readonly balance: Balance,
    private readonly features: StatePeaks,
    pace: Pace,
    initial: Float64Array,
  ) {
    this.ahead = (time, limit, memory) => pace.ahead(time, limit, memory);
    this.first = this.sizesOf(initial);
    this.onsets = onsetsOf(whole, problem, this.first, initial);
    this.scales = { peaks: [...this.first], expected: this.first.map(() => 0), roundings: this.first.map(() => 0) };
    this.atol = initial.map(() => Number.POSITIVE_INFINITY);
    this.weigh(problem.time.from, 0, initial);
  }

  weigh(time: number, h: number, values: Float64Array): boolean {
    const { rtol, first, atol } = this;
    const { peaks, expected, roundings } = this.scales;
    let hasWoken = false;
    for (const [at, size] of this.sizesOf(values).entries()) {
      if (peaks[at] === 0 && expected[at] === 0 && size > 0) [expected[at], hasWoken] = [size, true];
      const factor = size > 0 ? (this.onsets[at]?.factor(time, h) ?? 1) : 1;
      const scale = first[at] || peaks[at];
      const early = rtol * Math.max(FIRST_TRIAL * expected[at], (factor - 1) * size);
      const own = Math.max(Math.max(rtol * DEEPEST_DECAY, Number.EPSILON) * scale, early, FORMATS.f64.least);
      const wanted = this.problem.time.atol ?? (scale > 0 || expected[at] > 0 ? own : FORMATS.f64.most);
      atol[at] = Math.max(wanted, roundings[at]);
    }
    return hasWoken && this.problem.time.atol === undefined;
  }

  allowForRounding(time: number, h: number, values: Float64Array): void {
    const moves = this.balance.roundingIn(values, { t: time + h / 2, during: time + h / 2 }, h);
    const isOwn = (at: number): boolean => this.isAlgebraic(at) || (!this.first[at] && !this.problem.time.atol);
    this.scales.roundings = Array.from(moves, (move, at) => (isOwn(at) ? ROUNDINGS * Number.EPSILON * move : 0));
  }

  judge(error: number, before: Float64Array, after: Float64Array): number {
    const { features, rtol, problem } = this;
    if (features.isEmpty) return error;
    const share = problem.time.atol === undefined ? toleranceShare(features.narrowest(before), rtol, 'f64') : 1;
    return Math.max(error / share, features.overrun(before, after) ? OVERRUN : 0);
  }

  accept(time: number, h: number, values: Float64Array): void {
    const { peaks, expected } = this.scales;
    for (const [at, size] of this.sizesOf(values).entries()) {
      peaks[at] = Math.max(peaks[at], size);
      if (size >= expected[at]) expected[at] = 0;
      this.onsets[at]?.accept(time, h);
    }
  }

  remember(memory: Memory): void {
    const { scales, onsets } = this;
    const present = { ...scales, shares: onsets.map((onset) => onset?.share ?? 1) };
    const { shares, ...saved } = memory.optional('scales', present);
    this.scales = saved;
    for (const [at, onset] of onsets.entries()) if (onset) onset.share = shares[at] ?? 1;
  }

  private isAlgebraic(at: number): boolean {
    const { mass, isImplicit, rates, unknowns } = this.whole;
    return mass ? mass.every((row) => row[at] === 0) : isImplicit && !holds(rates, [unknowns[at].slope]);
  }

  /** The two parts of a complex field share its modulus. */
  private sizesOf(values: Float64Array): number[] {
    return this.whole.unknowns.map(({ quantity, part }, at) => {
      const other = quantity.planes > 1 ? values[part === 're' ? at + 1 : at - 1] : 0;
      const size = Math.abs(values[at]) + Math.abs(other);
      return Number.isFinite(size) ? size : 0;
    });
  }
}
