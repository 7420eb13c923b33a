// Steps of ours and of the peers, timed in turns.
import { createSimulation, loadModel } from '../dist/src/index.js';
import { beamModel, HALF_WIDTH, STEP_LENGTH } from './beam.js';
import { cPeer, pythonPeer } from './peers.js';

/** The answers are compared after this many steps. */
const FIRST_STEPS = 10;
/** About how many nodes times steps are timed at once. Fewer steps than a run takes between checks would mislead. */
const [WORK, FEWEST_STEPS] = [5e7, 16];

/** @typedef {import('../src/index.js').Model} Model */
/** @typedef {{ measure: () => Promise<number> | number, values: () => Promise<ArrayLike<number>> | ArrayLike<number>, dispose?: () => void }} Contender `measure` gives ns a node */

/** @type {(points: number, solver?: Model['solver']) => Model} */
export const cpuBeam = (points, solver) => beamModel(points, 1, { backend: 'cpu', threads: 1, ...solver });

/** @type {(points: number) => Promise<Model>} */
export async function heatedCube(points) {
  const { exact: _, ...model } = await loadModel('heat');
  const axis = { from: 0, to: 1, points };
  const initial = { u: 'sin(pi*x)*sin(pi*y)*sin(pi*z)' };
  return { ...model, grid: { x: axis, y: axis, z: axis }, initial, solver: { backend: 'cpu', threads: 1 } };
}

/** @type {(simulation: import('../src/index.js').Simulation, steps: number) => Promise<number>} */
async function secondsAStep(simulation, steps) {
  const started = performance.now();
  await simulation.advance({ steps });
  return (performance.now() - started) / 1000 / steps;
}

/** @type {(model: Model) => Promise<Contender>} whose steps are as long as the model's */
export async function own(model) {
  const nodes = Object.values(model.grid).reduce((product, { points }) => product * points, 1);
  const [steps, all] = [Math.max(FEWEST_STEPS, Math.ceil(WORK / nodes)), 1e5];
  const time = { ...model.time, to: (all * model.time.to) / model.time.steps, steps: all };
  const simulation = await createSimulation({ ...model, time });
  await simulation.advance({ steps: FIRST_STEPS });
  return {
    async values() {
      const { re, im } = (await simulation.result()).fields.A;
      const values = new Float64Array(2 * nodes);
      for (const [at, { data }] of [re, im].entries()) values.set(data, at * nodes);
      return values;
    },
    dispose: () => simulation.dispose(),
    async measure() {
      // Or the first in turn would pay for the peers' garbage, and for a core that has been idle.
      globalThis.gc?.();
      await simulation.advance({ steps });
      return (1e9 * (await secondsAStep(simulation, steps))) / nodes;
    },
  };
}

/** @type {(scratch: string) => (points: number) => Record<string, Contender>} those that are not missing */
export function beamPeers(scratch) {
  const found = Object.entries({
    LAPACK: pythonPeer(scratch, 'scipy_beam.py'),
    C: cPeer(scratch, 'beam'),
    'scipy.fft': pythonPeer(scratch, 'scipy_fft.py'),
  }).filter(([, peer]) => peer);
  const contender = (peer, points) => {
    const run = () => peer(points, FIRST_STEPS, STEP_LENGTH, HALF_WIDTH);
    return { values: () => run().values, measure: () => (1e9 * run().seconds) / points ** 2 };
  };
  return (points) => Object.fromEntries(found.map(([name, peer]) => [name, contender(peer, points)]));
}

/**
 * In turns, so that a busy spell on the machine slows all alike.
 * @type {(contenders: Record<string, Pick<Contender, 'measure'>>, rounds: number) => Promise<Record<string, number[]>>}
 */
export async function timeInTurns(contenders, rounds) {
  const times = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++)
    for (const [name, { measure }] of Object.entries(contenders)) times[name].push(await measure());
  return times;
}

/**
 * The seconds of a step in each round, after one that warms up.
 * @type {(simulations: import('../src/index.js').Simulation[], steps: number, rounds: number) => Promise<number[][]>}
 */
export async function stepInTurns(simulations, steps, rounds) {
  const contenders = simulations.map((simulation) => ({ measure: () => secondsAStep(simulation, steps) }));
  return Object.values(await timeInTurns({ ...contenders }, rounds + 1)).map((times) => times.slice(1));
}
