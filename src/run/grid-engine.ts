// A model with a grid, under way.

import { formatNumber } from '../errors.js';
import { type Memory, rememberContents } from '../memory.js';
import type { Problem } from '../model/problem.js';
import { type Assembly, assemble } from './assemble.js';
import { type DeviceFacts, deviceFacts, type Engine } from './engine.js';
import { stretchesOf } from './fixed-steps.js';
import { type Frame, frameTimes } from './frames.js';
import { Monitor } from './monitor.js';
import { collectResult, frameOf, type Result, readViews, type Summary } from './result.js';

/** How often to ask whether the solution is still finite: the only thing that fixed steps read back. */
const VERIFY_SECONDS = { cpu: 0.5, webgpu: 10, gpujs: 10 };

/** Is shown the run between steps and at its end, as often as it asks. */
export interface Recorder {
  isDue(time: number, assembly: Assembly): boolean;
  record(assembly: Assembly): Promise<void>;
  remember(memory: Memory, assembly: Assembly): void;
}

export class GridEngine implements Engine {
  readonly span: Problem['time'];
  readonly frameTimes: readonly number[];
  readonly patience: number;
  readonly device: DeviceFacts;
  private readonly notes: string[] = [];

  constructor(
    readonly assembly: Assembly,
    readonly monitor?: Monitor,
    private readonly recorder?: Recorder,
  ) {
    const { time, recording } = assembly.analysis.problem;
    this.span = time;
    this.device = deviceFacts(assembly.backend);
    this.frameTimes = frameTimes(recording.frames, time, time.steps ? stretchesOf(time, time.steps) : []);
    this.patience = VERIFY_SECONDS[assembly.backend.name];
  }

  get time(): number {
    return this.assembly.stepper.time;
  }

  get steps(): number {
    return this.assembly.stepper.steps;
  }

  get isDone(): boolean {
    return this.time >= this.span.to || this.monitor?.memory.stopped !== undefined;
  }

  step(limit: number): Promise<void> | void {
    const { monitor, assembly, time } = this;
    const { stepper, watch, plan } = assembly;
    watch.follow(plan.state, stepper);
    monitor?.beforeStep();
    const pending = this.record()?.then(() => stepper.step(limit)) ?? stepper.step(limit);
    if (!monitor) return pending;
    const follow = (): Promise<void> | undefined => monitor.afterStep(stepper.time - time);
    return pending ? pending.then(follow) : follow();
  }

  async finish(): Promise<void> {
    await this.assembly.backend.finish();
    if (this.isDone) await this.record();
  }

  verify(): Promise<void> {
    return this.assembly.stepper.verify();
  }

  async frame(): Promise<Frame> {
    return frameOf(this.assembly, await readViews(this.assembly));
  }

  async result(seconds: Summary['seconds']): Promise<Result> {
    const result = await collectResult(this.assembly, seconds);
    const [series, stopped] = [await this.monitor?.series(), this.monitor?.memory.stopped];
    result.summary.notes.push(...this.notes);
    result.summary.warnings.push(...(this.monitor?.warnings ?? []));
    return { ...result, ...(series && { series }), summary: { ...result.summary, ...(stopped && { stopped }) } };
  }

  async remember(memory: Memory): Promise<void> {
    const { assembly } = this;
    const { plan, stepper, watch, methodName, analysis } = assembly;
    const own = { method: methodName, form: plan.form };
    const { method, form, time, steps } = memory.value('scheme', { ...own, time: this.time, steps: this.steps });
    // On another back end `auto` may choose otherwise, and then only the fields carry over.
    const isSameScheme = method === own.method && form === own.form;
    for (const [part, buffer] of steps > 0 ? plan.state.entries() : []) {
      const views = plan.views.filter((view) => view.part === part);
      if (views.length > 0) memory.fields(buffer, views);
      else if (isSameScheme) memory.vector(`part ${part}`, buffer);
    }
    rememberContents(memory, 'notes', this.notes);
    if (isSameScheme) {
      plan.method.remember(memory.within('method'));
    } else {
      plan.start(plan.state, time);
      const when = `${analysis.problem.time.name} = ${formatNumber(time)}`;
      this.notes.push(`Up to ${when} the method was ${method}, in ${form} form.`);
    }
    stepper.remember(memory.within('stepper'));
    await watch.remember(memory.within('resolution'));
    await Monitor.remember(this.monitor, memory);
    // Its peaks are in the order of the other method's views.
    if (this.monitor && !isSameScheme) this.monitor.memory.peaks = [];
    this.recorder?.remember(memory.within('recorder'), assembly);
  }

  dispose(): void {
    this.assembly.backend.dispose();
  }

  private record(): Promise<void> | undefined {
    return this.recorder?.isDue(this.time, this.assembly) ? this.recorder.record(this.assembly) : undefined;
  }
}

export async function gridEngine(problem: Problem, recorder?: Recorder): Promise<Engine> {
  const assembly = await assemble(problem);
  try {
    return new GridEngine(assembly, await Monitor.create(assembly), recorder);
  } catch (error) {
    assembly.backend.dispose();
    throw error;
  }
}
