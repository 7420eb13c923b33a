// Numbers the nodes of a grid so that neighbours are near each other, and moves values between that order and a buffer.
import type { DeviceBuffer, DirectView } from '../../../kernels/backend.js';
import { type Triple, volume, wrap } from '../../../kernels/space.js';
import type { Vector } from '../../methods/system.js';
import type { Axis } from '../../model/grid.js';
import type { Mesh } from '../mesh.js';

export function viewOf(vector: Vector): DirectView {
  const view = (vector as DeviceBuffer).direct?.();
  if (!view) throw new Error('the host cannot reach this buffer');
  return view;
}

/** A periodic axis is taken from both ends in turn, which keeps them neighbours at twice the distance. */
function placeAlong({ periodic, points }: Axis, index: number): number {
  return periodic ? Math.min(2 * index, 2 * (points - index) - 1) : index;
}

export class Numbering {
  readonly nodes: number;
  /** Where in a plane of a buffer each node is. */
  readonly addresses: Int32Array;
  /** The slowest first. */
  private readonly axes: readonly Axis[];

  constructor(
    private readonly mesh: Mesh,
    strides: Triple,
  ) {
    const worth = ({ points, periodic }: Axis): number => points / (periodic ? 2 : 1);
    this.axes = mesh.axes.toSorted((a, b) => worth(b) - worth(a));
    this.nodes = volume(mesh.shape);
    this.addresses = new Int32Array(this.nodes);
    this.forEachNode((node, number) => {
      this.addresses[number] = node[0] * strides[0] + node[1] * strides[1] + node[2] * strides[2];
    });
  }

  forEachNode(visit: (node: Triple, number: number) => void): void {
    const { shape } = this.mesh;
    for (let i = 0; i < shape[0]; i++)
      for (let j = 0; j < shape[1]; j++)
        for (let k = 0; k < shape[2]; k++) visit([i, j, k], this.numberOf([i, j, k], [0, 0, 0]));
  }

  /** Of the node at an offset from another; −1 if that is past an end. */
  numberOf(node: Triple, offset: Triple): number {
    let number = 0;
    for (const axis of this.axes) {
      const index = node[axis.slot] + offset[axis.slot];
      if (!axis.periodic && (index < 0 || index >= axis.points)) return -1;
      number = number * axis.points + placeAlong(axis, wrap(index, axis.points));
    }
    return number;
  }

  /** The most by which the numbers of two nodes at this offset differ. */
  reach(offset: Triple): number {
    return this.axes.reduce(
      (total, { slot, points, periodic }) => total * points + Math.abs(offset[slot]) * (periodic ? 2 : 1),
      0,
    );
  }

  /** `values` holds the planes of one node after another. */
  read(values: Float64Array, from: Vector): void {
    const { addresses, nodes } = this;
    const { planes } = viewOf(from);
    const count = planes.length;
    for (let which = 0; which < count; which++) {
      const plane = planes[which];
      for (let node = 0; node < nodes; node++) values[node * count + which] = plane[addresses[node]];
    }
  }

  write(to: Vector, values: Float64Array): Vector {
    const { addresses, nodes } = this;
    const { planes } = viewOf(to);
    const count = planes.length;
    for (let which = 0; which < count; which++) {
      const plane = planes[which];
      for (let node = 0; node < nodes; node++) plane[addresses[node]] = values[node * count + which];
    }
    return to;
  }
}
