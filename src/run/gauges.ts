// Measures states on the device. Each measurement is queued at once and fetched later, so one download serves many.
import type { Backend } from '../../kernels/backend.js';
import * as z from '../../kernels/expr/complex.js';
import type { Scalars } from '../../kernels/expr/evaluate.js';
import type { Expr } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import type { Box } from '../../kernels/space.js';
import { KernelBuilder, type Launch } from '../discretise/kernel-builder.js';
import type { State, Vector } from '../methods/system.js';
import type { Plan, View } from './plan.js';

export type Pending<T> = () => Promise<T>;

export const together =
  <T>(pending: readonly Pending<T>[]): Pending<T[]> =>
  () =>
    Promise.all(pending.map((each) => each()));

/** The largest value, or the sum, of an expression in the states `a` and `b`. */
export type Measure = (a: State, scalars?: Scalars, b?: State) => Pending<number>;

/** The largest magnitude of a view, and how far its values lie apart. */
export interface Spread {
  readonly size: number;
  readonly spread: number;
}

/** Keeps the inverse of a value finite. */
const TINY = { f32: 2e-37, f64: 1e-300 };

export const readView = ({ part, plane, planes }: View, state: 'a' | 'b' = 'a'): z.Complex =>
  z.fromPlanes(planes, (at) => real.load(state + part, plane + at));

export class Gauges {
  private readonly builder: KernelBuilder;
  private readonly copiers: Launch[] = [];
  private readonly sizers: Measure[] = [];

  private constructor(
    private readonly plan: Plan,
    private readonly backend: Backend,
  ) {
    this.builder = new KernelBuilder(backend, 1);
    for (const [part, { planes }] of plan.state.entries())
      for (const state of 'ab') this.builder.declare(state + part, { planes });
  }

  static async create(plan: Plan, backend: Backend): Promise<Gauges> {
    const gauges = new Gauges(plan, backend);
    for (const [part, { planes }] of plan.state.entries()) {
      const values = Array.from({ length: planes }, (_, plane) => real.load(`b${part}`, plane));
      gauges.copiers.push(await gauges.builder.map('copy', `a${part}`, values));
    }
    for (const view of plan.views) gauges.sizers.push(await gauges.measure('size', z.magnitude(readView(view))));
    return gauges;
  }

  copy(to: State, from: State): void {
    for (const [part, copy] of this.copiers.entries()) copy({ [`a${part}`]: to[part], [`b${part}`]: from[part] });
  }

  /** The largest magnitude of each view; not finite if any value is not. */
  sizes(state: State): Pending<number[]> {
    return together(this.sizers.map((size) => size(state)));
  }

  /** Of one view, in a vector that is laid out like its part of a state. */
  size(view: View, vector: Vector): Pending<number> {
    return this.sizers[this.plan.views.indexOf(view)](this.plan.state.map(() => vector));
  }

  /** A reduction takes no negative values, so each sign has a search of its own, and the least value is found by its inverse. */
  async spread(view: View): Promise<(state: State) => Pending<Spread>> {
    const [value, sign] = [readView(view), real.scalar('sign')];
    const inverse = real.div(1, real.add(z.magnitude(value), TINY[this.backend.precision]));
    const signed = z.isReal(value) ? real.apply('max', real.mul(sign, value.re), 0) : z.magnitude(value);
    const measure = await this.measure('spread', real.select(sign, signed, inverse));
    return (state) => {
      const found = together([1, -1, 0].map((each) => measure(state, { sign: each })));
      return async () => {
        const [above, below, overLeast] = await found();
        const size = Math.max(above, below);
        // A complex field of one modulus may still turn through its whole range.
        if (!z.isReal(value)) return { size, spread: size };
        return { size, spread: above > 0 && below > 0 ? above + below : Math.max(0, size - 1 / overLeast) };
      };
    };
  }

  /** The largest |a − b| of one view. */
  change(view: View): Promise<Measure> {
    return this.measure('change', z.magnitude(z.sub(readView(view), readView(view, 'b'))));
  }

  /** For each view, the largest |a − b| / (atol + rtol·|a|). */
  async distances(): Promise<(a: State, b: State, atols: readonly number[], rtol: number) => Pending<number[]>> {
    const measures: Measure[] = [];
    for (const view of this.plan.views) {
      // Scaled first, so that squares stay within the range of f32.
      const relative = (value: z.Complex): Expr => z.abs(z.div(value, real.scalar('atol')));
      const allowed = real.add(1, real.mul(real.scalar('rtol'), relative(readView(view))));
      measures.push(
        await this.measure('error norm', real.div(relative(z.sub(readView(view), readView(view, 'b'))), allowed)),
      );
    }
    return (a, b, atols, rtol) => together(measures.map((measure, at) => measure(a, { atol: atols[at], rtol }, b)));
  }

  async measure(label: string, value: Expr, combine: 'max' | 'sum' = 'max', box?: Box): Promise<Measure> {
    const launch = await this.builder.reduce(label, value, box, combine);
    return (a, scalars, b = a) => {
      const vectors: Record<string, object> = {};
      for (const part of a.keys()) [vectors[`a${part}`], vectors[`b${part}`]] = [a[part], b[part]];
      return launch(vectors, scalars);
    };
  }
}
