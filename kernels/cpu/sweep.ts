// A task sweeps a batch of neighbouring lines, one cache line wide, with a line in each vector lane. That hides the
// latency of the recurrence and uses every byte that is fetched. Wider batches measured no faster.
import type { SweepDescription } from '../backend.js';
import { type Expr, type Load, loadsOf } from '../expr/node.js';
import { load } from '../expr/real.js';
import { closedUnknown, firstUnknown, fusedUpdates, jointEquation, type LineSolve } from '../line-solve.js';
import { CACHE_LINE, padded } from './heap.js';
import { type Printer, Scope } from './printer.js';
import { invariance, regroup } from './regroup.js';
import { VECTOR_BYTES } from './simd.js';
import { copyTile, type Tile, tileBytes } from './tiles.js';
import { type Code, type Int, i32, type Local, SCRATCH, TASK } from './wasm.js';

/** The first lane of a row of the batch, in memory. */
type Place = readonly [base: Code, offset: number];

/** One vector of the batch at one row. */
interface Lanes {
  readonly scope: Scope;
  read(place: Place): Code;
  write(place: Place, value: Code): void;
  /** Gives carried variables their values for the next row. */
  carry(variables: readonly Expr[], values: readonly Code[]): void;
}

class SweepPrinter {
  readonly tasks: number;
  scratchBytes = 0;
  private readonly laneAxis: number;
  private readonly length: number;
  private readonly isOneLine: boolean;
  private readonly rowBytes: number;
  /** The indices of the batch's first line, on the two other axes. */
  private readonly line: (Code | undefined)[] = [undefined, undefined, undefined];
  /** The carried variables of each vector of the batch. */
  private readonly vectors: Map<Expr, Local>[];
  /** Where in scratch memory the rows of each kept variable start. */
  private readonly kept = new Map<Expr, number>();
  private readonly tiles = new Map<string, Tile>();
  private readonly origins = new Map<string, Code>();

  constructor(
    private readonly printer: Printer,
    private readonly sweep: SweepDescription,
    private readonly plan: LineSolve,
  ) {
    const { builder, simd, shape } = printer;
    this.laneAxis = sweep.axis === 2 ? 1 : 2;
    this.length = shape[sweep.axis];
    this.isOneLine = shape[this.laneAxis] === 1;
    this.rowBytes = this.isOneLine ? simd.bytes : CACHE_LINE;
    const linesPerBatch = this.rowBytes / simd.bytes;
    const batches = Math.ceil(shape[this.laneAxis] / linesPerBatch);
    const outerAxis = 3 - sweep.axis - this.laneAxis;
    this.tasks = batches * shape[outerAxis];
    this.line[outerAxis] = builder.int(i32.div(TASK, batches)).get;
    this.line[this.laneAxis] = builder.int(i32.mul(i32.rem(TASK, batches), linesPerBatch)).get;

    const starts = [
      ...plan.carried,
      ...[...plan.following, ...plan.leftJoint].map((variable) => ({ variable, start: 0 })),
    ];
    this.vectors = Array.from(
      { length: Math.ceil(this.rowBytes / VECTOR_BYTES) },
      () => new Map(starts.map(({ variable, start }) => [variable, builder.vector(simd.constant(start))])),
    );
    for (const { variable, kept } of plan.carried) {
      if (kept) this.kept.set(variable, this.reserve(this.rowBytes * this.length));
    }
  }

  print(): void {
    const { printer, plan, sweep } = this;
    const updates = regroup(fusedUpdates(plan), invariance(this.sameForAllLanes));
    const read = new Set(loadsOf([...updates, ...plan.result]).map(({ buffer }) => buffer));
    for (const buffer of printer.names) {
      if (printer.layout(buffer).strides[this.laneAxis] <= printer.simd.bytes) {
        this.origins.set(buffer, printer.builder.int(printer.address(buffer, this.line)).get);
        continue;
      }
      const planes = Array.from({ length: printer.layouts[buffer].planes }, () => this.reserve(tileBytes(printer)));
      this.tiles.set(buffer, { buffer, planes });
      if (read.has(buffer)) this.copy(buffer, 'in');
    }
    this.forward(updates);
    if (plan.hasJoints) this.closeCycle();
    this.backward();
    this.copy(sweep.output, 'out');
  }

  private forward(updates: readonly Expr[]): void {
    const variables = this.plan.carried.map(({ variable }) => variable);
    this.printer.builder.repeat(0, this.length, 1, (row) => {
      const saved = this.keptPlaces(row);
      this.eachVector(row, updates, ({ scope, carry, write }) => {
        const values = updates.map(scope.value);
        for (const [variable, place] of saved) write(place, values[variables.indexOf(variable)]);
        carry(variables, values);
      });
    });
  }

