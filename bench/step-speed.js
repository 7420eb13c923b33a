// The complex Numerov step on 1024² nodes, beside the same scheme through SciPy's LAPACK.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createSimulation } from '../dist/src/index.js';
import { decodeNpy } from '../dist/src/io/npy.js';
import { beamModel, HALF_WIDTH, STEP_LENGTH } from './beam.js';

const POINTS = 1024;
const ROUNDS = 7;
const PEER_STEPS = 10;
const OWN_STEPS = 50;
const TARGET = 6;

/** @type {(values: number[]) => number} */
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** @returns {string | undefined} */
function findPython() {
  const candidates = [process.env.PYTHON, 'python3', '/usr/bin/python3'];
  return candidates.find((python) => python && spawnSync(python, ['-c', 'import scipy.linalg']).status === 0);
}

/** @type {(python: string, out: string) => { seconds: number, version: string }} */
function runPeer(python, out) {
  const script = fileURLToPath(new URL('scipy_beam.py', import.meta.url));
  const env = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
  return JSON.parse(
    execFileSync(python, [script, POINTS, PEER_STEPS, STEP_LENGTH, HALF_WIDTH, out].map(String), {
      env,
      encoding: 'utf8',
    }),
  );
}

/** @type {(simulation: import('../src/index.js').Simulation) => Promise<number>} */
async function secondsPerStep(simulation) {
  const started = performance.now();
  await simulation.advance({ steps: OWN_STEPS });
  return (performance.now() - started) / 1000 / OWN_STEPS;
}

/**
 * @param {string} scratch a folder for the peer's field
 * @returns {Promise<boolean>} false if the target is missed or the answers differ
 */
export async function stepSpeed(scratch) {
  const python = findPython();
  const out = join(scratch, 'peer.npy');
  const contenders = [];
  for (const [precision, threads] of /** @type {const} */ ([
    ['f64', 1],
    ['f64', 2],
    ['f32', 1],
  ])) {
    const simulation = await createSimulation(
      beamModel(POINTS, PEER_STEPS + ROUNDS * OWN_STEPS, { backend: 'cpu', precision, threads }),
    );
    await simulation.advance({ steps: PEER_STEPS });
    const { fields } = await simulation.result();
    contenders.push({
      name: `cpu ${precision}, ${threads} thread${threads > 1 ? 's' : ''}`,
      simulation,
      field: fields.A,
      seconds: [],
    });
  }
  // In turns, so that a busy spell on the machine slows all alike.
  const peers = [];
  for (let round = 0; round < ROUNDS; round++) {
    if (python) peers.push(runPeer(python, out));
    for (const { simulation, seconds } of contenders) seconds.push(await secondsPerStep(simulation));
  }
  for (const { simulation } of contenders) simulation.dispose();

  /** @type {(name: string, seconds: number[], rest?: string) => void} */
  const row = (name, seconds, rest = '') =>
    console.log(
      `  ${name.padEnd(26)}${((1e9 * median(seconds)) / POINTS ** 2).toFixed(1).padStart(6)} ns a node  ${rest}`,
    );
  /** @type {(seconds: number[]) => number[]} */
  const ratios = (seconds) => peers.map((peer, round) => peer.seconds / seconds[round]);
  console.log(`Complex Numerov step on ${POINTS}² nodes, median of ${ROUNDS} rounds`);
  for (const { name, seconds } of contenders) {
    const all = ratios(seconds);
    row(
      name,
      seconds,
      python
        ? `${median(all).toFixed(1)} times SciPy (${Math.min(...all).toFixed(1)} to ${Math.max(...all).toFixed(1)})`
        : '',
    );
  }
  if (!python) {
    console.log('  SciPy is missing (Debian: python3-scipy; or set PYTHON), so there is no ratio.');
    return true;
  }
  row(
    `SciPy ${peers[0].version} zgttrs`,
    peers.map(({ seconds }) => seconds),
  );
  const [{ field, seconds }] = contenders;
  const peer = decodeNpy(readFileSync(out));
  const gap = peer.re.reduce(
    (worst, re, at) => Math.max(worst, Math.hypot(re - field.re.data[at], peer.im[at] - field.im.data[at])),
    0,
  );
  const isMet = median(ratios(seconds)) >= TARGET && gap < 1e-12;
  console.log(
    `  The f64 fields differ by ${gap.toExponential(1)}. Target, ${TARGET} times on one thread: ${isMet ? 'met' : 'MISSED'}`,
  );
  return isMet;
}
