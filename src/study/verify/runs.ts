// Runs variants of one model, each once, and keeps out those that cannot be compared with it.
import { formatNumber, ModelError, RunError } from '../../errors.js';
import type { Result } from '../../run/result.js';
import { assignmentsOf, type Settings } from './knobs.js';
import { largestModulus, sampleOf } from './samples.js';

/** A run this many times larger than the model's own is unstable, though still finite. */
const BLOW_UP = 1e3;

const sizeOf = (result: Result): number =>
  Math.max(...Object.keys(result.fields).map((field) => largestModulus(sampleOf(result, field))));

export class Runs {
  private readonly known = new Map<string, Result | string>();

  constructor(
    private readonly base: Result,
    /** The sizes of `base`, which every run has unless it changes them. */
    private readonly own: Settings,
    private readonly solveWith: (settings: Settings) => Promise<Result>,
  ) {
    this.known.set(JSON.stringify(own), base);
  }

  /** The result, or why there is none. */
  async attempt(changes: Settings): Promise<Result | string> {
    const settings = { ...this.own, ...changes };
    const key = JSON.stringify(settings);
    if (!this.known.has(key)) {
      const outcome = await this.solveOrExplain(settings);
      const name = assignmentsOf(changes).join(', ');
      this.known.set(key, typeof outcome === 'string' ? `The run with ${name} was left out: ${outcome}.` : outcome);
    }
    return this.known.get(key) as Result | string;
  }

  private async solveOrExplain(settings: Settings): Promise<Result | string> {
    try {
      const result = await this.solveWith(settings);
      for (const key of ['method', 'spaceOrder'] as const) {
        if (result.summary[key] !== this.base.summary[key]) return `its ${key} would be ${result.summary[key]}`;
      }
      const [size, expected] = [sizeOf(result), sizeOf(this.base)];
      return expected > 0 && size > BLOW_UP * expected ? `it grew to ${formatNumber(size, 2)}` : result;
    } catch (error) {
      if (error instanceof RunError || error instanceof ModelError) return error.reason;
      throw error;
    }
  }
}
