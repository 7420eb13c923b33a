// Maps and reductions: both walk the rows of a box a vector at a time. A task is a run of rows.
import { type Expr, type Load, loadsOf } from '../expr/node.js';
import { load } from '../expr/real.js';
import { type Box, extent } from '../space.js';
import { type Printer, Scope } from './printer.js';
import { VECTOR_BYTES } from './simd.js';
import { type Code, i32, SCRATCH, TASK } from './wasm.js';

/** Fixed, so that a reduction adds in the same order on any number of threads. */
const NODES_PER_TASK = 16384;

export function rowLaunch(box: Box): { tasks: number; arguments: number[] } {
  const [slabs, rows, length] = extent(box);
  const rowsPerTask = Math.ceil(NODES_PER_TASK / Math.max(length, 16));
  return {
    tasks: Math.ceil((slabs * rows) / rowsPerTask),
    arguments: [...box.from, box.to[2], rows, slabs * rows, rowsPerTask],
  };
}

interface Visit {
  readonly values: Code[];
  /** The address of this vector in the first plane of the output. */
  readonly target: Code;
  /** Runs `body` for each lane inside the box. Absent where all of them are. */
  readonly eachLane?: (body: (lane: number) => void) => void;
}

function walkRows(
  printer: Printer,
  exprs: readonly Expr[],
  output: string | undefined,
  visit: (at: Visit) => void,
): void {
  const { builder, simd, shape } = printer;
  const [fromI, fromJ, fromK, toK, rows, rowCount, rowsPerTask] = [0, 1, 2, 3, 4, 5, 6].map((at) =>
    printer.argument(at),
  );
  const loads = loadsOf(exprs);
  const target = output === undefined ? undefined : (load(output) as Load);
  const reach = Math.max(0, ...loads.map(({ offset }) => Math.abs(offset[2])));
  const planeOffset = ({ buffer, plane }: Load): number => plane * printer.layout(buffer).planeBytes;
  const sameAlongRow = ({ buffer }: Load): boolean => printer.layout(buffer).strides[2] === 0;
  const firstRow = builder.int(i32.mul(TASK, rowsPerTask)).get;
  const endRow = builder.int(i32.min(i32.add(firstRow, rowsPerTask), rowCount)).get;
  const innerFrom = builder.int(i32.sub(i32.add(fromK, reach), i32.min(fromK, reach))).get;
  const innerTo = builder.int(i32.and(i32.min(toK, Math.max(0, shape[2] - reach)), -simd.lanes)).get;

  builder.repeat(firstRow, endRow, 1, (row) => {
    const i = builder.int(i32.add(fromI, i32.div(row, rows))).get;
    const j = builder.int(i32.add(fromJ, i32.rem(row, rows))).get;
    const cached = printer.addressCache();
    const rowOf = ({ buffer, offset }: Load): Code =>
      cached(`${buffer} ${offset[0]} ${offset[1]}`, () =>
        printer.address(buffer, [printer.neighbour(i, 0, offset[0]), printer.neighbour(j, 1, offset[1])]),
      );
    for (const each of target ? [...loads, target] : loads) rowOf(each);
    const rowScope = new Scope(printer, (leaf) => simd.loadSplat(rowOf(leaf as Load), planeOffset(leaf as Load)));
    rowScope.precompute(exprs, sameAlongRow);

    const targetAt = (k: Code): Code => (target ? i32.add(rowOf(target), i32.mul(k, simd.bytes)) : []);
    const inner = (k: Code): void => {
      const scope = rowScope.inner((leaf) => {
        const from = leaf as Load;
        const address = i32.add(rowOf(from), i32.mul(k, simd.bytes));
        return simd.load(from.offset[2] ? i32.add(address, from.offset[2] * simd.bytes) : address, planeOffset(from));
      });
      visit({ values: exprs.map(scope.value), target: targetAt(k) });
    };
    const edge = (k: Code): void => {
      const column = printer.addressCache();
      const scope = rowScope.inner((leaf) => {
        const from = leaf as Load;
        let gathered = simd.constant(0);
        for (let lane = 0; lane < simd.lanes; lane++) {
          const distance = lane + from.offset[2];
          const wrapped = column(`${distance}`, () => i32.mul(printer.neighbour(k, 2, distance), simd.bytes));
          gathered = simd.loadLane(i32.add(rowOf(from), wrapped), planeOffset(from), gathered, lane);
        }
        return gathered;
      });
      const eachLane = (body: (lane: number) => void): void => {
        for (let lane = 0; lane < simd.lanes; lane++) {
          builder.when(i32.and(i32.atMost(fromK, i32.add(k, lane)), i32.less(i32.add(k, lane), toK)), () => body(lane));
        }
      };
      visit({ values: exprs.map(scope.value), target: targetAt(k), eachLane });
    };
    // One loop has both edges, so that their long code is printed once. The vectors between have a loop with no branch.
    builder.repeat(i32.and(fromK, -simd.lanes), toK, simd.lanes, (k, skipTo) => {
      const between = (): void => {
        builder.repeat(k, innerTo, simd.lanes, inner);
        skipTo(i32.sub(innerTo, simd.lanes));
      };
      builder.when(i32.and(i32.atMost(innerFrom, k), i32.less(k, innerTo)), between, () => edge(k));
    });
  });
}

export function printMap(printer: Printer, output: string, exprs: readonly Expr[]): void {
  const { builder, simd } = printer;
  const { planeBytes } = printer.layout(output);
  walkRows(printer, exprs, output, ({ values, target, eachLane }) => {
    values.forEach((value, plane) => {
      const offset = plane * planeBytes;
      if (!eachLane) builder.emit(simd.store(target, offset, value));
      else eachLane((lane) => builder.emit(simd.storeLane(target, offset + lane * simd.bytes, value, lane)));
    });
  });
}

/** Each task leaves one vector of partial results at `results`. Needs one vector of scratch. */
export function printReduce(printer: Printer, combine: 'sum' | 'max', expr: Expr, results: number): void {
  const { builder, simd } = printer;
  const [total, broken] = [0, 0].map((start) => builder.vector(simd.constant(start)));
  walkRows(printer, [expr], undefined, ({ values: [value], eachLane }) => {
    if (eachLane) {
      builder.emit(simd.store(SCRATCH, 0, simd.constant(0)));
      eachLane((lane) => builder.emit(simd.storeLane(SCRATCH, lane * simd.bytes, value, lane)));
    }
    const inside = eachLane ? builder.vector(simd.load(SCRATCH, 0)).get : value;
    total.set(combine === 'sum' ? simd.operation('add', [total.get, inside]) : simd.plainMax(total.get, inside));
    if (combine === 'max') broken.set(simd.withNaNsOf(broken.get, inside));
  });
  builder.emit(
    simd.store(i32.add(results, i32.mul(TASK, VECTOR_BYTES)), 0, simd.operation('add', [total.get, broken.get])),
  );
}
