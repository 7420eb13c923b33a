// WebAssembly SIMD on threads over shared memory. A launch runs at once, so there is never anything to wait for.

import { MEBIBYTE, slurmAllocation } from '../allocation.js';
import type {
  Backend,
  BackendLanes,
  Bindings,
  DeviceBuffer,
  Kernel,
  Layout,
  MapDescription,
  Precision,
  ReduceDescription,
  Reduction,
  SweepDescription,
} from '../backend.js';
import { BYTES } from '../backend.js';
import { StoredFromDials } from '../expr/dial.js';
import type { Scalars } from '../expr/evaluate.js';
import type { Expr } from '../expr/node.js';
import { Hoister } from '../hoist.js';
import { PIVOTS, planLineSolve } from '../line-solve.js';
import { coreCount, hostMemory, inNode } from '../platform.js';
import { type Triple, volume, wholeBox } from '../space.js';
import { CpuBuffer, Heap } from './heap.js';
import { Pool } from './pool.js';
import { Printer } from './printer.js';
import { printMap, printReduce, rowLaunch } from './rows.js';
import { Script } from './script.js';
import { Simd, VECTOR_BYTES } from './simd.js';
import { printSweep } from './sweep.js';
import { PAGE_BYTES } from './wasm.js';

/** With less work than this each, threads cost more than they save. */
const NODES_PER_THREAD = 32768;
/** A thread's share of the slabs that are kept in cache from one sweep to the next. */
const CACHED_NODES = 1 << 17;
/** What Node itself takes, which matters in the memory of a small job. */
const NODE_BYTES = 96 * MEBIBYTE;

interface Launch {
  readonly tasks: number;
  readonly arguments: readonly number[];
}

type Launcher = (buffers: Bindings, scalars: Scalars, launches: readonly Launch[]) => void;

class CpuBackend implements Backend {
  readonly name = 'cpu';
  readonly adapter = 'WebAssembly SIMD';
  readonly software = false;
  readonly precision: Precision;
  private readonly simd: Simd;
  private readonly tables = new Map<Expr, DeviceBuffer>();
  private readonly fromDials = new StoredFromDials();
  /** Set within `inSlabs`. */
  private slabs?: { readonly first: number; readonly count: number };

  constructor(
    readonly shape: Triple,
    readonly threads: number,
    private readonly heap: Heap,
    private readonly pool: Pool,
    /** Given if its launches are written down, to be run beside those of other lanes. */
    private readonly lane?: { readonly area: number; readonly script: Script },
  ) {
    this.precision = heap.precision;
    this.simd = new Simd(heap.precision);
  }

  allocate(layout: Layout): DeviceBuffer {
    return new CpuBuffer(this.heap, layout);
  }

  async map({ buffers, output, values, boxes }: MapDescription): Promise<Kernel> {
    const hoister = new Hoister(this.shape, this.precision);
    const exprs = values.map(hoister.lower);
    const launch = await this.compile(buffers, hoister, (printer) => {
      printMap(printer, output, exprs);
      return 0;
    });
    const launches = (boxes ?? [wholeBox(buffers[output].shape)]).map(rowLaunch);
    return (bound, scalars = {}) => launch(bound, scalars, launches);
  }

  async sweep(sweep: SweepDescription): Promise<Kernel> {
    const hoister = new Hoister(this.shape, this.precision);
    const plan = planLineSolve(sweep, this.shape, 1, hoister.lower);
    const pivots: Bindings = plan.pivots ? { [PIVOTS]: this.allocate(plan.pivots) } : {};
    let tasks = 0;
    const launch = await this.compile({ ...sweep.buffers, ...pivots }, hoister, (printer) => {
      const printed = printSweep(printer, sweep, plan, this.threads);
      tasks = printed.tasks;
      return printed.scratchBytes;
    });
    return (bound, scalars = {}) => {
      const { first = 0, count = this.shape[0] } = this.slabs ?? {};
      plan.pivots?.refresh(pivots[PIVOTS], scalars);
      const part = { tasks: (tasks * count) / this.shape[0], arguments: [first] };
      launch(plan.pivots ? { ...bound, ...pivots } : bound, scalars, [part]);
    };
  }

  inSlabs(queue: () => void): void {
    const [all, rows, length] = this.shape;
    const count = this.threads * Math.ceil(CACHED_NODES / (rows * length));
    try {
      for (let first = 0; first < all; first += count) {
        this.slabs = { first, count: Math.min(count, all - first) };
        queue();
      }
    } finally {
      this.slabs = undefined;
    }
  }

