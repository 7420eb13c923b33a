// Models that are written as equations, on a grid or with none.
import { dependsOnTime } from '../../discretise/mesh.js';
import { factsOf, type MethodName } from '../../methods/catalogue.js';
import { columnsOf } from '../../model/output.js';
import { type Problem, readProblem } from '../../model/problem.js';
import type { Timing } from '../../model/time.js';
import { NAME } from '../../model/tokens.js';
import type { Model } from '../../model/types.js';
import { DEFAULT_RTOL, TIGHTEST_RTOL } from '../../run/choose-backend.js';
import type { Summary } from '../../run/result.js';
import { countKnob, type Settings, toleranceKnob } from '../verify/knobs.js';
import { arrayObstacle, countOf, type Followed, type ModelKind, pinnedBy, type Witness } from './kind.js';

/** The explicit methods are for u_tt, whose frequencies grow as half the order in space. */
function stabilityPowerOf({ calculus, equations }: Problem): number {
  const jets = calculus.jetsIn(...equations.map(({ scalar }) => calculus.expand(scalar)));
  return Math.max(...jets.map(({ directions }) => directions.filter((each) => each !== 'time').length)) / 2;
}

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;
/** They would see a pulse that is on for a few thousandths of the run. */
const MOST_OFFBEAT_STEPS = 1000;

function isDriven({ equations, boundaries, calculus }: Problem): boolean {
  const formulas = [...equations, ...boundaries.flatMap(({ bySpecificity }) => bySpecificity.flat())];
  return dependsOnTime(...formulas.map(({ scalar }) => calculus.expand(scalar)));
}

function primeFrom(least: number): number {
  for (let divisor = 2; divisor * divisor <= least; divisor++) if (least % divisor === 0) return primeFrom(least + 1);
  return least;
}

/** A prime number of equal steps, or stops that keep to no period. */
function offbeat({ from, to, steps, stops }: Timing, affordable: number): Witness {
  const count = Math.ceil(Math.min(affordable, MOST_OFFBEAT_STEPS));
  const meaning = 'They all miss something that happens between their steps, such as a short pulse';
  if (steps !== undefined) {
    const prime = primeFrom(Math.max(count, steps + 1));
    return { settings: { 'time.steps': prime }, name: `a run of ${prime} steps`, meaning: `${meaning}. Use more` };
  }
  const shares = Array.from({ length: count }, (_, at) => (at + 0.1 + 0.8 * ((at * at * GOLDEN_RATIO) % 1)) / count);
  return {
    settings: { 'time.stops': `[${[...stops, ...shares.map((share) => from + share * (to - from))]}]` },
    name: `a run that stops at ${count} uneven times`,
    meaning: `${meaning}. Put its times in time.stops`,
  };
}

function shortened({ from, steps, stops }: Timing, summary: Summary, share: number, finer: number): Settings {
  const to = from + share * (summary.time.reached - from);
  const kept = stops.filter((stop) => stop < to);
  const count = finer * Math.max(kept.length + 1, Math.ceil(share * summary.steps));
  return {
    'time.to': to,
    'time.stops': `[${kept}]`,
    'output.frames': '[]',
    ...(steps === undefined ? {} : { 'time.steps': count }),
  };
}

function followedIn({ recording, fields }: Problem, { output }: Model): Followed[] {
  const names = fields.flatMap(({ name, velocity }) => (velocity ? [name, velocity.name] : [name]));
  const isOfField = (word: string): boolean => names.some((name) => word === name || word.startsWith(`${name}_`));
  return recording.readings.map((reading, at) => {
    const own = { name: reading.name, columns: columnsOf(reading) };
    // Probes come first, each with every field in turn.
    if (reading.point) return { ...own, field: names[at % names.length] };
    const given = `${output?.integrals?.[reading.name]}`;
    const nudged = given.replace(new RegExp(NAME, 'gu'), (word) => (isOfField(word) ? `(1.001*${word})` : word));
    const scale = JSON.stringify(`abs(${given}) + 1000*abs((${nudged}) - (${given}))`);
    return { ...own, unsigned: { [`output.integrals.${reading.name}`]: scale } };
  });
}

export const EQUATIONS: ModelKind = {
  check: readProblem,
  async refinement(model, summary) {
    const problem = await readProblem(model);
    const { axes, time } = problem;
    const { spaceOrder } = summary;
    const { order } = factsOf(summary.method as MethodName);
    // A run may have stopped early.
    const count =
      time.steps ?? Math.ceil((summary.steps * (time.to - time.from)) / (summary.time.reached - time.from) || 1);
    const steps = countKnob([{ key: 'time.steps', count, fewest: 2 * (time.stops.length + 1) }], order, 1);
    const { rtol = DEFAULT_RTOL[summary.precision], atol } = time;
    const tolerance = { section: 'time', rtol, atol, tightest: TIGHTEST_RTOL[summary.precision] };
    const counts = axes.map((axis) => countOf(`grid.${axis.name}.points`, axis));
    const obstacle = spaceOrder ? arrayObstacle({ parameters: model.parameters, initial: model.initial }) : undefined;
    return {
      space: spaceOrder && !obstacle ? countKnob(counts, spaceOrder, axes.length) : undefined,
      obstacle,
      time: time.steps === undefined ? toleranceKnob(tolerance, order, steps) : steps,
      stabilityPower: summary.form === 'explicit' && time.steps !== undefined ? stabilityPowerOf(problem) : 0,
      pinned: pinnedBy(model, summary),
      followed: followedIn(problem, model),
      offbeat: isDriven(problem) ? (affordable) => offbeat(time, affordable) : undefined,
      unstarted: { 'time.until': '1 > 0' },
      shortened: (share, finer = 1) => shortened(time, summary, share, finer),
    };
  },
};
