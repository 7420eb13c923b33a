// One run as the page sees it: stepped in short bursts at the pace asked for, and turned into frames.
import { encodeNpy } from '../../io/npy.js';
import { engineOf } from '../../run/simulation.js';
import type { Frame, Pair, RunState, Settings, Span, ViewChoice } from '../protocol.js';
import { chart, Trace } from './charts.js';
import { Scene } from './scene.js';
import type { Subject } from './subject.js';

/** In milliseconds. A burst is the longest that a command waits, unless one step takes longer. */
const BURST = 30;
const WARNING_INTERVAL = 1000;
/** Older timings count for less, so that the rate follows the run. */
const RATE_MEMORY = 2000;

export class Session {
  hasFailed = false;
  readonly scene?: Scene;
  private isRetuned = false;
  private readonly stepSizes: Trace;
  private readonly timed = { steps: 0, milliseconds: 0 };
  private warnings = { at: Number.NEGATIVE_INFINITY, steps: -1, texts: [] as readonly string[] };
  /** The model's time that the pace has reached, and when it was last moved on. */
  private due: { time: number; at: number };

  constructor(
    readonly subject: Subject,
    earlier?: Session,
  ) {
    this.scene = subject.grid && new Scene(subject.grid, earlier?.scene);
    this.stepSizes = new Trace('step size', subject.facts.time.unit);
    this.due = { time: subject.simulation.time, at: performance.now() };
  }

  get canStep(): boolean {
    return !this.hasFailed && !this.subject.simulation.done;
  }

  /** Takes the steps that are due, for at most one burst. Returns false if the run is ahead of its pace. */
  async burst(pace: number): Promise<boolean> {
    const { simulation, facts } = this.subject;
    const started = performance.now();
    const speed = (facts.time.to - facts.time.from) / (1000 * pace);
    // Time that was lost, to a pause or to slow steps, is not made up for.
    const time = Math.min(this.due.time, simulation.time) + speed * Math.min(4 * BURST, started - this.due.at);
    this.due = { time: speed > 0 && pace > 0 ? time : Number.POSITIVE_INFINITY, at: started };
    const isBehind = (): boolean => this.canStep && simulation.time <= this.due.time;
    if (!isBehind()) return false;
    do {
      const affordable = (BURST * this.timed.steps) / this.timed.milliseconds;
      const wanted = (this.due.time - simulation.time) / (this.stepSizes.y.at(-1) ?? Number.NaN);
      const unrecorded = this.scene?.stepsToRecord(this.subject.counts().steps) ?? Number.POSITIVE_INFINITY;
      // Error control waits for every step anyway, and so each one's size can be plotted.
      await this.step(facts.hasEqualSteps ? Math.max(1, Math.ceil(Math.min(affordable, wanted, unrecorded)) || 1) : 1);
    } while (isBehind() && performance.now() - started < BURST);
    return true;
  }

  /** Steps are never cut short for a frame, so the run is the very one that the command makes. */
  async step(steps: number): Promise<void> {
    const { subject, timed } = this;
    const [started, from, before] = [performance.now(), subject.simulation.time, subject.counts().steps];
    this.scene?.forget();
    await subject.simulation.advance({ steps });
    const [taken, { time }, elapsed] = [
      subject.counts().steps - before,
      subject.simulation,
      performance.now() - started,
    ];
    // A last step is cut to fit, and says nothing about the solution.
    if (taken > 0 && (before === 0 || !subject.simulation.done)) this.stepSizes.add(time, (time - from) / taken);
    const kept = Math.exp(-elapsed / RATE_MEMORY);
    timed.steps = kept * timed.steps + taken;
    timed.milliseconds = kept * timed.milliseconds + Math.max(0.01, elapsed);
    await this.scene?.record(time, subject.counts().steps);
  }

  /** Notes that a slider has changed the run under way. */
  markRetuned(): void {
    this.isRetuned = true;
    this.warnings.steps = -1;
    this.scene?.forget();
  }

  async frame({ view, isPlaying }: Settings): Promise<Frame> {
    const { subject, scene, timed } = this;
    const { simulation, facts } = subject;
    // Equal steps are otherwise checked only now and then, and a frame should not show a state that has failed.
    await engineOf(simulation).verify();
    this.stepSizes.keepWhile((time) => time <= simulation.time);
    const state: RunState = this.hasFailed ? 'failed' : simulation.done ? 'finished' : isPlaying ? 'running' : 'paused';
    const { steps } = subject.counts();
    const isTimeToAsk = state !== 'running' || performance.now() - this.warnings.at > WARNING_INTERVAL;
    if (isTimeToAsk && steps !== this.warnings.steps)
      this.warnings = { texts: await subject.warnings(this.isRetuned), at: performance.now(), steps };
    const { name, unit, from, to } = facts.time;
    const end = simulation.done && simulation.time > from ? simulation.time : to;
    const time: Span = { name, unit, low: from, high: end > from ? end : from + 1 };
    await scene?.record(simulation.time);
    const { picture, sideView, charts, measures } = await subject.plots(time, view);
    const nodes = (subject.grid?.().axes ?? []).reduce((product, { points }) => product * points, 1);
    return {
      ...{ state, time: simulation.time, ...subject.counts(), warnings: this.warnings.texts, measures },
      nodesPerSecond: timed.steps > 0 ? (1000 * nodes * timed.steps) / timed.milliseconds : undefined,
      picture: picture ?? (await (scene as Scene).picture(view)),
      sideView,
      charts: [
        ...charts,
        ...(scene?.charts(time) ?? []),
        chart('Step size', picture?.x ?? time, [this.stepSizes], 'positive'),
      ],
    };
  }

  async reading(view: ViewChoice, at: Pair): Promise<string> {
    return (await this.scene?.reading(view, at)) ?? '';
  }

  /** The same bytes as the command's FIELD.npy. */
  async npy(name: string): Promise<Blob> {
    const field = (await this.subject.simulation.result()).fields[name];
    this.scene?.forget();
    const { re, im } = 're' in field ? field : { re: field, im: undefined };
    return new Blob(Array.from(encodeNpy({ shape: re.shape, re: re.data, im: im?.data }), (chunk) => chunk.slice()));
  }
}
