// A model with no grid, under way: an ODE, a DAE or an implicit system, in f64 on the host.

import ndarray from 'ndarray';
import { scalarEvaluator } from '../../kernels/expr/evaluate.js';
import { formatNumber, RunError } from '../errors.js';
import { type Memory, rememberContents } from '../memory.js';
import { createMethod } from '../methods/create.js';
import type { HostEquations } from '../methods/host-system.js';
import type { Problem } from '../model/problem.js';
import { SolverError } from '../ode/error.js';
import type { Schedule } from '../ode/schedule.js';
import { OdeStepper } from '../ode/stepper.js';
import { DEFAULT_RTOL } from '../run/choose-backend.js';
import type { Engine } from '../run/engine.js';
import { stretchesOf } from '../run/fixed-steps.js';
import { gridlessForcing } from '../run/forcing.js';
import { type Frame, frameTimes } from '../run/frames.js';
import { equalStepCaution } from '../run/method-fit.js';
import { missedCautions } from '../run/missed-forcing.js';
import { Pace } from '../run/pace.js';
import type { FieldError, Result, Summary } from '../run/result.js';
import { EarlierSizes } from '../run/tolerances.js';
import { overrunCaution } from '../scan/peaks.js';
import { resolutionAt } from '../scan/signal.js';
import { Balance } from './balance.js';
import { Ending } from './ending.js';
import { equationsOf } from './equations.js';
import { ModelGuide } from './guide.js';
import { chatterCheck, growthCheck } from './hazards.js';
import { type GridlessMethod, methodFor } from './method.js';
import { StatePeaks } from './peaks.js';
import { type Residuals, residualsOf, type Unknown } from './residuals.js';
import { Series } from './series.js';
import { initialOf, type Mend, requireHost, requireStart } from './start.js';

/** A field that has grown by this much when the step shrinks to nothing is taken to blow up. */
const BLOWN_UP = 1e3;

export class GridlessEngine implements Engine {
  readonly patience = Number.POSITIVE_INFINITY;
  readonly device = { backend: 'cpu', adapter: 'JavaScript', software: false, threads: 1, precision: 'f64' } as const;
  readonly frameTimes: readonly number[];
  private readonly ending: Ending;
  private readonly series: Series;
  private readonly unknowns: readonly Unknown[];
  private readonly earlier: EarlierSizes;
  private readonly checkGrowth?: (y: Float64Array, t: number) => void;
  private readonly checkChatter: () => void;
  /** In equal steps, if the equations have any; and the warning of the first that was overrun. */
  private readonly peaks?: StatePeaks;
  private overrun: string | null = null;

  constructor(
    readonly problem: Problem,
    whole: Residuals,
    private readonly method: GridlessMethod,
    private readonly stepper: OdeStepper,
    private readonly mend: Mend | undefined,
    private readonly said: Pick<Summary, 'warnings' | 'notes'>,
    private readonly pace?: Pace,
  ) {
    const { time, recording } = problem;
    this.frameTimes = frameTimes(recording.frames, time, time.steps ? stretchesOf(time, time.steps) : []);
    this.ending = new Ending(problem, method.residuals, stepper);
    this.series = new Series(stepper);
    this.checkChatter = chatterCheck(stepper, problem);
    const growth = time.steps && growthCheck(whole, problem, () => this.mostGrown().at);
    if (growth) this.checkGrowth = (y, t) => growth(y, t, (time.to - time.from) / (time.steps ?? 1));
    const peaks = time.steps ? new StatePeaks(whole, true) : undefined;
    if (!peaks?.isEmpty) this.peaks = peaks;
    this.unknowns = method.residuals.unknowns;
    this.earlier = new EarlierSizes(this.sizes());
  }

  get span(): Schedule {
    return this.stepper.schedule;
  }

  get time(): number {
    return this.stepper.time;
  }

  get steps(): number {
    return this.stepper.work.accepted;
  }

  get isDone(): boolean {
    return this.stepper.isDone || this.ending.memory.stopped !== undefined;
  }

