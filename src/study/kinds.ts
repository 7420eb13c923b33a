// What a study must know about each kind of model: how to check one, and how to refine it.
import { factsOf, type MethodName } from '../methods/catalogue.js';
import { intervals } from '../model/grid.js';
import { type Problem, readProblem } from '../model/problem.js';
import type { Model } from '../model/types.js';
import { DEFAULT_RTOL, TIGHTEST_RTOL } from '../run/choose-backend.js';
import type { Summary } from '../run/result.js';
import { countKnob, type Knob, type Settings, toleranceKnob } from './verify/knobs.js';

export interface Refinement {
  /** Absent if there is no grid, or if there is an obstacle. */
  readonly space?: Knob;
  /** Why the grid cannot be changed, and what to do about it. */
  readonly obstacle?: string;
  readonly time: Knob;
  /** Equal steps of an explicit method must grow as this power of the points, to stay stable. Otherwise 0. */
  readonly stabilityPower: number;
  /** What `auto` chose, and might choose otherwise for other sizes. */
  readonly pinned: Settings;
}

export interface ModelKind {
  /** Rejects with a ModelError if the model is malformed. It takes no step and opens no back end. */
  check(model: Model): Promise<unknown>;
  /** `summary` is that of the model as it stands. */
  refinement(model: Model, summary: Summary): Promise<Refinement>;
}

/** With fewer, the ends would set the error. */
const FEWEST_INTERVALS = 8;

function pinnedBy({ solver = {} }: Model, { method, spaceOrder, precision, backend }: Summary): Settings {
  const chosen = { method, ...(spaceOrder && spaceOrder > 1 ? { spaceOrder } : {}), precision, backend };
  const open = Object.entries(chosen).filter(([key, value]) => solver?.[key as keyof typeof chosen] !== value);
  return Object.fromEntries(open.map(([key, value]) => [`solver.${key}`, value]));
}

function arrayObstacle(model: Model): string | undefined {
  const keys = (['parameters', 'initial'] as const).flatMap((section) =>
    Object.entries(model[section] ?? {}).flatMap(([name, data]) =>
      typeof data === 'object' ? `${section}.${name}` : [],
    ),
  );
  if (keys.length === 0) return undefined;
  return `arrays from files fit only this grid (${keys.join(', ')}). Give expressions in their place, or compare runs with arrays for two grids`;
}

/** The explicit methods are for u_tt, whose frequencies grow as half the order in space. */
function stabilityPowerOf({ calculus, equations }: Problem): number {
  const jets = calculus.jetsIn(...equations.map(({ scalar }) => calculus.expand(scalar)));
  return Math.max(...jets.map(({ directions }) => directions.filter((each) => each !== 'time').length)) / 2;
}

const EQUATIONS: ModelKind = {
  check: readProblem,
  async refinement(model, summary) {
    const problem = await readProblem(model);
    const { axes, time } = problem;
    const { spaceOrder } = summary;
    const { order } = factsOf(summary.method as MethodName);
    const steps = countKnob(
      [{ key: 'time.steps', count: summary.steps, fewest: 2 * (time.stops.length + 1) }],
      order,
      1,
    );
    const { rtol = DEFAULT_RTOL[summary.precision], atol } = time;
    const tolerance = { section: 'time', rtol, atol, tightest: TIGHTEST_RTOL[summary.precision] };
    const counts = axes.map((axis) => ({
      key: `grid.${axis.name}.points`,
      count: intervals(axis),
      fewest: FEWEST_INTERVALS,
      extra: axis.points - intervals(axis),
    }));
    const obstacle = spaceOrder ? arrayObstacle(model) : undefined;
    return {
      space: spaceOrder && !obstacle ? countKnob(counts, spaceOrder, axes.length) : undefined,
      obstacle,
      time: time.steps === undefined ? toleranceKnob(tolerance, order, steps) : steps,
      stabilityPower: summary.form === 'explicit' && time.steps !== undefined ? stabilityPowerOf(problem) : 0,
      pinned: pinnedBy(model, summary),
    };
  },
};

export function kindOf(_model: Model): ModelKind {
  return EQUATIONS;
}
