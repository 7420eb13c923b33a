// Calls to a user's functions, whose every answer is checked.
import type { Layout } from '../algebra/matrix.js';
import { formatNumber } from '../errors.js';
import { StepFailure } from '../methods/failure.js';
import { firstNonFinite } from '../methods/host-vectors.js';
import { badInput, callbackError } from './error.js';

/** Rows, or all of them end to end. A banded row holds the columns from i − lower to i + upper. */
export type Matrix = ArrayLike<ArrayLike<number>> | ArrayLike<number>;

/** Returns its value, or writes it to `out` and returns nothing. Both arrays are reused. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function with no return statement must fit
export type Callback<Value> = (t: number, y: Float64Array, out: Float64Array) => Value | void;
export type VectorFunction = Callback<ArrayLike<number>>;
export type MatrixFunction = Callback<Matrix>;

export type Checked = (out: Float64Array, t: number, y: Float64Array) => void;

export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));

export function describe(value: unknown): string {
  if (isList(value)) return `an array of ${value.length}`;
  if (value instanceof Promise) return 'a promise';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'string' ? `"${value}"` : value && typeof value === 'object' ? 'an object' : String(value);
}

function copyNumbers(name: string, out: Float64Array, from: number, value: unknown, length: number): void {
  if (!isList(value) || value.length !== length) {
    throw badInput(`${name} is ${describe(value)}`, `Make it an array of ${length}.`);
  }
  for (let i = 0; i < length; i++) {
    const entry = value[i];
    if (typeof entry !== 'number') throw badInput(`entry ${i} of ${name} is ${describe(entry)}`, 'Make it a number.');
    out[from + i] = entry;
  }
}

export function copyMatrix(name: string, { size, width }: Layout, out: Float64Array, value: unknown): void {
  if (isList(value) && value.length === size && isList(value[0])) {
    for (let i = 0; i < size; i++) copyNumbers(`row ${i} of ${name}`, out, i * width, value[i], width);
  } else if (isList(value) && value.length === size * width && !isList(value[0])) {
    copyNumbers(name, out, 0, value, size * width);
  } else {
    throw badInput(`${name} is ${describe(value)}`, `Give ${size} rows of ${width} numbers.`);
  }
}

/** The callback sees a copy of y, so that it cannot harm the solution. */
function guarded(name: string, callback: Callback<unknown>, size: number): Callback<unknown> {
  if (typeof callback !== 'function') throw badInput(`${name} is ${describe(callback)}`, 'Give a function of t and y.');
  const copy = new Float64Array(size);
  return (t, y, out) => {
    if (size > 16) copy.set(y);
    else for (let i = 0; i < size; i++) copy[i] = y[i];
    try {
      return callback(t, copy, out);
    } catch (error) {
      throw callbackError(name, t, error);
    }
  };
}

export function checkedVector(name: string, callback: VectorFunction, size: number): Checked {
  const call = guarded(name, callback, size);
  // So that a component which the callback leaves out cannot pass for a value.
  const unset = new Float64Array(size).fill(Number.NaN);
  const what = `the value of ${name}`;
  return (out, t, y) => {
    if (size > 16) out.set(unset);
    else for (let i = 0; i < size; i++) out[i] = Number.NaN;
    const value = call(t, y, out);
    if (value !== undefined && value !== out) copyNumbers(what, out, 0, value, size);
    const bad = firstNonFinite(out);
    if (bad < 0) return;
    const fault = value === undefined && Number.isNaN(out[bad]) ? 'NaN, or nothing,' : out[bad];
    throw new StepFailure('not-finite', `${name} gave ${fault} for component ${bad} at t = ${formatNumber(t)}`);
  };
}

/** `out` must hold zeros, so that the callback need write only the other entries. */
export function checkedMatrix(name: string, callback: MatrixFunction, layout: Layout): Checked {
  const call = guarded(name, callback, layout.size);
  const what = `the value of ${name}`;
  return (out, t, y) => {
    const value = call(t, y, out);
    if (value === undefined && callback.length === 2) {
      throw badInput(`${name} returned nothing`, 'Return the rows of the matrix, or fill its third argument.');
    }
    if (value !== undefined && value !== out) copyMatrix(what, layout, out, value);
    const bad = firstNonFinite(out);
    if (bad < 0) return;
    const row = Math.floor(bad / layout.width);
    throw new StepFailure('not-finite', `${name} gave ${out[bad]} in row ${row} at t = ${formatNumber(t)}`);
  };
}
