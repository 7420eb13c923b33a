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
  stop(): void;
}

const workerFailure = (cause: string): BackendError =>
  new BackendError('failed', `a worker thread failed: ${cause}`, 'Run on one thread (--threads 1).');

async function startThread(): Promise<Thread> {
  const waiting: { resolve: () => void; reject: (error: Error) => void }[] = [];
  let failure: Error | undefined;
  const fail = ({ message }: { message: string }): void => {
    failure = workerFailure(message);
    for (const { reject } of waiting.splice(0)) reject(failure);
  };
  let worker: { postMessage(message: WorkerMessage): void; terminate(): unknown; ref?(): void; unref?(): void };
  const answered = (): void => {
    waiting.shift()?.resolve();
    // An idle worker must not keep the process alive.
    if (waiting.length === 0) worker.unref?.();
  };
  if (inNode) {
    const { Worker: NodeWorker } = await nodeModule('node:worker_threads');
    worker = new NodeWorker(WORKER_SOURCE, { eval: true, execArgv: [] }).on('message', answered).on('error', fail);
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
    for (let left = tasks; left > 0; left = Atomics.load(control, Control.unclaimed)) {
      if (Atomics.compareExchange(control, Control.unclaimed, left, left - 1) !== left) continue;
      run(tasks - left, scratch);
      Atomics.sub(control, Control.unfinished, 1);
    }
    for (let spins = 0; ; spins++) {
      const left = Atomics.load(control, Control.unfinished);
      if (left === 0) break;
      // A page's main thread may not sleep.
      if (inNode && spins > SPINS_BEFORE_SLEEP) Atomics.wait(control, Control.unfinished, left);
    }
    if (Atomics.load(control, Control.failed)) throw workerFailure('a kernel trapped');
  }

  runScripts(starts: readonly number[]): void {
    this.control.set(starts, Control.scripts);
    this.run(0, starts.length);
  }

  stop(): void {
    this.pause();
    for (const worker of this.workers) worker.stop();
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
