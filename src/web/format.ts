// Numbers as the page writes them.
import { formatNumber } from '../errors.js';
import { formatLength } from '../optics/format.js';

/** One more would show the rounding of a double. */
const MOST_DIGITS = 16;

/** With a true minus sign and micro sign. */
export const typeset = (text: string): string =>
  text
    .replaceAll('e+', 'e')
    .replaceAll('-', '−')
    .replace(/\bum\b/g, 'µm');

/** A value in metres takes a prefix. */
export function formatValue(value: number, digits: number, unit = ''): string {
  if (!Number.isFinite(value)) return 'not finite';
  return typeset(unit === 'm' ? formatLength(value, digits) : `${formatNumber(value, digits)} ${unit}`.trim());
}

/** Enough to give `value` to a hundredth of `resolution`, so that an offset does not hide what varies. */
export function digitsFor(value: number, resolution: number, fewest = 4): number {
  const needed = resolution > 0 ? Math.ceil(Math.log10(Math.abs(value) / resolution)) + 2 : 0;
  return Math.min(MOST_DIGITS, Math.max(fewest, needed || 0));
}

/** A value that is read off a scale of this range. */
export function formatReading(value: number, { low, high }: { low: number; high: number }, unit?: string): string {
  return formatValue(value, digitsFor(value, (high - low) / 10, 6), unit);
}

/** Such as "12.3 M". */
export function formatCount(count: number): string {
  const thousands = Math.max(0, Math.min(4, Math.floor(Math.log10(count) / 3)));
  return `${formatNumber(count / 1000 ** thousands, 3)} ${['', 'k', 'M', 'G', 'T'][thousands]}`.trim();
}
