// Cyclic reduction on the joints between the pieces of a line: through workgroup memory where one workgroup has the
// whole line, and otherwise through scratch memory, with a dispatch for each level.
import type { Block } from '../expr/block.js';
import type { Expr } from '../expr/node.js';
import {
  closedUnknown,
  type Equation,
  firstUnknown,
  type Head,
  jointEquation,
  type LineSolve,
  normalised,
  reduced,
} from '../line-solve.js';
import type { Handover, Slot } from './handover.js';
import type { Partition } from './partition.js';
import type { Printer } from './printer.js';

export const SCRATCH = 'scratch';

/** What one dispatch does, where a line is spread over workgroups. */
export const Phase = { forward: 0, join: 1, reduce: 2, backward: 3 };

export function equationFloats({ matrix, vector, ofMatrix, ofVector }: LineSolve): number {
  return 3 * ofMatrix(matrix('any')).length + ofVector(vector('any')).length;
}

/** The integer arguments of each dispatch: its phase, how far it reaches, and which copy of the joints it reads. */
export function phasesOf({ pieces, linesPerTeam, groupsPerTeam }: Partition): number[][] {
  if (groupsPerTeam === 1) return [[]];
  const levels = Math.log2(pieces);
  const reductions = Array.from({ length: levels }, (_, level) => [
    Phase.reduce,
    linesPerTeam << level,
    (level + 1) % 2,
  ]);
  return [[Phase.forward, 0, 1], [Phase.join, 0, 0], ...reductions, [Phase.backward, 0, (levels + 1) % 2]];
}

export class JointPrinter {
  /** For the surrounding code to declare. */
  readonly variables: Expr[];
  private readonly before: Equation;
  private readonly own: Equation;
  private readonly after: Equation;
  private readonly next: Head;

  constructor(
    private readonly printer: Printer,
    private readonly plan: LineSolve,
    private readonly share: Partition,
  ) {
    const { matrix, vector } = plan;
    [this.before, this.own, this.after] = ['before', 'own', 'after'].map((name) => ({
      lower: matrix(`${name}Lower`),
      upper: matrix(`${name}Upper`),
      rowSum: matrix(`${name}Sum`),
      rhs: vector(`${name}Rhs`),
    }));
    this.next = { value: vector('nextValue'), sum: matrix('nextSum'), weight: matrix('nextWeight') };
    this.variables = [...[this.before, this.own, this.after].flatMap(this.ofEquation), ...this.ofHead(this.next)];
  }

  inWorkgroup(handover: Handover): string {
    const { printer, plan, before, own, after, next, ofEquation, ofHead } = this;
    const { threads, linesPerTeam } = this.share;
    // Publishes `values`, then reads those of the threads `distance` to either side.
    const exchange = (values: Expr[], distance: string, sides: { before?: Expr[]; after: Expr[] }): string => {
      const slot = (thread: string): Slot => ({ cell: `(${thread}) % ${threads}u`, cells: threads });
      return [
        handover.write(slot('thread'), values),
        'workgroupBarrier();',
        // Always true. Within one block, the GLSL compiler of Mesa 22 moves a read past the barrier, to its only use.
        `if (thread < ${threads}u) {`,
        handover.read(slot(`thread + ${threads}u - ${distance}`), sides.before ?? []),
        handover.read(slot(`thread + ${distance}`), sides.after),
        '}',
        'workgroupBarrier();',
      ].join('\n');
    };
    const [joint, right] = [own, after].map(({ rhs }) => plan.ofVector(rhs));
    return `{
let at = nodeOf(own, max(own.rows, 1u) - 1u);
${exchange(ofHead(plan.head), `${linesPerTeam}u`, { after: ofHead(next) })}
${this.setOwn(jointEquation(plan.tail, next))}
for (var distance = ${linesPerTeam}u; distance < ${threads}u; distance *= 2u) {
${this.setOwn(normalised(own))}
${exchange(ofEquation(own), 'distance', { before: ofEquation(before), after: ofEquation(after) })}
${this.setOwn(reduced(before, own, after))}
}
${printer.assign(joint, plan.ofVector(closedUnknown(own)))}
${exchange(joint, `${linesPerTeam}u`, { before: plan.leftJoint, after: right })}
${this.setFollowing(own.rhs, after.rhs)}
}`;
  }

  /** Wraps the two passes. Three tables of joints follow `start` in scratch memory: two that take turns, and the heads. */
  acrossWorkgroups(forward: string, backward: string, start: string): string {
    const { printer, plan, before, own, after, next, ofEquation, ofHead } = this;
    const { threads, linesPerTeam, groupsPerTeam } = this.share;
    const [members, floats] = [threads * groupsPerTeam, equationFloats(plan)];
    const cells = (table: string, member: string): string[] =>
      Array.from(
        { length: floats },
        (_, which) =>
          `${SCRATCH}[joints + ((${table}) * ${floats}u + ${which}u) * ${members}u + (${member}) % ${members}u]`,
      );
    const publish = (table: string, values: Expr[]): string =>
      printer.assign(cells(table, 'member').slice(0, values.length), values);
    const fetch = (equation: Equation, member: string): string =>
      this.read(ofEquation(equation), cells('launch.first.w', member));
    const fetchAll = (distance: string): string =>
      [
        fetch(before, `member + ${members}u - ${distance}`),
        fetch(own, 'member'),
        fetch(after, `member + ${distance}`),
      ].join('\n');
    const fetchHead = this.read(ofHead(next), cells('2u', `member + ${linesPerTeam}u`));
    const pass = (equation: Equation): string => publish('1u - launch.first.w', ofEquation(equation));
    return `let member = group.x % ${groupsPerTeam}u * ${threads}u + thread;
let joints = ${start};
if (launch.first.y == ${Phase.forward}u) {
${forward}
let at = nodeOf(own, max(own.rows, 1u) - 1u);
${pass(plan.tail)}
${publish('2u', ofHead(plan.head))}
} else if (launch.first.y == ${Phase.join}u) {
${fetch(own, 'member')}
${fetchHead}
${pass(normalised(jointEquation(own, next)))}
} else if (launch.first.y == ${Phase.reduce}u) {
${fetchAll('launch.first.z')}
${pass(normalised(reduced(before, own, after)))}
} else {
${fetchAll(`${linesPerTeam}u`)}
${fetchHead}
${printer.assign(plan.leftJoint, plan.ofVector(closedUnknown(before)))}
${this.setFollowing(closedUnknown(own), closedUnknown(after))}
${backward}
}`;
  }

  private readonly ofEquation = ({ lower, upper, rowSum, rhs }: Equation): Expr[] => [
    ...[lower, upper, rowSum].flatMap(this.plan.ofMatrix),
    ...this.plan.ofVector(rhs),
  ];

  private readonly ofHead = ({ value, sum, weight }: Head): Expr[] => [
    ...this.plan.ofVector(value),
    ...[sum, weight].flatMap(this.plan.ofMatrix),
  ];

  private read(targets: readonly Expr[], cells: readonly string[]): string {
    return targets.map((target, which) => `${this.printer.code(target)} = ${cells[which]};`).join('\n');
  }

  private setOwn(value: Equation): string {
    return this.printer.assign(this.ofEquation(this.own), this.ofEquation(value));
  }

  private setFollowing(joint: Block, right: Block): string {
    return this.printer.assign(this.plan.following, this.plan.ofVector(firstUnknown(this.next, joint, right)));
  }
}
