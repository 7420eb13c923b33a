// Estimates the error of a model's answer by refining space and time, each by itself.
import type { Model } from '../../model/types.js';
import type { Result } from '../../run/result.js';
import { kindOf } from '../kinds/index.js';
import type { Refinement } from '../kinds/kind.js';
import { adviseOn } from './advice.js';
import type { Doubt } from './doubts.js';
import { roundingLevel } from './estimate.js';
import { assignmentsOf, type Settings } from './knobs.js';
import { climb, type Ladder, type Ladders, workOf } from './ladder.js';
import { remarksOn } from './remarks.js';
import { Runs } from './runs.js';
import { areNested, combine, largestModulus, sizeOf } from './samples.js';
import { type Scrutiny, scrutinise } from './scrutiny.js';
import type { Advice, FieldVerdict, Finding, Verdict } from './verdict.js';

export interface VerifyOptions {
  /** The error to give settings for. By default, the first power of ten below half of the estimate. */
  target?: number;
  /** Errors are ranked, and the target is meant, as shares of each field's largest modulus. */
  relative?: boolean;
  /** Multiplies the work that one run may take. */
  effort?: number;
}

/** Runs the model with these `KEY=VALUE` changes, of which the first call has none. */
export type Solver = (assignments: readonly string[]) => Promise<Result>;

/** In nodes times steps: seconds at most, so a run this small is made however small the model's own is. */
const SMALL_WORK = 1e7;
/** Errors of opposite signs are trusted to cancel down to this share of their sum. */
const DEEPEST_CANCELLATION = 0.1;

async function climbBoth({ space, time }: Refinement, base: Result, runs: Runs, allowance: number): Promise<Ladders> {
  const inTime = await climb({ knob: time, base, allowance, runs });
  if (!space) return { time: inTime };
  // Equal steps make the same error on every grid, and it cancels. Chosen steps differ from grid to grid.
  const estimates = time.isTolerance ? Object.entries(inTime.estimates ?? {}) : [];
  const noise = Object.fromEntries(estimates.map(([field, { error }]) => [field, error]));
  const mayBeUnstable = !time.isTolerance;
  const inSpace = await climb({
    knob: space,
    base,
    allowance,
    noise,
    mayBeUnstable,
    runs,
  });
  const isMasked = Object.values(inSpace.estimates ?? {}).some(
    ({ order, status }) => order === null && status !== 'rounding',
  );
  const last = inTime.rungs.length - 1;
  // So space is judged again under the tightest tolerance, if that is needed or costs nothing.
  const isWorthwhile = isMasked || time.costPower === 0;
  if (!isWorthwhile || estimates.length === 0 || inTime.rungs[last].level <= 0) return { space: inSpace, time: inTime };
  const quiet = inTime.rungs[last];
  const again = await climb({
    knob: space,
    base: quiet.result,
    allowance,
    noise: Object.fromEntries(estimates.map(([field, { errorByRung }]) => [field, errorByRung[last]])),
    runs,
    fixed: quiet.settings,
  });
  return { space: again.estimates ? again : inSpace, time: inTime };
}

function findingOf(ladder: Ladder | undefined, field: string): Finding {
  const { status = 'not-refined', order = null, error = null } = ladder?.estimates?.[field] ?? {};
  return { status, order, error };
}

function totalError(ladders: Ladders, field: string): number {
  const [space, time] = [ladders.space?.estimates?.[field], ladders.time.estimates?.[field]];
  const sum = (space?.error ?? 0) + (time?.error ?? 0);
  if (space?.status !== 'converging' || time?.status !== 'converging') return sum;
  if (!areNested(space.deviation, time.deviation)) return sum;
  const together = largestModulus(combine([1, space.deviation], [1, time.deviation]));
  return Math.max(together, Math.abs(space.error - time.error), DEEPEST_CANCELLATION * sum);
}

const textOf = ({ fields, reason }: Doubt): string =>
  fields.length > 0 ? `The error of ${fields.join(', ')} is not established: ${reason}.` : `The reading ${reason}.`;

function judgeField(
  { ladders, errors, doubts }: Scrutiny,
  hasGrid: boolean,
  base: Result,
  field: string,
): FieldVerdict {
  const [space, time] = [hasGrid ? findingOf(ladders.space, field) : undefined, findingOf(ladders.time, field)];
  const [size, trueError] = [sizeOf(base, field), base.summary.error?.[field]?.max];
  const own = doubts.filter(({ fields }) => fields.includes(field));
  if (own.length > 0) {
    const error = errors[field];
    const guess = (each: Finding): Finding =>
      each.error === null ? each : { ...each, status: 'not-converging', error };
    const findings = { space: space && guess(space), time: guess(time) };
    return { size, error, doubts: own.map(textOf), trueError, limitedBy: null, ...findings };
  }
  const limit = (): FieldVerdict['limitedBy'] => {
    if (space?.error === null || time.error === null) return null;
    const [direction, { status }] =
      space && space.error > time.error ? (['space', space] as const) : (['time', time] as const);
    const isMeasuredRounding = errors[field] > 2 * ((space?.error ?? 0) + time.error);
    return status === 'rounding' || isMeasuredRounding ? 'rounding' : direction;
  };
  return { size, error: errors[field], doubts: [], trueError, limitedBy: limit(), space, time };
}

