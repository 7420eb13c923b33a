// The complex Numerov step on 1024² nodes beside its peers, and how its cost holds up on other grids and data.
import { createSimulation, loadModel } from '../dist/src/index.js';
import { beamModel, HALF_WIDTH, STEP_LENGTH } from './beam.js';
import { cPeer, largestGap, median, pythonPeer, verdict } from './peers.js';

const POINTS = 1024;
const ROUNDS = 7;
const FIRST_STEPS = 10;
/** About how many nodes times steps are timed at once. */
const WORK = 5e7;

/** @typedef {import('../src/index.js').Model} Model */
/** @typedef {{ measure: () => Promise<number> | number, values?: ArrayLike<number>, dispose?: () => void }} Contender */

/** @type {(model: Model) => Promise<Contender>} */
async function own(model) {
  const nodes = Object.values(model.grid).reduce((product, { points }) => product * points, 1);
  const steps = Math.ceil(WORK / nodes);
  const all = FIRST_STEPS + ROUNDS * steps + 1;
  const simulation = await createSimulation({
    ...model,
    time: { ...model.time, to: (all * model.time.to) / model.time.steps, steps: all },
  });
  await simulation.advance({ steps: FIRST_STEPS });
  const field = nodes === POINTS ** 2 ? (await simulation.result()).fields.A : undefined;
  return {
    values: field && [...field.re.data, ...field.im.data],
    dispose: () => simulation.dispose(),
    async measure() {
      const started = performance.now();
      await simulation.advance({ steps });
      return (1e6 * (performance.now() - started)) / steps / nodes;
    },
  };
}

/** @type {(peer: import('./peers.js').Peer) => Contender | undefined} */
function other(peer) {
  const run = () => peer(POINTS, FIRST_STEPS, STEP_LENGTH, HALF_WIDTH);
  return peer && { values: run().values, measure: () => (1e9 * run().seconds) / POINTS ** 2 };
}

/** @type {(points: number) => Promise<Model>} */
async function cube(points) {
  const { exact: _, ...model } = await loadModel('heat');
  const axis = { from: 0, to: 1, points };
  const initial = { u: 'sin(pi*x)*sin(pi*y)*sin(pi*z)' };
  return { ...model, grid: { x: axis, y: axis, z: axis }, initial, solver: { backend: 'cpu', threads: 1 } };
}

/**
 * @param {string} scratch a folder for the peers
 * @returns {Promise<boolean>} false if a target is missed or the answers differ
 */
export async function stepSpeed(scratch) {
  console.log(`A complex Numerov step on ${POINTS}² nodes, in ns a node; medians of ${ROUNDS} rounds`);
  const beam = (points, solver) => beamModel(points, 1, { backend: 'cpu', threads: 1, ...solver });
  const all = Object.entries({
    f64: await own(beam(POINTS)),
    'two threads': await own(beam(POINTS, { threads: 2 })),
    f32: await own(beam(POINTS, { precision: 'f32' })),
    'a narrow beam': await own({ ...beam(POINTS), initial: { A: 'exp(-400*(x^2 + y^2))' } }),
    '4096²': await own(beam(4096)),
    'heat on 64³': await own(await cube(64)),
    'heat on 256³': await own(await cube(256)),
    LAPACK: other(pythonPeer(scratch, 'scipy_beam.py')),
    C: other(cPeer(scratch, 'beam')),
    'scipy.fft': other(pythonPeer(scratch, 'scipy_fft.py')),
  }).filter(([, contender]) => contender);
  const [contenders, times] = [new Map(all), new Map(all.map(([name]) => [name, []]))];
  // In turns, so that a busy spell on the machine slows all alike.
  for (let round = 0; round < ROUNDS; round++)
    for (const [name, { measure }] of all) times.get(name).push(await measure());
  for (const [, { dispose }] of all) dispose?.();
  console.log(`  ${all.map(([name]) => `${name} ${median(times.get(name)).toFixed(1)}`).join('; ')}`);

  const verdicts = [
    ['LAPACK', 'f64', { least: 10 }, 1e-12],
    ['f64', 'C', { most: 2.5 }, 1e-12],
    ['f64', 'two threads', { least: 1.6 }, 0],
    // Its differences are spectral, and its steps exact.
    ['scipy.fft', 'two threads', { least: 4 }, 1e-6],
    ['f64', 'f32', { least: 1.5 }, 1e-5],
    ['4096²', 'f64', { most: 1.5 }],
    ['heat on 256³', 'heat on 64³', { most: 1.5 }],
    ['a narrow beam', 'f64', { most: 1.2 }],
  ].flatMap(([first, second, target, allowed]) => {
    if (!times.has(first) || !times.has(second)) return [];
    const ratios = times.get(first).map((time, round) => time / times.get(second)[round]);
    const gap = allowed === undefined ? 0 : largestGap(contenders.get(first).values, contenders.get(second).values);
    const range = `(${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)})`;
    const agreement = allowed === undefined ? '' : `; the fields differ by ${gap.toExponential(1)}`;
    return verdict(`${first} over ${second}`, median(ratios), target, range + agreement) && gap <= (allowed ?? 0);
  });
  return verdicts.every(Boolean);
}
