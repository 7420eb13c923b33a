// WGSL compute kernels in f32. Launches only queue work.
import {
  type Backend,
  BackendError,
  type DeviceBuffer,
  type Kernel,
  type Layout,
  type MapDescription,
  type ReduceDescription,
  type Reduction,
  type SweepDescription,
} from '../backend.js';
import type { Expr } from '../expr/node.js';
import { Hoister } from '../hoist.js';
import { PIVOTS, planLineSolve } from '../line-solve.js';
import { type Triple, wholeBox } from '../space.js';
import { type Gpu, openGpu } from './adapter.js';
import { floatsOf, GpuBuffer, PackedTable } from './buffer.js';
import { phasesOf, SCRATCH } from './joints.js';
import { mapLaunch, PARTIALS, printMap, printReduce, RESULTS, reduceLaunch } from './nodes.js';
import { partition } from './partition.js';
import { compile, type Launch } from './program.js';
import { Queue } from './queue.js';
import { printSweep, scratchFloatsPerTeam, sweepWork, trafficOf } from './sweep.js';
import { slidingWindow } from './window.js';
import { affordableParts, WORK_PER_SUBMISSION, workOf } from './work.js';

/** A sweep that would need more scratch memory than this is dispatched in several parts. */
const SCRATCH_FLOATS = 1 << 25;
const GROUPS_PER_DISPATCH = 65535;
/** Smaller tables are repeated for each kernel, which saves bindings. */
const SHARED_TABLE_FLOATS = 1 << 16;
const RESULT_SLOTS = 256;
/** llvmpipe silently ends a shader's loops after 65,535 rounds in all, and a row takes up to five. */
const LLVMPIPE_ROWS = 13000;

class WebGpuBackend implements Backend {
  readonly name = 'webgpu';
  readonly precision = 'f32';
  readonly adapter: string;
  readonly software: boolean;
  private readonly queue: Queue;
  private readonly sharedTables = new Map<Expr, GpuBuffer>();
  private readonly results: GPUBuffer;
  /** Reductions whose results have not left the device. One download fetches them all. */
  private waiting: { slots: number; download?: Promise<Float32Array> } = { slots: 0 };
  private scratch?: GPUBuffer;
  private scratchFloats = 0;

  constructor(
    readonly shape: Triple,
    gpu: Gpu,
  ) {
    this.adapter = gpu.name;
    this.software = gpu.software;
    this.queue = new Queue(gpu.device);
    this.results = this.queue.storage(4 * RESULT_SLOTS * PARTIALS);
  }

  allocate(layout: Layout): DeviceBuffer {
    return new GpuBuffer(this.queue, layout);
  }

  async map({ label, buffers, output, values, boxes }: MapDescription): Promise<Kernel> {
    const { shape } = this;
    const hoister = new Hoister(shape, 'f32');
    const exprs = values.map(hoister.lower);
    const launch = await compile(this.queue, {
      label,
      shape,
      hoister,
      buffers,
      output,
      tables: this.upload(hoister),
      print: (printer) => printMap(printer, output, exprs),
    });
    const work = workOf(exprs, exprs.length);
    const parts = (boxes ?? [wholeBox(buffers[output].shape)]).flatMap((box) => affordableParts(box, work));
    const launches = parts.map((part) => mapLaunch(part, work));
    return (bound, scalars = {}) => launch(bound, scalars, launches);
  }

  async sweep(sweep: SweepDescription): Promise<Kernel> {
    const { shape, queue } = this;
    const hoister = new Hoister(shape, 'f32');
    const halved = planLineSolve(sweep, shape, 2, hoister.lower);
    const window = slidingWindow([...halved.inputs.keys()], sweep.axis, (buffer) => {
      const { shape: own } = sweep.buffers[buffer] ?? hoister.tables.get(buffer);
      const across = sweep.axis === 2 ? 1 : 2;
      return own[sweep.axis] === 1 || own[across] < shape[across];
    });
    const threadLimit = queue.device.limits.maxComputeInvocationsPerWorkgroup;
    const share = partition(shape, sweep.axis, trafficOf(halved, window), threadLimit);
    if (share.rows > LLVMPIPE_ROWS && this.adapter.includes('llvmpipe')) {
      const cause = `lines of ${shape[sweep.axis]} nodes are too long for llvmpipe, which cuts long loops short`;
      throw new BackendError('capacity', cause, 'Use fewer points, or the cpu back end.');
    }
    const plan = planLineSolve(sweep, shape, share.pieces, hoister.lower);
    const perTeam = scratchFloatsPerTeam(plan, share);
    const workPerRow = share.threads * sweepWork(plan);
    const groupsAtOnce = Math.min(GROUPS_PER_DISPATCH, WORK_PER_SUBMISSION / (share.rows * workPerRow));
    const fitting = Math.min(share.teams, groupsAtOnce / share.groupsPerTeam, SCRATCH_FLOATS / perTeam);
    const teamsAtOnce = Math.max(1, Math.floor(fitting));
    this.reserveScratch(teamsAtOnce * perTeam);
    const launches: Launch[] = [];
    for (let first = 0; first < share.teams; first += teamsAtOnce) {
      const groups = share.groupsPerTeam * Math.min(teamsAtOnce, share.teams - first);
      for (const [at, phase] of phasesOf(share).entries()) {
        const work = groups * workPerRow * (at === 0 ? share.rows : 1);
        launches.push({ groups: [groups, 1], work, integers: [first, ...phase] });
      }
    }
    const pivots = plan.pivots && new PackedTable(queue, plan.pivots);
    const scratch = { name: SCRATCH, floats: teamsAtOnce * perTeam, current: () => this.scratch as GPUBuffer };
    const launch = await compile(queue, {
      ...sweep,
      shape,
      hoister,
      tables: { ...this.upload(hoister), ...(pivots && { [PIVOTS]: pivots }) },
      workspace: perTeam > 0 ? scratch : undefined,
      print: (printer) => printSweep(printer, sweep, plan, window, share),
    });
    return (bound, scalars = {}) => {
      if (pivots) plan.pivots?.refresh(pivots, scalars);
      launch(bound, scalars, launches);
    };
  }

