// Steps HostEquations in either direction of time, in equal steps or under error control.

import { partsOf } from '../algebra/mix.js';
import { formatNumber } from '../errors.js';
import { type Memory, rememberContents } from '../memory.js';
import { StepFailure, stepFailureOf } from '../methods/failure.js';
import { type HostEquations, type HostSystem, hostSystem } from '../methods/host-system.js';
import { firstNonFinite } from '../methods/host-vectors.js';
import type { Method } from '../methods/system.js';
import { Controller, distance, type Tolerance } from './controller.js';
import { SolverError, stepError } from './error.js';
import { type Guide, placeOf, type Schedule, type Stretch, stretchesOf } from './schedule.js';

export type MethodMaker = (system: HostSystem, isAdaptive: boolean) => Promise<Method> | Method;

export interface Work {
  /** Values of the right-hand side. */
  evaluations: number;
  jacobians: number;
  factorisations: number;
  accepted: number;
  rejected: number;
}

/** A state in one array, and as the vectors that a method sees. */
export interface Values {
  readonly all: Float64Array;
  readonly parts: readonly Float64Array[];
}

function counted(equations: HostEquations, work: Work): HostEquations {
  const { linearisation } = equations;
  return {
    ...equations,
    rate(out, u, at): void {
      work.evaluations++;
      equations.rate(out, u, at);
    },
    linearisation: {
      update(u, at): void {
        work.jacobians++;
        linearisation.update(u, at);
      },
      multiply: (out, v) => linearisation.multiply(out, v),
      norm: () => linearisation.norm(),
      factorise(slot, re, im) {
        work.factorisations++;
        return linearisation.factorise(slot, re, im);
      },
    },
  };
}

/** In two halves, each from a fresh start. */
export function stepInHalves(method: Method, state: Values, from: number, h: number): void {
  for (const start of [from, from + h / 2]) {
    method.restart?.();
    method.step(state.parts, start, h / 2);
  }
}

export class OdeStepper {
  readonly cursor: { time: number; stretch: number; doneInStretch: number; isCutShort: boolean };
  readonly state: Values;
  /** The start of the last step. */
  readonly previous: Values & { time: number };
  readonly controller: Controller;
  readonly tolerance?: Tolerance;
  readonly direction: number;
  private readonly stretches: readonly Stretch[];
  private readonly result: Values;
  private readonly check: Values;
  /** What last shortened the step, if that was not its error. */
  private obstacle?: StepFailure;

  /** `initial` is u, or for a method of second order u and then u′. */
  static async create(
    equations: HostEquations,
    initial: Float64Array,
    schedule: Schedule,
    createMethod: MethodMaker,
  ): Promise<OdeStepper> {
    const work = { evaluations: 0, jacobians: 0, factorisations: 0, accepted: 0, rejected: 0 };
    const tolerance = 'steps' in schedule ? undefined : schedule;
    const system = hostSystem(counted(equations, work), tolerance);
    const create = async (): Promise<Method> => createMethod(system, tolerance !== undefined);
    return new OdeStepper(system, await create(), create, work, initial, schedule);
  }

  private constructor(
    readonly system: HostSystem,
    readonly method: Method,
    /** Another of the same method, whose steps leave the history of this one alone. */
    readonly createTwin: () => Promise<Method>,
    readonly work: Work,
    initial: Float64Array,
    readonly schedule: Schedule,
  ) {
    this.state = this.createValues(initial);
    this.previous = { ...this.createValues(initial), time: schedule.from };
    this.result = this.createValues(initial);
    this.check = this.createValues(initial);
    this.cursor = { time: schedule.from, stretch: 0, doneInStretch: 0, isCutShort: false };
    this.tolerance = 'steps' in schedule ? undefined : schedule;
    this.direction = Math.sign(schedule.to - schedule.from);
    this.stretches = stretchesOf(schedule);
    this.controller = new Controller(method.estimatePower ?? method.order + (method.attempt ? 0 : 1));
  }

  get time(): number {
    return this.cursor.time;
  }