  /** A periodic line is one piece whose joint is its own neighbour on both sides. */
  private closeCycle(): void {
    const { head, tail, ofVector, leftJoint, following } = this.plan;
    const joint = closedUnknown(jointEquation(tail, head));
    const exprs = [...ofVector(joint), ...ofVector(firstUnknown(head, joint, joint))];
    this.eachVector(this.length - 1, exprs, ({ scope, carry }) =>
      carry([...leftJoint, ...following], exprs.map(scope.value)),
    );
  }

  private backward(): void {
    const { unknown, following, solved, result } = this.plan;
    const { builder } = this.printer;
    builder.repeat(0, this.length, 1, (count) => {
      const row = builder.int(i32.sub(this.length - 1, count)).get;
      const saved = this.keptPlaces(row);
      const cached = this.printer.addressCache();
      const outputs = result.map((_, plane) => this.placeOf(load(this.sweep.output, plane) as Load, row, cached));
      this.eachVector(row, [...unknown, ...result], ({ scope, carry, read, write }) => {
        for (const [variable, place] of saved) scope.bind([variable], [builder.vector(read(place)).get]);
        const values = unknown.map(scope.value);
        scope.bind(solved, values);
        for (const [plane, value] of result.map(scope.value).entries()) write(outputs[plane], value);
        carry(following, values);
      });
    });
  }

  /** Runs `body`, which evaluates `exprs` at one row, for each vector of the batch. */
  private eachVector(row: Int, exprs: readonly Expr[], body: (lanes: Lanes) => void): void {
    const { printer, isOneLine } = this;
    const { builder, simd } = printer;
    const cached = printer.addressCache();
    const places = new Map<Expr, Place>(loadsOf(exprs).map((leaf) => [leaf, this.placeOf(leaf, row, cached)]));
    const rowScope = new Scope(printer, (leaf) => simd.loadSplat(...(places.get(leaf) as Place)));
    rowScope.precompute(exprs, this.sameForAllLanes);
    this.vectors.forEach((locals, vector) => {
      const byte = vector * VECTOR_BYTES;
      const read = ([base, offset]: Place): Code =>
        isOneLine ? simd.loadSplat(base, offset) : simd.load(base, offset + byte);
      body({
        scope: rowScope.inner((leaf) => locals.get(leaf)?.get ?? read(places.get(leaf) as Place)),
        read,
        write: ([base, offset], value) =>
          builder.emit(isOneLine ? simd.storeLane(base, offset, value, 0) : simd.store(base, offset + byte, value)),
        carry: (variables, values) => {
          // A value may itself be one of the variables.
          const copies = values.map((value) => builder.vector(value).get);
          for (const [which, variable] of variables.entries()) locals.get(variable)?.set(copies[which]);
        },
      });
    });
  }

  private readonly sameForAllLanes = ({ buffer }: Load): boolean =>
    this.printer.layout(buffer).strides[this.laneAxis] === 0;

  private placeOf(
    { buffer, plane, offset }: Load,
    row: Int,
    cached: (key: string, address: () => Code) => Code,
  ): Place {
    const { printer } = this;
    const { axis } = this.sweep;
    const { strides, planeBytes } = printer.layout(buffer);
    const tile = this.tiles.get(buffer);
    const [origin, stride] = tile ? [SCRATCH, CACHE_LINE] : [this.origins.get(buffer) as Code, strides[axis]];
    const base = cached(`${buffer} ${offset[axis]}`, () =>
      i32.add(origin, i32.mul(printer.neighbour(row, axis, offset[axis]), stride)),
    );
    return [base, tile ? tile.planes[plane] : plane * planeBytes];
  }

  private keptPlaces(row: Code): [Expr, Place][] {
    const base = this.printer.builder.int(i32.add(SCRATCH, i32.mul(row, this.rowBytes))).get;
    return [...this.kept].map(([variable, start]) => [variable, [base, start]]);
  }

  private copy(buffer: string, direction: 'in' | 'out'): void {
    const tile = this.tiles.get(buffer);
    if (tile) copyTile(this.printer, tile, this.line[0] as Code, this.line[1] as Code, direction);
  }

  private reserve(bytes: number): number {
    const start = this.scratchBytes;
    this.scratchBytes += padded(bytes);
    return start;
  }
}

export function printSweep(
  printer: Printer,
  sweep: SweepDescription,
  plan: LineSolve,
): { tasks: number; scratchBytes: number } {
  const sweepPrinter = new SweepPrinter(printer, sweep, plan);
  sweepPrinter.print();
  return sweepPrinter;
}