  async reduce({ buffers, combine, value, box }: ReduceDescription): Promise<Reduction> {
    const hoister = new Hoister(this.shape, this.precision);
    const expr = hoister.lower(value);
    const rows = rowLaunch(box ?? wholeBox(this.shape));
    const results = this.heap.reserve(rows.tasks * VECTOR_BYTES);
    const launch = await this.compile(buffers, hoister, (printer) => {
      printReduce(printer, combine, expr, results);
      return VECTOR_BYTES;
    });
    return (bound, scalars = {}) => {
      launch(bound, scalars, [rows]);
      let total = 0;
      for (const partial of this.heap.floats(results, rows.tasks * this.simd.lanes)) {
        total = combine === 'sum' ? total + partial : Math.max(total, partial);
      }
      return async () => total;
    };
  }

  /** Only on one line, whose sweep takes one thread. Its pivots are never tabulated, which a script could not defer. */
  lanes(count: number): BackendLanes | undefined {
    const { shape, threads, heap, pool } = this;
    if (threads === 1 || volume(shape) > shape[2]) return undefined;
    const lanes = Array.from({ length: count }, () => ({ area: heap.reserve(PAGE_BYTES), script: new Script(heap) }));
    return {
      backends: lanes.map((lane) => new CpuBackend(shape, 1, heap, pool, lane)),
      together(queue): void {
        for (const { script } of lanes) script.clear();
        queue();
        pool.runScripts(lanes.map(({ script }) => script.start));
      },
    };
  }

  async finish(): Promise<void> {
    this.pool.requireWorkers();
  }

  dispose(): void {
    this.pool.stop();
  }

  /** `print` writes the kernel and returns the scratch bytes that a thread needs for it. */
  private async compile(
    buffers: Readonly<Record<string, Layout>>,
    hoister: Hoister,
    print: (printer: Printer) => number,
  ): Promise<Launcher> {
    const tables: Record<string, DeviceBuffer> = {};
    for (const [name, table] of hoister.tables) {
      tables[name] = this.tables.get(table.key) ?? this.allocate(table);
      if (!this.tables.has(table.key)) this.fromDials.keep([table.key], () => tables[name].write(table.produce));
      this.tables.set(table.key, tables[name]);
    }
    const { area = 0, script } = this.lane ?? {};
    const printer = new Printer(this.simd, this.shape, { ...buffers, ...tables }, area);
    const scratchBytes = print(printer);
    const kernel = await this.pool.load(printer.builder.assemble(this.heap.shared), scratchBytes);
    const { names } = printer;
    return (bound, scalars, launches) => {
      this.fromDials.refresh();
      const { integers, uniforms } = this.heap.launchArea(area);
      for (let at = 0; at < names.length; at++)
        integers[at] = ((tables[names[at]] ?? bound[names[at]]) as CpuBuffer).address;
      const values = hoister.uniformValues(scalars);
      uniforms.set(values);
      for (const launch of launches) {
        integers.set(launch.arguments, names.length);
        if (script) {
          const count = names.length + launch.arguments.length;
          script.add(kernel, launch.tasks, integers.subarray(0, count), uniforms.subarray(0, values.length));
        } else this.pool.run(kernel, launch.tasks);
      }
    };
  }
}

/** `lanes` is how many independent launches there will be at a time. */
export async function openCpu(
  shape: Triple,
  precision: Precision,
  threadsWanted?: number,
  lanes = 1,
): Promise<Backend> {
  const worthwhile = Math.min(await coreCount(), Math.max(1, Math.floor(volume(shape) / NODES_PER_THREAD)));
  const canShare = typeof SharedArrayBuffer === 'function';
  const isOneLine = shape[1] === 1;
  const { cpus, memoryBytes } = slurmAllocation();
  const wanted = threadsWanted ?? (isOneLine ? Math.min(lanes, worthwhile) : worthwhile);
  const threads = canShare ? Math.min(wanted, cpus) : 1;
  const memory = await hostMemory();
  const jobBytes = inNode && memory === memoryBytes ? memory : undefined;
  const room = memory - (jobBytes ? Math.min(NODE_BYTES, memory / 2) : 0);
  // A result is copied out of the heap, so room is left for one complex field.
  const spare = Math.min(2 * volume(shape) * BYTES[precision], room / 2);
  const heap = new Heap(precision, threads > 1, room - spare, jobBytes);
  return new CpuBackend(shape, threads, heap, await Pool.start(heap, threads));
}
