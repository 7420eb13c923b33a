// Takes the beam along its path, element by element. Between batches its state is the field, the element that it is
// in, the distance into that, and the plan of its steps.
import { type Memory, rememberContents } from '../../memory.js';
import type { Choice } from '../../run/choose-backend.js';
import { resampled } from '../grid/resample.js';
import { fromArrays } from '../grid/window.js';
import { type Launcher, launcherFor } from '../model/launch.js';
import { isUniform, type Medium } from '../model/medium.js';
import type { Element, Study } from '../model/study.js';
import type { BeamSource } from '../model/types.js';
import { openDevice } from '../propagation/open.js';
import { Crossing } from './crossing.js';
import { type Cause, reach } from './resolution.js';
import type { Sample } from './result.js';
import { Stage } from './stage.js';

const [SOURCE, OVERLAP] = [
  ['beam', 'source'],
  ['beam', 'overlap'],
];

const absorbs = ({ contrasts }: Medium): boolean => contrasts.some(({ im }) => im.op !== 'constant' || im.value !== 0);

export class Journey {
  steps = 0;
  readonly samples: Sample[] = [];
  /** The element that the beam is in, or is about to enter. */
  position = 0;
  /** Where the present element starts. */
  private entrance = 0;
  private crossing?: Crossing;
  private entrancePower = 0;
  private reference?: Launcher;
  private readonly found: string[] = [];

  private constructor(
    public study: Study,
    readonly choice: Choice,
    public stage: Stage,
  ) {}

  static async start(study: Study, choice: Choice): Promise<Journey> {
    const { reader, model } = study;
    const { source, overlap } = model.beam;
    if (!source)
      return reader.refuse(SOURCE, '"source" is missing', 'Give one, such as { type: gaussian, waist: 1 mm }.');
    const launcher = await launcherFor(source, SOURCE, study, choice);
    const reference = overlap && (await launcherFor(overlap, OVERLAP, study, choice));
    const device = await openDevice(study, choice, reader.window);
    try {
      const journey = new Journey(study, choice, new Stage(reader, device, 'beam'));
      journey.reference = reference ?? (source.type === 'mode' ? (on) => launcher(on, 'centred') : undefined);
      // So that an overlap that does not fit a later window is refused before the run.
      for (const element of study.elements) if (element.kind === 'resample') reference?.(element.reader);
      await journey.launch(source, launcher);
      return journey;
    } catch (error) {
      device.backend.dispose();
      throw error;
    }
  }

  get z(): number {
    return this.entrance + (this.crossing?.distance ?? 0);
  }

  get isDone(): boolean {
    return this.position === this.study.elements.length;
  }

  /** The next thing on the path takes no steps. */
  get isAtThinElement(): boolean {
    const element = this.study.elements[this.position];
    return element !== undefined && (element.kind !== 'medium' || element.length === 0);
  }

  get warnings(): string[] {
    return [...this.study.warnings, ...this.found, ...this.stage.warnings()];
  }

  /** Passes one thin element, or takes a batch of at most `most` steps that ends no further than `limit`. */
  async advance(limit: number, most: number): Promise<void> {
    const element = this.study.elements[this.position];
    if (element.kind === 'medium' && element.length > 0) return this.cross(element, limit, most);
    if (element.kind === 'thin') await this.stage.pass(element);
    if (element.kind === 'resample') await this.resample(element);
    await this.record(this.causeAt(element));
    this.position++;
  }

  /** Goes on from here along another path, which has the same lengths and windows. */
  async reroute(study: Study): Promise<void> {
    const { crossing, stage } = this;
    this.study = study;
    if (!crossing) return;
    this.crossing = await Crossing.enter(study.elements[this.position] as Medium, stage, study, this.found);
    this.crossing.distance = crossing.distance;
    this.entrancePower = (await stage.measure(this.z, this.causeAt(study.elements[this.position]))).power;
  }

  /** The samples so far, and one of the present plane. */
  async samplesToHere(): Promise<Sample[]> {
    const { samples, stage, z } = this;
    if (samples[samples.length - 1].z === z) return samples;
    return [
      ...samples,
      await stage.sample(z, await stage.measure(z, this.causeAt(this.study.elements[this.position]))),
    ];
  }

