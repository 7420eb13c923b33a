// Where the next step under error control must end at the latest, and how long it may be.
import * as z from '../../kernels/expr/complex.js';
import { turnWatch } from '../../kernels/expr/dial.js';
import { formatNumber } from '../errors.js';
import type { Memory } from '../memory.js';
import type { Problem } from '../model/problem.js';
import type { ControlMemory } from '../ode/controller.js';
import type { Stride } from '../ode/schedule.js';
import { resolutionAt, type Signal } from '../scan/signal.js';
import { isTimed } from '../scan/terms.js';
import { Timeline } from '../scan/timeline.js';
import type { Forcing } from './forcing.js';

/** A share of the run. What can be known only at the ends of steps is looked at this often. */
export const LONGEST_BLIND_STEP = 1 / 50;

export class Pace {
  private readonly signals: readonly Signal[];
  private readonly hasTurned: () => boolean;
  private readonly longest: number;
  private timeline: Timeline;
  /** When a pulse was lost before the run was resumed. */
  private lostBefore: number | null = null;

  constructor(
    { inEquations, inBoundary, dependsOnState }: Forcing,
    private readonly problem: Problem,
  ) {
    const { time, recording, axes } = problem;
    this.signals = [...inEquations, ...inBoundary];
    this.hasTurned = turnWatch(this.signals.map(({ expr }) => expr));
    this.timeline = new Timeline(this.signals, time);
    // With no grid, `until` is found inside a step.
    const mayStop = axes.length > 0 ? recording.until || recording.steady : recording.steady && inEquations.length > 0;
    const readsTime = axes.length > 0 && recording.readings.some(({ value }) => z.parts(value).some(isTimed));
    this.longest = (dependsOnState || mayStop || readsTime ? LONGEST_BLIND_STEP : 1) * (time.to - time.from);
  }

  get warnings(): string[] {
    const [{ doubtfulFrom }, { lostAt }] = [this.timeline, this];
    const { name } = this.problem.time;
    const warnings: string[] = [];
    if (doubtfulFrom !== undefined)
      warnings.push(
        `From ${name} = ${formatNumber(doubtfulFrom)} the switches of a condition could not all be found, so a brief pulse may be missed. Simplify the condition, or give the switches as time.stops.`,
      );
    if (lostAt !== null)
      warnings.push(
        `At ${name} = ${formatNumber(lostAt)} a pulse is too brief for the digits of ${name}, so the steps skip it. Widen it and keep its area, or start a shorter run with the pulse near ${name} = 0.`,
      );
    return warnings;
  }

  remember(memory: Memory): void {
    const lostAt = memory.optional('lost pulse', this.lostAt);
    if (memory.isLoading) this.lostBefore = lostAt;
  }

  private get lostAt(): number | null {
    return this.lostBefore ?? this.timeline.lostAt ?? null;
  }

  ahead(time: number, limit: number, { proposed, lastLength }: ControlMemory): Stride {
    const { time: span } = this.problem;
    if (this.hasTurned()) this.timeline = new Timeline(this.signals, { from: time, to: span.to });
    const resolution = resolutionAt(time, span);
    const stop = Math.min(limit, span.stops.find((each) => each > time + resolution) ?? limit);
    const outlook = this.timeline.ahead(time, Math.min(proposed, this.longest), lastLength);
    const isAtSwitch = outlook.isAtSwitch || span.stops.some((each) => Math.abs(each - time) <= resolution);
    const { longest, next } = outlook;
    if (!next || next.before > stop) return { isAtSwitch, longest, room: stop - time, end: stop };
    // No stage may be rounded past the switch, in a whole step or in two halves.
    let room = next.before - time;
    while (Math.max(time + room, time + room / 2 + room / 2) > next.before)
      room -= Number.EPSILON * Math.max(Math.abs(time), Math.abs(next.before));
    return { isAtSwitch, longest, room, end: stop - next.after <= resolutionAt(stop, span) ? stop : next.after };
  }
}
