// The solvers of a HostSystem. They share one Jacobian, and any factor of the same point and the same c.
import type { Factor, JacobianPoint, Linearisation } from './host-system.js';
import { deposit, valuesOf } from './host-vectors.js';
import type { Moment, Solver } from './system.js';

/** A solver keeps this many values of c factorised. */
const FACTORS_HELD = 2;

class Point {
  private readonly u: Float64Array;
  private at: Moment = { t: Number.NaN, during: Number.NaN };

  constructor(size: number) {
    this.u = new Float64Array(size);
  }

  set(u: Float64Array, at: Moment): void {
    this.u.set(u);
    this.at = at;
  }

  forget(): void {
    this.at = { t: Number.NaN, during: Number.NaN };
  }

  is(u: Float64Array, { t, during }: Moment): boolean {
    if (t !== this.at.t || during !== this.at.during) return false;
    for (let i = 0; i < u.length; i++) if (u[i] !== this.u[i]) return false;
    return true;
  }
}

interface Slot {
  readonly point: Point;
  c: number;
  holders: number;
  factor?: Factor;
}

export class HostSolvers {
  /** For use beside the solvers: its slots are apart from theirs, and they notice when it moves. */
  readonly linearisation: Linearisation;
  updatedAt?: JacobianPoint;
  private readonly current: Point;
  private readonly slots: Slot[] = [];

  constructor(
    private readonly size: number,
    private readonly jacobian: Linearisation,
  ) {
    this.current = new Point(size);
    this.linearisation = {
      update: (u, at) => {
        this.current.forget();
        jacobian.update(u, at);
        this.updatedAt = { u: u.slice(), at };
      },
      multiply: (out, v) => jacobian.multiply(out, v),
      norm: () => jacobian.norm(),
      factorise: (slot, re, im) => jacobian.factorise(2 * slot, re, im),
    };
  }

  /** Takes J at a point, unless it is there already. */
  moveTo(u: Float64Array, at: Moment): void {
    if (this.current.is(u, at)) return;
    this.current.forget();
    this.jacobian.update(u, at);
    this.current.set(u, at);
  }

  create(): Solver {
    const u = new Float64Array(this.size);
    const held: Slot[] = [];
    let at: Moment;
    const releaseAllBut = (count: number): void => {
      for (const slot of held.splice(count)) slot.holders--;
    };
    return {
      linearise: (point, moment) => {
        releaseAllBut(0);
        u.set(valuesOf(point));
        at = moment;
      },
      solve: (k, c) => {
        let slot = held.find((each) => each.c === c);
        if (!slot) {
          releaseAllBut(FACTORS_HELD - 1);
          slot = this.slotFor(u, at, c);
          slot.holders++;
          held.unshift(slot);
        }
        deposit({ out: k, weight: 1 / c }, valuesOf(k));
        slot.factor?.(valuesOf(k));
      },
    };
  }

  private slotFor(u: Float64Array, at: Moment, c: number): Slot {
    const { slots } = this;
    const ready = slots.find((each) => each.c === c && each.point.is(u, at));
    if (ready) return ready;
    let index = slots.findIndex(({ holders }) => holders === 0);
    if (index < 0) index = slots.push({ point: new Point(this.size), c, holders: 0 }) - 1;
    const slot = slots[index];
    slot.point.forget();
    this.moveTo(u, at);
    slot.factor = this.jacobian.factorise(2 * index + 1, 1 / c, 0);
    slot.c = c;
    slot.point.set(u, at);
    return slot;
  }
}
