// The arithmetic of a sweep, as expressions that each back end wraps in its own loops.
//
// A line is cut into pieces. One forward pass over a piece leaves an equation for its last unknown (its joint) and
// its first unknown in terms of the joints on either side. The joints form a small cyclic system; once that is
// solved, one backward pass finishes the piece. A periodic line on one thread is the case of one piece, and an open
// line on one thread needs no joint at all: that is the Thomas algorithm.
import { type DeviceBuffer, type Layout, type SweepDescription, solution } from './backend.js';
import * as block from './expr/block.js';
import * as z from './expr/complex.js';
import { type Scalars, scalarEvaluator } from './expr/evaluate.js';
import { type Expr, nodesOf, Uses } from './expr/node.js';
import { load, substitution, variable, ZERO } from './expr/real.js';
import {
  nextPivot,
  PIVOT_START,
  type PivotField,
  type PivotPlane,
  pivotOf,
  pivotTabulator,
  type Row,
  SYMBOLIC,
} from './pivots.js';
import { restrict, type Triple, volume } from './space.js';

type Block = block.Block;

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

export interface Equation extends Row<Block> {
  readonly rhs: Block;
}

/** What a piece tells the piece before it about its own first unknown. */
export interface Head {
  readonly value: Block;
  readonly sum: Block;
  readonly weight: Block;
}

export interface PivotTable extends Layout {
  /** Rewrites the table if the scalars have changed the matrix. */
  refresh(buffer: Pick<DeviceBuffer, 'write'>, scalars: Scalars): void;
}

