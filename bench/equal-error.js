// Time against error along a whole path, beside a split step. Each side has its pick of grids and steps.
import ndarray from 'ndarray';
import { solve } from '../dist/src/index.js';
import { pythonPeer } from './peers.js';
import { savePlot } from './report.js';

const POINTS = [24, 32, 48, 64, 96, 128];
const MOST_STEPS = 4096;
/** Lengths are in micrometres, and the peer has the same constants. */
const CASES = [
  { heading: 'A Gaussian beam through free space', name: 'space', window: 50, length: 100, allowed: 1e-4 },
  {
    heading: 'The fundamental mode through a step-index fibre',
    name: 'fibre',
    window: 28,
    length: 200,
    allowed: 1e-3,
    index: 'if(r < 5 um, 1.46, 1.45)',
  },
];

/** @typedef {{ seconds: number, error: number, points: number, steps: number }} Trial */

/** @type {(ours: ArrayLike<number>[], exact: ArrayLike<number>[]) => number} */
const errorOf = ([re, im], exact) =>
  Array.from(re).reduce((most, _, at) => Math.max(most, Math.hypot(re[at] - exact[0][at], im[at] - exact[1][at])), 0);

/** On one grid, the steps are doubled until the error is the grid's own. */
async function* trialsOn(points, run) {
  for (let [steps, last] = [1, Number.POSITIVE_INFINITY]; steps <= MOST_STEPS; steps *= 2) {
    const trial = { ...(await run(steps)), points, steps };
    yield trial;
    if (trial.error < 1e-2 && Math.abs(trial.error / last - 1) < 0.1) return;
    last = trial.error;
  }
}

/** @type {(trials: Trial[]) => Trial[]} those that no other beats in both time and error, fastest first */
const unbeaten = (trials) =>
  trials
    .filter((one) => !trials.some((other) => other.seconds < one.seconds && other.error <= one.error))
    .sort((a, b) => a.seconds - b.seconds);

async function race(peer, { name, window, length, index }) {
  const trials = { linesweep: [], 'scipy.fft split step': [] };
  for (const points of POINTS) {
    const planesOf = ({ values }) =>
      [0, 1, 2, 3, 4].map((at) => values.slice(at * points ** 2, (at + 1) * points ** 2));
    const [start, ...exact] = planesOf(peer(name, points, 1, window, length));
    const theirs = (steps) => {
      const run = peer(name, points, steps, window, length);
      return { seconds: run.seconds, error: errorOf(planesOf(run).slice(3), exact) };
    };
    const ours = async (steps) => {
      const beam = {
        ...{ wavelength: '1 um', window: `${window} um`, points, index: 1.46, boundary: 'reflecting', samples: 1 },
        source: { type: 'field', value: ndarray(start, [points, points]) },
        path: [{ type: 'medium', length: `${length} um`, steps, index }],
      };
      const runs = [];
      while (runs.length < 3) runs.push(await solve({ beam, solver: { backend: 'cpu', threads: 1 } }));
      const { re, im } = runs[0].fields.A;
      const seconds = Math.min(...runs.map(({ summary }) => summary.seconds.stepping));
      return { seconds, error: errorOf([re.data, im.data], exact) };
    };
    for await (const trial of trialsOn(points, ours)) trials.linesweep.push(trial);
    for await (const trial of trialsOn(points, theirs)) trials['scipy.fft split step'].push(trial);
  }
  return Object.entries(trials).map(([label, all]) => ({ label, best: unbeaten(all) }));
}

/** @type {(scratch: string) => Promise<boolean>} there is no target */
export async function equalError(scratch) {
  console.log('Stepping a beam to a largest error, as a share of its first peak, on one thread');
  const peer = pythonPeer(scratch, 'scipy_split_step.py');
  if (!peer) return true;
  const panels = [];
  for (const each of CASES) {
    const sides = await race(peer, each);
    console.log(`  ${each.heading}, to ${each.allowed.toExponential()}`);
    for (const { label, best } of sides) {
      const { seconds, points, steps, error } = best.find(({ error }) => error <= each.allowed) ?? best.at(-1);
      const outcome = `${error <= each.allowed ? 'for' : 'and gets no nearer than'} ${error.toExponential(1)}`;
      console.log(`    ${label.padEnd(24)}${(1000 * seconds).toFixed(2)} ms, ${steps} steps on ${points}², ${outcome}`);
    }
    const series = sides.map(({ label, best }) => {
      const shown = best.filter(({ error }) => error < 0.1);
      return { label, x: shown.map(({ error }) => error), y: shown.map(({ seconds }) => seconds) };
    });
    panels.push({ heading: each.heading, x: 'largest error', y: 'seconds', series });
  }
  savePlot('equal-error', 'Time against error', panels);
  return true;
}
