// Describes kernels by their expressions alone: the buffers that each one binds are found from its loads.
import type { Backend, Bindings, DeviceBuffer, Layout, SweepDescription } from '../../kernels/backend.js';
import * as block from '../../kernels/expr/block.js';
import * as z from '../../kernels/expr/complex.js';
import type { Scalars } from '../../kernels/expr/evaluate.js';
import { type Expr, loadsOf } from '../../kernels/expr/node.js';
import type { Box } from '../../kernels/space.js';
import type { Vector } from '../methods/system.js';
import type { Axis } from '../model/grid.js';

export type Launch<Result = void> = (vectors: Readonly<Record<string, Vector>>, scalars?: Scalars) => Result;
export type Reduce = Launch<() => Promise<number>>;
export type Line = Pick<SweepDescription, 'planes' | 'lower' | 'upper' | 'rowSum' | 'rhs' | 'result'>;

export class KernelBuilder {
  private readonly layout: Layout;
  private readonly layouts = new Map<string, Layout>();
  private readonly held = new Map<string, DeviceBuffer | undefined>();

  /** A buffer has `planes` values at every node, unless it is declared otherwise. */
  constructor(
    readonly backend: Backend,
    planes: number,
  ) {
    this.layout = { shape: backend.shape, planes };
  }

  declare(name: string, layout: Partial<Layout>): Layout {
    this.layouts.set(name, { ...this.layout, ...layout });
    return this.layouts.get(name) as Layout;
  }

  /** Kernels that name this buffer get one that they all share, allocated when the first of them is made. */
  hold(name: string, layout: Partial<Layout> = {}): void {
    this.declare(name, layout);
    if (!this.held.has(name)) this.held.set(name, undefined);
  }

  allocate(layout = this.layout): DeviceBuffer {
    return this.backend.allocate(layout);
  }

  async map(label: string, output: string, values: readonly Expr[], boxes?: readonly Box[]): Promise<Launch> {
    const buffers = this.buffersIn(values, output);
    return this.withHeld(await this.backend.map({ label, buffers, output, values, boxes }), buffers);
  }

  async sweep(axis: Axis, output: string, line: Line): Promise<Launch> {
    const exprs = [...block.parts(line.lower, line.upper, line.rowSum), ...z.parts(...line.rhs), ...line.result];
    const buffers = this.buffersIn(exprs, output);
    const where = { label: `sweep along axis ${axis.slot}`, axis: axis.slot, cyclic: axis.periodic };
    return this.withHeld(await this.backend.sweep({ ...where, ...line, buffers, output }), buffers);
  }

  async reduce(label: string, value: Expr, box?: Box, combine: 'max' | 'sum' = 'max'): Promise<Reduce> {
    const buffers = this.buffersIn([value]);
    return this.withHeld(await this.backend.reduce({ label, buffers, combine, value, box }), buffers);
  }

  private withHeld<Result>(
    launch: (buffers: Bindings, scalars?: Scalars) => Result,
    buffers: Record<string, Layout>,
  ): Launch<Result> {
    const names = Object.keys(buffers).filter((name) => this.held.has(name));
    if (names.length === 0) return launch as Launch<Result>;
    for (const name of names) this.held.set(name, this.held.get(name) ?? this.allocate(buffers[name]));
    const own = Object.fromEntries(names.map((name) => [name, this.held.get(name)]));
    return (vectors, scalars) => launch({ ...vectors, ...own } as Bindings, scalars);
  }

  private buffersIn(exprs: readonly Expr[], ...more: string[]): Record<string, Layout> {
    const names = [...loadsOf(exprs).map(({ buffer }) => buffer), ...more];
    return Object.fromEntries(names.map((name) => [name, this.layouts.get(name) ?? this.layout]));
  }
}
