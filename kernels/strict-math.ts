// Shader functions that keep IEEE 754 behaviour under a fast-math compiler. WGSL and GLSL let a compiler reassociate
// and assume that no value is NaN or infinite, and Metal's does both. It cannot reason about bits that have been
// XORed with a uniform, which the host sets to zero.
import type { Expr } from './expr/node.js';
import { isStepped, type Operation } from './expr/operations.js';

/** How a shading language spells what these functions need. */
export interface Dialect {
  /** A u32 that is zero at run time. */
  readonly zero: string;
  toBits(value: string): string;
  fromBits(bits: string): string;
  choose(condition: string, yes: string, no: string): string;
  /** A function from floats to a float. */
  define(name: string, parameters: readonly string[], result: string): string;
}

export function wgsl(zero: string, prefix = ''): Dialect {
  return {
    zero,
    toBits: (value) => `bitcast<u32>(${value})`,
    fromBits: (bits) => `bitcast<f32>(${bits})`,
    choose: (condition, yes, no) => `select(${no}, ${yes}, ${condition})`,
    define: (name, parameters, result) =>
      `fn ${prefix}${name}(${parameters.map((each) => `${each}: f32`).join(', ')}) -> f32 { return ${result}; }`,
  };
}

export function glsl(zero: string): Dialect {
  return {
    zero,
    toBits: (value) => `floatBitsToUint(${value})`,
    fromBits: (bits) => `uintBitsToFloat(${bits})`,
    choose: (condition, yes, no) => `(${condition} ? ${yes} : ${no})`,
    define: (name, parameters, result) =>
      `float ${name}(${parameters.map((each) => `float ${each}`).join(', ')}) { return ${result}; }`,
  };
}

const INFINITY_BITS = '0x7f800000u';

const bitsOf = (value: string, { toBits, zero }: Dialect): string => `(${toBits(value)} ^ ${zero})`;
const sizeOf = (value: string, dialect: Dialect): string => `(${bitsOf(value, dialect)} & 0x7fffffffu)`;
const isFiniteIn = (value: string, dialect: Dialect): string => `(${sizeOf(value, dialect)} < ${INFINITY_BITS})`;

/** A WGSL condition on the f32 `value`. `zero` must be a u32 uniform that is 0: a literal would be folded away. */
export const wgslIsFinite = (value: string, zero: string): string => isFiniteIn(value, wgsl(zero));

export interface StrictFunction {
  readonly name: string;
  readonly parameters: readonly string[];
  readonly source: string;
}

/** None calls another, since gpu.js would not see the call. */
export function strictFunctions(dialect: Dialect): StrictFunction[] {
  const { choose, fromBits } = dialect;
  const [a, b] = ['a', 'b'].map((value) => bitsOf(value, dialect));
  const eitherIsNan = `(max(${sizeOf('a', dialect)}, ${sizeOf('b', dialect)}) > ${INFINITY_BITS})`;
  const comparison = (operator: string): string => choose(eitherIsNan, '0.0', choose(`a ${operator} b`, '1.0', '0.0'));
  // The bits of a NaN, with any others set, are still those of a NaN.
  const extremum = (builtIn: string): string => choose(eitherIsNan, fromBits(`${a} | ${b}`), `${builtIn}(a, b)`);
  const results: Record<string, [parameters: string[], result: string]> = {
    opaque: [['a'], fromBits(a)],
    strictLess: [['a', 'b'], comparison('<')],
    strictLessEqual: [['a', 'b'], comparison('<=')],
    strictEqual: [['a', 'b'], comparison('==')],
    strictMin: [['a', 'b'], extremum('min')],
    strictMax: [['a', 'b'], extremum('max')],
    strictSelect: [['a', 'b', 'c'], choose(`${sizeOf('a', dialect)} != 0u`, 'b', 'c')],
    // Reductions are of values that are never negative, so −1 can stand for one that is not finite.
    screened: [['a'], choose(isFiniteIn('a', dialect), 'a', '-1.0')],
  };
  return Object.entries(results).map(([name, [parameters, result]]) => ({
    name,
    parameters,
    source: dialect.define(name, parameters, result),
  }));
}

const CALLS: Partial<Record<Operation, string>> = {
  less: 'strictLess',
  lessEqual: 'strictLessEqual',
  equal: 'strictEqual',
  min: 'strictMin',
  max: 'strictMax',
  select: 'strictSelect',
};

export type Templates = Partial<Record<Operation, (a: string, b: string, c: string) => string>>;

const isProduct = ({ op, args }: Expr): boolean =>
  op === 'mul' || op === 'div' || ((op === 'neg' || op === 'abs') && isProduct(args[0]));

/**
 * Code for one operation, from that of its arguments. Every sum is opaque, which keeps differences of differences, row
 * sums and range reductions as written. So is a product within a product, which in another order might overflow. What
 * is left to the compiler is to fuse a multiplication with an addition.
 */
export function strictOperation(expr: Expr, codes: readonly string[], plain: Templates): string {
  const op = expr.op as Operation;
  const isPlainChoice = op === 'select' && expr.args[0].op !== 'floor' && isStepped(expr.args[0]);
  if (CALLS[op] && !isPlainChoice) return `${CALLS[op]}(${codes.join(', ')})`;
  const isChained = (at: number): boolean => (op === 'mul' || op === 'div') && isProduct(expr.args[at]);
  const code = plainOperation(
    expr,
    codes.map((each, at) => (isChained(at) ? `opaque(${each})` : each)),
    plain,
  );
  return op === 'add' || op === 'sub' ? `opaque(${code})` : code;
}

export function plainOperation({ op }: Expr, [a, b, c]: readonly string[], templates: Templates): string {
  const template = templates[op as Operation];
  if (!template) throw new Error(`${op} was not expanded`);
  return template(a, b, c);
}
