// Explains a failed run from its last good state, on the host: which field, where, and what to try.
import type { Precision } from '../../kernels/backend.js';
import * as z from '../../kernels/expr/complex.js';
import type { Expr } from '../../kernels/expr/node.js';
import * as real from '../../kernels/expr/real.js';
import type { Analysis } from '../discretise/analysis.js';
import { atTime } from '../discretise/mesh.js';
import { freeBox } from '../discretise/well-posed.js';
import { formatNumber, RunError } from '../errors.js';
import type { StepFailure } from '../methods/failure.js';
import type { State } from '../methods/system.js';
import { RESCALE, rangeDoubt } from './f32/doubts.js';
import { Growth, growthTests } from './growth.js';
import type { DeviceState, View } from './plan.js';

/** A field that has grown by this much when the step shrinks to nothing is taken to blow up. */
const BLOWN_UP = 1e3;

type Values = ReadonlyMap<string, z.Complex>;

export class Diagnosis {
  constructor(
    private readonly analysis: Analysis,
    private readonly views: readonly View[],
    private readonly isImplicit: boolean,
    private readonly precision: Precision,
  ) {}

  /** Where an equation cannot be evaluated at the initial state, if anywhere. */
  async singularStart(state: State, t: number): Promise<{ field: string; where: string } | undefined> {
    return this.singularRate(await this.read(state), [t]);
  }

  /** The step from `state` made `view` non-finite; or it was too long for the growth, if no view is given. */
  async failedStep(state: State, t: number, h: number, step: number, view?: View): Promise<RunError> {
    const values = await this.read(state);
    const [from, to] = [t, t + h].map((time) => this.moment(time));
    const when = `${from === to ? `at ${to}` : `between ${from} and ${to}`}, in step ${step}`;
    const doubt = this.rangeDoubt();
    if (doubt) return new RunError(`the step failed ${when}: ${doubt}`, RESCALE, t);
    const singular = view && this.singularRate(values, [t, t + h / 2, t + h]);
    if (singular) {
      const reason = `${singular.field} became non-finite (NaN or infinite) ${when}: its equation is not finite${singular.where}`;
      const remedy =
        'Look for a division by zero, an overflow, or the root or log of a negative number; max(u, 0) can keep one in range.';
      return new RunError(reason, remedy, t);
    }
    for (const { field, exceeds } of this.isImplicit ? growthTests(this.analysis) : []) {
      const where = this.find(exceeds(h / Growth.fatal), values, t, field);
      if (where === undefined) continue;
      const reason = `${field} grows too fast for the step ${when}, which makes the implicit factor singular${where}; ${this.peak(field, values)}`;
      return new RunError(reason, 'It may be about to blow up. Use more steps, or rtol to follow it.', t);
    }
    const { name } = view ?? this.views[0];
    const reason = `${name} became non-finite (NaN or infinite) ${when}; before that ${this.peak(name, values)}`;
    return new RunError(
      reason,
      `Look for a term that is singular then, or for a value past the range of ${this.precision}; or use more steps, or rtol.`,
      t,
    );
  }

  /** Error control could not go on from `state`. `view` differs most between `trials`, and has grown by `growth`. */
  async stalled(
    state: State,
    trials: readonly [State, State],
    view: View,
    t: number,
    h: number,
    growth: number,
  ): Promise<RunError> {
    const shrank = `the step shrank to ${formatNumber(h, 2)} at ${this.moment(t)}`;
    const doubt = this.rangeDoubt();
    if (doubt) return new RunError(`${shrank}: ${doubt}`, RESCALE, t);
    if (growth > BLOWN_UP) {
      const reason = `${view.rateOf ?? view.name} blows up: ${shrank}, and ${this.peak(view.rateOf ?? view.name, await this.read(state))}`;
      return new RunError(reason, 'End the run before that time, or check the signs of the nonlinear terms.', t);
    }
    const [a, b] = [await this.read(trials[0]), await this.read(trials[1])].map(
      (values) => values.get(view.name) as z.Complex,
    );
    const { where } = this.analysis.survey.peak(z.abs(z.sub(a, b)), this.analysis.mesh.whole);
    const remedy = 'Look for a term that is singular or jumps there, or loosen rtol and atol.';
    return new RunError(`${shrank} without meeting the tolerance for ${view.name} at ${where}`, remedy, t);
  }

  /** The equations of a step from `state` could not be solved. */
  async obstructed(state: State, { reason }: StepFailure, t: number, h: number): Promise<RunError> {
    const values = await this.read(state);
    const singular = this.singularRate(values, [t, t + h / 2, t + h]);
    const sizes = this.views.map(({ name }) => `in ${name}, ${this.peak(name, values)}`).join('; ');
    const detail = singular ? `the equation of ${singular.field} is not finite${singular.where}` : sizes;
    const remedy = 'The solution may blow up there. If it does not, use more steps, or rtol.';
    return new RunError(`no step could be taken from ${this.moment(t)}: ${reason}; ${detail}`, remedy, t);
  }

  /** From the model's own data, since a solution that blows up passes the range of any precision. */
  private rangeDoubt(): string | undefined {
    return this.precision === 'f32' ? rangeDoubt(this.analysis) : undefined;
  }

  private moment(t: number): string {
    return `${this.analysis.problem.time.name} = ${formatNumber(t)}`;
  }

  private peak(name: string, values: Values): string {
    const { value, where } = this.analysis.survey.peak(z.abs(values.get(name) as z.Complex), this.analysis.mesh.whole);
    return `it has reached ${formatNumber(value, 3)} at ${where}`;
  }

  private find(condition: Expr, values: Values, t: number, field: string): string | undefined {
    const { analysis } = this;
    const sampled = atTime(
      analysis.atStart(z.complex(condition), ({ name }) => values.get(name) as z.Complex),
      t,
    ).re;
    return analysis.survey.find(sampled, freeBox(analysis, field));
  }

  private singularRate(values: Values, times: readonly number[]): { field: string; where: string } | undefined {
    for (const t of times) {
      for (const { field, rate } of this.analysis.evolutions) {
        const where = this.find(
          real.sub(1, real.less(z.magnitude(rate), Number.POSITIVE_INFINITY)),
          values,
          t,
          field.name,
        );
        if (where !== undefined) return { field: field.name, where };
      }
    }
    return undefined;
  }

  private async read(state: State): Promise<Values> {
    const { shape } = this.analysis.mesh;
    const parts = await Promise.all((state as DeviceState).map((buffer) => buffer.read()));
    const arrayOf = ({ part, plane }: View, at: number): Expr =>
      real.hostArray({ shape, values: Float64Array.from(parts[part][plane + at]) });
    return new Map(this.views.map((view) => [view.name, z.fromPlanes(view.planes, (at) => arrayOf(view, at))]));
  }
}
