// A sweep in WGSL. Each thread eliminates one piece of one line, and its team solves the joints of their
// lines by cyclic reduction. Across a strided axis neighbouring threads have neighbouring lines. Along the
// contiguous axis they would be a piece apart, so there the maps are evaluated by whichever thread is next to the
// node, and handed over in workgroup memory.
import type { SweepDescription } from '../backend.js';
import type { Expr } from '../expr/node.js';
import { load } from '../expr/real.js';
import type { LineSolve } from '../line-solve.js';
import { equationFloats, JointPrinter, SCRATCH } from './joints.js';
import type { Partition } from './partition.js';
import { literal, type Printer } from './printer.js';

const keptFloatsPerGroup = (plan: LineSolve, { rows, threads }: Partition): number =>
  plan.carried.filter(({ kept }) => kept).length * rows * threads;

export function scratchFloatsPerTeam(plan: LineSolve, share: Partition): number {
  const jointFloats = share.groupsPerTeam > 1 ? 3 * equationFloats(plan) * share.threads : 0;
  return share.groupsPerTeam * (keptFloatsPerGroup(plan, share) + jointFloats);
}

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
    const { threads, pieces, linesPerTeam, groupsPerTeam, lines } = this.share;
    const { axis } = this.sweep;
    const length = printer.shape[axis];
    const across = printer.shape[axis === 2 ? 1 : 2];
    const indices = [`line / ${across}u`, `line % ${across}u`].toSpliced(axis, 0, 'row');
    for (const { variable, start } of plan.carried) this.declare(variable, start);
    for (const each of [...plan.inputs.values(), ...plan.following, ...plan.leftJoint, ...plan.solved])
      this.declare(each);
    const body = this.passes();
    return `
var<workgroup> handover: array<f32, ${this.sharedFloats}>;
struct Piece { line: u32, start: u32, rows: u32 }
fn pieceStart(piece: u32) -> u32 {
  return piece * ${Math.floor(length / pieces)}u + piece * ${length % pieces}u / ${pieces}u;
}
fn pieceOf(group: u32, thread: u32) -> Piece {
  let member = group % ${groupsPerTeam}u * ${threads}u + thread;
  let line = (launch.first.x + group / ${groupsPerTeam}u) * ${linesPerTeam}u + member % ${linesPerTeam}u;
  let start = pieceStart(member / ${linesPerTeam}u);
  let rows = pieceStart(member / ${linesPerTeam}u + 1u) - start;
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
let teamScratch = group.x / ${groupsPerTeam}u * ${scratchFloatsPerTeam(plan, this.share)}u;
let ownScratch = teamScratch + group.x % ${groupsPerTeam}u * ${keptFloatsPerGroup(plan, this.share)}u + thread;
${[...this.declarations, body].join('\n')}
}`;
  }

  private passes(): string {
    const { plan, share } = this;
    // In place, every thread must have read its neighbours before any thread writes.
    const [forward, backward] = [`${this.forward()}\nstorageBarrier();`, this.backward()];
    if (!plan.hasJoints) return `${forward}\n${backward}`;
    const joints = new JointPrinter(this.printer, plan, share);
    for (const variable of joints.variables) this.declare(variable);
    if (share.groupsPerTeam > 1) {
      const start = `teamScratch + ${share.groupsPerTeam * keptFloatsPerGroup(plan, share)}u`;
      return joints.acrossWorkgroups(forward, backward, start);
    }
    this.sharedFloats = Math.max(this.sharedFloats, equationFloats(plan) * share.threads);
    return [forward, joints.inWorkgroup(), backward].join('\n');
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
    const cells = this.stagingCells(plan.solved.length);
    const fetch = plan.solved.map((solved, plane) => `${printer.code(solved)} = ${cells[plane]};`).join('\n');
    return this.inChunks([this.ownRows(substitute(cells), 'down'), this.adjacentNodes(`${fetch}\n${store}`)], 'down');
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

  private declare(name: Expr, start = 0): void {
    this.declarations.add(`var ${this.printer.code(name)} = ${literal(start)};`);
  }
}

export function printSweep(printer: Printer, sweep: SweepDescription, plan: LineSolve, share: Partition): string {
  return new SweepPrinter(printer, sweep, plan, share).print();
}
