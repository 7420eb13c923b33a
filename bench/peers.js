// Runs the programs in peers/.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** @typedef {{ seconds: number, values: ArrayLike<number> }} Run */
/** @typedef {((...args: (string | number)[]) => Run) | undefined} Peer undefined if it is missing */

export const ONE_THREAD = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };

export const COMMAND = fileURLToPath(new URL('../dist/bin/main.js', import.meta.url));

/** @type {(name: string) => string} */
export const peerFile = (name) => fileURLToPath(new URL(`peers/${name}`, import.meta.url));

/** @type {(a: ArrayLike<number>, b: ArrayLike<number>) => number} */
export const largestGap = (a, b) =>
  Array.from(a).reduce((most, value, at) => Math.max(most, Math.abs(value - b[at])), 0);

/** @returns {string | undefined} */
export function findPython() {
  const candidates = [process.env.PYTHON, '/usr/bin/python3', 'python3'];
  return candidates.find((python) => python && spawnSync(python, ['-c', 'import scipy']).status === 0);
}

/** @type {(scratch: string, command: string, ...first: string[]) => Peer} */
const runner =
  (scratch, command, ...first) =>
  (...args) => {
    const out = join(scratch, 'peer.bin');
    const printed = execFileSync(command, [...first, ...args, out].map(String), { env: ONE_THREAD, encoding: 'utf8' });
    return { ...JSON.parse(printed), values: new Float64Array(new Uint8Array(readFileSync(out)).buffer) };
  };

/** @type {(scratch: string, name: string) => Peer} */
export function pythonPeer(scratch, name) {
  const python = findPython();
  if (!python) console.log(`  ${name} is missing SciPy (Debian: python3-scipy; or set PYTHON).`);
  return python ? runner(scratch, python, peerFile(name)) : undefined;
}

/** @type {(scratch: string, name: string, linkings?: string[][]) => Peer} built with the first set of libraries that links */
export function cPeer(scratch, name, linkings = [[]]) {
  const program = join(scratch, name);
  const flags = ['-O3', '-march=native', '-o', program, peerFile(`${name}.c`)];
  if (linkings.some((libraries) => spawnSync('gcc', [...flags, ...libraries, '-lm']).status === 0))
    return runner(scratch, program);
  console.log(`  ${name}.c is missing gcc or a library (Debian: gcc, libsundials-dev).`);
  return undefined;
}
