// The arithmetic of a sweep, as expressions that each back end wraps in its own loops.
//
// A line is cut into pieces. One forward pass over a piece leaves an equation for its last unknown (its joint) and
// its first unknown in terms of the joints on either side. The joints form a small cyclic system; once that is
// solved, one backward pass finishes the piece. A periodic line on one thread is the case of one piece, and an open
// line on one thread needs no joint at all: that is the Thomas algorithm.
import { type DeviceBuffer, type Layout, type SweepDescription, solution } from './backend.js';
import * as z from './expr/complex.js';
import { type Scalars, scalarEvaluator } from './expr/evaluate.js';
import { type Expr, nodesOf, Uses } from './expr/node.js';
import { load, substitution, variable, ZERO } from './expr/real.js';
import { nextPivot, PIVOT_START, type PivotField, pivotOf, type Row, SYMBOLIC, tabulatePivots } from './pivots.js';
import { restrict, type Triple, volume } from './space.js';

/** The name under which a sweep's table of pivots is bound. */
export const PIVOTS = 'pivots';

/** A variable that a thread carries along its piece. */
export interface Carried {
  readonly variable: Expr;
  readonly start: number;
  /** Its value after a row of the forward pass. All are updated together. */
  readonly next: Expr;
  /** The backward pass needs its value at every row. */
  readonly kept: boolean;
}

export interface Equation extends Row<z.Complex> {
  readonly rhs: z.Complex;
}

/** What a piece tells the piece before it about its own first unknown. */
export interface Head {
  readonly value: z.Complex;
  readonly sum: z.Complex;
  readonly weight: z.Complex;
}

export interface PivotTable extends Layout {
  /** Rewrites the table if the scalars have changed the matrix. */
  refresh(buffer: DeviceBuffer, scalars: Scalars): void;
}

export interface LineSolve {
  readonly planes: number;
  readonly matrixPlanes: number;
  readonly hasJoints: boolean;
  /** What the forward pass evaluates at each node, and the variables by which it refers to them. */
  readonly inputs: ReadonlyMap<Expr, Expr>;
  readonly carried: readonly Carried[];
  /** Both hold at the last row of a piece, after the forward pass. */
  readonly head: Head;
  readonly tail: Equation;
  /** The unknown of a row, from `following` (the unknown after it) and `leftJoint`. */
  readonly unknown: Expr[];
  readonly following: Expr[];
  readonly leftJoint: Expr[];
  /** The output planes, in terms of `solved`. */
  readonly result: Expr[];
  readonly solved: Expr[];
  readonly pivots?: PivotTable;
}

const named = (name: string, planes: number): z.Complex => z.fromPlanes(planes, (plane) => variable(name + plane));

function pivotTable(
  sweep: SweepDescription,
  shape: Triple,
  pieces: number,
  planes: [PivotField, number][],
): PivotTable {
  const used = nodesOf(z.parts(sweep.lower, sweep.upper, sweep.rowSum)).filter((expr) => expr.op === 'scalar');
  let current: string | undefined;
  return {
    shape: restrict(shape, 1 << sweep.axis),
    planes: planes.length,
    refresh(buffer: DeviceBuffer, scalars: Scalars): void {
      const wanted = used.map(scalarEvaluator(scalars)).join();
      if (wanted === current) return;
      current = wanted;
      buffer.write((accept) =>
        tabulatePivots({ row: sweep, shape, axis: sweep.axis, pieces, planes }, scalars, accept),
      );
    },
  };
}