  async step(limit: number): Promise<void> {
    const { stepper } = this;
    try {
      // Algebraic unknowns jump with the equations.
      if (this.mend && this.isAtSwitch(limit)) this.mend(stepper.state.all, stepper.time);
      this.checkGrowth?.(stepper.state.all, stepper.time);
      const [from, before] = [stepper.time, this.peaks && stepper.state.all.slice()];
      await stepper.step(limit);
      const peak = before && this.peaks?.overrun(before, stepper.state.all);
      if (peak) this.overrun ??= overrunCaution(`${this.problem.time.name} = ${formatNumber(from, 3)}`, peak);
      this.earlier.note(stepper.time - this.span.from, () => this.sizes());
      this.checkChatter();
      await this.series.afterStep();
      await this.ending.afterStep();
    } catch (error) {
      throw error instanceof SolverError ? this.explain(error) : error;
    }
  }

  /** Goes on from the present state with equations that have changed. */
  restart(): void {
    this.stepper.method.restart?.();
    this.mend?.(this.stepper.state.all, this.time);
  }

  async finish(): Promise<void> {}

  async verify(): Promise<void> {}

  async remember(memory: Memory): Promise<void> {
    const { ending, method } = this;
    const saved = memory.value('method', method.name);
    if (saved !== method.name) {
      const reason = `the run has used ${saved}, and with these settings it would use ${method.name}`;
      throw this.problem.source.error(['time'], reason, 'Keep its tolerances and its kind of steps.');
    }
    this.stepper.remember(memory.within('stepper'));
    this.pace?.remember(memory);
    if (this.peaks) this.overrun = memory.optional('overrun', this.overrun);
    this.series.remember(memory.within('series'));
    if (memory.isLoading) ending.memory.stopped = undefined;
    rememberContents(memory, 'ending', ending.memory);
    if (this.problem.recording.steady) ending.settling.remember(memory);
    if (memory.isRetimed) ending.memory.stopped = undefined;
  }

  dispose(): void {}

  async frame(): Promise<Frame> {
    const fields = this.unknowns.flatMap(({ quantity, part }, at) => {
      const values = [...this.stepper.state.all.subarray(at, at + quantity.planes)];
      const [re, im] = values.map((value) => ndarray(Float64Array.of(value), []));
      return part === 'im' ? [] : [[quantity.name, im ? { re, im } : re]];
    });
    return { time: this.time, fields: Object.fromEntries(fields), coordinates: {} };
  }

  async result(seconds: Summary['seconds']): Promise<Result> {
    const { problem, stepper, unknowns, time, ending } = this;
    const errors: [string, FieldError][] = [];
    const warnings = [...this.said.warnings, ...(this.pace?.warnings ?? []), ...ending.warnings];
    if (this.overrun) warnings.push(this.overrun);
    for (const [at, { quantity, part }] of unknowns.entries()) {
      if (part === 'im') continue;
      const values = stepper.state.all.subarray(at, at + quantity.planes);
      if (!quantity.exact) continue;
      const exact = [quantity.exact.re, quantity.exact.im].map(scalarEvaluator({ t: time }));
      const max = Math.hypot(exact[0] - values[0], exact[1] - (values[1] ?? 0));
      if (Number.isFinite(max))
        errors.push([
          quantity.name,
          { max, rms: max, relative: Math.hypot(...exact) ? max / Math.hypot(...exact) : null },
        ]);
      else warnings.push(`exact.${quantity.name} is not finite, so no error is reported.`);
    }
    const names = unknowns.map(({ quantity: { name, planes }, part }) => (planes > 1 ? `${name}.${part}` : name));
    return {
      fields: (await this.frame()).fields,
      coordinates: {},
      series: this.series.columns([problem.time.name, ...names, ...ending.names], (t, y) => [
        ...y.subarray(0, names.length),
        ...ending.read(t, y),
      ]),
      summary: {
        formatVersion: 1,
        ...this.device,
        method: this.method.name,
        form: this.method.name.includes('falkner') ? 'explicit' : 'dense',
        spaceOrder: null,
        grid: {},
        time: { name: problem.time.name, from: problem.time.from, reached: time },
        ...(ending.memory.stopped && { stopped: ending.memory.stopped }),
        steps: this.steps,
        rejected: stepper.work.rejected,
        seconds: { ...seconds },
        ...(errors.length > 0 && { error: Object.fromEntries(errors) }),
        warnings,
        notes: [...this.said.notes],
      },
    };
  }

