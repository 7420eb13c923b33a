// Where a body with slanted or curved faces passes the nodes. Each node enters and leaves it at distances of its own, too
// many to end steps on, so the steps there are kept shorter than the body instead.

import { type Expr, memoised } from '../../../kernels/expr/node.js';
import { isStepped } from '../../../kernels/expr/operations.js';
import * as real from '../../../kernels/expr/real.js';
import { switchingNodes } from '../../scan/equal-steps.js';
import type { Signal, Span } from '../../scan/signal.js';
import { SwitchSearch } from '../../scan/switches.js';
import { isTimed } from '../../scan/terms.js';

export interface Passage extends Span {
  /** Of the body along z. A slanted one takes far longer than this to cross the beam. */
  readonly thickness: number;
}

/** The nodes that are followed: for all faces together, and the fewest for each. */
const NODES = { all: 64, fewest: 2 };
/** At one node. Past so many, the steps have long since found the structure. */
const MOST_FACES = 256;

/** The spans between one switch and the next, at one node. */
function gapsOf(signal: Signal, span: Span, closest: number): Span[] {
  const search = new SwitchSearch(signal, span);
  const faces: number[] = [];
  for (let next = search.next(); next && faces.length < MOST_FACES; next = search.next())
    if (faces.length === 0 || next.after - faces[faces.length - 1] > closest) faces.push(next.after);
  return faces.slice(1).map((to, at) => ({ from: faces[at], to }));
}

/** Faces that are no further apart than `closest` are one. */
export function passagesOf({ expr, box }: Signal, span: Span, closest: number): Passage[] {
  const facesIn = memoised<Expr[]>((node, recurse) => {
    if (!node.axes || !isTimed(node)) return [];
    return isStepped(node) ? [node] : [...new Set(node.args.flatMap((arg) => recurse(arg)))];
  });
  const faces = facesIn(expr);
  // Unequal weights, so that no two cancel.
  const all = real.sum(faces.map((face, at) => real.mul(Math.sqrt(at + 2), face)));
  return faces.flatMap((face) => {
    const nodes = switchingNodes({ expr: face, box }, span);
    const stride = Math.ceil(nodes.length / Math.max(NODES.fewest, NODES.all / faces.length));
    const gaps = nodes
      .filter((_, at) => at % stride === 0)
      .map((node) => gapsOf({ expr: all, box: node }, span, closest));
    // The body also passes the nodes between two that are followed. One that it only grazes takes its neighbour's word.
    return gaps.flatMap((own, at) => {
      const beside = [gaps[at + 1], gaps[at - 1]].find((other) => other?.length === own.length) ?? own;
      return own.map(({ from, to }, gap) => ({
        from: Math.min(from, beside[gap].from),
        to: Math.max(to, beside[gap].to),
        thickness: Math.max(to - from, beside[gap].to - beside[gap].from),
      }));
    });
  });
}
