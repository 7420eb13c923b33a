// Shares the tasks of a launch between the calling thread and its workers. Tasks are independent and fixed by the
// grid, so it makes no difference to the result which thread takes which.
import { BackendError } from '../backend.js';
import { inNode, nodeModule } from '../platform.js';
import { type Heap, padded } from './heap.js';
import { runScript } from './script.js';
import { Control, SPINS_BEFORE_SLEEP, WORKER_SOURCE, type WorkerMessage } from './worker.js';

type Run = (task: number, scratch: number) => void;

interface Thread {
  tell(message: WorkerMessage): void;
  /** Resolves once the worker has acted on the message. */
  ask(message: WorkerMessage): Promise<void>;
  /** Why it has ended, if it has. */
  failure(): Error | undefined;
  stop(): void;
}

/** How long the calling thread sleeps between looks at its workers, in milliseconds. */
const NAP = 100;
/** A launch is given up when no task has ended for a minute, and a hundred times as long as the caller's own took. */
const PATIENCE = { milliseconds: 60_000, factor: 100 };

const workerFailure = (cause: string): BackendError =>
  new BackendError('failed', `a worker thread failed: ${cause}`, 'Run on one thread (--threads 1).');

async function startThread(): Promise<Thread> {
  const waiting: { resolve: () => void; reject: (error: Error) => void }[] = [];
  let failure: Error | undefined;
  const fail = ({ message }: { message: string }): void => {
    failure ??= workerFailure(message);
    for (const { reject } of waiting.splice(0)) reject(failure);
  };
  let worker: { postMessage(message: WorkerMessage): void; terminate(): unknown; ref?(): void; unref?(): void };
  let hasEnded = (): boolean => false;
  const answered = (): void => {
    waiting.shift()?.resolve();
    // An idle worker must not keep the process alive.
    if (waiting.length === 0) worker.unref?.();
  };
  if (inNode) {
    const { Worker: NodeWorker } = await nodeModule('node:worker_threads');
    const own = new NodeWorker(WORKER_SOURCE, { eval: true, execArgv: [] });
    worker = own
      .on('message', answered)
      .on('error', fail)
      .on('exit', () => fail({ message: 'it has ended' }));
    // No event arrives during a launch, but Node gives a thread that has stopped a negative idle time, or no times.
    own.once('online', () => {
      hasEnded = () => {
        const { idle, active } = own.performance.eventLoopUtilization();
        return idle < 0 || active === 0;
      };
    });
  } else {
    const url = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: 'text/javascript' }));
    worker = Object.assign(new Worker(url), { onmessage: answered, onerror: fail });
    URL.revokeObjectURL(url);
  }
  return {
    tell: (message) => worker.postMessage(message),
    ask: (message) =>
      new Promise((resolve, reject) => {
        if (failure) return reject(failure);
        waiting.push({ resolve, reject });
        worker.ref?.();
        worker.postMessage(message);
      }),
    failure: () => failure ?? (hasEnded() ? workerFailure('it has ended') : undefined),
    stop: () => void worker.terminate(),
  };
}

export class Pool {
  /** The first runs a script. */
  private readonly kernels: Run[] = [
    (task, scratch) =>
      runScript(new Int32Array(this.heap.memory.buffer), this.control[Control.scripts + task], this.kernels, scratch),
  ];
  private readonly control: Int32Array;
  private scratch = 0;
  private scratchBytes = 0;

  private constructor(
    private readonly heap: Heap,
    private readonly workers: readonly Thread[],
  ) {
    this.control = heap.shared ? new Int32Array(heap.memory.buffer, 0, 64) : new Int32Array(64);
  }

  static async start(heap: Heap, threads: number): Promise<Pool> {
    const pool = new Pool(heap, await Promise.all(Array.from({ length: threads - 1 }, startThread)));
    try {
      await Promise.all(pool.workers.map((worker, at) => worker.ask({ memory: heap.memory, thread: at + 1 })));
    } catch (error) {
      pool.stop();
      throw error;
    }
    return pool;
  }

