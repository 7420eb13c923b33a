// Inside { } and [ ], YAML cuts 0,5 into two items, and would say nothing or blame the second.
import { isMap, isPair, isScalar, type Scalar, type YAMLMap, type YAMLSeq } from 'yaml';
import { openBrackets } from './call-commas.js';

export interface DecimalComma {
  readonly offset: number;
  /** The digits on both sides. */
  readonly number: string;
  /** False where two whole numbers, as in [1,5], are as good a reading. */
  readonly likely: boolean;
}

const plainScalar = (node: unknown): Scalar.Parsed | undefined =>
  isScalar(node) && node.type === 'PLAIN' ? (node as Scalar.Parsed) : undefined;

export function decimalCommaIn(collection: YAMLMap | YAMLSeq, text: string): DecimalComma | undefined {
  const items: unknown[] = collection.items;
  const spaced = items.slice(1).some((item) => /\s/.test(text.charAt((plainScalar(item)?.range[0] ?? 0) - 1)));
  for (let at = 1; at < items.length; at++) {
    const [previous, item] = [items[at - 1], items[at]];
    const left = plainScalar(isPair(previous) ? (previous.value ?? previous.key) : previous);
    const right = plainScalar(isPair(item) ? item.value === null && item.key : item);
    if (!left) continue;
    const offset = left.range[1];
    if (!right || right.range[0] !== offset + 1 || right.source.includes('=')) continue;
    // The comma belongs to a function whose bracket is not closed.
    if (openBrackets(left.source) > 0) return undefined;
    const [whole] = /(?<![\p{L}\d._])\d+$/u.exec(left.source) ?? [];
    const [fraction] = /^\d+(?![\d.])/.exec(right.source) ?? [];
    if (!whole || !fraction) continue;
    const likely = isMap(collection) || spaced || /^0\d/.test(fraction) || left.source.includes('=');
    if (likely || (items.length === 2 && fraction !== '0')) return { offset, number: `${whole},${fraction}`, likely };
  }
  return undefined;
}
