// A thread that walks along a line keeps the neighbours that it has seen, and so reads each node of a field once.
import { type Expr, type Load, loadsOf } from '../expr/node.js';
import { load, substitution, variable } from '../expr/real.js';
import { along } from '../space.js';

/** Variables, and the values to give them all at once. */
export interface Assignment {
  readonly variables: readonly Expr[];
  readonly values: readonly Expr[];
}

export interface SlidingWindow {
  /** At the first row of a piece. */
  readonly open: Assignment;
  /** At every row, before and after the expressions are evaluated. */
  readonly enter: Assignment;
  readonly slide: Assignment;
  /** An expression in terms of the window. Shared buffers are still read from memory. */
  inside(expr: Expr): Expr;
}

const assignment = (pairs: readonly (readonly [Expr, Expr])[]): Assignment => ({
  variables: pairs.map(([name]) => name),
  values: pairs.map(([, value]) => value),
});

/** `isShared` tells a buffer that is the same for several lines, or all along one. */
export function slidingWindow(
  exprs: readonly Expr[],
  axis: number,
  isShared: (buffer: string) => boolean,
): SlidingWindow {
  const offsets = new Map<Load, number[]>();
  for (const { buffer, plane, offset } of loadsOf(exprs)) {
    const own = load(buffer, plane) as Load;
    if (!isShared(buffer)) offsets.set(own, [...(offsets.get(own) ?? []), offset[axis]]);
  }
  const panes = [...offsets].map(([{ buffer, plane }, used], which) => {
    const first = Math.min(...used);
    return Array.from(
      { length: Math.max(...used) - first + 1 },
      (_, at) => [variable(`seen${which}x${at}`), load(buffer, plane, along(axis, first + at))] as const,
    );
  });
  return {
    open: assignment(panes.flatMap((each) => each.slice(0, -1))),
    enter: assignment(panes.map((each) => each[each.length - 1])),
    slide: assignment(panes.flatMap((each) => each.slice(1).map(([next], at) => [each[at][0], next] as const))),
    inside: substitution(new Map(panes.flat().map(([name, value]) => [value, name]))),
  };
}
