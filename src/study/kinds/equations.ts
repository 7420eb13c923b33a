// Models that are written as equations, on a grid or with none.
import { factsOf, type MethodName } from '../../methods/catalogue.js';
import { type Problem, readProblem } from '../../model/problem.js';
import { DEFAULT_RTOL, TIGHTEST_RTOL } from '../../run/choose-backend.js';
import { countKnob, toleranceKnob } from '../verify/knobs.js';
import { arrayObstacle, countOf, type ModelKind, pinnedBy } from './kind.js';

/** The explicit methods are for u_tt, whose frequencies grow as half the order in space. */
function stabilityPowerOf({ calculus, equations }: Problem): number {
  const jets = calculus.jetsIn(...equations.map(({ scalar }) => calculus.expand(scalar)));
  return Math.max(...jets.map(({ directions }) => directions.filter((each) => each !== 'time').length)) / 2;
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
    };
  },
};
