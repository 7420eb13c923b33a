// Describes kernels over vectors of one field, so that the forms can be written as plain algebra.
import {
  type Backend,
  type Bindings,
  type DeviceBuffer,
  type Kernel,
  type Layout,
  solution,
} from '../../kernels/backend.js';
import * as z from '../../kernels/expr/complex.js';
import type { Scalars } from '../../kernels/expr/evaluate.js';
import { type Expr, loadsOf } from '../../kernels/expr/node.js';
import { scalar } from '../../kernels/expr/real.js';
import type { Box } from '../../kernels/space.js';
import type { Vector } from '../methods/system.js';
import type { Axis } from '../model/grid.js';
import { type Stencil, stencilOf } from './stencil.js';

/** The step, the time at which it ends, and the γh of M − γhJ. */
export const STEP = scalar('h');
export const END_TIME = scalar('end');
export const IMPLICIT_STEP = scalar('gammaH');

/** M − γhK. */
export function implicitMatrix(mass: Stencil, stiffness: Stencil): Stencil {
  return stencilOf((key) => z.sub(mass[key], z.mul(IMPLICIT_STEP, stiffness[key])));
}

export type Launch<Result = void> = (vectors: Readonly<Record<string, Vector>>, scalars?: Scalars) => Result;

export class FieldKernels {
  private readonly layout: Layout;
  private readonly layouts = new Map<string, Layout>();
  /** The state, an increment, and what a sweep solves for. */
  readonly u: z.Complex;
  readonly k: z.Complex;
  readonly solved: z.Complex;
  readonly spare: z.Complex;
  private spareBuffer?: DeviceBuffer;

  constructor(
    readonly backend: Backend,
    planes: number,
  ) {
    this.layout = { shape: backend.shape, planes };
    this.u = this.read('u');
    this.k = this.read('k');
    this.spare = this.read('spare');
    this.solved = solution(planes);
  }

  /** The vector bound as `name`. It is laid out like the field unless another layout is given. */
  read(name: string, layout = this.layout): z.Complex {
    this.layouts.set(name, layout);
    return z.load(name, layout.planes);
  }

  allocate(layout = this.layout): DeviceBuffer {
    return this.backend.allocate(layout);
  }

  /** A kernel that names the vector `spare` gets one that is shared by all, and holds nothing for long. */
  private withSpare(launch: Kernel, buffers: Record<string, Layout>): Launch {
    if (!buffers.spare) return launch as Launch;
    this.spareBuffer ??= this.allocate();
    return (vectors, scalars) => launch({ ...vectors, spare: this.spareBuffer } as Bindings, scalars);
  }

  async map(label: string, output: string, value: z.Complex, boxes?: readonly Box[]): Promise<Launch> {
    const buffers = this.buffersIn(z.parts(value), output);
    const values = z.toPlanes(value, buffers[output].planes);
    return this.withSpare(await this.backend.map({ label, buffers, output, values, boxes }), buffers);
  }

  async sweep(axis: Axis, matrix: Stencil, rhs: z.Complex, output: string, result: z.Complex): Promise<Launch> {
    const buffers = this.buffersIn(z.parts(rhs, result), output);
    const { planes } = this.layout;
    const blocks = { lower: [[matrix.lower]], upper: [[matrix.upper]], rowSum: [[matrix.rowSum]] };
    const line = { axis: axis.slot, cyclic: axis.periodic, planes };
    const description = { ...blocks, ...line, rhs: [rhs], output, result: z.toPlanes(result, planes) };
    return (await this.backend.sweep({ label: `sweep along axis ${axis.slot}`, buffers, ...description })) as Launch;
  }

  async largest(label: string, value: Expr, box?: Box): Promise<Launch<() => Promise<number>>> {
    const buffers = this.buffersIn([value]);
    return (await this.backend.reduce({ label, buffers, combine: 'max', value, box })) as Launch<() => Promise<number>>;
  }

  private buffersIn(exprs: readonly Expr[], ...more: string[]): Record<string, Layout> {
    const names = [...loadsOf(exprs).map(({ buffer }) => buffer), ...more];
    return Object.fromEntries(names.map((name) => [name, this.layouts.get(name) ?? this.layout]));
  }
}
