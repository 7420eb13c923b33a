// The peak memory of the whole command on a 4096² complex f64 beam, with its error, .npy and picture.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beamModel } from './beam.js';

const POINTS = 4096;
const FIELD_BYTES = 16 * POINTS ** 2;
const ALLOWED_BYTES = 4 * FIELD_BYTES + 150e6;

/**
 * @param {string} scratch a folder for the model and its results
 * @returns {boolean} false if the target is missed
 */
export function memory(scratch) {
  const model = join(scratch, 'beam.json');
  writeFileSync(model, JSON.stringify(beamModel(POINTS, 10, { backend: 'cpu', precision: 'f64' })));
  const [preload, main] = ['peak-memory.js', '../dist/src/cli/main.js'].map((path) => new URL(path, import.meta.url));
  const args = ['--import', preload.href, fileURLToPath(main), 'run', model, '--out', scratch];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  if (status !== 0) throw new Error(stderr);
  const peak = Math.max(...[...stderr.matchAll(/^peak (\d+)$/gm)].map(([, bytes]) => Number(bytes)));
  const isMet = peak <= ALLOWED_BYTES;
  console.log(`Peak memory of linesweep run on ${POINTS}² complex f64 nodes`);
  console.log(
    `  ${Math.round(peak / 1e6)} MB, or ${(peak / FIELD_BYTES).toFixed(2)} fields. Target, 4 fields and 150 MB: ${isMet ? 'met' : 'MISSED'}`,
  );
  return isMet;
}
