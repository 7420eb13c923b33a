import { superscript } from './font.js';

export interface Range {
  low: number;
  high: number;
}

export interface Tick {
  value: number;
  label: string;
}

/** A labelled range. The title carries any offset and power of ten that the tick labels leave out. */
export interface Scale extends Range {
  title: string;
  ticks: Tick[];
}

/** Tick values are whole multiples of 10^exponent, so that their labels are exact. */
interface DecimalTicks {
  multiples: number[];
  exponent: number;
}

/** Ends closer than this share of their size differ only by rounding. */
const RELATIVE_RESOLUTION = 1e-14;
/** Below this, a tick step would be a subnormal number and lose its precision. */
const SMALLEST_SPAN = 1e-305;
const MAX_LABEL_DIGITS = 5;

/** Where a value lies in a range, from 0 to 1. */
export function fractionOf({ low, high }: Range, value: number): number {
  const span = high - low;
  return span < Infinity ? (value - low) / span : (value / 2 - low / 2) / (high / 2 - low / 2);
}

/** Of the finite values. */
export function rangeOf(values: readonly number[]): Range {
  const finite = values.filter(Number.isFinite);
  return {
    low: finite.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY),
    high: finite.reduce((a, b) => Math.max(a, b), Number.NEGATIVE_INFINITY),
  };
}

/** Adds a share of the range's span to each end. */
export function padded({ low, high }: Range, share: number): Range {
  const margin = high * share - low * share;
  return finiteRange(low - margin, high + margin);
}

/** The range itself, or one around it if it is empty or a single value. */
export function drawable({ low, high }: Range): Range {
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (!(low <= high) || size < 10 * SMALLEST_SPAN) return { low: -1, high: 1 };
  if (high - low > Math.max(SMALLEST_SPAN, size * RELATIVE_RESOLUTION)) return { low, high };
  return finiteRange(low - size / 10, high + size / 10);
}

/** Ticks at 1, 2 or 5 times a power of ten: at least two, and otherwise at most `maxTicks`. */
export function linearScale(name: string, range: Range, maxTicks: number): Scale {
  const { multiples, exponent } = chooseTicks(range, maxTicks);
  const offset = commonOffset(multiples);
  const magnitude = exponent + digitCount(multiples.map((multiple) => multiple - offset)) - 1;
  const power = magnitude < -2 || magnitude > 3 ? 3 * Math.floor((magnitude + 1) / 3) : 0;
  const decimals = Math.max(0, power - exponent);
  const ticks = multiples.map((multiple) => ({
    value: decimal(multiple, exponent),
    label: decimal(multiple - offset, exponent - power)
      .toFixed(decimals)
      .replace('-', '−'),
  }));
  const shift = offset === 0 ? '' : ` ${offset > 0 ? '−' : '+'} ${formatNumber(decimal(Math.abs(offset), exponent))}`;
  const factor = power === 0 ? '' : ` (×10${superscript(power)})`;
  return { ...range, title: name + shift + factor, ticks };
}

export function phaseScale(title: string, range: Range): Scale {
  const ticks = ['−π', '−π/2', '0', 'π/2', 'π'].map((label, i) => ({ value: ((i - 2) * Math.PI) / 2, label }));
  return { ...range, title, ticks };
}

/** Writes a value to about a hundredth of `resolution`, which drops the rounding error in a grid coordinate. */
export function formatCoordinate(value: number, resolution: number): string {
  const exponent = Math.floor(Math.log10(resolution)) - 2;
  const rounded = decimal(Math.round(value / decimal(1, exponent)), exponent);
  return formatNumber(Number.isFinite(rounded) ? rounded : value);
}

function formatNumber(value: number): string {
  const [mantissa, power] = value.toExponential().split('e');
  const plain = Number(power) >= -3 && Number(power) <= 5;
  const scientific = `${mantissa}×10${superscript(Number(power))}`.replace(/^(-?)1×/, '$1');
  return (plain ? String(value) : scientific).replace('-', '−');
}

function chooseTicks({ low, high }: Range, maxTicks: number): DecimalTicks {
  let chosen: DecimalTicks = { multiples: [], exponent: 0 };
  for (let exponent = Math.floor(Math.log10(high / 2 - low / 2)) + 1; ; exponent--) {
    for (const mantissa of [5, 2, 1]) {
      const step = decimal(mantissa, exponent);
      // The slack keeps a tick that is less than a pixel beyond an end.
      const slack = 1e-3 * (high / step - low / step);
      const first = Math.ceil(low / step - slack);
      const length = Math.floor(high / step + slack) - first + 1;
      if (length > maxTicks && chosen.multiples.length >= 2) return chosen;
      if (step < Infinity) chosen = { multiples: Array.from({ length }, (_, i) => (first + i) * mantissa), exponent };
    }
  }
}

/** For ticks that differ only in their last digits, the roundest number in their range; or else 0. */
function commonOffset(multiples: number[]): number {
  if (digitCount(multiples) <= MAX_LABEL_DIGITS) return 0;
  const [first, last] = [multiples[0], multiples[multiples.length - 1]];
  let unit = 1;
  while (Math.ceil(first / (10 * unit)) * 10 * unit <= last) unit *= 10;
  return Math.ceil(first / unit) * unit;
}

function digitCount(integers: number[]): number {
  return String(Math.max(...integers.map(Math.abs))).length;
}

/** The double nearest to multiple × 10^exponent, which a product would miss. */
function decimal(multiple: number, exponent: number): number {
  return Number(`${multiple}e${exponent}`);
}

function finiteRange(low: number, high: number): Range {
  return { low: Math.max(-Number.MAX_VALUE, low), high: Math.min(Number.MAX_VALUE, high) };
}
