// The beam's way through one medium: where its steps end, and where it is measured.

import { isReal } from '../../../kernels/expr/complex.js';
import { volume } from '../../../kernels/space.js';
import { counted, formatNumber } from '../../errors.js';
import type { Memory } from '../../memory.js';
import type { Span } from '../../scan/signal.js';
import { formatLength, formatPair, roundedUp } from '../format.js';
import { Features } from '../model/features.js';
import { type Medium, variesAcross, variesAlongZ } from '../model/medium.js';
import type { Study } from '../model/study.js';
import { isFree, propagatorFor } from '../propagation/propagator.js';
import { chooseReference, follower, type Reference } from '../propagation/reference-index.js';
import { type Course, errorOf, planFree, planSplit, type StepPlan } from '../propagation/step-choice.js';
import { contrastFault } from './contrast.js';
import type { Crossed } from './dephasing.js';
import { edgeOfLayer } from './index-edges.js';
import type { Stage } from './stage.js';
import { collapseAhead, letsLightGo, pointsForFilament } from './watch.js';

/** High orders make accuracy cheap in a uniform medium. */
export const DEFAULT_TOLERANCE = { free: 1e-5, split: 1e-3 };
const DEFAULT_SAMPLES = 100;
/** A plane costs a few steps to measure, so on a large grid the given steps are not all measured. */
const LARGE_GRID = 1 << 17;
const STEPS_BETWEEN_SAMPLES = 32;
const FEWEST_SAMPLES = 8;
/** Steps are queued in batches fixed by the grid, so that the result does not depend on the machine's speed. */
const BATCH = { nodes: 1 << 25, fewest: 4, most: 1024 };
/** Of given steps: the estimated error that earns a warning, and the one that its remedy aims at. */
const GIVEN_ERROR = { limit: 0.05, aim: 0.005 };
const STEPS_PAST_COLLAPSE = 1000;
const CONTRAST_CHECKS = 8;
/** Each layer that is looked at costs a pass over the window, and a grating has thousands. */
const LAYERS_WATCHED = 64;

export class Crossing {
  /** From the entrance. */
  distance = 0;
  readonly letsLightGo: boolean;
  private plan?: StepPlan;
  private lastStep = 0;
  private hasCollapsed = false;
  /** How many parts of the length have had their contrast checked, and how many of those checks failed. */
  private contrast = { checks: 0, faults: 0 };

  private constructor(
    readonly medium: Medium,
    readonly reference: Reference,
    private readonly stage: Stage,
    private readonly course: Course,
    private readonly warnings: string[],
  ) {
    this.letsLightGo = letsLightGo(medium, stage.reader.window);
  }

  /** A run that is resumed in the medium has its `saved` reference. */
  static async enter(
    medium: Medium,
    stage: Stage,
    study: Study,
    warnings: string[],
    saved?: Reference,
  ): Promise<Crossing> {
    const { length, steps, path, n2 } = medium;
    const { device, reader } = stage;
    const media = study.elements.filter(({ kind }) => kind === 'medium').length;
    let samples = Math.ceil((study.samples ?? DEFAULT_SAMPLES) * Math.max(length / study.length, 0.25 / media) - 1e-9);
    if (steps !== undefined && study.samples === undefined && volume(device.backend.shape) > LARGE_GRID)
      samples = Math.min(samples, Math.max(FEWEST_SAMPLES, steps / STEPS_BETWEEN_SAMPLES));
    const name = study.source.place(path).key;
    const features = new Features(medium, reader.window, name);
    const reference = saved ?? (await chooseReference(medium, features, reader, device, stage.measures.spreads));
    const course = {
      device,
      length,
      features,
      propagate: await propagatorFor(medium, reader, device, reference, () => stage.measures.spreads),
      interval: steps === undefined ? length / samples : (length / steps) * Math.ceil(steps / samples),
      tolerance: (study.tolerance ?? DEFAULT_TOLERANCE[isFree(medium) ? 'free' : 'split']) / media,
      isNonlinear: n2 !== 0,
      isAbrupt: n2 !== 0 || reference.follows,
      name,
    };
    const crossing = new Crossing(medium, reference, stage, course, warnings);
    crossing.warn(collapseAhead(medium, reference.index, reader, stage.measures));
    if (steps !== undefined) await crossing.testGivenSteps(steps);
    return crossing;
  }