  async remember(memory: Memory): Promise<void> {
    const { steps, position, entrance, entrancePower, study } = this;
    Object.assign(this, memory.value('journey', { steps, position, entrance, entrancePower }));
    const isCrossing = memory.value('is crossing', this.crossing !== undefined);
    const resampling = study.elements.slice(0, this.position).findLast(({ kind }) => kind === 'resample');
    if (memory.isLoading && resampling) await this.enterWindow(resampling);
    this.stage.remember(memory);
    if (memory.isLoading && isCrossing)
      this.crossing = await Crossing.enter(study.elements[this.position] as Medium, this.stage, study, this.found);
    this.crossing?.remember(memory);
    // After entering, whose warnings are among those saved.
    rememberContents(memory, 'warnings', this.found);
    rememberContents(memory, 'samples', this.samples);
  }

  private async launch(source: BeamSource, launcher: Launcher): Promise<void> {
    const { stage } = this;
    const { reader, device } = stage;
    const { field, turns } = launcher(reader);
    const power = await stage.fill(field);
    const remedy = 'Check the units of its size and offset against the window and its points.';
    if (power === 0) reader.refuse(SOURCE, 'the source is zero at every node', remedy);
    if (!Number.isFinite(power))
      reader.refuse(SOURCE, 'the source is not finite in this precision', 'Scale it down, or use f64.');
    if (source.power !== undefined)
      await device.scale(stage.field, [
        Math.sqrt(reader.number(source.power, [...SOURCE, 'power'], 'positive') / power),
        0,
      ]);
    if (this.reference) await stage.setReference(this.reference(reader));
    await stage.foreseeTurns(turns);
    const isCurved = source.type === 'field' || 'waistPosition' in source;
    const type = source.tilt !== undefined ? 'tilted source' : isCurved ? 'curved source' : 'source';
    await this.record({ key: 'beam.source', type });
  }

  private async cross(medium: Medium & Element, limit: number, most: number): Promise<void> {
    const { stage, study } = this;
    const cause = this.causeAt(medium);
    if (!this.crossing) {
      this.crossing = await Crossing.enter(medium, stage, study, this.found);
      this.entrancePower = stage.measures.power;
      stage.edge.foresee(stage.measures.spreads, this.freeDistance());
      stage.watchEdge(this.z, cause.key);
    }
    const { crossing } = this;
    const [steps, isSampled] = await crossing.advance(limit - this.entrance, most);
    this.steps += steps;
    if (isSampled) await this.record(cause);
    else if (crossing.needsMeasures) await stage.watch(this.z, cause);
    crossing.watchCollapse(this.z);
    stage.watchEdge(this.z, cause.key);
    // A fast beam can cross the edge between two samples.
    if (!absorbs(medium)) stage.edge.see(1 - stage.measures.power / this.entrancePower, cause.key, this.z);
    if (!crossing.isDone) return;
    [this.entrance, this.crossing] = [this.entrance + medium.length, undefined];
    this.position++;
  }

  /** How far the path goes on with nothing that could hold the beam. */
  private freeDistance(): number {
    let distance = 0;
    for (const element of this.study.elements.slice(this.position)) {
      if (element.kind === 'medium' && isUniform(element) && element.n2 <= 0) distance += element.length;
      else if (element.kind !== 'thin' || element.type !== 'screen') break;
    }
    return distance;
  }

  /** With no field in it yet. */
  private async enterWindow(element: Element): Promise<Stage> {
    const { stage: old, study } = this;
    const isSameGrid = `${old.reader.window.shape}` === `${element.reader.window.shape}`;
    const device = isSameGrid ? old.device : await openDevice(study, this.choice, element.reader.window);
    if (!isSameGrid) old.device.backend.dispose();
    this.stage = new Stage(element.reader, device, this.causeAt(element).key);
    if (this.reference) await this.stage.setReference(this.reference(element.reader));
    return this.stage;
  }

  private async resample(element: Element): Promise<void> {
    const { stage: old } = this;
    const [from, to] = [old.reader.window, element.reader.window];
    const field = (await old.field.read()).map((plane) => from.crop(plane));
    this.found.push(...old.warnings());
    const { key } = this.causeAt(element);
    const stage = await this.enterWindow(element);
    const power = await stage.fill(to.confined(fromArrays(to.mesh.shape, resampled(field, from, to))));
    const { spreads, power: before } = old.measures;
    for (const [at, spread] of spreads.entries()) stage.resolution.foresee(at, reach(spread) * to.axes[at].spacing);
    stage.edge.foresee(spreads, 0);
    if (to.widths.some((width, at) => width < from.widths[at])) stage.edge.see(1 - power / before, key, this.z);
  }

  private async record(cause: Cause): Promise<void> {
    await this.stage.watch(this.z, cause);
    this.samples.push(await this.stage.sample(this.z));
  }

  private causeAt(element: Element): Cause {
    return {
      key: this.study.source.place(element.path).key,
      type: element.kind === 'thin' ? element.type : element.kind,
    };
  }
}