  /** Compiles a kernel for every thread, and returns its number. */
  async load(bytes: Uint8Array<ArrayBuffer>, scratchBytes: number): Promise<number> {
    if (scratchBytes > this.scratchBytes) {
      this.scratchBytes = padded(scratchBytes);
      this.scratch = this.heap.reserve(this.scratchBytes * (this.workers.length + 1));
    }
    const { module, instance } = await WebAssembly.instantiate(bytes, { env: { memory: this.heap.memory } });
    const kernel = this.kernels.push(instance.exports.run as Run) - 1;
    this.pause();
    await Promise.all(this.workers.map((worker) => worker.ask({ module, kernel })));
    return kernel;
  }

  run(kernel: number, tasks: number): void {
    const { control, scratch } = this;
    const run = this.kernels[kernel];
    if (tasks === 1 || this.workers.length === 0) {
      for (let task = 0; task < tasks; task++) run(task, scratch);
      return;
    }
    if (Atomics.exchange(control, Control.paused, 0)) for (const worker of this.workers) worker.tell('serve');
    control[Control.kernel] = kernel;
    control[Control.tasks] = tasks;
    control[Control.scratch] = scratch;
    control[Control.scratchBytes] = this.scratchBytes;
    Atomics.store(control, Control.unfinished, tasks);
    Atomics.store(control, Control.unclaimed, tasks);
    this.wake();
    const started = performance.now();
    for (let left = tasks; left > 0; left = Atomics.load(control, Control.unclaimed)) {
      if (Atomics.compareExchange(control, Control.unclaimed, left, left - 1) !== left) continue;
      run(tasks - left, scratch);
      Atomics.sub(control, Control.unfinished, 1);
    }
    if (Atomics.load(control, Control.unfinished) > 0) this.awaitWorkers(performance.now() - started);
    if (Atomics.load(control, Control.failed)) throw workerFailure('a kernel trapped');
  }

  /** Throws if one has died, even with no task in hand. */
  requireWorkers(): void {
    for (const worker of this.workers) {
      const failure = worker.failure();
      if (failure) throw failure;
    }
  }

  runScripts(starts: readonly number[]): void {
    this.control.set(starts, Control.scripts);
    this.run(0, starts.length);
  }

  stop(): void {
    this.pause();
    for (const worker of this.workers) worker.stop();
  }

  /** A worker that dies with a task in hand would otherwise be awaited for ever. */
  private awaitWorkers(ownMilliseconds: number): void {
    const { control } = this;
    const mostNaps = (PATIENCE.milliseconds + PATIENCE.factor * ownMilliseconds) / NAP;
    // Naps are counted, since the clock runs on while a process is suspended.
    for (let spins = 0, naps = 0, last = 0; ; spins++) {
      const left = Atomics.load(control, Control.unfinished);
      if (left === 0) return;
      if (left !== last) [last, naps] = [left, 0];
      if (spins <= SPINS_BEFORE_SLEEP || this.changesWithinNap(left)) continue;
      this.requireWorkers();
      if (++naps > mostNaps) throw workerFailure('it no longer answers');
    }
  }

  private changesWithinNap(left: number): boolean {
    const { control } = this;
    if (inNode) return Atomics.wait(control, Control.unfinished, left, NAP) !== 'timed-out';
    // A page's main thread may not sleep.
    for (const end = performance.now() + NAP; performance.now() < end; )
      if (Atomics.load(control, Control.unfinished) !== left) return true;
    return false;
  }

  /** Sends the workers back to their event loops, where they can take messages. */
  private pause(): void {
    Atomics.store(this.control, Control.paused, 1);
    this.wake();
  }

  private wake(): void {
    Atomics.add(this.control, Control.signal, 1);
    Atomics.notify(this.control, Control.signal);
  }
}