export function planLineSolve(
  sweep: SweepDescription,
  shape: Triple,
  pieces: number,
  lower: (expr: Expr) => Expr,
): LineSolve {
  const { planes } = sweep.buffers[sweep.output];
  const entries = [sweep.lower, sweep.upper, sweep.rowSum];
  const matrixPlanes = entries.every(z.isReal) ? 1 : 2;
  const hasJoints = sweep.cyclic || pieces > 1;
  const sharedByLines =
    volume(shape) > shape[sweep.axis] &&
    z.parts(...entries).every((part) => (part.axes & ~(1 << sweep.axis)) === 0 && !(part.uses & Uses.load));

  const inputs = new Map<Expr, Expr>();
  const input = (value: z.Complex): z.Complex =>
    z.mapParts(value, (part) => {
      if (part.op === 'constant') return part;
      const lowered = lower(part);
      if (!inputs.has(lowered)) inputs.set(lowered, variable(`input${inputs.size}`));
      return inputs.get(lowered) as Expr;
    });

  const carried: Carried[] = [];
  const carry = (value: z.Complex, start: number, next: z.Complex, kept: boolean): void => {
    if (value.re !== ZERO) carried.push({ variable: value.re, start, next: next.re, kept });
    if (value.im !== ZERO) carried.push({ variable: value.im, start: 0, next: next.im, kept });
  };

  const needed: PivotField[] = sharedByLines ? ['multiplier', 'inverse', 'upper'] : ['upper', 'sum'];
  if (hasJoints)
    needed.push('left', 'weight', 'firstSum', ...(sharedByLines ? (['sum', 'weightBefore'] as const) : []));
  const stored = pivotOf((name) => {
    if (!needed.includes(name)) return z.ZERO;
    if (!sharedByLines) return named(name, matrixPlanes);
    return z.fromPlanes(matrixPlanes, (part) => load(PIVOTS, needed.indexOf(name) * matrixPlanes + part));
  });
  let pivot = stored;
  if (!sharedByLines) {
    const row = { lower: input(sweep.lower), upper: input(sweep.upper), rowSum: input(sweep.rowSum) };
    pivot = nextPivot(SYMBOLIC, stored, row);
    for (const name of needed) carry(stored[name], PIVOT_START[name], pivot[name], name === 'upper' || name === 'left');
  }

  const [y, first, following] = ['y', 'first', 'following'].map((name) => named(name, planes));
  const leftJoint = named('leftJoint', planes);
  carry(y, 0, z.sub(z.mul(pivot.inverse, input(sweep.rhs)), z.mul(pivot.multiplier, y)), true);
  if (hasJoints) carry(first, 0, z.add(first, z.mul(pivot.weightBefore, y)), false);

  const tablePlanes = needed.flatMap((name) =>
    [0, 1].slice(0, matrixPlanes).map((part): [PivotField, number] => [name, part]),
  );
  return {
    planes,
    matrixPlanes,
    hasJoints,
    inputs,
    carried,
    head: { value: first, sum: stored.firstSum, weight: stored.weight },
    tail: { lower: stored.left, upper: stored.upper, rowSum: stored.sum, rhs: y },
    unknown: z.toPlanes(z.sub(z.sub(y, z.mul(stored.left, leftJoint)), z.mul(stored.upper, following)), planes),
    following: z.toPlanes(following, planes),
    leftJoint: z.toPlanes(leftJoint, planes),
    result: z.toPlanes(sweep.result, planes).map((part) => lower(part)),
    solved: z.toPlanes(solution(planes), planes),
    pivots: sharedByLines ? pivotTable(sweep, shape, pieces, tablePlanes) : undefined,
  };
}

/** The forward updates with the inputs written out, for a thread that evaluates its own. */
export function fusedUpdates(plan: LineSolve): Expr[] {
  const inline = substitution(new Map([...plan.inputs].map(([value, name]) => [name, value])));
  return plan.carried.map(({ next }) => inline(next));
}

/** The equation that ties a joint to the joints before and after it. */
export function jointEquation(tail: Equation, next: Head): Equation {
  return {
    lower: tail.lower,
    upper: z.mul(tail.upper, next.weight),
    rowSum: z.sub(tail.rowSum, z.mul(tail.upper, next.sum)),
    rhs: z.sub(tail.rhs, z.mul(tail.upper, next.value)),
  };
}

/** Scales an equation to a unit diagonal. */
export function normalised({ lower, upper, rowSum, rhs }: Equation): Equation {
  const inverse = z.div(1, z.sub(z.sub(rowSum, lower), upper));
  const scale = (value: z.Complex): z.Complex => z.mul(inverse, value);
  return { lower: scale(lower), upper: scale(upper), rowSum: scale(rowSum), rhs: scale(rhs) };
}

/** One step of cyclic reduction on normalised equations: the result reaches twice as far. */
export function reduced(before: Equation, own: Equation, after: Equation): Equation {
  const eliminate = (key: 'rowSum' | 'rhs'): z.Complex =>
    z.sub(z.sub(own[key], z.mul(own.lower, before[key])), z.mul(own.upper, after[key]));
  return {
    lower: z.neg(z.mul(own.lower, before.lower)),
    upper: z.neg(z.mul(own.upper, after.upper)),
    rowSum: eliminate('rowSum'),
    rhs: eliminate('rhs'),
  };
}

/** The unknown of an equation that reaches right round the line, back to itself. */
export function closedUnknown(equation: Equation): z.Complex {
  return z.div(equation.rhs, equation.rowSum);
}

/** The first unknown of a piece, from the joints on its left and right. */
export function firstUnknown(head: Head, left: z.Complex, right: z.Complex): z.Complex {
  return z.add(head.value, z.mul(z.sub(1, head.sum), left), z.mul(head.weight, z.sub(right, left)));
}
