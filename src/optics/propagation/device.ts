// The kernels that move a beam, on one back end. They are in units of the spacing and take their numbers at each
// launch, so every element, and every window with the same points, shares them.
import type { Backend, DeviceBuffer } from '../../../kernels/backend.js';
import * as z from '../../../kernels/expr/complex.js';
import type { Scalars } from '../../../kernels/expr/evaluate.js';
import type { Expr } from '../../../kernels/expr/node.js';
import { loadsOf } from '../../../kernels/expr/node.js';
import * as real from '../../../kernels/expr/real.js';
import type { Box } from '../../../kernels/space.js';
import type { Reduce } from '../../discretise/kernel-builder.js';
import { FieldKernels, type Launch } from '../../discretise/linear/field-kernels.js';
import { applyStencil, stencilOf } from '../../discretise/linear/stencil.js';
import { laplacianAlong, type SpaceOrder } from '../grid/laplacian.js';
import type { Window } from '../grid/window.js';
import { over, type Scalar } from '../numbers.js';

/** The field that a kernel works on, and a second one. */
export const U = z.load('u', 2);
export const V = z.load('v', 2);

export const complexScalar = (name: string): z.Complex => z.complex(real.scalar(`${name}Re`), real.scalar(`${name}Im`));
export const named = (name: string, [re, im]: Scalar): Scalars => ({ [`${name}Re`]: re, [`${name}Im`]: im });

/** Adding the change, not multiplying by a rounded factor, keeps f32 from draining or pumping the beam. */
export const grownBy = (growth: z.Complex, field: z.Complex): z.Complex => z.add(field, z.mul(growth, field));

/** The numbers of a sweep that takes u to u + gain·T·u/(1 − pole·T), where T is its axis's part of the Laplacian. */
export function rational(gain: Scalar, pole: Scalar): Scalars {
  return { ...named('mass', over([1, 0], gain)), ...named('stiffness', over(pole, gain)) };
}

export class Device {
  readonly kernels: FieldKernels;
  private readonly made = new Map<unknown, unknown>();
  private readonly laplacians: ReturnType<typeof laplacianAlong>[];

  /** Only the points and the kind of edge of `grid` matter. A `background` is added to each axis's operator. */
  constructor(
    readonly backend: Backend,
    readonly grid: Window,
    readonly order: SpaceOrder,
    background?: readonly Float64Array[],
  ) {
    this.kernels = new FieldKernels(backend, 2);
    this.laplacians = grid.axes.map((axis, at) => laplacianAlong(axis, grid, order, background?.[at]));
  }

  /** Makes a thing the first time that its key is asked for. */
  once<Made>(key: string | Expr, make: () => Made): Made {
    if (!this.made.has(key)) this.made.set(key, make());
    return this.made.get(key) as Made;
  }

  /** `trial` and `check` hold nothing for long. */
  buffer(name: 'field' | 'trial' | 'check' | 'growth' | 'before' | 'after' | 'reference'): DeviceBuffer {
    return this.once(`buffer ${name}`, () => this.kernels.allocate());
  }

  map(label: string, output: string, value: z.Complex): Promise<Launch> {
    return this.once(label, () => this.kernels.map(label, output, value));
  }

  /** Over the window, unless a box is given. */
  reduce(label: string, combine: 'sum' | 'max', value: () => Expr, box: Box = this.grid.box): Promise<Reduce> {
    return this.once(label, () => {
      const { backend } = this;
      const term = combine === 'sum' ? real.mul(this.grid.weight, value()) : value();
      const layouts = loadsOf([term]).map(({ buffer }) => [buffer, { shape: backend.shape, planes: 2 }]);
      return backend.reduce({
        label,
        buffers: Object.fromEntries(layouts),
        combine,
        value: term,
        box,
      }) as Promise<Reduce>;
    });
  }

  /**
   * A sweep along each axis, with the numbers of `rational`. Each `copy` has its own tables of pivots, so that sweeps
   * with different numbers can take turns without remaking them. `finish` is fused into the sweep of the last axis.
   */
  async sweeps(copy: number | string, finish?: (field: z.Complex) => z.Complex): Promise<Launch[]> {
    const launches: Launch[] = [];
    for (const [at, { mass, stiffness }] of this.laplacians.entries()) {
      const fused = at === this.laplacians.length - 1 ? finish : undefined;
      const launch = this.once(`sweep ${at} ${copy} ${fused?.name}`, () => {
        const axis = this.grid.padded[at];
        const matrix = stencilOf((key) =>
          z.sub(z.mul(complexScalar('mass'), mass[key]), z.mul(complexScalar('stiffness'), stiffness[key])),
        );
        const result = z.add(U, this.kernels.solved);
        return this.kernels.sweep(axis, matrix, applyStencil(stiffness, axis, U), 'u', fused?.(result) ?? result);
      });
      launches.push(await launch);
    }
    return launches;
  }

  /** u ← a·u + b·v. If a is 0, u may hold anything. */
  async combine(a: number, u: DeviceBuffer, b: number | Scalar, v: DeviceBuffer): Promise<void> {
    const kept = z.select(real.scalar('a'), z.mul(real.scalar('a'), U), 0);
    const launch = await this.map('combination', 'u', z.add(kept, z.mul(complexScalar('b'), V)));
    launch({ u, v }, { a, ...named('b', typeof b === 'number' ? [b, 0] : b) });
  }

  async scale(u: DeviceBuffer, factor: Scalar): Promise<void> {
    (await this.map('scaling', 'u', z.mul(complexScalar('factor'), U)))({ u }, named('factor', factor));
  }

  async multiply(u: DeviceBuffer, v: DeviceBuffer): Promise<void> {
    (await this.map('thin element', 'u', z.mul(V, U)))({ u, v });
  }
}
