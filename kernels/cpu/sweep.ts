// A task sweeps a batch of neighbouring lines, one in each vector lane. That hides the latency of the recurrence,
// and uses every cache line whole.
import type { SweepDescription } from '../backend.js';
import { toPlanes } from '../expr/complex.js';
import { type Expr, type Load, loadsOf } from '../expr/node.js';
import { load } from '../expr/real.js';
import { closedUnknown, firstUnknown, fusedUpdates, jointEquation, type LineSolve } from '../line-solve.js';
import { roundUp } from '../space.js';
import { CACHE_LINE, padded } from './heap.js';
import { type Printer, Scope } from './printer.js';
import { VECTOR_BYTES } from './simd.js';
import { copyTile, type Tile, tileBytes } from './tiles.js';
import { type Code, type Int, i32, SCRATCH, TASK } from './wasm.js';

/** How wide a batch is across a strided axis: long enough runs of memory for the prefetcher to help. */
const STRIDED_BATCH_BYTES = Number(process.env.SB ?? 512);

/** The first lane of a batch in memory. A place that is the same for all lanes holds one number. */
interface Place {
  readonly base: Code;
  readonly offset: number;
  readonly perLane: boolean;
}

interface Lanes {
  readonly scope: Scope;
  store(place: Place, value: Code): void;
}

/** One row of a pass: where its variables are, what it computes, and where that goes. */
interface RowWork {
  readonly variables: ReadonlyMap<Expr, Place>;
  readonly exprs: readonly Expr[];
  readonly body: (lanes: Lanes) => void;
}

class SweepPrinter {
  readonly tasks: number;
  scratchBytes = 0;
  private readonly laneAxis: number;
  private readonly length: number;
  private readonly oneLine: boolean;
  private readonly batchBytes: number;
  /** The indices of the batch's first line, on the two other axes. */
  private readonly line: (Code | undefined)[] = [undefined, undefined, undefined];
  private readonly bytesInUse: Int;
  private readonly tiles = new Map<string, Tile>();
  private readonly slots = new Map<Expr, { start: number; perRow: boolean }>();

  constructor(
    private readonly printer: Printer,
    private readonly sweep: SweepDescription,
    private readonly plan: LineSolve,
  ) {
    const { builder, simd, shape } = printer;
    this.laneAxis = sweep.axis === 2 ? 1 : 2;
    this.length = shape[sweep.axis];
    this.oneLine = shape[this.laneAxis] === 1;
    const rowBytes = roundUp(shape[this.laneAxis] * simd.bytes, CACHE_LINE);
    const widest = sweep.axis === 2 ? CACHE_LINE : STRIDED_BATCH_BYTES;
    const batches = Math.ceil(rowBytes / widest);
    this.batchBytes = this.oneLine ? simd.bytes : roundUp(rowBytes / batches, CACHE_LINE);
    const outerAxis = 3 - sweep.axis - this.laneAxis;
    this.tasks = batches * shape[outerAxis];
    const firstByte = builder.int(i32.mul(i32.rem(TASK, batches), this.batchBytes)).get;
    this.line[outerAxis] = builder.int(i32.div(TASK, batches)).get;
    this.line[this.laneAxis] = builder.int(i32.div(firstByte, simd.bytes)).get;
    this.bytesInUse = builder.int(i32.min(i32.sub(rowBytes, firstByte), this.batchBytes)).get;
  }