  get isDone(): boolean {
    return this.distance === this.medium.length;
  }

  /** The index at which the beam diffracts where it now is. */
  get index(): number {
    return this.indexAt(this.distance);
  }

  /** Takes a batch of at most `most` steps, no further than `limit`. Returns their number, and if a sample is due. */
  async advance(limit: number, most: number): Promise<[steps: number, isSampled: boolean]> {
    const { length, interval, device, propagate } = this.course;
    const from = this.distance;
    const slack = 1e-12 * length;
    if (!this.plan || this.plan.until <= from + slack) this.plan = await this.nextPlan();
    const { until, h: longest, degree } = this.plan;
    const next = (Math.floor((from + slack) / interval) + 1) * interval;
    const sample = next > length - slack ? length : next;
    const stop = Math.min(until, limit);
    const target = stop > sample - slack ? sample : stop;
    const needed = Math.max(1, Math.ceil((target - from) / longest - 1e-6));
    // A step that differs only by rounding would remake every table.
    const exact = (target - from) / needed;
    if (Math.abs(exact - this.lastStep) > 1e-11 * exact) this.lastStep = exact;
    const batch = Math.floor(BATCH.nodes / degree / volume(device.backend.shape));
    const count = Math.min(needed, most, Math.max(BATCH.fewest, Math.min(BATCH.most, batch)));
    await propagate(this.stage.field, from, this.lastStep, count, degree);
    this.distance = count === needed ? target : from + count * exact;
    this.stage.travel(this.distance - from, this.index, this.medium.steps && count);
    return [count, this.distance === sample];
  }

  remember(memory: Memory): void {
    const { distance, plan, lastStep, hasCollapsed, contrast } = this;
    Object.assign(this, memory.value('crossing', { distance, plan, lastStep, hasCollapsed, contrast }));
  }

  /** Looks at the latest measures for a filament that the grid no longer holds. */
  watchCollapse(z: number): void {
    const points = pointsForFilament(this.medium, this.index, this.stage.reader, this.stage.measures.peakIntensity);
    if (!points || this.hasCollapsed) return;
    this.hasCollapsed = true;
    const fault = `at z = ${formatLength(z)} Kerr self-focusing collapses the beam below the grid's spacing, and nothing further on can be trusted`;
    this.warn(
      `${fault}. End the medium before that; ${formatPair(points)} points would follow the focus a little further.`,
    );
  }

  /** Looks, a few times along the medium, for a contrast that the equation cannot carry. */
  async watchContrast(): Promise<void> {
    const { medium, reference, distance, contrast } = this;
    // A surface may lie across the beam for a moment, and does no harm.
    const enough = reference.follows ? 2 : 1;
    const due = Math.floor((CONTRAST_CHECKS * distance) / medium.length) + 1;
    if (!reference.isStrong || contrast.faults >= enough || contrast.checks >= due) return;
    const fault = await contrastFault(medium, distance, this.index, reference.isRaylike ?? false, this.stage);
    this.contrast = { checks: due, faults: contrast.faults + (fault ? 1 : 0) };
    if (fault && this.contrast.faults === enough) this.warnings.push(`${this.course.name}.index: ${fault}`);
  }

  /** Looks for a hard edge in the layer that starts here, at z, if one does. */
  async watchLayer(z: number): Promise<void> {
    const { medium, stage, reference } = this;
    const layer = this.layerThat('from');
    const edge = layer && (await edgeOfLayer(medium, layer, this.index, stage));
    if (edge) await stage.meetLayer(edge, z, this.course.name, !reference.isRaylike);
  }

