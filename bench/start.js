// The whole process of a small run, beside a bare start of Node.
import { spawnSync } from 'node:child_process';
import { COMMAND } from './peers.js';
import { median, verdict } from './report.js';

const ROUNDS = 15;

/** @type {(name: string, scratch: string, env: NodeJS.ProcessEnv) => boolean} */
function compare(name, scratch, env) {
  const secondsOf = (...args) => {
    const started = performance.now();
    if (spawnSync(process.execPath, args, { env }).status !== 0) throw new Error(`node ${args.join(' ')} failed`);
    return (performance.now() - started) / 1000;
  };
  const rounds = Array.from({ length: ROUNDS }, () => [
    secondsOf('-e', '0'),
    secondsOf(COMMAND, 'run', 'heat', '--out', scratch),
  ]);
  const [bare, whole] = [0, 1].map((which) => median(rounds.map((round) => round[which])));
  return verdict(name, whole / (4 * bare + 0.3), { most: 1 }, `${whole.toFixed(2)} s; Node ${bare.toFixed(3)} s`);
}

/** @type {(scratch: string) => boolean} false if the target is missed */
export function startUp(scratch) {
  console.log(`The whole process of linesweep run heat, over 4 bare starts of Node and 0.3 s; ${ROUNDS} rounds`);
  // Reading certificates slows a bare start, and so eases the target.
  const { NODE_EXTRA_CA_CERTS, ...plain } = process.env;
  const isMet = compare('in this environment', scratch, process.env);
  return NODE_EXTRA_CA_CERTS ? compare('without NODE_EXTRA_CA_CERTS', scratch, plain) && isMet : isMet;
}
