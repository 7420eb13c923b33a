// What each extra thread runs. It is passed as text so that it survives any bundler and needs no file of its own.
import { runScript } from './script.js';

/** Positions of the pool's counters in shared memory, a cache line apart where threads contend for them. */
export const Control = {
  signal: 0,
  paused: 1,
  failed: 2,
  kernel: 3,
  tasks: 4,
  scratch: 5,
  scratchBytes: 6,
  unclaimed: 16,
  unfinished: 32,
  /** Where each script starts. */
  scripts: 48,
};

/** The next launch usually follows within microseconds, far sooner than a sleeping thread wakes. */
export const SPINS_BEFORE_SLEEP = 20000;

export type WorkerMessage =
  | { readonly memory: WebAssembly.Memory; readonly thread: number }
  | { readonly module: WebAssembly.Module; readonly kernel: number }
  | 'serve';

// A task is claimed before the launch is read: the launch cannot change until that task is finished.
export const WORKER_SOURCE = `
const Control = ${JSON.stringify(Control)};
const port = typeof require === 'function' ? require('node:worker_threads').parentPort : self;
const runScript = ${runScript};
const kernels = [(task, scratch) => runScript(new Int32Array(memory.buffer), control[Control.scripts + task], kernels, scratch)];
let memory, control, thread;

function serve() {
  for (let spins = 0; ; spins++) {
    const signal = Atomics.load(control, Control.signal);
    if (Atomics.load(control, Control.paused)) return;
    const left = Atomics.load(control, Control.unclaimed);
    if (left === 0) {
      if (spins > ${SPINS_BEFORE_SLEEP}) Atomics.wait(control, Control.signal, signal);
    } else if (Atomics.compareExchange(control, Control.unclaimed, left, left - 1) === left) {
      const scratch = control[Control.scratch] + thread * control[Control.scratchBytes];
      try {
        kernels[control[Control.kernel]](control[Control.tasks] - left, scratch);
      } catch {
        Atomics.store(control, Control.failed, 1);
      }
      if (Atomics.sub(control, Control.unfinished, 1) === 1) Atomics.notify(control, Control.unfinished);
      spins = 0;
    }
  }
}

port.addEventListener('message', ({ data }) => {
  if (data === 'serve') return serve();
  if (data.memory) {
    ({ memory, thread } = data);
    control = new Int32Array(memory.buffer, 0, 64);
  } else {
    kernels[data.kernel] = new WebAssembly.Instance(data.module, { env: { memory } }).exports.run;
  }
  port.postMessage('done');
});
`;
