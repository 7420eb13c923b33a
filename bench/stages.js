// What the methods with independent stages gain from running them side by side, on one long line.
import { availableParallelism } from 'node:os';
import { createSimulation } from '../dist/src/index.js';
import { stepInTurns } from './contenders.js';

const POINTS = 200001;
const [ROUNDS, STEPS] = [5, 10];

/** @type {(method: string, threads: number) => import('../src/index.js').Model} */
const model = (method, threads) => ({
  grid: { x: { from: 0, to: 100, points: POINTS } },
  equations: 'u_t = diff((2 + sin(x + t))*u_x, x) - u + cos(x)',
  initial: { u: 'cos(pi*x)' },
  boundary: { all: 'u_n = 0' },
  time: { to: 1, steps: (ROUNDS + 1) * STEPS },
  solver: { method, threads, spaceOrder: 2 },
});

/** @returns {Promise<boolean>} false if the threads change the answer */
export async function stagesSideBySide() {
  console.log(`A step on one line of ${POINTS} nodes, fastest of ${ROUNDS} rounds`);
  let agree = true;
  for (const [method, stages] of Object.entries({
    'parallel-rosenbrock-3': 2,
    'parallel-rosenbrock-4': 3,
    'block-rosenbrock': 2,
  })) {
    const threads = Math.min(stages, availableParallelism());
    const runs = [await createSimulation(model(method, 1)), await createSimulation(model(method, threads))];
    const fastest = (await stepInTurns(runs, STEPS, ROUNDS)).map((times) => 1000 * Math.min(...times));
    const [a, b] = await Promise.all(runs.map(async (simulation) => (await simulation.result()).fields.u.data));
    for (const simulation of runs) simulation.dispose();
    agree &&= a.every((value, at) => value === b[at]);
    const [alone, together] = fastest.map((time) => `${time.toFixed(1)} ms`);
    console.log(
      `  ${method.padEnd(24)}in turn ${alone}; on ${threads} threads ${together}: ${(fastest[0] / fastest[1]).toFixed(2)} times`,
    );
  }
  return agree;
}
