// A sweep in WGSL. Each thread eliminates one piece of one line, and its team solves the joints of their
// lines by cyclic reduction. Across a strided axis neighbouring threads have neighbouring lines. Along the
// contiguous axis they would be a piece apart, so there a node is read and written by whichever thread is next to it,
// and handed over in workgroup memory.
import type { SweepDescription } from '../backend.js';
import type { Expr } from '../expr/node.js';
import { load } from '../expr/real.js';
import { fusedUpdates, type LineSolve } from '../line-solve.js';
import { Handover, type Slot } from './handover.js';
import { equationFloats, JointPrinter, SCRATCH } from './joints.js';
import type { Partition, Traffic } from './partition.js';
import { literal, type Printer } from './printer.js';
import type { Assignment, SlidingWindow } from './window.js';
import { workOf } from './work.js';

const keptOf = (plan: LineSolve): Expr[] => plan.carried.filter(({ kept }) => kept).map(({ variable }) => variable);

const keptFloatsPerGroup = (plan: LineSolve, { rows, threads, isHeld }: Partition): number =>
  isHeld ? 0 : keptOf(plan).length * rows * threads;

export function scratchFloatsPerTeam(plan: LineSolve, share: Partition): number {
  const jointFloats = share.groupsPerTeam > 1 ? 3 * equationFloats(plan) * share.threads : 0;
  return share.groupsPerTeam * (keptFloatsPerGroup(plan, share) + jointFloats);
}

export function trafficOf(plan: LineSolve, window: SlidingWindow): Traffic {
  const node = Math.max(plan.solved.length, window.enter.values.length);
  return { node, joint: equationFloats(plan), kept: keptOf(plan).length };
}

/** At one node. */
export function sweepWork(plan: LineSolve): number {
  return workOf([...fusedUpdates(plan), ...plan.unknown, ...plan.result], plan.result.length + 2 * keptOf(plan).length);
}

class SweepPrinter {
  private readonly declarations = new Set<string>();
  private readonly handover: Handover;
  /** One spare cell a piece keeps threads in different memory banks. */
  private readonly staging: Slot;

  constructor(
    private readonly printer: Printer,
    private readonly sweep: SweepDescription,
    private readonly plan: LineSolve,
    private readonly window: SlidingWindow,
    private readonly share: Partition,
  ) {
    this.handover = new Handover(printer, share.width);
    this.staging = { cell: 'cell', cells: share.threads * (share.staged + 1) };
  }

  print(): string {
    const { plan, printer } = this;
    const { threads, pieces, linesPerTeam, groupsPerTeam, lines } = this.share;
    const { axis } = this.sweep;
    const length = printer.shape[axis];
    const across = printer.shape[axis === 2 ? 1 : 2];
    const indices = [`line / ${across}u`, `line % ${across}u`].toSpliced(axis, 0, 'row');
    for (const { variable, start } of plan.carried) this.declare(variable, start);
    const { open, enter } = this.window;
    for (const each of [...open.variables, ...enter.variables, ...plan.following, ...plan.leftJoint, ...plan.solved])
      this.declare(each);
    const body = this.passes();
    return `
${this.handover.declaration()}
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
    return [forward, joints.inWorkgroup(this.handover), backward].join('\n');
  }

  private forward(): string {
    const { printer, plan, window, handover, staging } = this;
    const assign = ({ variables, values }: Assignment): string => printer.assign(variables, values);
    const eliminate = [
      printer.assign(
        plan.carried.map(({ variable }) => variable),
        fusedUpdates(plan).map((update) => window.inside(update)),
      ),
      assign(window.slide),
      ...this.kept().map(([name, saved]) => `${saved} = ${name};`),
    ].join('\n');
    const open = `{\nlet at = nodeOf(own, 0u);\n${assign(window.open)}\n}\n`;
    if (!this.share.staged) return open + this.ownRows(`${assign(window.enter)}\n${eliminate}`, 'up');
    const fetch = this.adjacentNodes(handover.write(staging, window.enter.values));
    const take = handover.read(staging, window.enter.variables);
    return open + this.inChunks([fetch, this.ownRows(`${take}\n${eliminate}`, 'up')], 'up');
  }

  private backward(): string {
    const { printer, plan, handover, staging } = this;
    const outputs = plan.result.map((_, plane) => load(this.sweep.output, plane));
    const store = printer.assign(outputs, plan.result);
    const substitute = [
      ...this.kept().map(([name, saved]) => `${name} = ${saved};`),
      printer.assign([...plan.following, ...plan.solved], [...plan.unknown, ...plan.unknown]),
    ].join('\n');
    if (!this.share.staged) return this.ownRows(`${substitute}\n${store}`, 'down');
    const give = this.ownRows(`${substitute}\n${handover.write(staging, plan.solved)}`, 'down');
    return this.inChunks([give, this.adjacentNodes(`${handover.read(staging, plan.solved)}\n${store}`)], 'down');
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

  /** Each kept variable, and its place for the current row. */
  private kept(): [name: string, saved: string][] {
    const { threads, rows, isHeld } = this.share;
    return keptOf(this.plan).map((variable, which) => {
      const name = this.printer.code(variable);
      if (!isHeld) return [name, `${SCRATCH}[ownScratch + (${which * rows}u + row) * ${threads}u]`];
      this.declarations.add(`var held${which}: array<f32, ${rows}>;`);
      return [name, `held${which}[row]`];
    });
  }

  private declare(name: Expr, start = 0): void {
    this.declarations.add(`var ${this.printer.code(name)} = ${literal(start)};`);
  }
}

export function printSweep(...parts: ConstructorParameters<typeof SweepPrinter>): string {
  return new SweepPrinter(...parts).print();
}