export interface LineSolve {
  /** Variables for a value of each unknown, and for every entry that a matrix of the solve can have. */
  vector(name: string): Block;
  matrix(name: string): Block;
  /** The real numbers that hold a vector or a matrix, in the same order for all of its kind. */
  ofVector(value: Block): Expr[];
  ofMatrix(value: Block): Expr[];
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

function pivotTable(sweep: SweepDescription, shape: Triple, pieces: number, planes: PivotPlane[]): PivotTable {
  const { lower, upper, rowSum, axis } = sweep;
  const used = nodesOf(block.parts(lower, upper, rowSum)).filter(({ op }) => op === 'scalar' || op === 'dial');
  const rows = lower.map((_, at) => ({ lower: lower[at][at], upper: upper[at][at], rowSum: rowSum[at][at] }));
  const tabulate = pivotTabulator({ rows, shape, axis, pieces, planes });
  let current: string | undefined;
  return {
    shape: restrict(shape, 1 << sweep.axis),
    planes: planes.length,
    refresh(buffer, scalars): void {
      const wanted = used.map(scalarEvaluator(scalars)).join();
      if (wanted === current) return;
      current = wanted;
      buffer.write((accept) => tabulate(scalars, accept));
    },
  };
}

export function planLineSolve(
  sweep: SweepDescription,
  shape: Triple,
  pieces: number,
  lower: (expr: Expr) => Expr,
): LineSolve {
  const { planes } = sweep;
  const entries = [sweep.lower, sweep.upper, sweep.rowSum];
  const matrixPlanes = entries.flat(2).every(z.isReal) ? 1 : 2;
  const hasJoints = sweep.cyclic || pieces > 1;
  const sharedByLines =
    volume(shape) > shape[sweep.axis] &&
    entries.every(block.isDiagonal) &&
    block.parts(...entries).every((part) => (part.axes & ~(1 << sweep.axis)) === 0 && !(part.uses & Uses.load));

  const fill = block.fillOf(...entries);
  const filled = (entry: (row: number, column: number, part: number) => Expr): Block =>
    fill.map((row, i) =>
      row.map((held, j) => (held ? z.fromPlanes(matrixPlanes, (part) => entry(i, j, part)) : z.ZERO)),
    );
  const matrix = (name: string): Block => filled((i, j, part) => variable(`${name}${i}x${j}x${part}`));
  const vector = (name: string): Block =>
    block.column(fill.map((_, i) => z.fromPlanes(planes, (part) => variable(`${name}${i}x${part}`))));
  const ofVector = (value: Block): Expr[] => value.flatMap(([entry]) => z.toPlanes(entry, planes));
  const ofMatrix = (value: Block): Expr[] =>
    value.flatMap((row, i) => row.flatMap((entry, j) => (fill[i][j] ? z.toPlanes(entry, matrixPlanes) : [])));

  const inputs = new Map<Expr, Expr>();
  const inputPart = (part: Expr): Expr => {
    if (part.op === 'constant') return part;
    const lowered = lower(part);
    if (!inputs.has(lowered)) inputs.set(lowered, variable(`input${inputs.size}`));
    return inputs.get(lowered) as Expr;
  };
  const input = (value: Block): Block => block.mapEntries(value, (entry) => z.mapParts(entry, inputPart));

  const carried: Carried[] = [];
  const carry = (value: Block, start: number, next: Block, kept: boolean): void => {
    const [starts, nexts] = [
      block.parts(block.mapEntries(value, (_, i, j) => z.complex(i === j ? start : 0))),
      block.parts(next),
    ];
    block.parts(value).forEach((variable, at) => {
      if (variable !== ZERO) carried.push({ variable, start: starts[at] === ZERO ? 0 : start, next: nexts[at], kept });
    });
  };

  const needed: PivotField[] = sharedByLines ? ['multiplier', 'inverse', 'upper'] : ['upper', 'sum'];
  if (hasJoints)
    needed.push('left', 'weight', 'firstSum', ...(sharedByLines ? (['sum', 'weightBefore'] as const) : []));
  const tablePlanes: PivotPlane[] = [];
  const stored = pivotOf((name) => {
    if (!needed.includes(name)) return filled(() => ZERO);
    return sharedByLines ? filled((i, _, part) => load(PIVOTS, tablePlanes.push([name, i, part]) - 1)) : matrix(name);
  });
  let pivot = stored;
  const [y, first, following, leftJoint] = ['y', 'first', 'following', 'leftJoint'].map(vector);
  const rhs = input(block.column(sweep.rhs));
  if (sharedByLines) {
    carry(y, 0, block.sub(block.mul(pivot.inverse, rhs), block.mul(pivot.multiplier, y)), true);
  } else {
    const row = { lower: input(sweep.lower), upper: input(sweep.upper), rowSum: input(sweep.rowSum) };
    pivot = nextPivot(SYMBOLIC, stored, row);
    for (const name of needed) carry(stored[name], PIVOT_START[name], pivot[name], name === 'upper' || name === 'left');
    carry(y, 0, block.mul(pivot.inverse, block.sub(rhs, block.mul(row.lower, y))), true);
  }
  if (hasJoints) carry(first, 0, block.add(first, block.mul(pivot.weightBefore, y)), false);

  return {
    vector,
    matrix,
    ofVector,
    ofMatrix,
    hasJoints,
    inputs,
    carried,
    head: { value: first, sum: stored.firstSum, weight: stored.weight },
    tail: { lower: stored.left, upper: stored.upper, rowSum: stored.sum, rhs: y },
    unknown: ofVector(block.sub(block.sub(y, block.mul(stored.left, leftJoint)), block.mul(stored.upper, following))),
    following: ofVector(following),
    leftJoint: ofVector(leftJoint),
    result: sweep.result.map((part) => lower(part)),
    solved: ofVector(block.column(fill.map((_, unknown) => solution(planes, unknown)))),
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
    upper: block.mul(tail.upper, next.weight),
    rowSum: block.sub(tail.rowSum, block.mul(tail.upper, next.sum)),
    rhs: block.sub(tail.rhs, block.mul(tail.upper, next.value)),
  };
}

/** Scales an equation to a unit diagonal. */
export function normalised({ lower, upper, rowSum, rhs }: Equation): Equation {
  const inverse = block.invert(block.sub(block.sub(rowSum, lower), upper));
  const scale = (value: Block): Block => block.mul(inverse, value);
  return { lower: scale(lower), upper: scale(upper), rowSum: scale(rowSum), rhs: scale(rhs) };
}

/** One step of cyclic reduction on normalised equations: the result reaches twice as far. */
export function reduced(before: Equation, own: Equation, after: Equation): Equation {
  const eliminate = (key: 'rowSum' | 'rhs'): Block =>
    block.sub(block.sub(own[key], block.mul(own.lower, before[key])), block.mul(own.upper, after[key]));
  return {
    lower: block.neg(block.mul(own.lower, before.lower)),
    upper: block.neg(block.mul(own.upper, after.upper)),
    rowSum: eliminate('rowSum'),
    rhs: eliminate('rhs'),
  };
}

/** The unknown of an equation that reaches right round the line, back to itself. */
export function closedUnknown(equation: Equation): Block {
  return block.mul(block.invert(equation.rowSum), equation.rhs);
}

/** The first unknown of a piece, from the joints on its left and right. */
export function firstUnknown(head: Head, left: Block, right: Block): Block {
  const fromLeft = block.sub(left, block.mul(head.sum, left));
  return block.add(block.add(head.value, fromLeft), block.mul(head.weight, block.sub(right, left)));
}
