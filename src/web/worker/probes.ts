// The probes that a visitor places. Each keeps its position from run to run, and reads the node nearest to that.
import type { Triple } from '../../../kernels/space.js';
import type { Mark, Pair, Quantity } from '../protocol.js';
import { Trace } from './charts.js';
import { type FieldReader, type FieldSource, labelOf, quantityOf } from './field.js';
import { type Aim, coordinateOf, formatPlace, nodeNear, nodeUnder, sharesOf } from './places.js';
import type { Grid } from './subject.js';

interface Probe {
  readonly field: string;
  readonly quantity: Quantity;
  readonly position: readonly number[];
  /** One for each node that it has read, since a beam's grid may change on the way. */
  readonly traces: Trace[];
}

/** What a probe reads on the present grid. */
interface Site {
  readonly probe: Probe;
  readonly field: FieldSource;
  readonly quantity: Quantity;
  readonly node: Triple;
}

export class Probes {
  private probes: Probe[];

  constructor(
    private readonly grid: () => Grid,
    earlier?: Probes,
  ) {
    this.probes = (earlier?.probes ?? []).map((probe) => ({ ...probe, traces: [] }));
  }

  get traces(): Trace[] {
    return this.probes.flatMap(({ traces }) => traces);
  }

  clear(): void {
    this.probes = [];
  }

  /** Within `reach` of a probe's mark, takes it away; or joins it, if it reads something else than is shown. */
  toggle(aim: Aim, at: Pair, reach: Pair): void {
    const [grid, under] = [this.grid(), nodeUnder(aim.cut, at)];
    const distance = (mark: Mark): number =>
      Math.hypot(...aim.shown.map((_, axis) => (mark.at[axis] - at[axis]) / reach[axis]));
    const near = this.marks(aim)
      .filter((mark) => distance(mark) <= 1 || `${mark.node}` === `${under}`)
      .sort((a, b) => distance(a) - distance(b));
    const removed = near.find(({ isShown }) => isShown)?.probe;
    const position = near[0]?.probe.position ?? grid.axes.map((axis) => coordinateOf(grid, axis, under));
    if (removed) this.probes = this.probes.filter((probe) => probe !== removed);
    else this.probes.push({ field: aim.field.name, quantity: aim.quantity, position, traces: [] });
  }

  marks(aim: Aim): (Mark & Site)[] {
    const { traces } = this;
    return this.sites().flatMap((site) => {
      const at = sharesOf(aim.cut, site.node);
      const isShown = site.field.name === aim.field.name && site.quantity === aim.quantity;
      return at ? { ...site, at, isShown, curve: traces.indexOf(site.probe.traces.at(-1) as Trace) } : [];
    });
  }

  async record(time: number, readerOf: (field: FieldSource) => Promise<FieldReader>): Promise<void> {
    const [grid, sites] = [this.grid(), this.sites()];
    for (const field of grid.fields) {
      const own = sites.filter((site) => site.field.name === field.name);
      const values = own.length > 0 ? await (await readerOf(field)).valuesAt(own.map(({ node }) => node)) : [];
      for (const [at, { probe, quantity, node }] of own.entries()) {
        const label = `${labelOf(field, quantity)}(${grid.axes.map((axis) => formatPlace(grid, axis, node)).join(', ')})`;
        if (probe.traces.at(-1)?.label !== label) probe.traces.push(new Trace(label, grid.units[quantity]));
        probe.traces.at(-1)?.add(time, quantityOf(quantity, ...values[at]));
      }
    }
  }

  /** A probe that this run has no place for waits for one that has: a model passes through many while it is typed. */
  private sites(): Site[] {
    const grid = this.grid();
    return this.probes.flatMap((probe) => {
      const [field, node] = [grid.fields.find(({ name }) => name === probe.field), nodeNear(grid, probe.position)];
      return field && node ? { probe, field, node, quantity: field.isComplex ? probe.quantity : 'real' } : [];
    });
  }
}
