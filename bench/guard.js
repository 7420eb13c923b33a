// What the guard on factorised steps costs while it finds nothing: the same run with it and without, in turns.
import { createSimulation } from '../dist/src/index.js';
import { SolveGuard } from '../dist/src/run/guard.js';
import { stepInTurns } from './contenders.js';
import { median, verdict } from './report.js';

/** Where a run's buffers land moves its speed by a tenth, so several pairs are set up. */
const [PAIRS, ROUNDS] = [7, 5];
const axis = { from: 0, to: 1, points: 257 };
const SQUARE = { grid: { x: axis, y: axis }, solver: { backend: 'cpu', threads: 1 } };

const heater = {
  equations: 'u_t = 0.01*laplace(u) + sin(t)*sin(pi*x)*sin(pi*y)',
  initial: { u: 'sin(pi*x)*sin(2*pi*y)' },
  boundary: { all: 'u = 0' },
};
const brusselator = {
  equations: ['u_t = 1 + u^2*v - 4.4*u + 0.002*laplace(u)', 'v_t = 3.4*u - u^2*v + 0.002*laplace(v)'],
  initial: { u: '1.5 - 0.5*cos(pi*y)', v: '3 - cos(pi*x)' },
  boundary: { all: ['u_n = 0', 'v_n = 0'] },
};
const wave = {
  equations: 'u_tt = laplace(u) - sin(u)',
  initial: { u: 'cos(pi*x)*cos(pi*y)', u_t: 0 },
  boundary: { all: 'u_n = 0' },
};

/** Each with the steps of a round: a multiple of those between two checks. */
const RUNS = {
  'heat with a source, equal steps': [{ ...heater, time: { to: 10, steps: 1e4 } }, 128],
  'Brusselator, equal steps': [{ ...brusselator, time: { to: 10, steps: 2000 } }, 16],
  'Brusselator, rtol 1e-6': [{ ...brusselator, time: { to: 100, rtol: 1e-6 } }, 16],
  'sine-Gordon, equal steps': [{ ...wave, time: { to: 10, steps: 4000 } }, 16],
};

/** @type {(model: import('../src/index.js').Model) => Promise<import('../src/index.js').Simulation>} */
async function unguarded(model) {
  const { create } = SolveGuard;
  SolveGuard.create = async () => undefined;
  return createSimulation(model).finally(() => {
    SolveGuard.create = create;
  });
}

/** @type {(model: import('../src/index.js').Model, steps: number) => Promise<number>} */
async function costIn(model, steps) {
  const runs = [await createSimulation(model), await unguarded(model)];
  const [guarded, plain] = await stepInTurns(runs, steps, ROUNDS);
  const { notes } = (await runs[0].result()).summary;
  for (const simulation of runs) simulation.dispose();
  if (/GMRES/.test(notes.join())) throw new Error(`The guard was not quiet: ${notes.join(' ')}`);
  return median(guarded.map((time, round) => time / plain[round]));
}

/** @returns {Promise<boolean>} whether every run meets the target */
export async function quietGuard() {
  console.log(`A step with the guard over one without, on ${axis.points}² nodes, median of ${PAIRS} pairs of runs`);
  let areMet = true;
  for (const [name, [own, steps]] of Object.entries(RUNS)) {
    const costs = [];
    for (let pair = 0; pair < PAIRS; pair++) costs.push(await costIn({ ...SQUARE, ...own }, steps));
    const range = `(${Math.min(...costs).toFixed(2)} to ${Math.max(...costs).toFixed(2)})`;
    areMet = verdict(name, median(costs), { most: 1.05 }, range) && areMet;
  }
  return areMet;
}
