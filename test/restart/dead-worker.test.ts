import { expect, test, vi } from 'vitest';
import { Heap } from '../../kernels/cpu/heap.js';
import { Pool } from '../../kernels/cpu/pool.js';

// A worker that takes a task at the first launch, and dies or hangs with it.
vi.mock('../../kernels/cpu/worker.js', async (original) => {
  const worker = await original();
  const fate = 'control[63] = 1; if (control[62]) process.exit(); else return;';
  return { ...worker, WORKER_SOURCE: worker.WORKER_SOURCE.replace('try {', `${fate} try {`) };
});

test.each([
  ['dies', /it has ended/],
  ['hangs', /it no longer answers/],
])('a launch whose worker %s with a task in hand fails, and does not wait for ever', async (fate, message) => {
  const heap = new Heap('f64', true, 1 << 20);
  const [pool, control] = [await Pool.start(heap, 2), new Int32Array(heap.memory.buffer, 0, 64)];
  control[62] = Number(fate === 'dies');
  const kernel = pool.kernels.push(() => {
    while (!Atomics.load(control, 63));
  });
  pool.pause();
  const naps = fate === 'hangs' ? vi.spyOn(Atomics, 'wait').mockReturnValue('timed-out') : undefined;
  expect(() => pool.run(kernel - 1, 2)).toThrow(message);
  naps?.mockRestore();
  pool.stop();
});
