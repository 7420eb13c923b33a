// Dense LU with partial pivoting. Pivots are kept as reciprocals, and a complex entry as two adjacent numbers.
import { type Lu, SingularMatrixError, storeReciprocal } from './matrix.js';

function swapRows(lu: Float64Array, first: number, second: number, length: number): void {
  for (let j = 0; j < length; j++) {
    const held = lu[first + j];
    lu[first + j] = lu[second + j];
    lu[second + j] = held;
  }
}

function permute(x: Float64Array, pivots: Int32Array): void {
  for (let k = 0; k < pivots.length; k++) {
    const held = x[pivots[k]];
    x[pivots[k]] = x[k];
    x[k] = held;
  }
}

export class DenseLu implements Lu {
  private lu = new Float64Array(0);
  private readonly pivots: Int32Array;

  constructor(private readonly size: number) {
    this.pivots = new Int32Array(size);
  }

  factorise(a: Float64Array, weight = 1, re = 0, im = 0, mass?: Float64Array): void {
    const n = this.size;
    const parts = im === 0 ? 1 : 2;
    if (this.lu.length < parts * n * n) this.lu = new Float64Array(parts * n * n);
    const { lu } = this;
    for (let i = 0, at = 0; i < n; i++) {
      for (let j = 0; j < n; j++, at++) {
        const m = mass ? mass[at] : i === j ? 1 : 0;
        lu[parts * at] = weight * a[at] + re * m;
        if (parts === 2) lu[2 * at + 1] = im * m;
      }
    }
    if (parts === 1) this.eliminateReal();
    else this.eliminateComplex();
  }

  solve(re: Float64Array, im?: Float64Array): void {
    if (im) this.solveComplex(re, im);
    else this.solveReal(re);
  }

  /** Of the determinant of a real matrix. */
  sign(): number {
    return this.pivots.reduce(
      (sign, row, k) => sign * Math.sign(this.lu[k * (this.size + 1)]) * (row === k ? 1 : -1),
      1,
    );
  }

  private choosePivot(k: number, parts: number): void {
    const { lu, size: n } = this;
    let best = k;
    let largest = 0;
    for (let i = k; i < n; i++) {
      const at = parts * (i * n + k);
      const magnitude = Math.abs(lu[at]) + (parts === 2 ? Math.abs(lu[at + 1]) : 0);
      if (magnitude > largest) {
        largest = magnitude;
        best = i;
      }
    }
    if (!(largest > 0 && largest < Number.POSITIVE_INFINITY)) throw new SingularMatrixError(k);
    this.pivots[k] = best;
    if (best !== k) swapRows(lu, parts * k * n, parts * best * n, parts * n);
  }

  private eliminateReal(): void {
    const { lu, size: n } = this;
    for (let k = 0; k < n; k++) {
      this.choosePivot(k, 1);
      const top = k * n + k;
      const pivot = lu[top];
      lu[top] = 1 / pivot;
      for (let at = top + n; at < n * n; at += n) {
        if (lu[at] === 0) continue;
        // A division, so that equal rows cancel exactly and are found singular.
        const m = lu[at] / pivot;
        lu[at] = m;
        for (let j = 1; j < n - k; j++) lu[at + j] -= m * lu[top + j];
      }
    }
  }

  private eliminateComplex(): void {
    const { lu, size: n } = this;
    for (let k = 0; k < n; k++) {
      this.choosePivot(k, 2);
      const top = 2 * (k * n + k);
      storeReciprocal(lu, top, lu[top], lu[top + 1]);
      for (let at = top + 2 * n; at < 2 * n * n; at += 2 * n) {
        if (lu[at] === 0 && lu[at + 1] === 0) continue;
        const mRe = lu[at] * lu[top] - lu[at + 1] * lu[top + 1];
        const mIm = lu[at] * lu[top + 1] + lu[at + 1] * lu[top];
        lu[at] = mRe;
        lu[at + 1] = mIm;
        for (let j = 2; j < 2 * (n - k); j += 2) {
          const uRe = lu[top + j];
          const uIm = lu[top + j + 1];
          lu[at + j] -= mRe * uRe - mIm * uIm;
          lu[at + j + 1] -= mRe * uIm + mIm * uRe;
        }
      }
    }
  }

  private solveReal(x: Float64Array): void {
    const { lu, size: n } = this;
    permute(x, this.pivots);
    for (let i = 1; i < n; i++) {
      let sum = x[i];
      for (let j = 0; j < i; j++) sum -= lu[i * n + j] * x[j];
      x[i] = sum;
    }
    for (let i = n - 1; i >= 0; i--) {
      let sum = x[i];
      for (let j = i + 1; j < n; j++) sum -= lu[i * n + j] * x[j];
      x[i] = sum * lu[i * n + i];
    }
  }

  private solveComplex(re: Float64Array, im: Float64Array): void {
    const { lu, size: n } = this;
    permute(re, this.pivots);
    permute(im, this.pivots);
    for (let i = 1; i < n; i++) {
      let sumRe = re[i];
      let sumIm = im[i];
      for (let j = 0, at = 2 * i * n; j < i; j++, at += 2) {
        sumRe -= lu[at] * re[j] - lu[at + 1] * im[j];
        sumIm -= lu[at] * im[j] + lu[at + 1] * re[j];
      }
      re[i] = sumRe;
      im[i] = sumIm;
    }
    for (let i = n - 1; i >= 0; i--) {
      const top = 2 * (i * n + i);
      let sumRe = re[i];
      let sumIm = im[i];
      for (let j = i + 1, at = top + 2; j < n; j++, at += 2) {
        sumRe -= lu[at] * re[j] - lu[at + 1] * im[j];
        sumIm -= lu[at] * im[j] + lu[at + 1] * re[j];
      }
      re[i] = sumRe * lu[top] - sumIm * lu[top + 1];
      im[i] = sumRe * lu[top + 1] + sumIm * lu[top];
    }
  }
}
