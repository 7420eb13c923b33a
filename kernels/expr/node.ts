import { axesOf, type Triple } from '../space.js';
import type { Operation } from './operations.js';

/** Values held on the host, in C order. An axis of length 1 broadcasts. */
export interface HostArray {
  readonly shape: Triple;
  readonly values: Float64Array;
}

/** A number that the host may change between launches; see dial.ts. */
export interface Dial {
  value: number;
  /** Each is true while what was concluded from the value still holds. */
  readonly assumptions: (() => boolean)[];
  /** Why it may not be changed at all. */
  pinnedSince?: string;
}

type Content =
  | { readonly op: 'constant'; readonly value: number }
  | { readonly op: 'dial'; readonly dial: Dial }
  /** A number given at each launch. */
  | { readonly op: 'scalar'; readonly name: string }
  /** A placeholder, substituted or bound before anything is evaluated. */
  | { readonly op: 'variable'; readonly name: string }
  | { readonly op: 'index'; readonly axis: number }
  | { readonly op: 'array'; readonly array: HostArray }
  /** One plane of a bound buffer at a neighbouring node. Neighbours wrap round every axis. */
  | { readonly op: 'load'; readonly buffer: string; readonly plane: number; readonly offset: Triple }
  /** A function of position alone, at a neighbouring node. */
  | { readonly op: 'shift'; readonly offset: Triple }
  | { readonly op: Operation };

/** A real-valued expression. Equal expressions are one object, so `===` compares structure. */
export type Expr = Content & {
  readonly id: number;
  readonly args: readonly Expr[];
  /** The axes on which it depends through `index` and `array`. */
  readonly axes: number;
  /** The other kinds of leaf in it, as a mask of `Uses`. */
  readonly uses: number;
  readonly hasDial: boolean;
};

export type Load = Extract<Expr, { op: 'load' }>;

export const Uses = { scalar: 1, variable: 2, load: 4 } as const;

const known = new Map<string, WeakRef<Expr>>();
const forget = new FinalizationRegistry<string>((key) => {
  if (!known.get(key)?.deref()) known.delete(key);
});
const objectIds = new WeakMap<HostArray | Dial, number>();
let nextId = 0;

function keyOf(content: Content): string {
  if (content.op === 'constant') return String(content.value);
  if (content.op !== 'array' && content.op !== 'dial') return JSON.stringify(content);
  const held = content.op === 'array' ? content.array : content.dial;
  if (!objectIds.has(held)) objectIds.set(held, nextId++);
  return `${content.op} ${objectIds.get(held)}`;
}

/** The one node with this content, with no simplification. */
export function node(content: Content, args: readonly Expr[] = []): Expr {
  const key = `${keyOf(content)}|${args.map((arg) => arg.id)}`;
  const existing = known.get(key)?.deref();
  if (existing) return existing;
  let axes = content.op === 'index' ? 1 << content.axis : content.op === 'array' ? axesOf(content.array.shape) : 0;
  let uses = content.op in Uses ? Uses[content.op as keyof typeof Uses] : 0;
  for (const arg of args) {
    axes |= arg.axes;
    uses |= arg.uses;
  }
  const hasDial = content.op === 'dial' || args.some((arg) => arg.hasDial);
  const created: Expr = { ...content, id: nextId++, args, axes, uses, hasDial };
  known.set(key, new WeakRef(created));
  forget.register(created, key);
  return created;
}

/** Every distinct node under `roots`, arguments first. */
export function nodesOf(roots: readonly Expr[]): Expr[] {
  const seen = new Set<Expr>();
  const visit = (expr: Expr): void => {
    if (seen.has(expr)) return;
    expr.args.forEach(visit);
    seen.add(expr);
  };
  roots.forEach(visit);
  return [...seen];
}

export function loadsOf(roots: readonly Expr[]): Load[] {
  return nodesOf(roots).filter((expr) => expr.op === 'load');
}

/** A recursive function over expressions that visits each shared node once. */
export function memoised<T>(visit: (expr: Expr, recurse: (expr: Expr) => T) => T): (expr: Expr) => T {
  const results = new Map<Expr, T>();
  const recurse = (expr: Expr): T => {
    if (!results.has(expr)) results.set(expr, visit(expr, recurse));
    return results.get(expr) as T;
  };
  return recurse;
}
