// Prints expressions as vector code, and finds a kernel's buffers and uniforms.
import type { Layout } from '../backend.js';
import { type Expr, type Load, nodesOf } from '../expr/node.js';
import type { Operation } from '../expr/operations.js';
import { type Triple, wrap } from '../space.js';
import { ARGUMENTS_ADDRESS, type ByteLayout, byteLayout, UNIFORMS_ADDRESS } from './heap.js';
import { invariance } from './regroup.js';
import type { Simd } from './simd.js';
import { type Code, FunctionBuilder, type Int, i32 } from './wasm.js';

/** Gives the code for a load or a variable. */
export type LeafReader = (leaf: Expr) => Code;

/** The values already computed at one point of a kernel. */
export class Scope {
  private readonly known = new Map<Expr, Code>();

  constructor(
    private readonly printer: Printer,
    private readonly read: LeafReader,
    private readonly outer?: Scope,
  ) {}

  inner(read: LeafReader): Scope {
    return new Scope(this.printer, read, this);
  }

  bind(variables: readonly Expr[], values: readonly Code[]): void {
    for (const [position, variable] of variables.entries()) this.known.set(variable, values[position]);
  }

  readonly value = (expr: Expr): Code => {
    const found = this.find(expr);
    if (found) return found;
    const { builder, simd } = this.printer;
    if (expr.op === 'constant') return simd.constant(expr.value);
    let code: Code;
    if (expr.op === 'scalar')
      code = simd.loadSplat(0, this.printer.area + UNIFORMS_ADDRESS + Number(expr.name) * simd.bytes);
    else if (expr.args.length === 0) code = this.read(expr);
    else code = simd.operation(expr.op as Operation, expr.args.map(this.value));
    const { get } = builder.vector(code);
    this.known.set(expr, get);
    return get;
  };

  /** Computes now, ahead of a loop, every part of `exprs` whose loads are all `invariant`. */
  precompute(exprs: readonly Expr[], invariant: (load: Load) => boolean): void {
    for (const expr of nodesOf(exprs).filter(invariance(invariant))) this.value(expr);
  }

  private find(expr: Expr): Code | undefined {
    return this.known.get(expr) ?? this.outer?.find(expr);
  }
}

/** One kernel being written. Its i32 arguments are the addresses of its buffers, in order, then its own. */
export class Printer {
  readonly builder = new FunctionBuilder();
  readonly names: string[];

  constructor(
    readonly simd: Simd,
    readonly shape: Triple,
    readonly layouts: Readonly<Record<string, Layout>>,
    /** The page that its arguments are in. */
    readonly area: number,
  ) {
    this.names = Object.keys(layouts);
  }

  argument(position: number): Code {
    return this.builder.int(i32.load(this.area + ARGUMENTS_ADDRESS + 4 * (this.names.length + position))).get;
  }

  layout(buffer: string): ByteLayout {
    return byteLayout(this.layouts[buffer].shape, this.simd.precision);
  }

  /** The address of the node of a buffer's first plane at the given indices; an axis left out counts as 0. */
  address(buffer: string, indices: readonly (Int | undefined)[]): Code {
    const { strides } = this.layout(buffer);
    return indices.reduce<Code>(
      (total, at, axis) => (at === undefined || !strides[axis] ? total : i32.add(total, i32.mul(at, strides[axis]))),
      i32.load(this.area + ARGUMENTS_ADDRESS + 4 * this.names.indexOf(buffer)),
    );
  }

  neighbour(index: Int, axis: number, offset: number): Int {
    const count = this.shape[axis];
    return offset === 0 ? index : i32.rem(i32.add(index, wrap(offset, count)), count);
  }

  /** Returns a function that computes each distinct address once, at its first use. */
  addressCache(): (key: string, address: () => Code) => Code {
    const known = new Map<string, Code>();
    return (key, address) => {
      if (!known.has(key)) known.set(key, this.builder.int(address()).get);
      return known.get(key) as Code;
    };
  }
}
