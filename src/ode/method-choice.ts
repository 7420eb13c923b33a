// Which method a callback solver takes, and the options that belong to one method.
import { isMethodName, type MethodName, misfitOf, type ProblemKind, suggestMethod } from '../methods/catalogue.js';
import { describe } from './callbacks.js';
import { badInput } from './error.js';
import { requireFlag, requirePositive } from './options.js';
import type { Schedule } from './schedule.js';

export interface MethodSettings {
  readonly method?: MethodName | 'auto';
  /** For mk-M-K in equal steps: how many steps one Jacobian serves. */
  readonly lag?: number;
  /** For fitted-rosenbrock: the first guess at λ², which is −ω² for an oscillation. */
  readonly lambdaSquared?: number;
  /** For fitted-rosenbrock: the paper's fit with or without our guards, or none. */
  readonly fit?: 'guarded' | 'printed' | 'none';
  /** For additive: keeps the step from growing past the stability of the explicit part. */
  readonly controlsStability?: boolean;
}

export const METHOD_SETTINGS = ['method', 'lag', 'lambdaSquared', 'fit', 'controlsStability'];

/** How the names begin of the methods that an option is for. */
const OWNERS = {
  lag: 'mk-',
  lambdaSquared: 'fitted-rosenbrock',
  fit: 'fitted-rosenbrock',
  controlsStability: 'additive',
  stiffPart: 'additive',
  set: 'second-order-rosenbrock',
  matrix: 'falkner-',
};

/** At this rtol and below, order 8 pays for its Newton iterations. */
export const TIGHT_RTOL = 1e-5;

export interface Choice {
  readonly method: MethodName;
  readonly reason?: string;
}

const FOR_DAES = {
  method: 'mk-5-4',
  reason: 'it has order 4 in the algebraic unknowns too, and an error estimate of its own',
} as const;

export function automatic(kind: ProblemKind, schedule: Schedule): Required<Choice> {
  if (kind === 'dae' || kind === 'implicit') return FOR_DAES;
  if ('rtol' in schedule && schedule.rtol <= TIGHT_RTOL) {
    return { method: 'eccm46', reason: `at an rtol of ${TIGHT_RTOL} or less, order 8 takes the least time` };
  }
  const setting = 'steps' in schedule ? 'in equal steps' : 'at a loose tolerance';
  if (kind === 'second-order') {
    return { method: 'second-order-rosenbrock', reason: `${setting}, it is stable at any step and needs no iteration` };
  }
  return {
    method: 'steps' in schedule ? 'mk-5-4l' : 'mk-5-4',
    reason: `${setting}, it damps stiff modes and needs no iteration`,
  };
}

export function requireOneOf(name: string, value: unknown, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value as string)) return;
  throw badInput(`${name} is ${describe(value)}`, `Use one of: ${choices.join(', ')}.`);
}

function checkSettings(method: MethodName, settings: MethodSettings, isAdaptive: boolean): void {
  const given = new Map(Object.entries(settings));
  for (const [key, owner] of Object.entries(OWNERS)) {
    if (given.get(key) === undefined || method.startsWith(owner)) continue;
    const owners = owner.endsWith('-') ? `one of the ${owner.slice(0, -1)} methods` : owner;
    throw badInput(`${method} has no use for ${key}`, `Remove it, or set the method to ${owners}.`);
  }
  const { lag, lambdaSquared = 0 } = settings;
  requirePositive('lag', lag, true);
  if (lag !== undefined && isAdaptive) throw badInput('lag has no meaning under error control', 'Give steps too.');
  if (!Number.isFinite(lambdaSquared)) throw badInput(`lambdaSquared is ${describe(lambdaSquared)}`, 'Give a number.');
  requireOneOf('fit', settings.fit, ['guarded', 'printed', 'none']);
  requireFlag('controlsStability', settings.controlsStability);
}

export function chooseMethod(settings: MethodSettings, kind: ProblemKind, schedule: Schedule): Choice {
  const { method = 'auto' } = settings;
  if (method !== 'auto' && !isMethodName(method)) {
    throw badInput(`there is no method ${describe(method)}`, suggestMethod(String(method)));
  }
  const choice = method === 'auto' ? automatic(kind, schedule) : { method };
  const isAdaptive = !('steps' in schedule);
  const misfit = misfitOf(choice.method, kind, isAdaptive);
  if (misfit) throw badInput(misfit.reason, misfit.remedy);
  checkSettings(choice.method, settings, isAdaptive);
  return choice;
}
