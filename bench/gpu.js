// A step on webgpu beside the same step on gpujs, and beside a plain copy of the field, all on one adapter.
import { openGpu } from '../dist/kernels/webgpu/adapter.js';
import { createSimulation } from '../dist/src/index.js';
import { measure } from '../dist/src/web/worker/benchmark.js';
import { beamModel } from './beam.js';
import { stepInTurns } from './contenders.js';
import { largestGap } from './peers.js';
import { median, verdict } from './report.js';

const POINTS = 1024;
/** A real GPU would hold the smaller grid in its cache. */
const HARDWARE_POINTS = 4096;
const ROUNDS = 7;
const STEPS = 4;
/** One round warms up, and the last is never taken. */
const ALL_STEPS = (ROUNDS + 2) * STEPS;
const TOLERANCE = 1e-4;

const { exact: _, ...BEAM } = beamModel(POINTS, ALL_STEPS, {});
const HEAT = { ...BEAM, equations: 'A_z = div((2 + sin(x*y))*grad(A))', solver: { spaceOrder: 2 } };

/** @type {(result: import('../src/index.js').Result) => number[]} */
const valuesOf = ({ fields: { A } }) => ('re' in A ? [...A.re.data, ...A.im.data] : [...A.data]);

/** @type {(model: import('../src/index.js').Model) => Promise<{ seconds: number[], gap: number }>} */
async function compare(model) {
  const runs = [];
  for (const backend of /** @type {const} */ (['webgpu', 'gpujs']))
    runs.push(await createSimulation({ ...model, solver: { ...model.solver, backend } }));
  const seconds = (await stepInTurns(runs, STEPS, ROUNDS)).map(median);
  const [first, second] = await Promise.all(runs.map(async (simulation) => valuesOf(await simulation.result())));
  for (const simulation of runs) simulation.dispose();
  return { seconds, gap: largestGap(first, second) };
}

/** @returns {Promise<boolean>} false if the target is missed or the two back ends give different answers */
export async function gpuSpeed() {
  const gpu = await openGpu().catch((error) => console.log(`No GPU back end is timed: ${error.message}`));
  if (!gpu) return true;
  console.log(`A step on ${POINTS}² nodes, median of ${ROUNDS} rounds, on ${gpu.name}`);
  if (gpu.software) console.log('  This adapter is software: these are not GPU times.');
  let isMet = true;
  for (const [name, model, least] of [
    ['a beam', BEAM, 3],
    ['a matrix for each line', HEAT, 1],
  ]) {
    const { seconds, gap } = await compare(model);
    const [webgpu, gpujs] = seconds.map((each) => (1000 * each).toFixed(1));
    const detail = `${gpujs} and ${webgpu} ms; the fields differ by ${gap.toExponential(1)}`;
    isMet =
      verdict(`${name}: gpujs over webgpu`, seconds[1] / seconds[0], { least }, detail) && gap < TOLERANCE && isMet;
  }
  // At best, each of a step's two sweeps would move the bytes of one copy.
  const row = await measure(gpu.software ? POINTS : HARDWARE_POINTS, { backend: 'webgpu' });
  const [share, bandwidth] = [(2 * row.copySeconds) / row.stepSeconds, row.copyBytes / row.copySeconds];
  const copy = `${gpu.software ? 'this software adapter' : 'the device'}'s copy bandwidth, ${(bandwidth / 1e9).toFixed(1)} GB/s`;
  console.log(`  A sweep of a beam on ${row.points}² nodes reaches ${(100 * share).toFixed(0)}% of ${copy}.`);
  return isMet;
}
