import { complementaryError, NUMBERS } from './erfc.js';

/** What each operation means, in f64. Truth values are 1 and 0. */
export const OPERATIONS = {
  add: (a: number, b: number): number => a + b,
  sub: (a: number, b: number): number => a - b,
  mul: (a: number, b: number): number => a * b,
  div: (a: number, b: number): number => a / b,
  neg: (a: number): number => -a,
  min: (a: number, b: number): number => Math.min(a, b),
  max: (a: number, b: number): number => Math.max(a, b),
  less: (a: number, b: number): number => Number(a < b),
  lessEqual: (a: number, b: number): number => Number(a <= b),
  equal: (a: number, b: number): number => Number(a === b),
  select: (condition: number, yes: number, no: number): number => (condition !== 0 ? yes : no),
  abs: Math.abs,
  floor: Math.floor,
  sqrt: Math.sqrt,
  /** 2^k for a whole k in the range of normal numbers. */
  twoTo: (k: number): number => 2 ** k,
  /** The binary exponent of a positive normal number. */
  exponent: (a: number): number => Math.floor(Math.log2(a)),
  // No back end has these as instructions: see elementary.ts.
  pow: Math.pow,
  exp: Math.exp,
  expm1: Math.expm1,
  log: Math.log,
  sin: Math.sin,
  cos: Math.cos,
  atan: Math.atan,
  erfc: (a: number): number => complementaryError(a, NUMBERS, 56),
} as const;

export type Operation = keyof typeof OPERATIONS;

export function compute(operation: Operation, a: number, b: number, c: number): number {
  const meaning: (a: number, b: number, c: number) => number = OPERATIONS[operation];
  return meaning(a, b, c);
}

const STEPPED = new Set(['less', 'lessEqual', 'equal', 'floor']);

/** Its value is constant between jumps. */
export const isStepped = ({ op }: { op: string }): boolean => STEPPED.has(op);
