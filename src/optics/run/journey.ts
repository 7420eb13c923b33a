// Takes the beam along its path, element by element. Between batches its state is the field, the element that it is
// in, the distance into that, and the plan of its steps.
import { isReal } from '../../../kernels/expr/complex.js';
import { type Memory, rememberContents } from '../../memory.js';
import type { Choice } from '../../run/choose-backend.js';
import { resampled } from '../grid/resample.js';
import { fromArrays } from '../grid/window.js';
import { type Launcher, launcherFor } from '../model/launch.js';
import type { Medium } from '../model/medium.js';
import type { Element, Study } from '../model/study.js';
import type { Measures } from '../propagation/measure.js';
import { openDevice } from '../propagation/open.js';
import { FAINTEST_IN_F32 } from '../propagation/single-range.js';
import { Crossing } from './crossing.js';
import { Dephasing } from './dephasing.js';
import { allowanceIn, crossedAtOneIndex, freeDistance } from './outlook.js';
import { withoutRepeats } from './repeats.js';
import { type Cause, reach } from './resolution.js';
import type { Sample } from './result.js';
import { Stage } from './stage.js';
import { launchOn, SOURCE } from './start.js';
import { ALLOWED } from './watch.js';

const OVERLAP = ['beam', 'overlap'];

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
  private readonly dephasing = new Dephasing();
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
      if (journey.reference) await journey.stage.setReference(journey.reference(reader));
      await launchOn(journey.stage, source, launcher(reader));
      journey.samples.push(await journey.stage.sample(0));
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

  /** With `isShown`, the user gets the field in the present plane, so that is judged too. */
  async warnings(isShown: boolean): Promise<string[]> {
    const here = await this.stage.warnings(isShown ? this.z : undefined);
    return withoutRepeats([...this.study.warnings, ...this.found, ...this.dephasing.warnings(), ...here]);
  }

  /** Passes one thin element, or takes a batch of at most `most` steps that ends no further than `limit`. */
  async advance(limit: number, most: number): Promise<void> {
    const element = this.study.elements[this.position];
    if (element.kind === 'medium' && element.length > 0) return this.cross(element, limit, most);
    const cause = this.causeAt(element);
    if (element.kind === 'resample') await this.resample(element);
    await this.record(
      element.kind === 'thin' ? await this.stage.pass(element, this.z, cause, this.z >= this.study.length) : cause,
    );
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
    const present = { steps, position, entrance, entrancePower, own: { reference: this.crossing?.reference } };
    // A checkpoint from before media had their own references has no `own`.
    const { own, ...saved }: Partial<typeof present> = memory.value('journey', present);
    Object.assign(this, saved);
    const isCrossing = memory.value('is crossing', this.crossing !== undefined);
    const resampling = study.elements.slice(0, this.position).findLast(({ kind }) => kind === 'resample');
    if (memory.isLoading && resampling) await this.enterWindow(resampling);
    this.stage.remember(memory);
    if (memory.isLoading && isCrossing)
      this.crossing = await Crossing.enter(
        study.elements[this.position] as Medium,
        this.stage,
        study,
        this.found,
        own?.reference,
      );
    this.crossing?.remember(memory);
    this.dephasing.remember(memory);
    // After entering, whose warnings are among those saved.
    rememberContents(memory, 'warnings', this.found);
    rememberContents(memory, 'samples', this.samples);
    if (!own) this.found.push(...crossedAtOneIndex(study, this.position + Number(isCrossing)));
  }

  private async cross(medium: Medium & Element, limit: number, most: number): Promise<void> {
    const { stage, study } = this;
    const { key, type } = this.causeAt(medium);
    if (!this.crossing) {
      this.crossing = await Crossing.enter(medium, stage, study, this.found);
      this.entrancePower = stage.measures.power;
      await stage.enter(medium, this.z, key);
      stage.edge.foresee(stage.measures.spreads, freeDistance(study, this.position));
      await this.crossing.watchContrast();
    }
    const { crossing } = this;
    await crossing.watchLayer(this.z);
    const [steps, isSampled] = await crossing.advance(limit - this.entrance, most);
    this.steps += steps;
    const cause = {
      key,
      type: stage.isCutBy(key) ? 'edge' : type,
      index: crossing.index,
      isJudgedByModes: crossing.isJudgedByModes,
    };
    if (isSampled) await this.record(cause);
    else if (crossing.needsMeasures) await stage.watch(this.z, cause);
    crossing.watchCollapse(this.z);
    if (isSampled) await crossing.watchContrast();
    const { crossed } = crossing;
    if (crossed)
      await this.dephasing.see(crossed, stage, isSampled ? stage.measures : await stage.measure(this.z, cause));
    const allowed = allowanceIn(study, this.position, stage.isScattered || crossing.letsLightGo);
    stage.watchEdge(this.z, key, allowed);
    // A fast beam can cross the edge between two samples.
    const isLossless = medium.indices.every(isReal);
    // A plane wave has no power of its own to lose: the window only shows a part of it.
    const isUnbounded = stage.isPlaneWave && allowed === ALLOWED.stray;
    if (isLossless && !isUnbounded)
      stage.edge.see(1 - stage.measures.power / this.entrancePower, key, this.z, allowed.lost);
    if (!crossing.isDone) return;
    [this.entrance, this.crossing] = [this.entrance + medium.length, undefined];
    this.position++;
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
    const field = await old.read();
    this.found.push(...(await old.warnings(this.z)));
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
    const { measures, device } = this.stage;
    const isFaint = ({ peakIntensity }: Pick<Measures, 'peakIntensity'>): boolean => peakIntensity < FAINTEST_IN_F32;
    const wasFaint = isFaint(this.samples.at(-1)?.measures ?? measures);
    if (device.backend.precision === 'f32' && isFaint(measures) && measures.power > 0 && !wasFaint)
      this.found.push(`${cause.key}: the beam becomes too faint for the range of f32. Use the cpu back end in f64.`);
    this.samples.push(await this.stage.sample(this.z));
  }

  private causeAt(element: Element): Cause {
    return {
      key: this.study.source.place(element.path).key,
      type: element.kind === 'thin' ? element.type : element.kind,
    };
  }
}