  /** The layer that ends here, if one does and its light may have got out of step. */
  get crossed(): Crossed | undefined {
    const { medium, reference } = this;
    const layer = reference.isRaylike ? undefined : this.layerThat('to');
    if (!layer) return undefined;
    const index = this.indexAt((layer.from + layer.to) / 2);
    return { medium, layer, index, isByPath: reference.follows, key: this.course.name };
  }

  /** A straight guide without loss, whose paraxial error is judged by its modes. Steep angles in one mode do no harm. */
  get isJudgedByModes(): boolean {
    const { medium, reference } = this;
    const isPlain = !variesAlongZ(medium) && medium.indices.every(isReal) && medium.range[1] > medium.range[0];
    return isPlain && this.letsLightGo && !reference.isRaylike;
  }

  private indexAt(distance: number): number {
    const { medium, reference, stage } = this;
    return reference.follows
      ? follower(medium, stage.reader.window, stage.measures.spreads)(distance)
      : reference.index;
  }

  private layerThat(end: keyof Span): Span | undefined {
    const { medium, distance } = this;
    if (!variesAcross(medium)) return undefined;
    const layers = this.course.features.layers.slice(0, LAYERS_WATCHED);
    return layers.find((layer) => Math.abs(layer[end] - distance) <= 2e-12 * medium.length);
  }

  /** Whether the field must be measured before the next batch, to see if steps can still follow it. */
  get needsMeasures(): boolean {
    return this.medium.n2 > 0 && !this.hasCollapsed && (this.plan?.until ?? 0) <= this.distance * (1 + 1e-12);
  }

  private async nextPlan(): Promise<StepPlan> {
    const { length, steps } = this.medium;
    if (steps !== undefined || this.hasCollapsed)
      return {
        until: this.course.features.endOfLayer(this.distance),
        h: length / (steps ?? STEPS_PAST_COLLAPSE),
        degree: 1,
      };
    return (isFree(this.medium) ? planFree : planSplit)(this.course, this.distance, this.plan);
  }

  private async testGivenSteps(steps: number): Promise<void> {
    const { features, length } = this.course;
    const h = length / steps;
    const missed = features.missedBy(h);
    if (missed !== undefined) {
      const fault = `at ${formatLength(missed)} from the entrance the index has a feature that is too thin along z for steps of ${formatLength(h)}`;
      return this.warn(`${fault}. Leave steps out, or make that part a medium of its own.`);
    }
    // The test must not cross a surface, since the steps never do.
    const thickness = ({ from, to }: Span): number => Math.min(h, to - from);
    const layer = features.layers.reduce((best, each) => (thickness(each) > thickness(best) ? each : best));
    const room = Math.floor((layer.to - layer.from) / thickness(layer) + 1e-6);
    const errorAfter = (count: number): Promise<number> => errorOf(this.course, layer.from, thickness(layer), count, 1);
    const few = isFree(this.medium) ? 1 : Math.min(64, room, Math.ceil(steps / 32));
    const early = await errorAfter(few);
    let error = (early * steps) / few;
    if (error > GIVEN_ERROR.limit && !isFree(this.medium) && room > few) {
      // What a guide sheds at its entrance, and the ripple at an index step, are errors that do not go on growing.
      const many = Math.min(room, 8 * few);
      const later = await errorAfter(many);
      error = later + (Math.max(0, later - early) * (steps - many)) / (many - few);
    }
    if (!(error > GIVEN_ERROR.limit)) return;
    const size = `about ${formatNumber(100 * Math.min(1, error), 1)}%`;
    const more = roundedUp(steps * Math.sqrt(error / GIVEN_ERROR.aim));
    this.warn(`the error of ${counted(steps, 'step')} is ${size}. Leave steps out, or use at least ${more}.`);
  }

  private warn(text?: string): void {
    if (text) this.warnings.push(`${this.course.name}: ${text}`);
  }
}
