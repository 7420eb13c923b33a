// Prints expressions in the JavaScript that gpu.js compiles. Every name is made here: only numbers and operations
// come from a model.
import { type Expr, type Load, Uses } from '../expr/node.js';
import type { Operation } from '../expr/operations.js';
import { volume } from '../space.js';
import { plainOperation, strictOperation, type Templates } from '../strict-math.js';
import type { Extent } from './driver.js';
import { NODE, type Placement, type Position } from './position.js';

const NESTING: Templates = {
  add: (a, b) => `(${a} + ${b})`,
  sub: (a, b) => `(${a} - ${b})`,
  mul: (a, b) => `(${a} * ${b})`,
  div: (a, b) => `(${a} / ${b})`,
  neg: (a) => `(-${a})`,
  min: (a, b) => `Math.min(${a}, ${b})`,
  max: (a, b) => `Math.max(${a}, ${b})`,
  abs: (a) => `Math.abs(${a})`,
  floor: (a) => `Math.floor(${a})`,
  sqrt: (a) => `Math.sqrt(${a})`,
};

/** Each gets a variable, which is a float. Inside another expression, gpu.js would take `c ? 1 : 0` for an integer. */
const STANDING_ALONE: Templates = {
  less: (a, b) => `${a} < ${b} ? 1 : 0`,
  lessEqual: (a, b) => `${a} <= ${b} ? 1 : 0`,
  equal: (a, b) => `${a} === ${b} ? 1 : 0`,
  select: (condition, yes, no) => `${condition} !== 0 ? ${yes} : ${no}`,
  twoTo: (k) => `twoTo(${k})`,
  exponent: (a) => `exponentOf(${a})`,
};

const TEMPLATES: Templates = { ...NESTING, ...STANDING_ALONE };

/** Arithmetic on the numbers of nodes is exact in any order. */
const isOnNodeNumbers = ({ uses, axes }: Expr): boolean =>
  !(uses & Uses.load) && (axes !== 0 || (uses & Uses.variable) !== 0);

const ladder = (rung: (bits: number) => string): string => [64, 32, 16, 8, 4, 2, 1].map(rung).join('\n');

/** A shader's pow and log2 are not exact. */
const HELPERS: Partial<Record<Operation, string>> = {
  twoTo: `function twoTo(k) {
let rest = Math.abs(k);
let power = 1;
${ladder((bits) => `if (rest >= ${bits}) { rest -= ${bits}; power *= k < 0 ? ${2 ** -bits} : ${2 ** bits}; }`)}
return power;
}`,
  exponent: `function exponentOf(a) {
let rest = a;
let count = 0;
if (a < 1) { rest = a * ${2 ** 126}; count = -126; }
${ladder((bits) => `if (rest >= ${2 ** bits}) { rest *= ${2 ** -bits}; count += ${bits}; }`)}
return count;
}`,
};

/** gpu.js's time to compile grows as the square of the number of variables, and of the depth of an expression. */
const LONGEST_NESTED = 200;

function literal(value: number): string {
  return value < 0 ? `(${Math.fround(value)})` : String(Math.fround(value));
}

/** A block of statements, and what has a name in it. */
export interface Scope {
  readonly position: Position;
  readonly names: Map<Expr | string, string>;
}

export const innerScope = ({ position, names }: Scope): Scope => ({ position, names: new Map(names) });

export class Printer {
  readonly lines: string[] = [];
  readonly helpers = new Set<string>();
  /** The arguments that the printed code has used. */
  readonly inputs = new Map<string, Extent>();
  readonly numbers: string[] = [];
  private variables = 0;

  constructor(
    private readonly placements: Readonly<Record<string, Placement>>,
    private readonly readsTexels: boolean,
    /** These need no variable. */
    private readonly usedOnce: ReadonlySet<Expr>,
  ) {}

  get source(): string {
    const inputs = [...this.inputs].map((_, at) => `a${at}`);
    return `function (${[...inputs, ...this.numbers.map((_, at) => `s${at}`), 'zero']}) {\n${this.lines.join('\n')}\n}`;
  }

  /** Code for the value of `expr`, after adding the statements that it needs. */
  value(expr: Expr, scope: Scope): string {
    if (expr === NODE) return 'node';
    if (expr.op === 'constant') return literal(expr.value);
    if (expr.op === 'index') return this.value(scope.position.indices[expr.axis], scope);
    if (expr.op === 'scalar') {
      if (!this.numbers.includes(expr.name)) this.numbers.push(expr.name);
      return `s${this.numbers.indexOf(expr.name)}`;
    }
    const known = scope.names.get(expr);
    if (known) return known;
    if (expr.op === 'load') return this.load(expr, scope);
    const op = expr.op as Operation;
    if (HELPERS[op]) this.helpers.add(HELPERS[op]);
    const args = expr.args.map((arg) => this.value(arg, scope));
    const code = (isOnNodeNumbers(expr) ? plainOperation : strictOperation)(expr, args, TEMPLATES);
    const nests = op in NESTING && this.usedOnce.has(expr) && code.length < LONGEST_NESTED;
    return nests ? code : this.declare(expr, code, scope);
  }

  /** A variable or a number. Arithmetic between brackets would be done partly in integers. */
  address({ buffer, offset }: Load, scope: Scope): string {
    const address = scope.position.address(this.placements[buffer], offset);
    const code = this.value(address, scope);
    return /^\w+$/.test(code) ? code : this.declare(address, code, scope);
  }

  private load(load: Load, scope: Scope): string {
    const { input, extent, start, shape } = this.placements[load.buffer];
    this.inputs.set(input, extent);
    const first = start + Math.floor(load.plane / extent.width) * volume(shape);
    // Stores are declared with rows of one texel, so gpu.js adds the two indices, and does so in integers.
    const texel = `a${[...this.inputs.keys()].indexOf(input)}[${first}][${this.address(load, scope)}]`;
    const part = `[${load.plane % extent.width}]`;
    if (!this.readsTexels) return this.declare(load, texel + part, scope);
    const fetched = scope.names.get(texel) ?? this.declare(texel, texel, scope);
    return extent.width === 1 ? fetched : fetched + part;
  }

  private declare(key: Expr | string, code: string, scope: Scope): string {
    const name = `v${this.variables++}`;
    this.lines.push(`const ${name} = ${code};`);
    scope.names.set(key, name);
    return name;
  }
}
