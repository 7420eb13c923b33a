// What is seen of the fields on a grid: the picture, the values under the pointer, probes and integrals.
import type { DeviceBuffer, DirectView } from '../../../kernels/backend.js';
import type { Triple } from '../../../kernels/space.js';
import { GpuBuffer } from '../../../kernels/webgpu/buffer.js';
import { drawable, padded, type Range } from '../../io/plot/ticks.js';
import type { Axis } from '../../model/grid.js';
import { formatReading } from '../format.js';
import type { Pair, Picture, Quantity, Span, ViewChoice } from '../protocol.js';
import { chart, Trace } from './charts.js';
import { DeviceReader } from './device-reader.js';
import {
  cellSizes,
  type FieldReader,
  type FieldSource,
  labelOf,
  quantityOf,
  type Shading,
  type Survey,
} from './field.js';
import { HostReader, hostView } from './host-reader.js';
import { aimOf, coordinateOf, formatPlace, nodeUnder } from './places.js';
import { Probes } from './probes.js';
import type { Grid } from './subject.js';

/** The scale keeps still, so that growth and decay can be seen, until the values fill less than this share of it. */
const LEAST_FILL = 0.3;

export class Scene {
  readonly probes: Probes;
  private readonly integrals = new Map<string, Trace>();
  private readonly copies = new Map<DeviceBuffer, Promise<DirectView>>();
  private readonly surveys = new Map<string, Promise<Survey>>();
  private cells?: { axes: readonly Axis[]; sizes: Float64Array[] };
  private scale?: Range & { of: string };

  constructor(
    private readonly grid: () => Grid,
    earlier?: Scene,
  ) {
    this.probes = new Probes(grid, earlier?.probes);
  }

  /** Call it whenever the state has changed. */
  forget(): void {
    this.copies.clear();
    this.surveys.clear();
  }

  /** How many steps may follow the first `steps` before something has to be recorded. */
  stepsToRecord(steps: number): number {
    const { integrated, stride } = this.grid();
    if (this.probes.traces.length > 0) return 1;
    return integrated.length > 0 ? stride - (steps % stride) : Number.POSITIVE_INFINITY;
  }

  /** Adds the present state to the probes; and to the integrals, unless they are not due after these `steps`. */
  async record(time: number, steps = 0): Promise<void> {
    const { fields, integrated, stride } = this.grid();
    await this.probes.record(time, (field) => this.readerOf(field));
    if (steps % stride !== 0) return;
    for (const field of fields.filter(({ name }) => integrated.includes(name))) {
      const quantity = field.isComplex ? 'intensity' : 'real';
      const trace = this.integrals.get(field.name) ?? new Trace(`∫ ${labelOf(field, quantity)}`);
      this.integrals.set(field.name, trace);
      trace.add(time, (await this.survey(field, quantity)).total);
    }
  }

  charts(time: Span): Picture[] {
    const [{ stride }, { traces }, integrals] = [this.grid(), this.probes, [...this.integrals.values()]];
    const where = stride > 1 ? `one step in ${stride}` : undefined;
    return [
      ...(traces.length > 0 ? [chart('Probes', time, traces)] : []),
      ...(integrals.length > 0 ? [{ ...chart('Integrals', time, integrals), where }] : []),
    ];
  }

  async picture(view: ViewChoice): Promise<Picture> {
    const grid = this.grid();
    const aim = aimOf(grid, view);
    const { field, quantity, cut, shown } = aim;
    const [reader, title] = [await this.readerOf(field), labelOf(field, quantity)];
    const shading = await this.shading(field, quantity);
    const [x, y] = shown.map((axis): Span => {
      const [low, high] = [0, 1].map((end) => coordinateOf(grid, axis, nodeUnder(cut, [end, end])));
      return { name: axis.name, unit: grid.units.length, low, high };
    });
    const marks = this.probes.marks(aim).map(({ at, curve, isShown }) => ({ at, curve, isShown }));
    const values = { name: '', unit: grid.units[quantity] };
    if (!y) {
      const range = padded(shading, 0.06);
      const image = await reader.paintLine(cut, { ...shading, ...range }, view.line);
      return { title, x, y: { ...values, ...range }, image, marks };
    }
    const where = this.describe(
      cut.box.from,
      grid.axes.filter((axis) => !shown.includes(axis)),
    );
    return {
      ...{ title, where, x, y, marks, isToScale: true },
      colours: { ...values, low: shading.low, high: shading.high, map: shading.map },
      image: await reader.paintMap(cut, shading),
    };
  }

  /** The node at shares of the picture's axes, and the field there. */
  async reading(view: ViewChoice, at: Pair): Promise<string> {
    const grid = this.grid();
    const { field, quantity, cut } = aimOf(grid, view);
    const node = nodeUnder(cut, at);
    const [[re, im]] = await (await this.readerOf(field)).valuesAt([node]);
    const isPolar = quantity === 'intensity' || quantity === 'phase';
    const quantities: Quantity[] = isPolar
      ? ['intensity', 'phase']
      : field.isComplex
        ? ['real', 'imaginary']
        : ['real'];
    const values = quantities.map((each) => {
      const label = labelOf(field, each);
      const range = this.scale?.of === label ? this.scale : { low: 0, high: 0 };
      return `${label} = ${formatReading(quantityOf(each, re, im), range, grid.units[each])}`;
    });
    return `${this.describe(node, grid.axes)}:  ${values.join(', ')}`;
  }

  toggleProbe(view: ViewChoice, at: Pair, reach: Pair): void {
    this.probes.toggle(aimOf(this.grid(), view), at, reach);
  }

  private describe(node: Triple, axes: readonly Axis[]): string {
    return axes.map((axis) => `${axis.name} = ${formatPlace(this.grid(), axis, node)}`).join(', ');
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
