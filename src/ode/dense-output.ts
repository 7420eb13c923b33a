// The solution inside the last step. A stiff method can end a long step accurately and yet know little about its
// middle, and an interpolant built from F would multiply errors by the stiffness. So a method's own polynomial is used
// only where it is seen to meet the tolerance. Otherwise values come from shorter steps from the same start.
import { lobattoPoints } from '../algebra/barycentric.js';
import { StepFailure, stepFailureOf } from '../methods/failure.js';
import { firstNonFinite } from '../methods/host-vectors.js';
import type { Method } from '../methods/system.js';
import { stepError } from './error.js';
import { Polynomial, valueAt } from './polynomial.js';
import { type OdeStepper, stepInHalves, type Values } from './stepper.js';

const SAMPLE_NODES = [4, 8, 16, 32].map(lobattoPoints);
/** How often a step to a point inside is halved if it cannot be taken. */
const MOST_HALVINGS = 8;

export class DenseOutput {
  private twin?: Method;

  constructor(private readonly stepper: OdeStepper) {}

  /** The states at times within the last step. `pieces` are used if they have been made already. */
  async at(times: readonly number[], pieces?: readonly Polynomial[]): Promise<Float64Array[]> {
    const { previous, state, time, direction } = this.stepper;
    const rounding = 4 * Number.EPSILON * Math.max(Math.abs(time), Math.abs(previous.time));
    const knownAt = (t: number): Values | undefined =>
      Math.abs(t - time) <= rounding ? state : Math.abs(t - previous.time) <= rounding ? previous : undefined;
    const inside = times.filter((t) => !knownAt(t)).length;
    const used = pieces ?? (inside > 8 ? await this.pieces() : inside > 0 ? this.ownPieces() : undefined);
    const states = [];
    for (const t of times) {
      states.push(knownAt(t)?.all.slice() ?? (used ? valueAt(used, direction, t) : await this.stepTo(t)));
    }
    return states;
  }

  /** Polynomials that cover the last step. */
  async pieces(): Promise<Polynomial[]> {
    return this.ownPieces() ?? [await this.sampled()];
  }

  private ownPieces(): Polynomial[] | undefined {
    const { method, previous, time, tolerance } = this.stepper;
    const h = time - previous.time;
    const pieces = method
      .polynomials?.()
      .map((samples, at, all) => new Polynomial(samples, previous.time, h, time - h * (1 - (at + 1) / all.length)));
    const serves = (piece: Polynomial): boolean =>
      tolerance ? piece.error(tolerance) <= 1 : piece.degree + 1 >= method.order;
    return pieces?.every(serves) ? pieces : undefined;
  }

  /** The degree is doubled until the polynomial has the order of the method, or meets the tolerance. */
  private async sampled(): Promise<Polynomial> {
    const { method, previous, state, time, tolerance } = this.stepper;
    const h = time - previous.time;
    const known = new Map<number, Float64Array>().set(0, previous.all.slice()).set(1, state.all.slice());
    for (let level = 0; ; level++) {
      const nodes = SAMPLE_NODES[level];
      const values = [];
      for (const node of nodes) {
        const value = known.get(node) ?? (await this.stepTo(previous.time + node * h));
        known.set(node, value);
        values.push(value);
      }
      const piece = new Polynomial({ nodes, values }, previous.time, h, time);
      const serves = tolerance ? piece.error(tolerance) <= 1 : piece.degree >= method.order;
      if (serves || level === SAMPLE_NODES.length - 1) return piece;
    }
  }

  private async stepTo(t: number): Promise<Float64Array> {
    const { stepper } = this;
    const { previous } = stepper;
    this.twin ??= await stepper.createTwin();
    const values = stepper.createValues(previous.all);
    this.advance(this.twin, values, previous.time, t - previous.time, 0);
    return values.all;
  }

  /** As the driver would, so that the values join those at the end of the step. */
  private advance(method: Method, values: Values, from: number, h: number, halvings: number): void {
    const { stepper } = this;
    const start = stepper.createValues(values.all);
    try {
      method.restart?.();
      if (!stepper.tolerance) method.step(values.parts, from, h);
      else if (method.attempt)
        method.attempt(start.parts, values.parts, stepper.createValues(start.all).parts, from, h);
      else stepInHalves(method, values, from, h);
      if (firstNonFinite(values.all) >= 0) throw new StepFailure('not-finite', 'a value inside the step overflows');
    } catch (error) {
      const failure = stepFailureOf(error);
      if (halvings === MOST_HALVINGS) throw stepError(failure, from, stepper.schedule);
      values.all.set(start.all);
      for (const begin of [from, from + h / 2]) this.advance(method, values, begin, h / 2, halvings + 1);
    }
  }
}
