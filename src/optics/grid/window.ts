// The transverse grid. The absorbing layer lies outside the window, so everything that the user sees is physical.
import type { DeviceBuffer } from '../../../kernels/backend.js';
import * as z from '../../../kernels/expr/complex.js';
import { forEachRow } from '../../../kernels/expr/evaluate.js';
import { type Expr, type HostArray, nodesOf } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import { type Box, restrict, stridesOf, type Triple, triple, volume, wholeBox } from '../../../kernels/space.js';
import { Mesh } from '../../discretise/mesh.js';
import { type Axis, coordinates, shapeOf } from '../../model/grid.js';

export const LAYER_NODES = 24;

/** The real and imaginary parts of a field, in C order. */
export type Planes = readonly [re: Float64Array, im: Float64Array];

export const arrayAlong = (slot: number, values: Float64Array): Expr =>
  real.hostArray({ shape: triple((each) => (each === slot ? values.length : 1)), values });

export const phaseFactor = (phase: Expr): z.Complex => z.complex(real.apply('cos', phase), real.apply('sin', phase));

export const fromArrays = (shape: Triple, [re, im]: Planes): z.Complex =>
  z.complex(real.hostArray({ shape, values: re }), real.hostArray({ shape, values: im }));

/** Expressions of the indices, at every node of `shape`. */
export function tabulate(exprs: readonly Expr[], shape: Triple): Float64Array[] {
  const planes = exprs.map(() => new Float64Array(volume(shape)));
  forEachRow(exprs, { shape }, (rows, i, j) => {
    for (const [at, plane] of planes.entries()) plane.set(rows[at], (i * shape[1] + j) * shape[2]);
  });
  return planes;
}

export class Window {
  readonly mesh: Mesh;
  readonly isRadial: boolean;
  /** The axes and shape of the device's grid, which includes the layer. */
  readonly padded: readonly Axis[];
  readonly shape: Triple;
  /** The window's nodes in that grid. */
  readonly box: Box;
  /** What a node of weight 1 stands for: an area, or a length in a slab. */
  readonly cell: number;

  constructor(
    readonly axes: readonly Axis[],
    readonly isOpen: boolean,
  ) {
    this.mesh = new Mesh(axes);
    this.isRadial = axes[0].curvature > 0;
    const after = isOpen ? LAYER_NODES : 0;
    const before = this.isRadial ? 0 : after;
    this.padded = axes.map((axis) => ({ ...axis, points: before + axis.points + after }));
    this.shape = shapeOf(this.padded);
    const from = triple((slot) => (this.shape[slot] > 1 ? before : 0));
    this.box = { from, to: triple((slot) => from[slot] + this.mesh.shape[slot]) };
    const product = axes.reduce((size, { spacing }) => size * spacing, 1);
    this.cell = this.isRadial ? 2 * Math.PI * product ** 2 : product;
  }

  /** Full widths, as a model gives them. */
  get widths(): number[] {
    return this.axes.map(({ to }) => 2 * to);
  }

  /** The weight of each node of the device's grid in the sum that steps conserve. */
  get weight(): Expr {
    return this.isRadial ? real.apply('max', real.index(2), 1 / 12) : real.ONE;
  }

  /** The distance from the axis. */
  get radius(): Expr {
    return real.apply('sqrt', real.sum(this.axes.map(({ coordinate }) => real.square(coordinate))));
  }

  /** Runs of the window's nodes along each outer edge. */
  get edgeNodes(): number[][] {
    const [, rows, length] = this.mesh.shape;
    if (rows === 1) return this.isRadial ? [[length - 1]] : [[0], [length - 1]];
    return [
      ...[0, rows - 1].map((j) => Array.from({ length }, (_, k) => j * length + k)),
      ...[0, length - 1].map((k) => Array.from({ length: rows }, (_, j) => j * length + k)),
    ];
  }

  /** A function of the coordinates on the device's grid. In the layer it keeps its value at the edge. */
  extended(value: z.Complex): z.Complex {
    const replacements = new Map<Expr, Expr>();
    for (const axis of this.axes) {
      const array = { shape: restrict(this.mesh.shape, 1 << axis.slot), values: coordinates(axis) };
      replacements.set(axis.coordinate, real.hostArray(this.pad(array)));
    }
    for (const expr of nodesOf(z.parts(value))) {
      if (expr.op === 'array') replacements.set(expr, real.hostArray(this.pad(expr.array)));
    }
    return z.mapParts(value, real.substitution(replacements));
  }

  /** The same, but zero in the layer and on reflecting walls, except along an axis that the field `fills`. */
  confined(value: z.Complex, fills: readonly boolean[] = []): z.Complex {
    const wall = this.isOpen ? 0 : 1;
    return this.axes.reduce((inner, { slot }, axis) => {
      if (fills[axis]) return inner;
      const [first, end] = [this.box.from[slot] + (this.isRadial ? 0 : wall), this.box.to[slot] - wall];
      const isInside = Float64Array.from({ length: this.shape[slot] }, (_, at) => Number(at >= first && at < end));
      return z.select(arrayAlong(slot, isInside), inner, 0);
    }, this.extended(value));
  }

  /** Fills a buffer with what `extended` or `confined` gave. */
  write(buffer: DeviceBuffer, value: z.Complex): void {
    const where = { shape: this.shape, box: wholeBox(buffer.shape) };
    buffer.write((accept) => forEachRow(z.toPlanes(value, buffer.planes), where, accept));
  }

  /** A function of the coordinates at the window's nodes. */
  evaluate(value: z.Complex): Planes {
    const [re, im] = tabulate(z.parts(this.mesh.sample(value)), this.mesh.shape);
    return [re, im];
  }

  /** Drops the layer from a plane of the device's grid. It works in place. */
  crop<Plane extends Float32Array | Float64Array>(plane: Plane): Plane {
    const [, rows, length] = this.mesh.shape;
    for (let row = 0; row < rows; row++) {
      const start = (row + this.box.from[1]) * this.shape[2] + this.box.from[2];
      plane.copyWithin(row * length, start, start + length);
    }
    return plane.subarray(0, rows * length) as Plane;
  }

  private pad(array: HostArray): HostArray {
    const shape = triple((slot) => (array.shape[slot] > 1 ? this.shape[slot] : 1));
    if (volume(shape) === array.values.length) return array;
    const [, stride] = stridesOf(array.shape);
    const [rows, columns] = [1, 2].map((slot) =>
      Int32Array.from({ length: shape[slot] }, (_, at) =>
        Math.max(0, Math.min(array.shape[slot] - 1, at - this.box.from[slot])),
      ),
    );
    const values = new Float64Array(volume(shape));
    for (let j = 0; j < rows.length; j++) {
      for (let k = 0; k < columns.length; k++)
        values[j * columns.length + k] = array.values[rows[j] * stride + columns[k]];
    }
    return { shape, values };
  }
}
