// A sweep as one dispatch. Each thread eliminates one piece of one line, and a workgroup solves the joints of its
// lines by cyclic reduction. Across a strided axis neighbouring threads have neighbouring lines. Along the
// contiguous axis they would be a piece apart, so there the maps are evaluated by whichever thread is next to the
// node, and handed over in workgroup memory.
import type { SweepDescription } from '../backend.js';
import { type Complex, fromPlanes, parts, toPlanes } from '../expr/complex.js';
import type { Expr } from '../expr/node.js';
import { load, variable, ZERO } from '../expr/real.js';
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
import type { Partition } from './partition.js';
import { literal, type Printer } from './printer.js';

export const SCRATCH = 'scratch';

export function scratchFloatsPerGroup(plan: LineSolve, { rows, threads }: Partition): number {
  return plan.carried.filter(({ kept }) => kept).length * rows * threads;
}

const flat = (values: Head | Equation | Complex): Expr[] =>
  ('re' in values ? parts(values) : parts(...Object.values(values))).filter((part) => part !== ZERO);

class SweepPrinter {
  private readonly declarations = new Set<string>();
  private sharedFloats = 1;

  constructor(
    private readonly printer: Printer,
    private readonly sweep: SweepDescription,
    private readonly plan: LineSolve,
    private readonly share: Partition,
  ) {}

  print(): string {
    const { plan, printer } = this;
    const { threads, pieces, linesPerGroup, lines } = this.share;
    const { axis } = this.sweep;
    const length = printer.shape[axis];
    const across = printer.shape[axis === 2 ? 1 : 2];
    const indices = [`line / ${across}u`, `line % ${across}u`].toSpliced(axis, 0, 'row');
    for (const { variable, start } of plan.carried) this.declare(variable, start);
    for (const each of [...plan.inputs.values(), ...plan.following, ...plan.leftJoint, ...plan.solved])
      this.declare(each);
    // In place, every thread must have read its neighbours before any thread writes.
    const body = [this.forward(), 'storageBarrier();', plan.hasJoints ? this.joints() : '', this.backward()];
    return `
var<workgroup> handover: array<f32, ${this.sharedFloats}>;
struct Piece { line: u32, start: u32, rows: u32 }
fn pieceStart(piece: u32) -> u32 {
  return piece * ${Math.floor(length / pieces)}u + piece * ${length % pieces}u / ${pieces}u;
}
fn pieceOf(group: u32, thread: u32) -> Piece {
  let line = (launch.first.x + group) * ${linesPerGroup}u + thread % ${linesPerGroup}u;
  let start = pieceStart(thread / ${linesPerGroup}u);
  let rows = pieceStart(thread / ${linesPerGroup}u + 1u) - start;
  return Piece(min(line, ${lines - 1}u), start, select(0u, rows, line < ${lines}u));
}
fn nodeOf(piece: Piece, offset: u32) -> vec3<u32> {
  let line = piece.line;
  let row = piece.start + offset;
  return vec3(${indices.join(', ')});
}
@compute @workgroup_size(${threads})
fn main(@builtin(local_invocation_index) thread: u32, @builtin(workgroup_id) group: vec3<u32>) {
let own = pieceOf(group.x, thread);
let ownScratch = group.x * ${scratchFloatsPerGroup(plan, this.share)}u + thread;
${[...this.declarations, ...body].join('\n')}
}`;
  }

  private forward(): string {
    const { printer, plan } = this;
    const [values, inputs] = [[...plan.inputs.keys()], [...plan.inputs.values()]];
    const eliminate = [
      printer.assign(
        plan.carried.map(({ variable }) => variable),
        plan.carried.map(({ next }) => next),
      ),
      ...this.kept().map(([name, saved]) => `${saved} = ${name};`),
    ].join('\n');
    if (!this.share.staged) return this.ownRows(`${printer.assign(inputs, values)}\n${eliminate}`, 'up');
    const cells = this.stagingCells(inputs.length);
    const fetch = inputs.map((input, which) => `${printer.code(input)} = ${cells[which]};`).join('\n');
    return this.inChunks(
      [this.adjacentNodes(printer.assign(cells, values)), this.ownRows(`${fetch}\n${eliminate}`, 'up')],
      'up',
    );
  }

  private backward(): string {
    const { printer, plan } = this;
    const outputs = plan.result.map((_, plane) => load(this.sweep.output, plane));
    const store = printer.assign(outputs, plan.result);
    const substitute = (also: readonly (string | Expr)[]): string =>
      [
        ...this.kept().map(([name, saved]) => `${name} = ${saved};`),
        printer.assign([...plan.following, ...also], [...plan.unknown, ...plan.unknown]),
      ].join('\n');
    if (!this.share.staged) return this.ownRows(`${substitute(plan.solved)}\n${store}`, 'down');
    const cells = this.stagingCells(plan.planes);
    const fetch = plan.solved.map((solved, plane) => `${printer.code(solved)} = ${cells[plane]};`).join('\n');
    return this.inChunks([this.ownRows(substitute(cells), 'down'), this.adjacentNodes(`${fetch}\n${store}`)], 'down');
  }