  get isDone(): boolean {
    return this.cursor.stretch === this.stretches.length;
  }

  remember(memory: Memory): void {
    const { cursor, stretches } = this;
    rememberContents(memory, 'cursor', cursor);
    rememberContents(memory, 'controller', this.controller.memory);
    memory.vector('state', this.state.all);
    // Before the work, to which making its matrices again adds.
    this.method.remember(memory.within('method'));
    rememberContents(memory, 'work', this.work);
    this.schedule.guide?.remember(memory.within('guide'));
    const { stretch, doneInStretch, isMidStep } = placeOf(cursor.time, stretches);
    // Older checkpoints count a stretch for every jump.
    if (memory.isLoading && this.tolerance) cursor.stretch = stretch;
    if (!memory.isRetimed) return;
    cursor.stretch = stretch;
    if (this.tolerance) cursor.doneInStretch = Number(cursor.time !== stretches[stretch]?.from);
    else [cursor.doneInStretch, cursor.isCutShort] = [doneInStretch, isMidStep];
  }

  createValues(initial: Float64Array): Values {
    const all = initial.slice();
    return { all, parts: partsOf(all, all.length / this.system.equations.size) };
  }

  /** One accepted step, which passes neither a stop nor `limit`. After a SolverError the state is still sound. */
  async step(limit = this.schedule.to): Promise<void> {
    const { cursor, state, previous, schedule } = this;
    const stretch = this.stretches[cursor.stretch];
    previous.all.set(state.all);
    previous.time = cursor.time;
    try {
      if (cursor.doneInStretch === 0) this.method.restart?.();
      if ('steps' in schedule) this.equalStep(stretch, limit);
      else await this.controlledStep(schedule, this.direction * (limit - stretch.to) < 0 ? limit : stretch.to);
    } catch (error) {
      state.all.set(previous.all);
      const failure = error instanceof SolverError ? error : stepError(stepFailureOf(error), cursor.time, schedule);
      failure.time = cursor.time;
      throw failure;
    }
    this.work.accepted++;
    if (cursor.time === stretch.to) [cursor.stretch, cursor.doneInStretch] = [cursor.stretch + 1, 0];
  }

  private equalStep({ from, to, steps }: Stretch, limit: number): void {
    const { cursor, method, state } = this;
    const h = (to - from) / steps;
    const planned = cursor.doneInStretch + 1 === steps ? to : from + (cursor.doneInStretch + 1) * h;
    const isCutShort = (planned - limit) / h > 1e-9;
    const end = isCutShort ? limit : planned;
    // The very same h each time lets a method keep its history and its factors.
    method.step(state.parts, cursor.time, isCutShort || cursor.isCutShort ? end - cursor.time : h);
    const bad = firstNonFinite(state.all);
    if (bad >= 0) throw new StepFailure('not-finite', `component ${bad} of the solution became ${state.all[bad]}`);
    cursor.time = end;
    cursor.isCutShort = isCutShort;
    if (!isCutShort) cursor.doneInStretch++;
  }

