// Keeps expressions within the limits while parameters and derivatives are written out in them.
import * as z from '../../kernels/expr/complex.js';
import { type Expr, nodesOf } from '../../kernels/expr/node.js';
import { LIMITS } from '../limits.js';
import type { Syntax } from './parser.js';
import type { Refuse } from './tokens.js';

const SIMPLIFY = 'Simplify it, or compute it elsewhere and give it as { file: name.npy }.';
const CHAIN_TOO_LONG = `with its parameters written out, this is a chain of over ${LIMITS.operationChain} operations`;
const TOO_MANY = `with parameters and derivatives written out, the model grows past ${LIMITS.operations} operations`;
/** Looking a parameter up takes about as much of the stack as this many operations. */
const LOOK_UP_DEPTH = 4;
/** A kernel writes each of these out as a polynomial, which is a chain of its own. */
const POLYNOMIALS = ['exp', 'expm1', 'log', 'pow', 'sin', 'cos', 'atan', 'erfc'];
const POLYNOMIAL_LENGTH = 5;

export class Growth {
  /** The longest chain under every operation seen so far. */
  private readonly chains = new Map<Expr, number>();
  private differentiated = 0;
  private depth = 0;
  /** Refuses the innermost formula that is being read. */
  private refuse?: (reason: string) => never;

  /** The result of `evaluate`, which gives `tree` its meaning and may read other formulas on the way. */
  bounded<Value extends z.Complex | z.Complex[]>(tree: Syntax, refuse: Refuse, evaluate: () => Value): Value {
    const outer = { depth: this.depth, refuse: this.refuse };
    this.refuse = (reason): never => refuse(reason, SIMPLIFY, tree.start);
    try {
      this.depth += this.heightOf(tree) + LOOK_UP_DEPTH;
      if (this.depth > LIMITS.operationChain) this.refuse(CHAIN_TOO_LONG);
      const value = evaluate();
      this.count(z.parts(...(Array.isArray(value) ? value : [value])));
      return value;
    } finally {
      this.depth = outer.depth;
      this.refuse = outer.refuse;
    }
  }

  /** Each derivative can multiply the size, so the end of the formula would be too late to look. */
  beforeDerivative(operand: z.Complex): void {
    if (!this.refuse) return;
    this.count(z.parts(operand));
    this.differentiated += nodesOf(z.parts(operand)).length;
    if (this.differentiated > LIMITS.differentiatedOperations) {
      this.refuse(`the model's derivatives pass through over ${LIMITS.differentiatedOperations} operations`);
    }
  }

  /** a < b < c holds b twice, so even a tree can double at every level. */
  private heightOf(tree: Syntax): number {
    let [height, size] = [0, 0];
    for (let level = [tree]; level.length > 0; height++) {
      size += level.length;
      if (size > LIMITS.operations) this.refuse?.(TOO_MANY);
      level = level.flatMap((each) => (each.kind === 'call' ? each.args : []));
    }
    return height;
  }

  /** With no recursion, since the chain may be too long for it. */
  private count(roots: readonly Expr[]): void {
    const { chains } = this;
    const pending = [...roots];
    while (pending.length > 0) {
      const expr = pending[pending.length - 1];
      const unseen = expr.args.filter((arg) => !chains.has(arg));
      if (unseen.length > 0) {
        pending.push(...unseen);
        continue;
      }
      pending.pop();
      const own = POLYNOMIALS.includes(expr.op) ? POLYNOMIAL_LENGTH : 1;
      const chain = own + Math.max(0, ...expr.args.map((arg) => chains.get(arg) as number));
      chains.set(expr, chain);
      if (chain > LIMITS.operationChain) this.refuse?.(CHAIN_TOO_LONG);
      if (chains.size > LIMITS.operations) this.refuse?.(TOO_MANY);
    }
  }
}
