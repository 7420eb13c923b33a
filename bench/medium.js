// A beam's step through an index that does not change along z, beside a step through free space.
import { createSimulation } from '../dist/src/index.js';
import { stepInTurns } from './contenders.js';
import { median } from './report.js';

const POINTS = 1024;
const ROUNDS = 7;
const STEPS = 32;
const TARGET = 1.5;

/** @type {(index: string | undefined, precision: 'f32' | 'f64') => ReturnType<typeof createSimulation>} */
function beamThrough(index, precision) {
  // One round warms up, and the last is never taken, so that no timed round measures the beam.
  const steps = (ROUNDS + 2) * STEPS;
  return createSimulation({
    beam: {
      wavelength: '1 um',
      window: '45 um',
      points: POINTS,
      index: 1.46,
      samples: 1,
      source: { type: 'gaussian', waist: '5 um' },
      path: [{ type: 'medium', length: `${steps}*0.1 um`, steps, index }],
    },
    solver: { backend: 'cpu', precision, threads: 1 },
  });
}

/** @returns {Promise<boolean>} false if the target is missed */
export async function mediumSpeed() {
  console.log(`A step through a step-index fibre and through free space, ${POINTS}² nodes, median of ${ROUNDS} rounds`);
  let worst = 0;
  for (const precision of /** @type {const} */ (['f64', 'f32'])) {
    const beams = [await beamThrough(undefined, precision), await beamThrough('if(r < 5 um, 1.46, 1.45)', precision)];
    const [free, guided] = await stepInTurns(beams, STEPS, ROUNDS);
    for (const beam of beams) beam.dispose();
    const ratio = median(guided.map((time, round) => time / free[round]));
    worst = Math.max(worst, ratio);
    const times = [guided, free].map((each) => ((1e9 * median(each)) / POINTS ** 2).toFixed(1)).join(' and ');
    console.log(`  cpu ${precision}, 1 thread: ${times} ns a node, ${ratio.toFixed(2)} times`);
  }
  console.log(`  Target, at most ${TARGET} times: ${worst <= TARGET ? 'met' : 'MISSED'}`);
  return worst <= TARGET;
}