  private joints(): string {
    const { printer, plan } = this;
    const { threads, linesPerGroup } = this.share;
    const named = (name: string, planes: number): Complex =>
      fromPlanes(planes, (plane) => this.declare(variable(name + plane)));
    const matrix = (name: string): Complex => named(name, plan.matrixPlanes);
    const equation = (name: string): Equation => ({
      lower: matrix(`${name}Lower`),
      upper: matrix(`${name}Upper`),
      rowSum: matrix(`${name}Sum`),
      rhs: named(`${name}Rhs`, plan.planes),
    });
    const [before, own, after] = ['before', 'own', 'after'].map(equation);
    const next: Head = { value: named('nextValue', plan.planes), sum: matrix('nextSum'), weight: matrix('nextWeight') };
    const [joint, right] = [named('joint', plan.planes), named('rightJoint', plan.planes)];
    const set = (target: Equation, value: Equation): string => printer.assign(flat(target), flat(value));
    // Publishes `values`, then reads those of the threads `distance` to either side.
    const exchange = (values: Expr[], distance: string, sides: { before?: Expr[]; after: Expr[] }): string => {
      const cells = (thread: string): string[] => values.map((_, which) => `handover[${which * threads}u + ${thread}]`);
      const read = (targets: Expr[], thread: string): string[] =>
        targets.map((target, which) => `${printer.code(target)} = ${cells(`(${thread}) % ${threads}u`)[which]};`);
      this.sharedFloats = Math.max(this.sharedFloats, values.length * threads);
      return [
        printer.assign(cells('thread'), values),
        'workgroupBarrier();',
        ...read(sides.before ?? [], `thread + ${threads}u - ${distance}`),
        ...read(sides.after, `thread + ${distance}`),
        'workgroupBarrier();',
      ].join('\n');
    };
    return `{
let at = nodeOf(own, max(own.rows, 1u) - 1u);
${exchange(flat(plan.head), `${linesPerGroup}u`, { after: flat(next) })}
${set(own, jointEquation(plan.tail, next))}
for (var distance = ${linesPerGroup}u; distance < ${threads}u; distance *= 2u) {
${set(own, normalised(own))}
${exchange(flat(own), 'distance', { before: flat(before), after: flat(after) })}
${set(own, reduced(before, own, after))}
}
${printer.assign(flat(joint), flat(closedUnknown(own)))}
${exchange(flat(joint), `${linesPerGroup}u`, { before: plan.leftJoint, after: flat(right) })}
${printer.assign(plan.following, toPlanes(firstUnknown(next, joint, right), plan.planes))}
}`;
  }

  /** A loop over this thread's own rows: all of them, or those of the current chunk. */
  private ownRows(body: string, direction: 'up' | 'down'): string {
    const { staged, rows } = this.share;
    const count = staged || rows;
    return `for (var turn = 0u; turn < ${count}u; turn++) {
let within = ${direction === 'up' ? 'turn' : `${count - 1}u - turn`};
let row = ${staged ? 'chunk + within' : 'within'};
${staged ? `let cell = thread * ${staged + 1}u + within;` : ''}
if (row < own.rows) {
let at = nodeOf(own, row);
${body}
}
}`;
  }

  /** A loop over the current chunk of every piece in the group, in which consecutive threads take consecutive nodes. */
  private adjacentNodes(body: string): string {
    const { staged, threads } = this.share;
    return `for (var item = thread; item < ${staged * threads}u; item += ${threads}u) {
let piece = pieceOf(group.x, item / ${staged}u);
let row = chunk + item % ${staged}u;
let cell = item + item / ${staged}u;
if (row < piece.rows) {
let at = nodeOf(piece, row);
${body}
}
}`;
  }

  private inChunks(phases: readonly string[], direction: 'up' | 'down'): string {
    const { staged, rows } = this.share;
    const chunks = Math.ceil(rows / staged);
    return `for (var round = 0u; round < ${chunks}u; round++) {
let chunk = ${direction === 'up' ? 'round' : `(${chunks - 1}u - round)`} * ${staged}u;
${phases.map((phase) => `${phase}\nworkgroupBarrier();`).join('\n')}
}`;
  }

  /** One spare cell a piece keeps threads in different memory banks. */
  private stagingCells(count: number): string[] {
    const cells = this.share.threads * (this.share.staged + 1);
    this.sharedFloats = Math.max(this.sharedFloats, count * cells);
    return Array.from({ length: count }, (_, which) => `handover[${which * cells}u + cell]`);
  }

  /** Each kept variable, and its place in scratch memory for the current row. */
  private kept(): [name: string, saved: string][] {
    const { threads, rows } = this.share;
    return this.plan.carried
      .filter(({ kept }) => kept)
      .map(({ variable }, which) => [
        this.printer.code(variable),
        `${SCRATCH}[ownScratch + (${which * rows}u + row) * ${threads}u]`,
      ]);
  }

  private declare(name: Expr, start = 0): Expr {
    this.declarations.add(`var ${this.printer.code(name)} = ${literal(start)};`);
    return name;
  }
}

export function printSweep(printer: Printer, sweep: SweepDescription, plan: LineSolve, share: Partition): string {
  return new SweepPrinter(printer, sweep, plan, share).print();
}
