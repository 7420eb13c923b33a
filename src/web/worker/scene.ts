// What is seen of the fields on a grid: the picture, the values under the pointer, probes and integrals.
import type { DeviceBuffer, DirectView } from '../../../kernels/backend.js';
import { AXES, type Triple, triple } from '../../../kernels/space.js';
import { GpuBuffer } from '../../../kernels/webgpu/buffer.js';
import { drawable, padded, type Range } from '../../io/plot/ticks.js';
import type { Axis } from '../../model/grid.js';
import { formatValue } from '../format.js';
import type { Pair, Picture, Quantity, Span, ViewChoice } from '../protocol.js';
import { chart, Trace } from './charts.js';
import { DeviceReader } from './device-reader.js';
import {
  type Cut,
  cellSizes,
  type FieldReader,
  type FieldSource,
  quantityOf,
  type Shading,
  type Survey,
} from './field.js';
import { HostReader, hostView } from './host-reader.js';
import type { Grid } from './subject.js';

const MOST_PROBES = 6;
const MOST_INTEGRALS = 6;
/** The scale keeps still, so that growth and decay can be seen, until the values fill less than this share of it. */
const LEAST_FILL = 0.3;

interface Probe {
  readonly field: string;
  readonly quantity: Quantity;
  /** A coordinate for each axis, since a beam's grid may change on the way. */
  readonly position: readonly number[];
  readonly trace: Trace;
}

export function labelOf({ name, isComplex }: Pick<FieldSource, 'name' | 'isComplex'>, quantity: Quantity): string {
  const labels = { real: `Re ${name}`, imaginary: `Im ${name}`, intensity: `|${name}|²`, phase: `arg ${name}` };
  return isComplex ? labels[quantity] : name;
}

const coordinateOf = (axis: Axis, node: number): number => {
  const value = axis.from + node * axis.spacing;
  return Math.abs(value) < 1e-9 * axis.spacing ? 0 : value;
};

export class Scene {
  private probes: Probe[] = [];
  private readonly integrals = new Map<string, Trace>();
  private readonly copies = new Map<DeviceBuffer, Promise<DirectView>>();
  private readonly surveys = new Map<string, Promise<Survey>>();
  private cells?: { axes: readonly Axis[]; sizes: Float64Array[] };
  private scale?: Range & { of: string };

  constructor(private readonly grid: () => Grid) {}

  /** Call it whenever the state has changed. */
  forget(): void {
    this.copies.clear();
    this.surveys.clear();
  }

  /** Adds the present state to the probes and integrals. */
  async record(time: number): Promise<void> {
    const { fields, integrated } = this.grid();
    for (const field of fields) {
      const own = this.probes.filter((probe) => probe.field === field.name && this.nodeAt(probe.position));
      const nodes = own.map(({ position }) => this.nodeAt(position) as Triple);
      const values = own.length > 0 ? await (await this.readerOf(field)).valuesAt(nodes) : [];
      for (const [at, { trace, quantity }] of own.entries()) trace.add(time, quantityOf(quantity, ...values[at]));
      if (!integrated.slice(0, MOST_INTEGRALS).includes(field.name)) continue;
      const quantity = field.isComplex ? 'intensity' : 'real';
      const trace = this.integrals.get(field.name) ?? new Trace(`∫ ${labelOf(field, quantity)}`);
      this.integrals.set(field.name, trace);
      trace.add(time, (await this.survey(field, quantity)).total);
    }
  }

  charts(time: Span): Picture[] {
    const groups = { Probes: this.probes.map(({ trace }) => trace), Integrals: [...this.integrals.values()] };
    return Object.entries(groups).flatMap(([title, traces]) => (traces.length > 0 ? chart(title, time, traces) : []));
  }

  async picture(view: ViewChoice): Promise<Picture> {
    const { axes, unit } = this.grid();
    const { field, quantity, cut, shown } = this.aim(view);
    const [reader, label] = [await this.readerOf(field), labelOf(field, quantity)];
    const shading = await this.shading(field, quantity);
    const [x, y] = shown.map((axis): Span => {
      const [first, end] = [cut.box.from, cut.box.to].map((corner) => corner[axis.slot] - field.box.from[axis.slot]);
      return { name: axis.name + unit, low: coordinateOf(axis, first), high: coordinateOf(axis, end - 1) };
    });
    const marks = this.probes.flatMap(({ position }, index) => {
      const node = this.nodeAt(position);
      if (!node || AXES.some((slot) => node[slot] < cut.box.from[slot] || node[slot] >= cut.box.to[slot])) return [];
      const [across, up = 0] = shown.map(
        ({ slot }) => (node[slot] - cut.box.from[slot]) / (cut.box.to[slot] - cut.box.from[slot] - 1),
      );
      return { index, at: [across, up] as const };
    });
    if (!y) {
      const range = padded(shading, 0.06);
      const image = await reader.paintLine(cut, { ...shading, ...range }, view.line);
      return { title: label, x, y: { name: '', ...range }, image, marks };
    }
    const where = this.describe(
      cut.box.from,
      axes.filter((axis) => !shown.includes(axis)),
    );
    return {
      ...{ title: where ? `${label} at ${where}` : label, x, y, marks, isToScale: true },
      colours: { name: '', low: shading.low, high: shading.high, map: shading.map },
      image: await reader.paintMap(cut, shading),
    };
  }

