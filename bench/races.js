// Whole runs to a given error, beside explicit stepping, CVODE and SciPy, all on one thread.
import { loadModel, solve } from '../dist/src/index.js';
import { brusselator } from './grids.js';
import { cPeer, largestGap, pythonPeer } from './peers.js';
import { verdict } from './report.js';

/** @typedef {import('./peers.js').Run} Run */

const TOLERANCES = Array.from({ length: 21 }, (_, at) => 10 ** (-3 - at / 3));
const CVODE = ['-lsundials_cvode', '-lsundials_nvecserial'];
/** From version 7 it has one more library. */
const SUNDIALS = [CVODE, [...CVODE, '-lsundials_core']];

/** Stepping alone is timed, as it is for the peers. The fields of a node come side by side. */
async function ownRun(model, time, method = 'auto') {
  const solver = { ...model.solver, method, backend: 'cpu', threads: 1 };
  const { fields, summary } = await solve({ ...model, time: { to: model.time.to, ...time }, solver });
  const planes = Object.values(fields).map(({ data }) => data);
  const values = Float64Array.from(
    { length: planes.length * planes[0].length },
    (_, at) => planes[at % planes.length][Math.floor(at / planes.length)],
  );
  return { seconds: summary.seconds.stepping, values };
}

/**
 * The first setting whose largest error is within `allowed`, at its fastest of some rounds.
 * @type {(settings: number[], run: (setting: number) => Run | Promise<Run>, reference: ArrayLike<number>, allowed: number, rounds?: number) => Promise<{ seconds: number, setting: number, text: string }>}
 */
async function cheapest(settings, run, reference, allowed, rounds = 5) {
  for (const setting of settings) {
    let { seconds, values } = await run(setting);
    const error = largestGap(values, reference);
    if (!(error <= allowed)) continue;
    for (let round = 1; round < rounds; round++) seconds = Math.min(seconds, (await run(setting)).seconds);
    return {
      seconds,
      setting,
      text: `${(1000 * seconds).toFixed(0)} ms at ${Number(setting.toPrecision(3))} for ${error.toExponential(1)}`,
    };
  }
  throw new Error(`no setting reached an error of ${allowed}`);
}

const compare = (name, theirs, ours, least) =>
  verdict(name, theirs.seconds / ours.seconds, { least }, `${theirs.text}; ours ${ours.text}`);

async function heat(scratch) {
  const [points, explicit] = [512, cPeer(scratch, 'heat')];
  if (!explicit) return true;
  const model = await loadModel('heat');
  for (const axis of Object.values(model.grid)) axis.points = points;
  const mode = (at, m, n) =>
    Math.exp(-0.01 * (m * m + n * n) * Math.PI ** 2) *
    Math.sin((m * Math.PI * Math.floor(at / points)) / (points - 1)) *
    Math.sin((n * Math.PI * (at % points)) / (points - 1));
  const exact = Float64Array.from({ length: points ** 2 }, (_, at) => mode(at, 1, 1) + mode(at, 3, 2));
  const growing = (first) => Array.from({ length: 40 }, (_, at) => Math.ceil(first * 1.05 ** at));
  const theirs = await cheapest(growing(0.04 * (points - 1) ** 2), (steps) => explicit(points, steps), exact, 1e-5);
  const ours = await cheapest(growing(20), (steps) => ownRun(model, { steps }), exact, 1e-5);
  return compare('heat on 512² to 1e-5: explicit C over ours', theirs, ours, 20);
}

async function reaction(scratch, cvode) {
  const [points, scipy] = [256, pythonPeer(scratch, 'scipy_brusselator.py')];
  const model = brusselator(points);
  const { values } = cvode ? cvode('brusselator', points, 1e-11) : await ownRun(model, { rtol: 1e-9 });
  const ours = await cheapest(TOLERANCES.slice(3), (rtol) => ownRun(model, { rtol, atol: rtol }), values, 1e-4, 2);
  const krylov =
    cvode &&
    (await cheapest(TOLERANCES.slice(6), (tolerance) => cvode('brusselator', points, tolerance), values, 1e-4, 2));
  const isAhead = !krylov || compare('Brusselator on 256² to 1e-4: CVODE over ours', krylov, ours, 1);
  if (!scipy) return isAhead;
  // A whole run takes many minutes. So its answer is checked on a small grid, and on this one it is cut short, at a
  // tolerance that is no tighter than the error asked for.
  const gap = largestGap(scipy(24, 1e-8, 600).values, (await ownRun(brusselator(24), { rtol: 1e-8 })).values);
  const { seconds, reached } = scipy(points, 1e-4, 12 * ours.seconds);
  const text = `t = ${reached.toFixed(2)} of ${model.time.to} in ${seconds.toFixed(0)} s; 24² differs by ${gap.toExponential(1)}`;
  return (
    compare("Brusselator on 256²: SciPy's BDF over ours, at least", { seconds, text }, ours, 10) &&
    gap < 1e-4 &&
    isAhead
  );
}

async function medakzo(cvode) {
  if (!cvode) return true;
  const model = await loadModel('medakzo');
  model.grid.x.points = 1001;
  const { values } = cvode('medakzo', 1000, 1e-12);
  const inside = async (rtol) => {
    const run = await ownRun(model, { rtol, atol: rtol }, 'eccm46');
    return { ...run, values: run.values.subarray(2) };
  };
  const ours = await cheapest(TOLERANCES, inside, values, 1e-6, 15);
  // At looser tolerances it stalls.
  const theirs = await cheapest(
    TOLERANCES.slice(6),
    (tolerance) => cvode('medakzo', 1000, tolerance),
    values,
    1e-6,
    15,
  );
  return compare('Medakzo, 1000 cells, to 1e-6: CVODE over eccm46', theirs, ours, 1);
}

/** @type {(scratch: string) => Promise<boolean>} false if a target is missed */
export async function races(scratch) {
  console.log('Stepping to a largest error, each at the loosest setting that reaches it');
  const cvode = cPeer(scratch, 'cvode', SUNDIALS);
  return [await heat(scratch), await medakzo(cvode), await reaction(scratch, cvode)].every(Boolean);
}
