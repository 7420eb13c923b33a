// Prints expressions as WGSL. Every name in a shader is made here or in the kernels: none comes from a user.
import type { Layout } from '../backend.js';
import { type Expr, type Load, memoised } from '../expr/node.js';
import { AXES, stridesOf, type Triple, volume, wrap } from '../space.js';
import { strictOperation, type Templates } from '../strict-math.js';

/** Where a named buffer lies: in which binding, and from which float. */
export interface Placement extends Layout {
  readonly binding: string;
  readonly start: number;
  /** Its planes are interleaved, four to a vec4. */
  readonly isPacked?: boolean;
}

const TEMPLATES: Templates = {
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  mul: (a, b) => `${a} * ${b}`,
  div: (a, b) => `${a} / ${b}`,
  neg: (a) => `-${a}`,
  select: (condition, yes, no) => `select(${no}, ${yes}, ${condition} != 0f)`,
  abs: (a) => `abs(${a})`,
  floor: (a) => `floor(${a})`,
  sqrt: (a) => `sqrt(${a})`,
  twoTo: (k) => `bitcast<f32>(u32(i32(${k}) + 127) << 23u)`,
  exponent: (a) => `f32(bitcast<u32>(${a}) >> 23u) - 127f`,
};

export function literal(value: number): string {
  return `(${Math.fround(value)}f)`;
}

/** Loads are relative to the node `at`, a vec3<u32> that the surrounding code declares. */
export class Printer {
  constructor(
    readonly shape: Triple,
    private readonly placements: Readonly<Record<string, Placement>>,
  ) {}

  element({ buffer, plane, offset }: Load): string {
    const { binding, start, shape, isPacked } = this.placements[buffer];
    const strides = stridesOf(shape);
    const terms = AXES.filter((axis) => strides[axis] > 0).map((axis) => {
      const count = this.shape[axis];
      const index = offset[axis] ? `(at[${axis}] + ${wrap(offset[axis], count)}u) % ${count}u` : `at[${axis}]`;
      return `${index} * ${strides[axis]}u`;
    });
    return `${binding}[${[`${start + (isPacked ? plane >> 2 : plane) * volume(shape)}u`, ...terms].join(' + ')}]`;
  }

  /** A block that computes every value, and only then assigns each to its target. */
  assign(targets: readonly (string | Expr)[], values: readonly Expr[]): string {
    return this.block(values, (results) =>
      targets.map((target, which) => `${typeof target === 'string' ? target : this.code(target)} = ${results[which]};`),
    );
  }

  /** A block that computes every value, and then has the statements that `use` makes of them. */
  block(values: readonly Expr[], use: (results: string[]) => string[]): string {
    const names = new Map<string, string>();
    const named = (code: string): string => {
      if (!names.has(code)) names.set(code, `v${names.size}`);
      return names.get(code) as string;
    };
    const print = memoised<string>((expr, recurse) => {
      if (expr.op === 'constant') return literal(expr.value);
      const name = named(
        this.code(
          expr,
          expr.args.map((arg) => recurse(arg)),
        ),
      );
      return expr.op === 'load' && this.placements[expr.buffer].isPacked ? `${name}[${expr.plane & 3}]` : name;
    });
    const statements = use(values.map((value) => print(value)));
    return ['{', ...[...names].map(([code, name]) => `let ${name} = ${code};`), ...statements, '}'].join('\n');
  }

  code(expr: Expr, args: string[] = []): string {
    if (expr.op === 'variable') return expr.name;
    if (expr.op === 'load') return this.element(expr);
    if (expr.op === 'scalar') return `launch.uniforms[${Number(expr.name) >> 2}][${Number(expr.name) & 3}]`;
    return strictOperation(expr, args, TEMPLATES);
  }
}
