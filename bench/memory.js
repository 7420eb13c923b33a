// The peak memory of the whole command on large beams, and what stepping allocates and keeps.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beamModel } from './beam.js';
import { brusselator } from './grids.js';
import { COMMAND } from './peers.js';
import { verdict } from './report.js';

const LONG_RUN = 100000;

/** @typedef {(points: number, steps: number) => import('../src/index.js').Model} ModelOf */

/** @type {Record<string, ModelOf>} one of the linear forms, and the general one */
const MODELS = {
  beam: (points, steps) => beamModel(points, steps, { backend: 'cpu' }),
  Brusselator: (points, steps) => ({
    ...brusselator(points),
    time: { to: steps / 1000, steps },
    solver: { backend: 'cpu' },
  }),
};

/** @type {(scratch: string, points: number) => boolean} with the run's error, .npy and picture */
function peak(scratch, points) {
  const [model, out] = ['beam.json', 'results'].map((name) => join(scratch, name));
  writeFileSync(model, JSON.stringify(MODELS.beam(points, 10)));
  const args = ['--import', new URL('peak-memory.js', import.meta.url).href, COMMAND, 'run', model, '--out', out];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  if (status !== 0) throw new Error(stderr);
  const bytes = Math.max(...[...stderr.matchAll(/^peak (\d+)$/gm)].map(([, each]) => Number(each)));
  const { error, seconds } = JSON.parse(readFileSync(join(out, 'summary.json'), 'utf8'));
  const detail = `${Math.round(bytes / 1e6)} MB; set-up ${seconds.setup.toFixed(1)} s; error ${error.A.max.toExponential(1)}`;
  const fields = (bytes - 150e6) / (16 * points ** 2);
  return verdict(`a beam on ${points}²: fields at the peak, beyond 150 MB`, fields, { most: 4 }, detail);
}

/** @type {(measure: string, model: import('../src/index.js').Model) => number | number[]} in a process of its own */
export function probeMemory(measure, model) {
  // The young generation is large enough to hold all that is allocated.
  const flags = ['--expose-gc', '--min-semi-space-size=256', '--max-semi-space-size=256'];
  const args = [...flags, fileURLToPath(new URL('memory-probe.js', import.meta.url)), measure, JSON.stringify(model)];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

/** @type {(name: string, modelOf: ModelOf) => boolean} */
function steady(name, modelOf) {
  const [small, large] = [128, 1024].map((points) => probeMemory('garbage', modelOf(points, 1000)));
  const [early, late] = probeMemory('drift', modelOf(32, LONG_RUN));
  const garbage = `${(large / 1e3).toFixed(1)} and ${(small / 1e3).toFixed(1)} kB`;
  const held = `${(late / 1e6).toFixed(2)} and ${(early / 1e6).toFixed(2)} MB`;
  return [
    verdict(`${name}: a step's garbage, 1024² over 128²`, large / small, { most: 1.5 }, garbage),
    verdict(`${name}: held at step 100,000 over 10,000`, late / early, { most: 1.05 }, held),
  ].every(Boolean);
}

/** @type {(scratch: string) => boolean} false if a target is missed */
export function memory(scratch) {
  console.log('Memory on cpu, in f64');
  const peaks = [4096, 8192].map((points) => peak(scratch, points));
  return [...peaks, ...Object.entries(MODELS).map((entry) => steady(...entry))].every(Boolean);
}