  private async controlledStep(schedule: Schedule & Tolerance, stop: number): Promise<void> {
    const { cursor, controller, method, direction } = this;
    const { memory } = controller;
    const span = Math.abs(schedule.to - schedule.from);
    const shortest = 8 * Number.EPSILON * Math.max(Math.abs(cursor.time), 1e-30 * span);
    const { guide, maxStep = span } = schedule;
    if (cursor.doneInStretch === 0) {
      const given = cursor.stretch === 0 ? schedule.firstStep : undefined;
      const longest = Math.min(Math.abs(stop - cursor.time), memory.proposed || 1e-3 * span);
      guide?.weigh(cursor.time, longest, this.state.all);
      memory.proposed = Math.max(given ?? this.firstStep(schedule, longest), 64 * shortest);
      memory.lastLength = 0;
    }
    const unguided = { isAtSwitch: false, longest: maxStep, room: Math.abs(stop - cursor.time), end: stop };
    const { isAtSwitch, longest, room, end } = guide?.ahead(cursor.time, stop, memory) ?? unguided;
    if (isAtSwitch) {
      method.restart?.();
      memory.lastLength = 0;
    }
    for (let mayGrow = true; ; mayGrow = false) {
      const proposed = Math.min(memory.proposed, longest);
      if (proposed < shortest) throw stepError(this.obstacle, cursor.time, schedule);
      const reachesEnd = room <= Math.min(1.01 * proposed, maxStep + shortest);
      // As time will round it, or the steps through a brief pulse would not add up to its length.
      const length = reachesEnd ? room : guide ? cursor.time + proposed - cursor.time : proposed;
      const error = guide
        ? guide.judge(this.guidedAttempt(schedule, guide, length), this.state.all, this.result.all)
        : this.attempt(schedule, direction * length);
      if (!(error <= 1)) {
        controller.reject(length, error);
        this.work.rejected++;
        continue;
      }
      this.state.all.set(this.result.all);
      method.accept?.();
      guide?.accept(cursor.time, length, this.state.all);
      // A step that was cut short says little about the next.
      if (length < proposed / 2) memory.lastLength = 0;
      else controller.accept(length, error, mayGrow, method.keepsFactors?.() ?? false);
      if (method.stableStep) {
        memory.proposed = Math.min(memory.proposed, Math.abs(await method.stableStep(direction * length)));
      }
      if (memory.proposed < length) this.obstacle = undefined;
      cursor.time = reachesEnd ? end : cursor.time + direction * length;
      cursor.doneInStretch++;
      return;
    }
  }

  /** A hundredth of the time in which the state would change by its own size. */
  private firstStep({ rtol, atol }: Tolerance, longest: number): number {
    const { state, check, time } = this;
    // Beside a mass matrix, F is no rate: it is in the units of the equations.
    if (this.schedule.guide && this.system.equations.mass) return longest;
    const [u, v] = state.parts;
    if (v) check.parts[0].set(v);
    this.system.equations.rate(check.parts[v ? 1 : 0], u, { t: time, during: time + (this.direction * longest) / 2 });
    const speed = check.all.reduce((sum, rate, i) => sum + (rate / (atol[i] / rtol + Math.abs(state.all[i]))) ** 2, 0);
    return Math.min(longest, 0.01 / Math.sqrt(speed / check.all.length));
  }

  /** The error in tolerances, or NaN if the step could not be taken. */
  private attempt(tolerance: Tolerance, h: number): number {
    const { method, state, result, check, time } = this;
    try {
      if (method.attempt) {
        method.attempt(state.parts, result.parts, check.parts, time, h);
      } else {
        for (const trial of [check, result]) trial.all.set(state.all);
        method.restart?.();
        method.step(check.parts, time, h);
        stepInHalves(method, result, time, h);
      }
    } catch (error) {
      this.obstacle = stepFailureOf(error);
      return Number.NaN;
    }
    return this.errorOf(tolerance, h);
  }

  private guidedAttempt(tolerance: Tolerance, guide: Guide, h: number): number {
    const { time, state, result } = this;
    guide.weigh(time, h, state.all);
    let isTaken = !Number.isNaN(this.attempt(tolerance, h));
    if (isTaken && guide.weigh(time, h, result.all)) isTaken = !Number.isNaN(this.attempt(tolerance, h));
    const error = isTaken ? this.errorOf(tolerance, h) : Number.NaN;
    if (error <= 1) return error;
    guide.allowForRounding(time, h, state.all);
    if (!isTaken) return error;
    guide.weigh(time, h, result.all);
    return this.errorOf(tolerance, h);
  }

  private errorOf(tolerance: Tolerance, h: number): number {
    const { method, state, result, check, time } = this;
    const error = distance(tolerance, result.all, check.all, state.all) / (method.attempt ? 1 : 2 ** method.order - 1);
    if (error > 1) this.obstacle = undefined;
    if (Number.isNaN(error)) {
      this.obstacle = new StepFailure('not-finite', `the solution overflows near t = ${formatNumber(time + h)}`);
    }
    return error;
  }
}
