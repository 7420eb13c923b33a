// Dashes that YAML reads as a minus, in a model that is valid, where the start of an item may have been meant.
import { type Document, isMap, isScalar, isSeq } from 'yaml';
import type { Path } from '../source.js';
import { contentEnd, lineStart, quote, type Slip } from './slip.js';

export interface Doubt extends Slip {
  readonly path: Path;
  readonly advice: string;
}

const plainRange = (node: unknown): readonly number[] | undefined =>
  (isScalar(node) && node.type === 'PLAIN' && node.range) || undefined;

/** An only equation that starts its line with a dash. */
function leadingDash(text: string, path: Path, key: unknown, value: unknown): Doubt[] {
  const [offset] = plainRange(value) ?? [];
  if (text[offset] !== '-' || !text.slice(plainRange(key)?.[1] ?? offset, offset).includes('\n')) return [];
  const rest = text.slice(offset + 1, contentEnd(text, offset));
  const reason = `the dash of ${quote(`-${rest}`)} has no space after it, so it was read as a minus`;
  const advice = `Write ${quote(`- ${rest}`)} if it starts an item of a list, or ${quote(`- -${rest}`)} if it is a minus.`;
  return [{ path, offset, reason, advice }];
}

/** A time that is indented past the one above it, and so is subtracted from it. */
function foldedItems(text: string, path: Path, list: unknown): Doubt[] {
  if (!isSeq(list) || list.flow) return [];
  return list.items.flatMap((item, at) => {
    const [start, end] = plainRange(item) ?? [0, 0];
    const folded = /\n +-/.exec(text.slice(start, end));
    if (!folded) return [];
    const indent = (list.range?.[0] ?? 0) - lineStart(text, list.range?.[0] ?? 0);
    const reason = 'this line is indented past the item above, so it was subtracted from that';
    const advice = `Indent it by ${indent} spaces if it is an item of its own, or join the two lines.`;
    return [{ path: [...path, at], offset: start + folded.index + folded[0].length - 1, reason, advice }];
  });
}

export function doubtfulDashes(document: Document, text: string): Doubt[] {
  const pairsOf = (node: unknown): { key: unknown; value: unknown }[] => (isMap(node) && !node.flow ? node.items : []);
  const equations = pairsOf(document.contents).filter(({ key }) => String(key) === 'equations');
  const lists = [
    ['time', 'stops'],
    ['output', 'frames'],
  ];
  return [
    ...equations.flatMap(({ key, value }) => leadingDash(text, ['equations'], key, value)),
    ...pairsOf(document.get('boundary', true)).flatMap(({ key, value }) =>
      leadingDash(text, ['boundary', String(key)], key, value),
    ),
    ...lists.flatMap((path) => foldedItems(text, path, document.getIn(path, true))),
  ];
}
