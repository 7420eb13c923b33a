// A batch is neighbouring lines, one cache line wide, with a line in each vector lane. That hides the latency of the
// recurrence and uses every byte that is fetched. A task sweeps a panel of batches.
import type { SweepDescription } from '../backend.js';
import { type Expr, type Load, loadsOf } from '../expr/node.js';
import { load } from '../expr/real.js';
import { closedUnknown, firstUnknown, fusedUpdates, jointEquation, type LineSolve } from '../line-solve.js';
import { roundUp } from '../space.js';
import { CACHE_LINE, padded } from './heap.js';
import { choosePanel, fetchRows, type Panel } from './panel.js';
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
  private readonly updates: readonly Expr[];
  private readonly read: ReadonlySet<string>;
  private readonly panel: Panel;
  /** The indices of the panel's first line, on the two other axes, and its count of batches. */
  private readonly firstLine: (Code | undefined)[] = [undefined, undefined, undefined];
  private readonly batches: Code;
  /** The first values of the variables that are carried along a line, and their locals in each vector of the batch. */
  private readonly starts: ReadonlyMap<Expr, number>;
  private readonly vectors: Map<Expr, Local>[];
  /** Where in scratch memory the rows of each kept variable start. */
  private readonly kept = new Map<Expr, number>();
  private readonly tiles = new Map<string, Tile>();
  /** Of the batch being printed. */
  private readonly origins = new Map<string, Code>();
  private keptOrigin = SCRATCH;

  constructor(
    private readonly printer: Printer,
    private readonly sweep: SweepDescription,
    private readonly plan: LineSolve,
    threads: number,
  ) {
    const { builder, simd, shape } = printer;
    this.laneAxis = sweep.axis === 2 ? 1 : 2;
    this.length = shape[sweep.axis];
    this.isOneLine = shape[this.laneAxis] === 1;
    this.rowBytes = this.isOneLine ? simd.bytes : CACHE_LINE;
    this.updates = regroup(fusedUpdates(plan), invariance(this.sameForAllLanes));
    this.read = new Set(loadsOf([...this.updates, ...plan.result]).map(({ buffer }) => buffer));

    const linesPerBatch = this.rowBytes / simd.bytes;
    const batches = Math.ceil(shape[this.laneAxis] / linesPerBatch);
    const outerAxis = 3 - sweep.axis - this.laneAxis;
    this.panel = choosePanel(printer, sweep.axis, this.read, { batches, slabs: shape[outerAxis], threads });
    const panels = Math.ceil(batches / this.panel.batches);
    this.tasks = panels * shape[outerAxis];
    const firstBatch = builder.int(i32.mul(i32.rem(TASK, panels), this.panel.batches)).get;
    this.batches = builder.int(i32.min(i32.sub(batches, firstBatch), this.panel.batches)).get;
    this.firstLine[outerAxis] = builder.int(i32.add(printer.argument(0), i32.div(TASK, panels))).get;
    this.firstLine[this.laneAxis] = builder.int(i32.mul(firstBatch, linesPerBatch)).get;

    this.starts = new Map([
      ...plan.carried.map(({ variable, start }) => [variable, start] as const),
      ...[...plan.following, ...plan.leftJoint].map((variable) => [variable, 0] as const),
    ]);
    this.vectors = Array.from(
      { length: Math.ceil(this.rowBytes / VECTOR_BYTES) },
      () => new Map([...this.starts].map(([variable, start]) => [variable, builder.vector(simd.constant(start))])),
    );
    const keptRows = this.isBanded ? roundUp(this.length, this.panel.rows) * this.panel.batches : this.length;
    for (const { variable, kept } of plan.carried) {
      if (kept) this.kept.set(variable, this.reserve(this.rowBytes * keptRows));
    }
    for (const buffer of printer.names) {
      if (printer.layout(buffer).strides[this.laneAxis] <= simd.bytes) continue;
      const planes = Array.from({ length: printer.layouts[buffer].planes }, () => this.reserve(tileBytes(printer)));
      this.tiles.set(buffer, { buffer, planes });
    }
  }

  print(): void {
    if (this.isBanded) this.inBands();
    else this.batchByBatch();
  }

  private get isBanded(): boolean {
    return this.panel.rows < this.length;
  }

  private batchByBatch(): void {
    const { printer, length, tiles } = this;
    this.fetch(0, length);
    this.eachBatch((_, [slab, first]) => {
      const copy = (tile: Tile | undefined, direction: 'in' | 'out'): void =>
        tile && copyTile(printer, tile, slab as Code, first as Code, direction);
      for (const buffer of this.read) copy(tiles.get(buffer), 'in');
      this.start();
      this.forward(0, length);
      if (this.plan.hasJoints) this.closeCycle();
      this.backward(0, length);
      copy(tiles.get(this.sweep.output), 'out');
    });
  }

  /** Between its turns, the variables of a batch wait in scratch memory. Only for an axis that needs no tiles. */
  private inBands(): void {
    const { length, panel, plan } = this;
    const { builder, simd } = this.printer;
    const parked = new Map([...this.starts.keys()].map((each) => [each, this.reserve(CACHE_LINE * panel.batches)]));
    const turns = (band: Int, needed: readonly Expr[], changed: readonly Expr[], body: () => void): void =>
      this.eachBatch((batch) => {
        const base = builder.int(i32.add(SCRATCH, i32.mul(batch, CACHE_LINE))).get;
        const placed = (variables: readonly Expr[]): [Local, number][] =>
          this.vectors.flatMap((locals, at) =>
            variables.map((each) => [locals.get(each), (parked.get(each) ?? 0) + at * VECTOR_BYTES] as [Local, number]),
          );
        // Kept rows lie in the order in which they are written.
        const rowsOfOthers = i32.add(i32.mul(band, panel.batches - 1), i32.mul(batch, panel.rows));
        this.keptOrigin = builder.int(i32.add(SCRATCH, i32.mul(rowsOfOthers, CACHE_LINE))).get;
        for (const [local, offset] of placed(needed)) local.set(simd.load(base, offset));
        body();
        for (const [local, offset] of placed(changed)) builder.emit(simd.store(base, offset, local.get));
      });
    const endOf = (band: Code): Code => builder.int(i32.min(i32.add(band, panel.rows), length)).get;
    const carried = plan.carried.map(({ variable }) => variable);
    const solved = [...plan.following, ...(plan.hasJoints ? plan.leftJoint : [])];

    turns(0, [], [...carried, ...solved], () => this.start());
    builder.repeat(0, length, panel.rows, (band) => {
      const end = endOf(band);
      this.fetch(band, end);
      turns(band, carried, carried, () => this.forward(band, end));
    });
    if (plan.hasJoints) turns(0, carried, solved, () => this.closeCycle());
    builder.repeat(0, length, panel.rows, (done) => {
      const band = builder.int(i32.sub(roundUp(length, panel.rows) - panel.rows, done)).get;
      const end = endOf(band);
      turns(band, solved, plan.following, () => this.backward(band, end));
    });
  }

  private fetch(from: Int, to: Int): void {
    const where = { axis: this.sweep.axis, line: this.firstLine, bytes: i32.mul(this.batches, CACHE_LINE) };
    fetchRows(this.printer, this.panel, where, from, to);
  }

  private eachBatch(body: (batch: Code, line: readonly (Code | undefined)[]) => void): void {
    const { printer, firstLine, laneAxis } = this;
    const { builder, simd } = printer;
    builder.repeat(0, this.batches, 1, (batch) => {
      const first = i32.add(firstLine[laneAxis] as Code, i32.mul(batch, this.rowBytes / simd.bytes));
      const line = firstLine.with(laneAxis, builder.int(first).get);
      for (const buffer of printer.names) {
        if (!this.tiles.has(buffer)) this.origins.set(buffer, builder.int(printer.address(buffer, line)).get);
      }
      body(batch, line);
    });
  }

  private start(): void {
    for (const locals of this.vectors)
      for (const [variable, start] of this.starts) locals.get(variable)?.set(this.printer.simd.constant(start));
  }

  private forward(from: Int, to: Int): void {
    const { updates } = this;
    const variables = this.plan.carried.map(({ variable }) => variable);
    this.printer.builder.repeat(from, to, 1, (row) => {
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

  private backward(from: Int, to: Int): void {
    const { unknown, following, solved, result } = this.plan;
    const { builder } = this.printer;
    const mirror = i32.sub(i32.add(from, to), 1);
    builder.repeat(from, to, 1, (count) => {
      const row = builder.int(i32.sub(mirror, count)).get;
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
    const base = this.printer.builder.int(i32.add(this.keptOrigin, i32.mul(row, this.rowBytes))).get;
    return [...this.kept].map(([variable, start]) => [variable, [base, start]]);
  }

  private reserve(bytes: number): number {
    const start = this.scratchBytes;
    this.scratchBytes += padded(bytes);
    return start;
  }
}

/** Its one argument is the slab at which its tasks start. */
export function printSweep(
  printer: Printer,
  sweep: SweepDescription,
  plan: LineSolve,
  threads: number,
): { tasks: number; scratchBytes: number } {
  const sweepPrinter = new SweepPrinter(printer, sweep, plan, threads);
  sweepPrinter.print();
  return sweepPrinter;
}
