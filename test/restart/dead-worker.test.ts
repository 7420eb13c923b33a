import { once } from 'node:events';
import { expect, test, vi } from 'vitest';
import { Heap } from '../../kernels/cpu/heap.js';
import { Pool } from '../../kernels/cpu/pool.js';
import { Control } from '../../kernels/cpu/worker.js';

/** (module (func (export "run") (param i32 i32) (loop (br 0)))) */
const ENDLESS = Buffer.from('0061736d0100000001060160027f7f00030201000707010372756e00000a0901070003400c000b0b', 'hex');

test.each([
  ['dies', /it has ended/],
  ['hangs', /it no longer answers/],
])('a launch whose worker %s with a task in hand fails, and does not wait for ever', async (fate, message) => {
  const [[worker], pool] = await Promise.all([once(process, 'worker'), Pool.start(new Heap('f64', true, 1 << 20), 2)]);
  const kernel = await pool.load(ENDLESS, 0);
  // The caller's own task ends once the worker has taken the other.
  pool.kernels[kernel] = () => {
    while (Atomics.load(pool.control, Control.unclaimed) > 0);
    if (fate === 'dies') void worker.terminate();
  };
  const naps = fate === 'hangs' ? vi.spyOn(Atomics, 'wait').mockReturnValue('timed-out') : undefined;
  expect(() => pool.run(kernel, 2)).toThrow(message);
  naps?.mockRestore();
  pool.stop();
});
