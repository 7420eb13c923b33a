// Nonlinear and fourth-order equations on large grids: whole runs, the cost of a step as the grid grows, and set-up.
import { createSimulation, loadModel, solve } from '../dist/src/index.js';

/** A step may cost this many times as much a node on the largest grid as on the smallest, which fits in the cache. */
const MOST_GROWTH = 2;
const MOST_SETUP_SECONDS = 1;

/** @typedef {import('../src/index.js').Model} Model */

/**
 * From Hairer, Nørsett and Wanner, "Solving Ordinary Differential Equations I", II.10.
 * @type {(points: number) => Model}
 */
export function brusselator(points) {
  const axis = { from: 0, to: 1, points };
  return {
    grid: { x: axis, y: axis },
    equations: ['u_t = 1 + u^2*v - 4.4*u + 0.002*laplace(u)', 'v_t = 3.4*u - u^2*v + 0.002*laplace(v)'],
    initial: { u: '0.5 + y', v: '1 + 5*x' },
    boundary: { all: ['u_n = 0', 'v_n = 0'] },
    time: { to: 11.5, rtol: 1e-4 },
    solver: { spaceOrder: 2 },
  };
}

/** @type {(x: number, y: number) => Promise<Model>} */
async function plate(x, y) {
  const model = await loadModel('plate');
  const grid = { x: { ...model.grid.x, points: x }, y: { ...model.grid.y, points: y } };
  return { ...model, grid, time: { to: model.time.to, rtol: 1e-3 } };
}

/** @type {(model: Model) => number} */
const nodesOf = ({ grid }) => Object.values(grid).reduce((product, { points }) => product * Number(points), 1);

/** @type {(model: Model) => Promise<{ setup: number, perNode: number }>} */
async function costOf(model) {
  const solver = { ...model.solver, backend: /** @type {const} */ ('cpu'), threads: 1 };
  globalThis.gc?.();
  const [started, held] = [performance.now(), process.memoryUsage().rss];
  const simulation = await createSimulation({ ...model, time: { to: 1, steps: 10000 }, solver });
  const [ready, bytes] = [performance.now(), Math.max(0, process.memoryUsage().rss - held)];
  new Uint8Array(bytes).fill(1);
  const setup = (ready - started - (performance.now() - ready)) / 1000;
  await simulation.advance({ steps: 2 });
  const steps = Math.ceil(2e6 / nodesOf(model));
  let fastest = Number.POSITIVE_INFINITY;
  for (let round = 0; round < 3; round++) {
    const before = performance.now();
    await simulation.advance({ steps });
    fastest = Math.min(fastest, performance.now() - before);
  }
  simulation.dispose();
  return { setup, perNode: (1e6 * fastest) / steps / nodesOf(model) };
}

/** @returns {Promise<boolean>} false if a target is missed */
export async function largeGrids() {
  console.log('Whole runs with error control, on cpu in f64');
  for (const [name, model] of [
    ['Brusselator, 512²', brusselator(512)],
    ['plate, 257 × 171', await plate(257, 171)],
  ]) {
    const { steps, rejected, seconds, threads } = (await solve(model)).summary;
    const time = `${seconds.stepping.toFixed(1)} s on ${threads} thread(s)`;
    console.log(`  ${name.padEnd(20)}rtol ${model.time.rtol}: ${steps} steps, ${rejected} rejected, ${time}`);
  }
  console.log('A step in ns a node on one thread, and set-up in s beyond the time to fill as much fresh memory');
  let isMet = true;
  const sides = [256, 512, 1024, 2048];
  const conduction = {
    equations: 'u_t = div((2 + sin(3*x*y))*grad(u))',
    initial: { u: 'x*y' },
    boundary: { all: 'u_n = 0' },
  };
  for (const [name, modelOf] of Object.entries({
    Brusselator: brusselator,
    plate: (/** @type {number} */ side) => plate(side, side),
    'varying conductivity': (/** @type {number} */ side) => ({ ...brusselator(side), ...conduction }),
  })) {
    const costs = [];
    for (const side of sides) costs.push(await costOf(await modelOf(side)));
    const cells = costs.map(({ perNode, setup }, at) => `${sides[at]}²: ${perNode.toFixed(0)} (${setup.toFixed(2)} s)`);
    const isLinear = costs[sides.length - 1].perNode <= MOST_GROWTH * costs[0].perNode;
    const isQuick = costs.every(({ setup }) => setup < MOST_SETUP_SECONDS);
    console.log(
      `  ${name.padEnd(22)}${cells.join('  ')}${isLinear ? '' : '  NOT LINEAR'}${isQuick ? '' : '  SLOW SET-UP'}`,
    );
    isMet &&= isLinear && isQuick;
  }
  return isMet;
}
