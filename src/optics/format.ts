import { formatNumber } from '../errors.js';

const LENGTH_UNITS = [
  ['km', 1e3],
  ['m', 1],
  ['mm', 1e-3],
  ['um', 1e-6],
  ['nm', 1e-9],
] as const;

/** The largest unit that a length has at least one of. */
export function unitFor(length: number): readonly [name: string, metres: number] {
  return LENGTH_UNITS.find(([, metres]) => Math.abs(length || 1) >= metres * (1 - 1e-9)) ?? LENGTH_UNITS[4];
}

/** As a model would write it. */
export function formatLength(length: number, digits = 3): string {
  const [name, metres] = unitFor(length);
  return `${formatNumber(length / metres, digits)} ${name}`;
}

/** Upwards, to two digits. */
export function roundedUp(value: number): number {
  const unit = 10 ** (Math.floor(Math.log10(value)) - 1);
  return Number((Math.ceil(value / unit - 1e-9) * unit).toPrecision(2));
}

/** One value where they are all the same, and otherwise a list. */
export function formatPair(values: readonly (string | number)[]): string {
  return values.every((value) => value === values[0]) ? `${values[0]}` : `[${values.join(', ')}]`;
}
