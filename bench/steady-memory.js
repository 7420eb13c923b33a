// Run by memory.js, in a process whose young generation is large enough to hold all that is allocated.
// `garbage MODEL` prints the bytes that a step allocates; `drift MODEL` the bytes held early in a long run and at its end.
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
  for (let round = 0; round < 3; round++) await sleep(100, globalThis.gc());
  return inUse();
}

if (measure === 'garbage') {
  const [steps, before] = [64, await heldAfter(64)];
  await simulation.advance({ steps });
  console.log(JSON.stringify((inUse() - before) / steps));
} else {
  const tenth = model.time.steps / 10;
  console.log(JSON.stringify([await heldAfter(tenth), await heldAfter(9 * tenth)]));
}
simulation.dispose();
