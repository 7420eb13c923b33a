// What the rest of the path, ahead of the beam or behind it, means for its warnings.
import { formatNumber } from '../../errors.js';
import { isUniform } from '../model/medium.js';
import { SAME_MATERIAL, type Study } from '../model/study.js';
import { gathers } from './gathering.js';
import { ALLOWED, type Allowance } from './watch.js';

/** How far the path goes on with nothing that could hold the beam, as a distance at the index n0. */
export function freeDistance({ elements, reader }: Study, position: number): number {
  let distance = 0;
  for (const element of elements.slice(position)) {
    if (element.kind === 'medium' && isUniform(element) && element.n2 <= 0)
      distance += (element.length * reader.referenceIndex) / element.range[0];
    else if (element.kind !== 'thin' || element.type !== 'screen') break;
  }
  return distance;
}

/** How much light may get to the edge of the window in an element. `isStray` light has left the beam proper. */
export function allowanceIn({ elements, reader }: Study, position: number, isStray: boolean): Allowance {
  if (!isStray || !reader.window.isOpen) return ALLOWED.beam;
  const isGathered = elements.some((each, at) => at >= position && gathers(each));
  return isGathered ? ALLOWED.gathered : ALLOWED.stray;
}

/** Warns of the media among the first `count` elements that are far from n0, for a run that diffracted at n0 in all. */
export function crossedAtOneIndex(
  { elements, reader: { referenceIndex: n0 }, source }: Study,
  count: number,
): string[] {
  return elements.slice(0, count).flatMap((element) => {
    if (element.kind !== 'medium' || element.length === 0) return [];
    if (element.range[1] >= n0 * (1 - SAME_MATERIAL) && element.range[0] <= n0 * (1 + SAME_MATERIAL)) return [];
    const fault = `the release that saved this checkpoint had light diffract here at the index ${formatNumber(n0)}, not at this medium's own`;
    return `${source.place(element.path).key}: ${fault}. Run the model again from the start.`;
  });
}
