// Time against error for the adaptive methods, beside SciPy's Radau and BDF.
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { MEDAKZO_END } from '../dist/src/papers/eccm46-references.js';
import { medakzo, OREGONATOR, OREGONATOR_END, relativeError, solveStiff } from '../dist/src/papers/stiff-problems.js';
import { findPython, ONE_THREAD, peerFile } from './peers.js';
import { savePlot } from './report.js';

const [TARGET, AT_ERROR] = [10, 1e-8];
const ROUNDS = 3;
/** A solver's tolerance is tightened until its error is below this, or one of the other methods runs out of time. */
const [LEAST_ERROR, MOST_SECONDS] = [1e-9, 2];
const PEERS = ['Radau', 'BDF'];
const OTHERS = ['cbdf-8', 'mbdf-7', 'mk-5-4', 'mk-5-4l', 'ros34pw2', 'additive', 'fitted-rosenbrock'];

/** @typedef {{ seconds: number, y?: ArrayLike<number> }} Run */
/** @typedef {{ label: string, x: number[], y: number[] }} Curve errors, and seconds */

/** @returns {{ ask: (request: object) => Promise<Run>, close: () => void } | undefined} */
function startPeer() {
  const python = findPython();
  if (!python) return undefined;
  const child = spawn(python, [peerFile('scipy_stiff.py')], {
    env: ONE_THREAD,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async ask(request) {
      child.stdin.write(`${JSON.stringify(request)}\n`);
      const { value, done } = await lines.next();
      if (done) throw new Error(`SciPy failed on ${JSON.stringify(request)}`);
      return JSON.parse(value);
    },
    close: () => child.stdin.end(),
  };
}

/** Processor time of all threads, so the compiler's and the collector's count too. */
async function ownRun(problem, settings) {
  const started = process.cpuUsage();
  const { end } = await solveStiff(problem, settings).catch((error) => {
    if (error.kind !== 'aborted') throw error;
    return {};
  });
  const { user, system } = process.cpuUsage(started);
  return { seconds: (user + system) / 1e6, y: end };
}

/** @type {(label: string, reference: ArrayLike<number>, rounds: number, run: (rtol: number) => Promise<Run>) => Promise<Curve>} */
async function curveOf(label, reference, rounds, run) {
  const curve = { label, x: [], y: [] };
  for (let digits = 4; digits <= 13; digits++) {
    const runs = [];
    for (let round = 0; round < rounds; round++) runs.push(await run(10 ** -digits));
    if (!runs[0].y) break;
    curve.x.push(relativeError(runs[0].y, reference));
    curve.y.push(Math.min(...runs.map(({ seconds }) => seconds)));
    if (curve.x.at(-1) < LEAST_ERROR) break;
  }
  return curve;
}

/** Between the two tolerances from which on the error stays below AT_ERROR, on logarithmic axes. */
function secondsAtError({ x, y }) {
  const at = x.findLastIndex((error) => error > AT_ERROR);
  if (at === x.length - 1) return Number.POSITIVE_INFINITY;
  return at < 0 ? y[0] : y[at] * (y[at + 1] / y[at]) ** (Math.log(AT_ERROR / x[at]) / Math.log(x[at + 1] / x[at]));
}

/** @returns {Promise<boolean>} false if the target is missed */
export async function stiffSpeed() {
  const peer = startPeer();
  const fine = medakzo(1000);
  const fineEnd = peer
    ? (await peer.ask({ cells: 1000, method: 'Radau', rtol: 1e-11, atol: 1e-12 })).y
    : (await solveStiff(fine, { rtol: 1e-12, atol: 1e-12 })).end;
  const panels = [];
  let isMet = true;
  console.log(`Stiff ODEs: processor time for a relative error of ${AT_ERROR}`);
  for (const [heading, problem, reference, cells, atolShare] of [
    ['Oregonator', OREGONATOR, OREGONATOR_END, 0, 1e-2],
    ['Medakzo, 200 cells', medakzo(200), MEDAKZO_END, 200, 1],
    ['Medakzo, 1000 cells', fine, fineEnd, 1000, 1],
  ]) {
    const tolerances = (rtol) => ({ rtol, atol: atolShare * rtol });
    const own = (method, rounds, seconds) =>
      curveOf(method, reference, rounds, (rtol) =>
        ownRun(problem, { method, ...tolerances(rtol), signal: seconds && AbortSignal.timeout(1000 * seconds) }),
      );
    // Once unrecorded, for the compiler.
    await own('eccm46', ROUNDS);
    const series = [await own('eccm46', 3 * ROUNDS)];
    for (const method of peer ? PEERS : []) {
      const run = (rtol) => peer.ask({ cells, method, ...tolerances(rtol) });
      series.push(await curveOf(`SciPy ${method}`, reference, ROUNDS, run));
    }
    const [ours, ...theirs] = series.map(secondsAtError);
    for (const method of OTHERS) series.push(await own(method, 1, MOST_SECONDS));
    console.log(`  ${heading}`);
    for (const curve of series) {
      const seconds = secondsAtError(curve);
      const text = Number.isFinite(seconds) ? `${(1000 * seconds).toFixed(1)} ms` : `over ${MOST_SECONDS} s`;
      console.log(`    ${curve.label.padEnd(20)}${text.padStart(12)}`);
    }
    const ratio = Math.min(...theirs) / ours;
    if (peer) console.log(`    eccm46 is ${ratio.toFixed(1)} times as fast as the better of SciPy's`);
    isMet &&= ratio >= TARGET;
    panels.push({ heading, x: 'relative error', y: 'seconds', series });
  }
  peer?.close();
  savePlot('stiff', 'Time against error', panels);
  const verdict = peer
    ? `Target, ${TARGET} times: ${isMet ? 'met' : 'MISSED'}`
    : 'SciPy is missing (Debian: python3-scipy; or set PYTHON), so there is no ratio.';
  console.log(`  ${verdict}`);
  return isMet;
}
