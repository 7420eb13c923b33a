// Between the nodes of a buffer, the model's coordinates and places in the picture.
import { AXES, type Triple, triple } from '../../../kernels/space.js';
import type { Axis } from '../../model/grid.js';
import { digitsFor, formatValue } from '../format.js';
import type { Pair, Quantity, ViewChoice } from '../protocol.js';
import type { Cut, FieldSource } from './field.js';
import type { Grid } from './subject.js';

/** What the picture shows. */
export interface Aim {
  readonly field: FieldSource;
  readonly quantity: Quantity;
  readonly cut: Cut;
  readonly shown: readonly Axis[];
}

export function aimOf({ axes, fields, focus }: Grid, view: ViewChoice): Aim {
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

export function nodeUnder({ box, across, up }: Cut, at: Pair): Triple {
  const shareAlong = (slot: number): number => (slot === across ? at[0] : slot === up ? at[1] : 0);
  return triple((slot) => box.from[slot] + Math.round(shareAlong(slot) * (box.to[slot] - box.from[slot] - 1)));
}

/** Where a node is drawn, if it is. */
export function sharesOf({ box: { from, to }, across, up }: Cut, node: Triple): Pair | undefined {
  if (AXES.some((slot) => node[slot] < from[slot] || node[slot] >= to[slot])) return undefined;
  const shareAlong = (slot: number): number => (node[slot] - from[slot]) / (to[slot] - from[slot] - 1);
  return [shareAlong(across), up === undefined ? 0 : shareAlong(up)];
}

export function coordinateOf({ fields }: Grid, axis: Axis, node: Triple): number {
  const value = axis.from + (node[axis.slot] - fields[0].box.from[axis.slot]) * axis.spacing;
  return Math.abs(value) < 1e-9 * axis.spacing ? 0 : value;
}

/** No two nodes are written alike. */
export function formatPlace(grid: Grid, axis: Axis, node: Triple): string {
  const value = coordinateOf(grid, axis, node);
  return formatValue(value, digitsFor(value, axis.spacing), grid.units.length);
}

export function nodeNear({ axes, fields }: Grid, position: readonly number[]): Triple | undefined {
  if (position.length !== axes.length) return undefined;
  const nodes = axes.map(({ from, spacing, periodic, points }, at) => {
    const node = Math.round((position[at] - from) / spacing);
    return periodic && node === points ? 0 : node;
  });
  if (nodes.some((node, at) => node < 0 || node >= axes[at].points)) return undefined;
  return triple((slot) => fields[0].box.from[slot] + (nodes[slot - axes[0].slot] ?? 0));
}
