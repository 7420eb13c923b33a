// Describes kernels over vectors of one field, so that the forms can be written as plain algebra.
import { type Backend, type DeviceBuffer, type Layout, solution } from '../../../kernels/backend.js';
import * as z from '../../../kernels/expr/complex.js';
import type { Expr } from '../../../kernels/expr/node.js';
import { scalar } from '../../../kernels/expr/real.js';
import type { Box } from '../../../kernels/space.js';
import type { Axis } from '../../model/grid.js';
import { KernelBuilder, type Launch, type Reduce } from '../kernel-builder.js';
import { type Stencil, stencilOf } from './stencil.js';

export type { Launch };

/** The step, the time at which it ends, and the γh of M − γhJ. */
export const STEP = scalar('h');
export const END_TIME = scalar('end');
export const IMPLICIT_STEP = scalar('gammaH');

/** M − γhK. */
export function implicitMatrix(mass: Stencil, stiffness: Stencil): Stencil {
  return stencilOf((key) => z.sub(mass[key], z.mul(IMPLICIT_STEP, stiffness[key])));
}

export class FieldKernels {
  /** The state, an increment, and what a sweep solves for. */
  readonly u: z.Complex;
  readonly k: z.Complex;
  readonly solved: z.Complex;
  /** Shared by all kernels, and holds nothing for long. */
  readonly spare: z.Complex;
  private readonly builder: KernelBuilder;
  private readonly planesOf = new Map<string, number>();

  constructor(
    readonly backend: Backend,
    private readonly planes: number,
  ) {
    this.builder = new KernelBuilder(backend, planes);
    [this.u, this.k, this.spare] = ['u', 'k', 'spare'].map((name) => this.read(name));
    this.builder.hold('spare');
    this.solved = solution(planes);
  }

  /** The vector bound as `name`. It is laid out like the field unless another layout is given. */
  read(name: string, layout: Partial<Layout> = {}): z.Complex {
    const { planes } = this.builder.declare(name, layout);
    this.planesOf.set(name, planes);
    return z.load(name, planes);
  }

  allocate(layout?: Layout): DeviceBuffer {
    return this.builder.allocate(layout);
  }

  map(label: string, output: string, value: z.Complex, boxes?: readonly Box[]): Promise<Launch> {
    return this.builder.map(label, output, z.toPlanes(value, this.planesOf.get(output) ?? this.planes), boxes);
  }

  sweep(
    axis: Axis,
    { lower, upper, rowSum }: Stencil,
    rhs: z.Complex,
    output: string,
    result: z.Complex,
  ): Promise<Launch> {
    const { planes } = this;
    const matrix = { lower: [[lower]], upper: [[upper]], rowSum: [[rowSum]] };
    return this.builder.sweep(axis, output, { ...matrix, planes, rhs: [rhs], result: z.toPlanes(result, planes) });
  }

  largest(label: string, value: Expr, box?: Box): Promise<Reduce> {
    return this.builder.reduce(label, value, box);
  }
}
