// Numbers as the page writes them.
import { formatNumber } from '../errors.js';

export function formatValue(value: number, digits: number): string {
  return Number.isFinite(value) ? formatNumber(value, digits).replace('e+', 'e').replaceAll('-', '−') : 'not finite';
}

/** Such as "12.3 M". */
export function formatCount(count: number): string {
  const thousands = Math.max(0, Math.min(4, Math.floor(Math.log10(count) / 3)));
  return `${formatNumber(count / 1000 ** thousands, 3)} ${['', 'k', 'M', 'G', 'T'][thousands]}`.trim();
}