function describe(ladder: Ladder | undefined, finding: Finding): Verdict['time'] {
  const { rungs = [], estimates = {} } = ladder ?? {};
  const unit = ladder?.knob.isTolerance ? (rungs.find(({ level }) => level === 0)?.resolution ?? 1) : 1;
  const runs = rungs.map(({ settings, resolution, result }, at) => ({
    settings: assignmentsOf(settings),
    refinement: resolution / unit,
    steps: result.summary.steps,
    errors: Object.fromEntries(Object.entries(estimates).map(([name, { errorByRung }]) => [name, errorByRung[at]])),
  }));
  return { ...finding, expectedOrder: ladder?.knob.order ?? null, runs };
}

function adviceFrom(outcome: Settings | string, target: number, pinned: Settings): Advice {
  if (typeof outcome === 'string') return { target, settings: null, reason: outcome };
  // The back end is left open, as it does not change the error once the precision is fixed.
  const { 'solver.backend': _, ...choices } = pinned;
  return { target, settings: Object.keys(outcome).length > 0 ? assignmentsOf({ ...outcome, ...choices }) : [] };
}

export async function verifyModel(model: Model, solver: Solver, options: VerifyOptions = {}): Promise<Verdict> {
  const { relative = false, effort = 1 } = options;
  const base = await solver([]);
  const refinement = await (await kindOf(model)).refinement(model, base.summary);
  const { pinned, obstacle } = refinement;
  const own = { ...refinement.space?.at(1), ...refinement.time.at(1) };
  const runs = new Runs(
    base,
    own,
    (settings) => solver(assignmentsOf({ ...pinned, ...settings })),
    refinement.unstarted,
  );
  const allowance = effort * Math.max(SMALL_WORK, workOf(base));
  const names = Object.keys(base.fields);
  const scrutiny = await scrutinise(
    refinement,
    await climbBoth(refinement, base, runs, allowance),
    runs,
    allowance,
    (each) => Object.fromEntries(names.map((name) => [name, totalError(each, name)])),
  );
  const { ladders, doubts } = scrutiny;
  const doubted = new Set(doubts.flatMap((each) => each.fields));

  const hasGrid = refinement.space !== undefined || obstacle !== undefined;
  const fields = Object.fromEntries(names.map((name) => [name, judgeField(scrutiny, hasGrid, base, name)]));
  const unitOf = (name: string): number => (relative && fields[name].size) || 1;
  const [field] = names.toSorted(
    (a, b) =>
      Number(doubted.has(b)) - Number(doubted.has(a)) || fields[b].error / unitOf(b) - fields[a].error / unitOf(a),
  );
  const error = fields[field].error / unitOf(field);
  const target = options.target ?? (error > 0 ? Number(`1e${Math.floor(Math.log10(error / 2))}`) : 0);
  const demands = names.map((name) => ({
    field: name,
    target: target * unitOf(name),
    error: fields[name].error,
    rounding: Math.max(roundingLevel(base, name), fields[name].limitedBy === 'rounding' ? fields[name].error : 0),
  }));
  const remarks = [
    ...(ladders.space ? [remarksOn('space', ladders.space, doubted)] : []),
    remarksOn('time', ladders.time, doubted),
  ];
  const statuses = Object.values(fields).flatMap(({ space, time }) => [space?.status, time.status]);
  const { space, time } = fields[field];
  const outcome =
    doubted.size > 0
      ? 'the error is not established'
      : adviseOn(Object.values(ladders), demands, refinement.stabilityPower);
  return {
    formatVersion: 1,
    relative,
    field,
    error,
    limitedBy: fields[field].limitedBy,
    space: space && describe(ladders.space, space),
    time: describe(ladders.time, time),
    converging: doubts.length === 0 && !statuses.some((status) => status?.startsWith('not-')),
    established: doubts.length === 0 && !obstacle,
    doubts: doubts.map(textOf),
    fields,
    advice: adviceFrom(outcome, target, pinned),
    warnings: [
      ...base.summary.warnings,
      ...(base.summary.stopped
        ? [
            `time.${base.summary.stopped} ends each run at a time of its own, which adds to their differences and blurs the orders. To leave that out, verify with time.to in its place.`,
          ]
        : []),
      ...(obstacle
        ? [`Space was not refined, so the estimate and the settings are for the error in time alone: ${obstacle}.`]
        : []),
      ...remarks.flatMap(({ warnings }) => warnings),
    ],
    notes: remarks.flatMap(({ notes }) => notes),
    summary: base.summary,
  };
}
