// Runs variants of one model, each once, and keeps out those that cannot be compared with it.
import { formatNumber, ModelError, RunError } from '../../errors.js';
import type { Result } from '../../run/result.js';
import { assignmentsOf, type Settings } from './knobs.js';
import { sizeOf } from './samples.js';

const BLOW_UP = 1e3;

/** Why there is no run to compare. */
export interface Omission {
  readonly reason: string;
  /** It was a valid model, and broke down on the way. */
  readonly hasFailed?: boolean;
}

export const isResult = (outcome: Result | Omission): outcome is Result => 'summary' in outcome;

export const nameOf = (settings: Settings): string => assignmentsOf(settings).join(', ');

export class Runs {
  private readonly known = new Map<string, Result | Omission>();

  constructor(
    readonly base: Result,
    /** The sizes of `base`, which every run has unless it changes them. */
    private readonly own: Settings,
    private readonly solveWith: (settings: Settings) => Promise<Result>,
    /** Settings that end a run before its first step. */
    private readonly unstarted?: Settings,
  ) {
    this.known.set(JSON.stringify(own), base);
  }

  async attempt(changes: Settings): Promise<Result | Omission> {
    const settings = { ...this.own, ...changes };
    const key = JSON.stringify(settings);
    const outcome = this.known.get(key) ?? (await this.solveOrExplain(settings));
    this.known.set(key, outcome);
    return outcome;
  }

  /** The larger of each field's sizes at the start and at the end of the model's own run. */
  async scales(): Promise<Record<string, number>> {
    const start = this.unstarted && (await this.attempt(this.unstarted));
    const states = start && isResult(start) ? [this.base, start] : [this.base];
    const scaleOf = (field: string): number => Math.max(...states.map((each) => sizeOf(each, field)));
    return Object.fromEntries(Object.keys(this.base.fields).map((field) => [field, scaleOf(field)]));
  }

  /** The result, unless it is so large that it must be unstable, though still finite. */
  async unlessBlownUp(result: Result): Promise<Result | Omission> {
    const largest = (each: Result): number => Math.max(...Object.keys(each.fields).map((field) => sizeOf(each, field)));
    const size = largest(result);
    if (size <= BLOW_UP * largest(this.base)) return result;
    const scale = Math.max(...Object.values(await this.scales()));
    return scale > 0 && size > BLOW_UP * scale ? { reason: `it grew to ${formatNumber(size, 2)}` } : result;
  }

  private async solveOrExplain(settings: Settings): Promise<Result | Omission> {
    try {
      const result = await this.solveWith(settings);
      for (const key of ['method', 'spaceOrder'] as const) {
        if (result.summary[key] !== this.base.summary[key])
          return { reason: `its ${key} would be ${result.summary[key]}` };
      }
      return result;
    } catch (error) {
      if (!(error instanceof RunError || error instanceof ModelError)) throw error;
      return { reason: error.reason, hasFailed: error instanceof RunError && error.time !== undefined };
    }
  }
}