  print(): void {
    const { printer, plan, sweep } = this;
    const updates = fusedUpdates(plan);
    for (const { variable, kept } of plan.carried) this.addSlot(variable, kept);
    for (const variable of [...plan.following, ...plan.leftJoint]) this.addSlot(variable, false);
    const read = new Set(loadsOf([...updates, ...plan.result]).map(({ buffer }) => buffer));
    for (const buffer of new Set([...read, sweep.output])) {
      if (printer.layout(buffer).strides[this.laneAxis] <= printer.simd.bytes) continue;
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
    const { carried, following } = this.plan;
    const { builder, simd } = this.printer;
    const starts = [...carried, ...following.map((variable) => ({ variable, start: 0 }))];
    const initial = this.variablesAt(0);
    this.row(builder.int(0).get, {
      variables: initial,
      exprs: [],
      body: ({ store }) => {
        for (const { variable, start } of starts) store(initial.get(variable) as Place, simd.constant(start));
      },
    });
    builder.repeat(0, this.length, 1, (row) => {
      const variables = this.variablesAt(row);
      this.row(row, {
        variables,
        exprs: updates,
        body: ({ scope, store }) => {
          updates.map(scope.value).forEach((value, which) => {
            const place = variables.get(carried[which].variable) as Place;
            store(carried[which].kept ? { ...place, offset: place.offset + this.batchBytes } : place, value);
          });
        },
      });
    });
  }

  /** A periodic line is one piece whose joint is its own neighbour on both sides. */
  private closeCycle(): void {
    const { head, tail, planes, leftJoint, following } = this.plan;
    const joint = closedUnknown(jointEquation(tail, head));
    const exprs = [...toPlanes(joint, planes), ...toPlanes(firstUnknown(head, joint, joint), planes)];
    const variables = this.variablesAt(this.length);
    this.row(this.printer.builder.int(this.length - 1).get, {
      variables,
      exprs,
      body: ({ scope, store }) => {
        for (const [which, variable] of [...leftJoint, ...following].entries()) {
          store(variables.get(variable) as Place, scope.value(exprs[which]));
        }
      },
    });
  }

  private backward(): void {
    const { unknown, following, solved, result } = this.plan;
    const { builder } = this.printer;
    builder.repeat(0, this.length, 1, (count) => {
      const row = builder.int(i32.sub(this.length - 1, count)).get;
      const variables = this.variablesAt(i32.add(row, 1));
      const cached = this.printer.addressCache();
      const outputs = result.map((_, plane) => this.placeOf(load(this.sweep.output, plane) as Load, row, cached));
      this.row(row, {
        variables,
        exprs: [...unknown, ...result],
        body: ({ scope, store }) => {
          const values = unknown.map(scope.value);
          scope.bind(solved, values);
          result.map(scope.value).forEach((value, plane) => {
            store(variables.get(following[plane]) as Place, values[plane]);
            store(outputs[plane], value);
          });
        },
      });
    });
  }

  /** Does a row's work for every lane of the batch, a cache line at a time. */
  private row(row: Code, { variables, exprs, body }: RowWork): void {
    const { printer, oneLine } = this;
    const { builder, simd } = printer;
    const cached = printer.addressCache();
    const places = new Map(variables);
    for (const leaf of loadsOf(exprs)) places.set(leaf, this.placeOf(leaf, row, cached));
    const placeOf = (leaf: Expr): Place => places.get(leaf) as Place;
    const rowScope = new Scope(printer, (leaf) => simd.loadSplat(placeOf(leaf).base, placeOf(leaf).offset));
    if (oneLine) {
      body({ scope: rowScope, store: (to, value) => builder.emit(simd.storeLane(to.base, to.offset, value, 0)) });
      return;
    }
    rowScope.precompute(exprs, (leaf) => !placeOf(leaf).perLane);
    const cacheLine = (address: (place: Place) => Code): void => {
      for (let byte = 0; byte < CACHE_LINE; byte += VECTOR_BYTES) {
        body({
          scope: rowScope.inner((leaf) => simd.load(address(placeOf(leaf)), placeOf(leaf).offset + byte)),
          store: (to, value) => builder.emit(simd.store(address(to), to.offset + byte, value)),
        });
      }
    };
    if (this.batchBytes === CACHE_LINE) cacheLine(({ base }) => base);
    else builder.repeat(0, this.bytesInUse, CACHE_LINE, (byte) => cacheLine(({ base }) => i32.add(base, byte)));
  }

  private placeOf(leaf: Load, row: Code, cached: (key: string, address: () => Code) => Code): Place {
    const { printer, sweep } = this;
    const distance = leaf.offset[sweep.axis];
    const at = printer.neighbour(row, sweep.axis, distance);
    const tile = this.tiles.get(leaf.buffer);
    if (tile) {
      const base = cached(`${distance}`, () => i32.add(SCRATCH, i32.mul(at, CACHE_LINE)));
      return { base, offset: tile.planes[leaf.plane], perLane: true };
    }
    const { strides, planeBytes } = printer.layout(leaf.buffer);
    const base = cached(`${leaf.buffer} ${distance}`, () =>
      printer.address(leaf.buffer, this.line.with(sweep.axis, at)),
    );
    return { base, offset: leaf.plane * planeBytes, perLane: strides[this.laneAxis] !== 0 };
  }

  /** The carried variables as they stand once `rowsDone` rows are eliminated. */
  private variablesAt(rowsDone: Int): Map<Expr, Place> {
    const row = this.printer.builder.int(i32.add(SCRATCH, i32.mul(rowsDone, this.batchBytes))).get;
    return new Map(
      [...this.slots].map(([variable, { start, perRow }]) => [
        variable,
        { base: perRow ? row : SCRATCH, offset: start, perLane: true },
      ]),
    );
  }

  private copy(buffer: string, direction: 'in' | 'out'): void {
    const tile = this.tiles.get(buffer);
    if (tile) copyTile(this.printer, tile, this.line[0] as Code, this.line[1] as Code, direction);
  }

  private addSlot(variable: Expr, perRow: boolean): void {
    this.slots.set(variable, { start: this.reserve(this.batchBytes * (perRow ? this.length + 1 : 1)), perRow });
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