  private isAtSwitch(limit: number): boolean {
    const { time, schedule, controller } = this.stepper;
    return this.pace?.ahead(time, limit, controller.memory).isAtSwitch ?? schedule.stops.includes(time);
  }

  private sizes(): number[] {
    return Array.from(this.stepper.state.all.subarray(0, this.unknowns.length), Math.abs);
  }

  private mostGrown(): { at: number; growth: number } {
    const growths = this.sizes().map((size, at) => this.earlier.growthTo(size, at));
    const growth = Math.max(...growths);
    return { at: Math.max(0, growths.indexOf(growth)), growth };
  }

  /** In the model's own names. */
  private explain({ kind, reason, remedy }: SolverError): RunError {
    const { unknowns, stepper, problem, time } = this;
    const { at: largest, growth } = this.mostGrown();
    const named = reason
      .replace(/component (\d+) of the solution/, (_, at) => unknowns[at % unknowns.length].quantity.name)
      .replace(/\bt = /g, `${problem.time.name} = `);
    if (growth > BLOWN_UP && kind !== 'index') {
      const reached = `it has reached ${formatNumber(stepper.state.all[largest], 3)}`;
      const advice = 'End the run before that time, or check the signs of the nonlinear terms.';
      return new RunError(`${unknowns[largest].quantity.name} blows up: ${named}, and ${reached}`, advice, time);
    }
    return new RunError(named, remedy.replace(/the Jacobian( and the mass matrix)?/, 'the equations'), time);
  }
}

function menderOf(balance: Balance, { time }: Problem): Mend {
  // Equal steps may end a little short of a jump.
  const pastStop = time.steps ? (time.to - time.from) * Math.min(1e-9, 0.1 / time.steps) : 0;
  return (state, t) => balance.mend(state, { t, during: t + Math.max(pastStop, resolutionAt(t, time)) });
}

export async function gridlessEngine(problem: Problem): Promise<Engine> {
  requireHost(problem);
  const { from, to, stops, steps, rtol = DEFAULT_RTOL.f64 } = problem.time;
  const whole = residualsOf(problem);
  const [initial, forcing] = [initialOf(whole, problem), gridlessForcing(whole.rates)];
  const plain: Schedule = { from, to, stops, ...(steps ? { steps } : { rtol, atol: new Float64Array() }) };
  const method = methodFor(whole, problem, plain);
  const { name, reason, kind, residuals, stiffness } = method;
  const balance = new Balance(whole, problem);
  const equations: HostEquations = {
    ...equationsOf(residuals),
    rounding: (y, at, h) => balance.roundingIn(y, at, h),
  };
  const mend = kind === 'dae' || kind === 'implicit' ? menderOf(balance, problem) : undefined;
  const notes = [
    ...(reason ? [`The method is ${name}: ${reason}.`] : []),
    ...requireStart(problem, whole, equations, initial, mend),
  ];
  const caution = steps && equalStepCaution(name, kind === 'second-order');
  const warnings = [
    ...problem.findings.warnings,
    ...(caution ? [caution] : []),
    ...missedCautions(forcing, problem.time),
  ];
  const pace = steps ? undefined : new Pace(forcing, problem);
  const guide = pace && new ModelGuide(whole, problem, rtol, balance, new StatePeaks(whole, false), pace, initial);
  const schedule = guide ? { ...plain, atol: guide.atol, guide } : plain;
  const stepper = await OdeStepper.create(equations, initial, schedule, (system, isAdaptive) =>
    createMethod(name, system, { isAdaptive, matrix: 'exact', set: problem.solver.set, stiffness }),
  );
  return new GridlessEngine(problem, whole, method, stepper, mend, { warnings, notes }, pace);
}
