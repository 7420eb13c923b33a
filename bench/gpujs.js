// A step on gpujs beside the same step on webgpu, on one adapter. `node bench/gpujs.js [POINTS]` runs it alone.
import { fileURLToPath } from 'node:url';
import { openGpu } from '../dist/kernels/webgpu/adapter.js';
import { createSimulation } from '../dist/src/index.js';
import { beamModel } from './beam.js';
import { median } from './peers.js';

const ROUNDS = 5;
const STEPS = 4;
const ALL_STEPS = (ROUNDS + 1) * STEPS;
const TOLERANCE = 1e-4;

/** @type {(points: number) => Record<string, import('../src/index.js').Model>} */
function modelsOf(points) {
  const beam = beamModel(points, ALL_STEPS, {});
  const { exact: _, ...common } = beam;
  return {
    'beam: one matrix for all lines': beam,
    'heat: a matrix for each line': {
      ...common,
      equations: 'A_z = div((2 + sin(x*y))*grad(A))',
      solver: { spaceOrder: 2 },
    },
  };
}

/** @type {(result: import('../src/index.js').Result) => number[]} */
const valuesOf = ({ fields: { A } }) => ('re' in A ? [...A.re.data, ...A.im.data] : [...A.data]);

/** @type {(model: import('../src/index.js').Model) => Promise<{ seconds: number[], gap: number }>} */
async function compare(model) {
  const runs = [];
  for (const backend of /** @type {const} */ (['webgpu', 'gpujs'])) {
    const simulation = await createSimulation({ ...model, solver: { ...model.solver, backend } });
    // A driver may finish compiling at the first launch.
    await simulation.advance({ steps: STEPS });
    runs.push({ simulation, seconds: [] });
  }
  for (let round = 0; round < ROUNDS; round++) {
    for (const { simulation, seconds } of runs) {
      const started = performance.now();
      await simulation.advance({ steps: STEPS });
      seconds.push((performance.now() - started) / 1000 / STEPS);
    }
  }
  const [first, second] = await Promise.all(runs.map(async ({ simulation }) => valuesOf(await simulation.result())));
  for (const { simulation } of runs) simulation.dispose();
  const gap = first.reduce((worst, value, at) => Math.max(worst, Math.abs(value - second[at])), 0);
  return { seconds: runs.map(({ seconds }) => median(seconds)), gap };
}

/** @returns {Promise<boolean>} false if the two back ends give different answers */
export async function gpuJsSpeed(points = 512) {
  const gpu = await openGpu().catch((error) => console.log(`gpujs is not timed: ${error.message}`));
  if (!gpu) return true;
  console.log(`A step on ${points}² nodes, median of ${ROUNDS} rounds, on ${gpu.name}`);
  if (gpu.software) console.log('  This adapter is software: these are not GPU times.');
  let agree = true;
  for (const [name, model] of Object.entries(modelsOf(points))) {
    const { seconds, gap } = await compare(model);
    const [webgpu, gpujs] = seconds.map((each) => `${(1000 * each).toFixed(1).padStart(7)} ms`);
    const ratio = (seconds[1] / seconds[0]).toFixed(1);
    console.log(
      `  ${name.padEnd(32)}webgpu${webgpu}  gpujs${gpujs}  ${ratio} times; differ by ${gap.toExponential(1)}`,
    );
    agree &&= gap < TOLERANCE;
  }
  return agree;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const points = process.argv[2] ? Number(process.argv[2]) : undefined;
  process.exitCode = (await gpuJsSpeed(points)) ? 0 : 1;
}
