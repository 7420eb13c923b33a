// The beam in one window: its field on the device, what is measured of it, and what that gives reason to doubt.

import type { DeviceBuffer } from '../../../kernels/backend.js';
import type * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import { RunError } from '../../errors.js';
import type { Memory } from '../../memory.js';
import { formatLength } from '../format.js';
import type { Launch } from '../model/launch.js';
import type { Reader } from '../model/reader.js';
import type { Thin } from '../model/thin.js';
import type { Device } from '../propagation/device.js';
import {
  centreLine,
  type Measures,
  measure,
  normSquared,
  overlap,
  reachOf,
  roughness,
} from '../propagation/measure.js';
import { type Cause, Resolution, reach } from './resolution.js';
import { beamMeasures, type Sample } from './result.js';
import { Edge } from './watch.js';

/** What is left of a beam below this share of its power is not watched: it is mostly what the grid got wrong. */
const REMNANT = 1e-3;

export class Stage {
  readonly field: DeviceBuffer;
  readonly resolution: Resolution;
  readonly edge: Edge;
  /** As last measured. */
  measures!: Measures;
  /** The power that the edge is judged against: the most since the last thin element. */
  private fullPower = 0;
  private referenceSum?: number;
  private watchedTo?: number;

  /** `key` is the section of the model that sets this window. */
  constructor(
    readonly reader: Reader,
    readonly device: Device,
    key: string,
  ) {
    this.field = device.buffer('field');
    this.resolution = new Resolution(reader, device.order, `${key}.points`);
    this.edge = new Edge(reader, key);
  }

  async setReference({ field }: Launch): Promise<number> {
    const reference = this.device.buffer('reference');
    this.reader.window.write(reference, field);
    this.referenceSum = await normSquared(this.device, reference);
    return this.referenceSum;
  }

  /** Returns the power. */
  async fill(field: z.Complex): Promise<number> {
    const { window } = this.reader;
    window.write(this.field, field);
    return (await normSquared(this.device, this.field)) * window.cell;
  }

  async pass(element: Thin): Promise<void> {
    const { device, field, measures } = this;
    const { window } = this.reader;
    const factor = device.buffer('trial');
    window.write(factor, window.extended(await element.transmission()));
    await device.multiply(field, factor);
    const before = measures.spreads.map((spread, at) => reach(spread) * window.axes[at].spacing);
    await this.foreseeTurns(element.turns, before);
    this.fullPower = 0;
  }

  /**
   * Notes the turns of a phase just applied, where they are past what the nodes can show. Nearer the limit, the
   * measured field is the better guide, since a lens may undo the turns that the beam had `before`.
   */
  async foreseeTurns(turns: readonly Expr[], before: readonly number[] = [0, 0]): Promise<void> {
    const { device, field, resolution } = this;
    for (const at of this.reader.window.axes.keys()) {
      const turn = at < turns.length ? await reachOf(device, field, this.reader.window, turns[at]) : 0;
      if (turn - before[at] > 1) resolution.foresee(at, turn + before[at]);
      else resolution.foresee(at, (await roughness(device, field, at)) - 0.5);
    }
  }

  /** Measures the beam, which is at z and was last changed by `cause`. */
  async watch(z: number, cause: Cause): Promise<void> {
    const measures = await this.measure(z, cause);
    this.measures = measures;
    this.fullPower = Math.max(this.fullPower, measures.power);
    if (measures.power > REMNANT * this.fullPower)
      this.resolution.see(measures.spreads, z, z - (this.watchedTo ?? z), cause);
    this.watchedTo = z;
  }

  /** Only a beam that travels is judged: a plane wave may fill the window until an aperture trims it. */
  watchEdge(z: number, key: string): void {
    this.edge.see(this.measures.edgePower / this.fullPower, key, z);
  }

  async measure(z: number, { key }: Cause): Promise<Measures> {
    const measures = await measure(this.device, this.field, this.reader.window);
    if (Number.isFinite(measures.power)) return measures;
    const remedy = 'Check that the index is finite all along, and that gain (a negative imaginary part) is meant.';
    throw new RunError(`the field is no longer finite at z = ${formatLength(z)}, in ${key}`, remedy, this.watchedTo);
  }

  async sample(z: number, measures = this.measures): Promise<Sample> {
    const { device, field, referenceSum } = this;
    const { axes, cell, isRadial } = this.reader.window;
    const share =
      referenceSum === undefined
        ? undefined
        : await overlap(device, field, device.buffer('reference'), [measures.power / cell, referenceSum]);
    const line = { from: axes[0].from, to: axes[0].to, values: await centreLine(device, field) };
    return { z, measures: beamMeasures(measures, isRadial, share), line };
  }

  remember(memory: Memory): void {
    const { measures, fullPower, watchedTo } = this;
    memory.fields(this.field, [{ name: 'A', plane: 0, planes: 2 }], this.reader.window.box);
    Object.assign(this, memory.value('stage', { measures, fullPower, watchedTo }));
    this.resolution.remember(memory.within('resolution'));
    this.edge.remember(memory.within('edge'));
  }

  warnings(): string[] {
    return [...this.resolution.warnings(), ...this.edge.warnings()];
  }
}
