// `node memory-probe.js MEASURE MODEL` prints one measure of a run's memory, in bytes.
import { setTimeout as sleep } from 'node:timers/promises';
import { createSimulation } from '../dist/src/index.js';

const [measure, text] = process.argv.slice(2);
const model = JSON.parse(text);
const simulation = await createSimulation(model);

/** @returns {number} */
function inUse() {
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** @type {(steps: number) => Promise<number>} */
async function heldAfter(steps) {
  await simulation.advance({ steps });
  // Buffers are freed in the background, some only by a second collection.
  for (let round = 0; round < 3; round++) {
    globalThis.gc();
    await sleep(100);
  }
  return inUse();
}

/** @type {Record<string, () => Promise<number | number[]>>} */
const MEASURES = {
  /** What a step allocates. */
  async garbage() {
    const [steps, before] = [64, await heldAfter(64)];
    await simulation.advance({ steps });
    return (inUse() - before) / steps;
  },
  /** What is held after a tenth of the run, and at its end. */
  async drift() {
    const tenth = model.time.steps / 10;
    return [await heldAfter(tenth), await heldAfter(9 * tenth)];
  },
  /** Typed arrays and WebAssembly memory. */
  async buffers() {
    await heldAfter(6);
    return process.memoryUsage().external;
  },
};

console.log(JSON.stringify(await MEASURES[measure]()));
simulation.dispose();
