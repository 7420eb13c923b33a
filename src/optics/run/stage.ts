// The beam in one window: its field on the device, what is measured of it, and what that gives reason to doubt.

import type { DeviceBuffer } from '../../../kernels/backend.js';
import { type Complex, complex, isReal } from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import { mul } from '../../../kernels/expr/real.js';
import { RunError } from '../../errors.js';
import type { Memory } from '../../memory.js';
import { formatLength } from '../format.js';
import { jumpsOf, levelAtEdges, modulusOf, type Sharpness, sharpnessOf } from '../grid/shape.js';
import type { Planes } from '../grid/window.js';
import type { Launch } from '../model/launch.js';
import { indexAt, type Medium, variesAcross } from '../model/medium.js';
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
import { FAINTEST_IN_F32, outOfRange } from '../propagation/single-range.js';
import { type EdgeFault, edgeFault, type HardEdge, worseOf } from './hard-edge.js';
import type { IndexEdge } from './index-edges.js';
import { type Cause, Resolution, reach } from './resolution.js';
import { beamMeasures, type Sample } from './result.js';
import { ALLOWED, type Allowance, Edge } from './watch.js';

/** What is left of a beam below this share of its power is not watched: it is mostly what the grid got wrong. */
const REMNANT = 1e-3;
/** An edge that cuts the beam at this share of its peak amplitude scatters a marked part of it. */
const BRIGHT_EDGE = 0.05;
/** In radians a node: a phase that turns by less is not what makes a beam with a hard edge too fine for the grid. */
const GENTLE_TURN = 0.3;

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
  /** Along each axis: the beam is a plane wave at the edges, and goes on through the layer. */
  private fills: readonly boolean[] = [];
  /** The latest whose diffraction has yet to be judged, and the worst of what was found before. */
  private hardEdge?: HardEdge;
  private edgeFault?: EdgeFault;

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
    const isFaint = this.referenceSum > 0 && this.referenceSum < FAINTEST_IN_F32;
    if (this.device.backend.precision === 'f32' && (isFaint || !Number.isFinite(this.referenceSum)))
      throw outOfRange('the intensity in beam.overlap');
    return this.referenceSum;
  }

  /** Returns the power. */
  async fill(field: Complex): Promise<number> {
    const { window } = this.reader;
    window.write(this.field, field);
    return (await normSquared(this.device, this.field)) * window.cell;
  }

  /** Takes note of what the nodes' values cannot tell of a source that has just been filled in. */
  async launch({ turns, fills = [], sharpness }: Launch, cause: Cause): Promise<Cause> {
    this.fills = fills;
    return this.blame(cause, sharpness, await this.foreseeTurns(turns));
  }

  /** Takes the beam through a thin element at z. `isLast`: it travels no further. Returns what to blame for finer detail. */
  async pass(element: Thin, z: number, cause: Cause, isLast: boolean): Promise<Cause> {
    const { device, field, measures } = this;
    const { window } = this.reader;
    const transmission = await element.transmission(isLast ? 'plain' : 'diffracting');
    this.keepLevel(transmission);
    const isStop = element.type === 'aperture' || element.type === 'mask';
    const sharpness = isStop ? await this.meetEdges(window.evaluate(transmission), z) : undefined;
    const fault = element.type === 'lens' ? await this.faultHere(z) : undefined;
    const factor = device.buffer('trial');
    window.write(factor, window.extended(transmission));
    await device.multiply(field, factor);
    const before = measures.spreads.map((spread, at) => reach(spread) * window.axes[at].spacing);
    const turn = await this.foreseeTurns(element.turns, before);
    this.fullPower = 0;
    if (this.hardEdge && element.type === 'lens') {
      // A lens that collimates the beam hides the angles at which the error arose.
      const { spreads } = await this.measure(z, cause);
      if (spreads.some((spread, at) => reach(spread) < 0.7 * reach(measures.spreads[at]))) this.settle(fault);
    }
    const hasPhase = element.type !== 'mask' || !isReal(transmission);
    return this.blame(hasPhase ? cause : { ...cause, type: 'amplitude' }, sharpness, turn);
  }

  /** The beam is at the entrance of a medium. */
  async enter(medium: Medium, z: number, key: string): Promise<void> {
    const before = `${this.fills}`;
    for (const share of this.fills.includes(true) && variesAcross(medium) ? [0, 0.5, 1] : [])
      this.keepLevel(complex(mul(medium.bend, indexAt(medium, share * medium.length))));
    if (`${this.fills}` !== before) this.measures = await this.measure(z, { key, type: 'medium' });
    // The window must hold a source, whatever becomes of it.
    if (z === 0) this.watchEdge(z, key, ALLOWED.beam);
  }

  /** The beam is at z, about to cross a layer that has a hard edge. In what `mayGuide`, a faint one is a mode's tail. */
  async meetLayer(
    { sharpness, passed, thickness }: IndexEdge,
    z: number,
    key: string,
    mayGuide: boolean,
  ): Promise<void> {
    if (sharpness.jump < Math.min(BRIGHT_EDGE, mayGuide ? 1 : (this.hardEdge?.jump ?? 0))) return;
    this.settle(await this.faultHere(z, passed));
    this.hardEdge = { ...sharpness, key, spread: 0, stepLag: 0, ahead: thickness * (1 + 1e-9) };
  }

  /** Whether the element at `key` has cut the beam where it is bright. */
  isCutBy(key: string): boolean {
    return this.hardEdge?.key === key && this.hardEdge.jump > BRIGHT_EDGE;
  }

  /** The beam is a plane wave at every edge of the window. */
  get isPlaneWave(): boolean {
    return this.fills.length > 0 && !this.fills.includes(false);
  }

  /** A plane wave stays one at the edges only while all that multiplies it is level there. */
  private keepLevel(factor: Complex): void {
    if (!this.fills.includes(true)) return;
    const level = levelAtEdges(this.reader.window.evaluate(factor), this.reader.window);
    this.fills = this.fills.map((fills, at) => fills && level[at]);
  }

  /** Whether the light that reaches the edge of the window is what hard edges or obstacles have scattered. */
  get isScattered(): boolean {
    return this.fills.includes(true) || (this.hardEdge?.jump ?? 0) > BRIGHT_EDGE;
  }

  /** The beam has gone a distance at an index, in `steps` that were given if there are any. */
  travel(distance: number, index: number, steps?: number): void {
    if (!this.hardEdge) return;
    const { spread, stepLag, ahead = 0 } = this.hardEdge;
    if (ahead > 0) this.hardEdge = { ...this.hardEdge, ahead: Math.max(0, ahead - distance) };
    const added = Math.max(0, distance - ahead) / (2 * this.reader.k0 * index);
    const lag = steps ? added ** 3 / (12 * steps ** 2) : 0;
    this.hardEdge = { ...this.hardEdge, spread: spread + added, stepLag: stepLag + lag };
  }

  /** Judges the diffraction of hard edges in this plane, which the user gets. */
  async judge(z: number): Promise<void> {
    this.edgeFault = worseOf(this.edgeFault, await this.faultHere(z));
  }

  /** The field in the window. */
  async read(): Promise<Planes> {
    const [re, im] = (await this.field.read()).map((plane) => Float64Array.from(this.reader.window.crop(plane)));
    return [re, im];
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

  /** Only a beam that travels is judged: a wave may fill the window until an aperture trims it. */
  watchEdge(z: number, key: string, { atEdge }: Allowance): void {
    this.edge.see(this.measures.edgePower / this.fullPower, key, z, atEdge);
  }

  async measure(z: number, { key }: Cause): Promise<Measures> {
    const measures = await measure(this.device, this.field, this.reader.window, this.fills);
    const isSingle = this.device.backend.precision === 'f32';
    const sums = measures.power > 0 && isSingle ? measures.spreads.map(({ variance }) => variance) : [];
    if ([measures.power, ...sums].every(Number.isFinite)) return measures;
    if (isSingle && this.watchedTo === undefined) throw outOfRange(`the intensity in ${key}`);
    const check = 'Check that the index is finite all along, and that gain (a negative imaginary part) is meant';
    const fault = `the field is no longer finite${isSingle ? ' in f32' : ''} at z = ${formatLength(z)}, in ${key}`;
    throw new RunError(fault, `${check}${isSingle ? ', or use the cpu back end in f64' : ''}.`, this.watchedTo);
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
    const { measures, fullPower, watchedTo, fills, hardEdge, edgeFault } = this;
    memory.fields(this.field, [{ name: 'A', plane: 0, planes: 2 }], this.reader.window.box);
    Object.assign(this, memory.value('stage', { measures, fullPower, watchedTo, fills, hardEdge, edgeFault }));
    this.resolution.remember(memory.within('resolution'));
    this.edge.remember(memory.within('edge'));
  }

  /** With `z`, the present plane is among those judged. */
  async warnings(z?: number): Promise<string[]> {
    const fault = worseOf(this.edgeFault, z === undefined ? undefined : await this.faultHere(z));
    return [...this.resolution.warnings(fault), ...this.edge.warnings()];
  }

  /**
   * Notes the turns of a phase just applied, where they are past what the nodes can show, and returns the largest. Nearer
   * the limit, the measured field is the better guide, since a lens may undo the turns that the beam had `before`.
   */
  private async foreseeTurns(turns: readonly Expr[], before: readonly number[] = [0, 0]): Promise<number> {
    const { device, field, resolution } = this;
    let largest = 0;
    for (const at of this.reader.window.axes.keys()) {
      const turn = at < turns.length ? await reachOf(device, field, this.reader.window, turns[at]) : 0;
      if (turn - before[at] > 1) resolution.foresee(at, turn + before[at]);
      else resolution.foresee(at, (await roughness(device, field, at)) - 0.5);
      largest = Math.max(largest, turn);
    }
    return largest;
  }

  /** How sharply a transmission will cut the beam. Where it does, the light of earlier edges is judged first. */
  private async meetEdges(transmission: Planes, z: number): Promise<Sharpness | undefined> {
    const { window } = this.reader;
    const jumps = jumpsOf(transmission, window);
    if (!jumps) return undefined;
    const [arriving, passed] = [await this.read(), transmission].map(modulusOf);
    const sharpness = sharpnessOf(
      jumps.map((jump, node) => jump * arriving[node]),
      arriving.map((size, node) => size * passed[node]),
      window,
    );
    if (!sharpness || sharpness.jump < Math.min(BRIGHT_EDGE, this.hardEdge?.jump ?? 0)) return undefined;
    this.settle(await this.faultHere(z, passed));
    return sharpness;
  }

  private blame(cause: Cause, sharpness: Sharpness | undefined, turn: number): Cause {
    // The values of a phase that aliases can look like anything.
    if (!sharpness || turn > Math.PI / 2) return cause;
    this.hardEdge = { ...sharpness, key: cause.key, spread: 0, stepLag: 0 };
    return turn < GENTLE_TURN && sharpness.jump > BRIGHT_EDGE ? { ...cause, type: 'edge' } : cause;
  }

  private settle(fault?: EdgeFault): void {
    this.edgeFault = worseOf(this.edgeFault, fault);
    if (this.hardEdge) this.hardEdge = { ...this.hardEdge, spread: 0, stepLag: 0 };
  }

  private async faultHere(z: number, transmission?: Float64Array): Promise<EdgeFault | undefined> {
    const { hardEdge, reader, device } = this;
    if (!hardEdge?.spread) return undefined;
    return edgeFault(hardEdge, await this.read(), reader.window, device.order, z, transmission);
  }
}
