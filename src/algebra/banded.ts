// Banded LU with partial pivoting. Row k of the factor holds the multipliers of column k, in the places that
// elimination has emptied, then the reciprocal of its pivot, then its part of U, with room for what pivoting fills in.
// So both passes of a solve read memory in order. A complex entry is two adjacent numbers.
import { type Layout, type Lu, SingularMatrixError, storeReciprocal } from './matrix.js';

export class BandedLu implements Lu {
  private lu = new Float64Array(0);
  private readonly width: number;
  /** How far below row k its pivot was found. */
  private readonly pivots: Int32Array;
  /** How many entries row k of U has beside its pivot. */
  private readonly reaches: Int32Array;

  constructor(private readonly layout: Layout) {
    this.width = 2 * layout.lower + layout.upper + 1;
    this.pivots = new Int32Array(layout.size);
    this.reaches = new Int32Array(layout.size);
  }

  factorise(a: Float64Array, weight = 1, re = 0, im = 0, mass?: Float64Array): void {
    const { size, lower, upper, stride, offset } = this.layout;
    const { width } = this;
    const parts = im === 0 ? 1 : 2;
    if (this.lu.length < parts * size * width) this.lu = new Float64Array(parts * size * width);
    else this.lu.fill(0);
    const { lu } = this;
    for (let i = 0; i < size; i++) {
      const diagonal = parts * (i * width + lower);
      const from = i * stride + offset + i;
      const first = -Math.min(i, lower);
      const last = Math.min(size - 1 - i, upper);
      for (let j = first; j <= last; j++) lu[diagonal + parts * j] = weight * a[from + j];
      for (let j = mass ? first : 0; j <= (mass ? last : 0); j++) {
        const m = mass ? mass[from + j] : 1;
        lu[diagonal + parts * j] += re * m;
        if (parts === 2) lu[diagonal + 2 * j + 1] = im * m;
      }
    }
    if (parts === 1) this.eliminateReal();
    else this.eliminateComplex();
  }

  solve(re: Float64Array, im?: Float64Array): void {
    if (im) this.solveComplex(re, im);
    else this.solveReal(re);
  }

  /** Swaps the pivot into row k. Returns the reach of that row. */
  private choosePivot(k: number, below: number, parts: number): number {
    const { lu, width, reaches } = this;
    const { size, lower, upper } = this.layout;
    const top = parts * (k * width + lower);
    const down = parts * (width - 1);
    let best = 0;
    let largest = 0;
    for (let i = 0, at = top; i <= below; i++, at += down) {
      const magnitude = Math.abs(lu[at]) + (parts === 2 ? Math.abs(lu[at + 1]) : 0);
      if (magnitude > largest) {
        largest = magnitude;
        best = i;
      }
    }
    if (!(largest > 0 && largest < Number.POSITIVE_INFINITY)) throw new SingularMatrixError(k);
    const reach = Math.min(size - 1 - k, Math.max(best + upper, k > 0 ? reaches[k - 1] - 1 : 0));
    this.pivots[k] = best;
    reaches[k] = reach;
    for (let at = top; best > 0 && at < top + parts * (reach + 1); at++) {
      const held = lu[at];
      lu[at] = lu[at + best * down];
      lu[at + best * down] = held;
    }
    return reach;
  }

  private eliminateReal(): void {
    const { lu, width } = this;
    const { size, lower } = this.layout;
    for (let k = 0; k < size; k++) {
      const below = Math.min(lower, size - 1 - k);
      const reach = this.choosePivot(k, below, 1);
      const top = k * width + lower;
      const pivot = lu[top];
      lu[top] = 1 / pivot;
      for (let i = 0, at = top + width - 1; i < below; i++, at += width - 1) {
        const m = lu[at] / pivot;
        lu[top - lower + i] = m;
        if (m !== 0) for (let j = 1; j <= reach; j++) lu[at + j] -= m * lu[top + j];
      }
    }
  }

  private eliminateComplex(): void {
    const { lu, width } = this;
    const { size, lower } = this.layout;
    const down = 2 * (width - 1);
    for (let k = 0; k < size; k++) {
      const below = Math.min(lower, size - 1 - k);
      const reach = this.choosePivot(k, below, 2);
      const top = 2 * (k * width + lower);
      storeReciprocal(lu, top, lu[top], lu[top + 1]);
      for (let i = 0, at = top + down; i < below; i++, at += down) {
        const mRe = lu[at] * lu[top] - lu[at + 1] * lu[top + 1];
        const mIm = lu[at] * lu[top + 1] + lu[at + 1] * lu[top];
        lu[top + 2 * (i - lower)] = mRe;
        lu[top + 2 * (i - lower) + 1] = mIm;
        if (mRe === 0 && mIm === 0) continue;
        for (let j = 2; j <= 2 * reach; j += 2) {
          const uRe = lu[top + j];
          const uIm = lu[top + j + 1];
          lu[at + j] -= mRe * uRe - mIm * uIm;
          lu[at + j + 1] -= mRe * uIm + mIm * uRe;
        }
      }
    }
  }

  private solveReal(x: Float64Array): void {
    const { lu, width, pivots, reaches } = this;
    const { size, lower } = this.layout;
    for (let k = 0; k < size; k++) {
      const from = k + pivots[k];
      const value = x[from];
      x[from] = x[k];
      x[k] = value;
      const last = Math.min(k + lower, size - 1);
      for (let i = k + 1, at = k * width; i <= last; i++, at++) x[i] -= lu[at] * value;
    }
    for (let k = size - 1; k >= 0; k--) {
      const top = k * width + lower;
      let sum = x[k];
      for (let j = reaches[k]; j > 0; j--) sum -= lu[top + j] * x[k + j];
      x[k] = sum * lu[top];
    }
  }

  private solveComplex(re: Float64Array, im: Float64Array): void {
    const { lu, width, pivots, reaches } = this;
    const { size, lower } = this.layout;
    for (let k = 0; k < size; k++) {
      const from = k + pivots[k];
      const xRe = re[from];
      const xIm = im[from];
      if (from !== k) {
        re[from] = re[k];
        im[from] = im[k];
        re[k] = xRe;
        im[k] = xIm;
      }
      const last = Math.min(k + lower, size - 1);
      for (let i = k + 1, at = 2 * k * width; i <= last; i++, at += 2) {
        const mRe = lu[at];
        const mIm = lu[at + 1];
        re[i] -= mRe * xRe - mIm * xIm;
        im[i] -= mRe * xIm + mIm * xRe;
      }
    }
    for (let k = size - 1; k >= 0; k--) {
      const top = 2 * (k * width + lower);
      let sumRe = re[k];
      let sumIm = im[k];
      for (let j = reaches[k]; j > 0; j--) {
        const uRe = lu[top + 2 * j];
        const uIm = lu[top + 2 * j + 1];
        const xRe = re[k + j];
        const xIm = im[k + j];
        sumRe -= uRe * xRe - uIm * xIm;
        sumIm -= uRe * xIm + uIm * xRe;
      }
      re[k] = sumRe * lu[top] - sumIm * lu[top + 1];
      im[k] = sumRe * lu[top + 1] + sumIm * lu[top];
    }
  }
}