  async reduce({ label, buffers, combine, value, box = wholeBox(this.shape) }: ReduceDescription): Promise<Reduction> {
    const { shape } = this;
    const hoister = new Hoister(shape, 'f32');
    const expr = hoister.lower(value);
    const launch = await compile(this.queue, {
      label,
      shape,
      hoister,
      buffers,
      tables: this.upload(hoister),
      workspace: { name: RESULTS, floats: RESULT_SLOTS * PARTIALS, current: () => this.results },
      print: (printer) => printReduce(printer, combine, expr),
    });
    const work = workOf([expr], 0);
    const parts = affordableParts(box, work);
    return (bound, scalars = {}) => {
      const pending = parts.map((part) => {
        // Whoever awaits these results gets the error, if there is one.
        if (this.waiting.slots === RESULT_SLOTS) this.fetchResults().catch(() => {});
        const batch = this.waiting;
        const slot = batch.slots++;
        const where = reduceLaunch(part, slot, work);
        launch(bound, scalars, [where]);
        return async () => {
          const all = await (batch.download ?? this.fetchResults());
          return all.subarray(slot * PARTIALS, slot * PARTIALS + where.groups[0]);
        };
      });
      return async () => {
        let total = 0;
        for (const partials of await Promise.all(pending.map((each) => each()))) {
          if (partials.some((partial) => partial < 0)) return Number.NaN;
          total = partials.reduce((a, b) => (combine === 'sum' ? a + b : Math.max(a, b)), total);
        }
        return total;
      };
    };
  }

  finish(): Promise<void> {
    return this.queue.finish();
  }

  dispose(): void {
    this.queue.dispose();
  }

  private fetchResults(): Promise<Float32Array> {
    const batch = this.waiting;
    this.waiting = { slots: 0 };
    batch.download = this.queue.download(this.results, 0, batch.slots * PARTIALS);
    return batch.download;
  }

  private reserveScratch(floats: number): void {
    if (floats <= this.scratchFloats) return;
    if (this.scratch) this.queue.release(this.scratch);
    this.scratch = this.queue.storage(4 * floats);
    this.scratchFloats = floats;
  }

  /** Packs a kernel's tables into as few bindings as the adapter allows. */
  private upload(hoister: Hoister): Record<string, GpuBuffer> {
    const tables: Record<string, GpuBuffer> = {};
    const pages: { names: string[]; floats: number }[] = [];
    for (const [name, table] of hoister.tables) {
      const shared = this.sharedTables.get(table.key);
      if (shared) {
        tables[name] = shared;
        continue;
      }
      let page = pages.find(({ floats }) => 4 * (floats + floatsOf(table)) <= this.queue.bindingLimit);
      if (!page) {
        page = { names: [], floats: 0 };
        pages.push(page);
      }
      page.names.push(name);
      page.floats += floatsOf(table);
    }
    for (const page of pages) {
      const storage = this.queue.storage(4 * page.floats);
      let start = 0;
      for (const [name, table] of [...hoister.tables].filter(([name]) => page.names.includes(name))) {
        tables[name] = new GpuBuffer(this.queue, table, storage, start);
        this.queue.fromDials.keep([table.key], () => tables[name].write(table.produce));
        start += floatsOf(table);
        if (floatsOf(table) > SHARED_TABLE_FLOATS) this.sharedTables.set(table.key, tables[name]);
      }
    }
    return tables;
  }
}

export async function openWebGpu(shape: Triple): Promise<Backend> {
  return new WebGpuBackend(shape, await openGpu());
}