  /** The node at shares of the picture's axes, and the field there. */
  async reading(view: ViewChoice, at: Pair): Promise<string> {
    const { field, quantity } = this.aim(view);
    const node = this.nodeUnder(view, at);
    const [[re, im]] = await (await this.readerOf(field)).valuesAt([node]);
    const isPolar = quantity === 'intensity' || quantity === 'phase';
    const quantities: Quantity[] = isPolar
      ? ['intensity', 'phase']
      : field.isComplex
        ? ['real', 'imaginary']
        : ['real'];
    const values = quantities.map((each) => `${labelOf(field, each)} = ${formatValue(quantityOf(each, re, im), 6)}`);
    return `${this.describe(node)}:  ${values.join(', ')}`;
  }

  /** A second click on a probe takes it away. */
  toggleProbe(view: ViewChoice, at: Pair): void {
    const { field, quantity } = this.aim(view);
    const node = this.nodeUnder(view, at);
    const label = `${labelOf(field, quantity)}(${this.positionOf(node)
      .map((value) => formatValue(value, 3))
      .join(', ')})`;
    const others = this.probes.filter(({ trace }) => trace.label !== label);
    const probe = { field: field.name, quantity, position: this.positionOf(node), trace: new Trace(label) };
    this.probes = others.length < this.probes.length ? others : [...others, probe].slice(-MOST_PROBES);
  }

  /** Takes over the probes of an earlier run that fit this one; with none, clears them. */
  keepProbesOf(earlier?: Scene): void {
    const { axes, fields } = this.grid();
    this.probes = (earlier?.probes ?? [])
      .filter(({ field, position }) => fields.some(({ name }) => name === field) && position.length === axes.length)
      .filter(({ position }) => this.nodeAt(position))
      .map((probe) => ({ ...probe, trace: new Trace(probe.trace.label) }));
  }

  private aim(view: ViewChoice): { field: FieldSource; quantity: Quantity; cut: Cut; shown: Axis[] } {
    const { axes, fields, focus } = this.grid();
    const field = fields.find(({ name }) => name === view.field) ?? fields[0];
    const normal = axes.length === 3 ? axes[view.cut.axis] : undefined;
    const shown = axes.filter((axis) => axis !== normal);
    const { from, to } = focus ?? field.box;
    const level = normal ? from[normal.slot] + Math.round(view.cut.share * (normal.points - 1)) : 0;
    const box = {
      from: triple((slot) => (slot === normal?.slot ? level : from[slot])),
      to: triple((slot) => (slot === normal?.slot ? level + 1 : to[slot])),
    };
    const cut = { box, across: shown[0].slot, up: shown[1]?.slot };
    return { field, quantity: field.isComplex ? view.quantity : 'real', cut, shown };
  }

  private nodeUnder(view: ViewChoice, at: Pair): Triple {
    const { box, across, up } = this.aim(view).cut;
    const shareAlong = (slot: number): number => (slot === across ? at[0] : slot === up ? at[1] : 0);
    return triple((slot) => box.from[slot] + Math.round(shareAlong(slot) * (box.to[slot] - box.from[slot] - 1)));
  }

  private positionOf(node: Triple, axes = this.grid().axes): number[] {
    const { from } = this.grid().fields[0].box;
    return axes.map((axis) => coordinateOf(axis, node[axis.slot] - from[axis.slot]));
  }

  private describe(node: Triple, axes = this.grid().axes): string {
    return this.positionOf(node, axes)
      .map((value, at) => `${axes[at].name} = ${formatValue(value, 4)}`)
      .join(', ');
  }

  private nodeAt(position: readonly number[]): Triple | undefined {
    const { axes, fields } = this.grid();
    const nodes = axes.map(({ from, spacing }, at) => Math.round((position[at] - from) / spacing));
    if (nodes.some((node, at) => node < 0 || node >= axes[at].points)) return undefined;
    return triple((slot) => fields[0].box.from[slot] + (nodes[slot - axes[0].slot] ?? 0));
  }

  private async shading(field: FieldSource, quantity: Quantity): Promise<Shading> {
    const found = await this.survey(field, quantity === 'phase' ? 'intensity' : quantity);
    if (quantity === 'phase') return { quantity, map: 'cyclic', low: -Math.PI, high: Math.PI, peak: found.high };
    const of = labelOf(field, quantity);
    const now = { low: quantity === 'intensity' ? 0 : found.low, high: found.high };
    const before = this.scale?.of === of ? this.scale : now;
    const both = { low: Math.min(now.low, before.low), high: Math.max(now.high, before.high) };
    this.scale = { of, ...(now.high - now.low >= LEAST_FILL * (both.high - both.low) ? both : now) };
    const { low, high } = drawable(this.scale);
    const size = Math.max(-low, high);
    const isSigned = Math.min(-low, high) > 0.05 * size && this.grid().axes.length > 1;
    if (isSigned) return { quantity, map: 'diverging', low: -size, high: size, peak: 0 };
    return { quantity, map: quantity === 'intensity' ? 'inferno' : 'viridis', low, high, peak: 0 };
  }

  private survey(field: FieldSource, quantity: Quantity): Promise<Survey> {
    const { axes } = this.grid();
    if (this.cells?.axes !== axes)
      this.cells = { axes, sizes: [...Array(3 - axes.length).fill(Float64Array.of(1)), ...axes.map(cellSizes)] };
    const [key, { sizes }] = [labelOf(field, quantity), this.cells];
    const survey = this.surveys.get(key) ?? this.readerOf(field).then((reader) => reader.survey(quantity, sizes));
    this.surveys.set(key, survey);
    return survey;
  }

  private async readerOf(field: FieldSource): Promise<FieldReader> {
    const { buffer } = field;
    if (buffer instanceof GpuBuffer) return new DeviceReader(field, buffer);
    const copy = this.copies.get(buffer) ?? hostView(buffer);
    this.copies.set(buffer, copy);
    return new HostReader(field, await copy);
  }
}
