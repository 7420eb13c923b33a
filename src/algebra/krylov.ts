// Restarted GMRES with a preconditioner on the right, for real or complex systems. A complex vector is its real parts
// followed by its imaginary ones.
//
// Y. Saad and M. H. Schultz, "GMRES: a generalized minimal residual algorithm for solving nonsymmetric linear systems".

type Pair = readonly [re: number, im: number];

const times = ([a, b]: Pair, [c, d]: Pair): Pair => [a * c - b * d, a * d + b * c];
const plus = ([a, b]: Pair, [c, d]: Pair): Pair => [a + c, b + d];
const scaled = (weight: number, [a, b]: Pair): Pair => [weight * a, weight * b];
const conjugate = ([a, b]: Pair): Pair => [a, -b];

const RESTART = 40;
const MOST_RESTARTS = 50;

export interface KrylovSystem {
  /** out ← A·v. */
  multiply(out: Float64Array, v: Float64Array): void;
  /** v ← P⁻¹·v, for a P near A. */
  precondition?(v: Float64Array): void;
  /** About the norm of A, which sets the residual that rounding leaves. */
  readonly norm: number;
}

function lengthOf(v: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < v.length; i++) sum += v[i] * v[i];
  return Math.sqrt(sum);
}

export class Gmres {
  private readonly basis: Float64Array[] = [];
  private readonly work: Float64Array;
  private readonly given: Float64Array;

  constructor(
    private readonly size: number,
    private readonly isComplex: boolean,
  ) {
    [this.work, this.given] = [0, 1].map(() => new Float64Array(isComplex ? 2 * size : size));
  }

  /** x ← A⁻¹·x, to a residual of `tolerance` times the given one. False if x is only the nearest found. */
  solve(system: KrylovSystem, x: Float64Array, tolerance: number, restarts = MOST_RESTARTS): boolean {
    const { given } = this;
    given.set(x);
    const wanted = tolerance * lengthOf(given);
    const residual = this.vector(0);
    residual.set(given);
    x.fill(0);
    for (let round = 0, settled = 0; round < restarts; round++) {
      const length = lengthOf(residual);
      if (!Number.isFinite(length)) return false;
      if (length <= wanted + 8 * Number.EPSILON * system.norm * lengthOf(x)) return true;
      // What is left after two cycles that each met the tolerance by their own account is rounding in the product.
      settled = this.cycle(system, x, length, wanted) ? settled + 1 : 0;
      if (settled === 2) return true;
      system.multiply(residual, x);
      for (let i = 0; i < x.length; i++) residual[i] = given[i] - residual[i];
    }
    return false;
  }

  /** From the residual in the first vector of the basis. True if its own estimate of the next one is as `wanted`. */
  private cycle(system: KrylovSystem, x: Float64Array, length: number, wanted: number): boolean {
    const { work } = this;
    const [columns, rotations, target]: [Pair[][], [Pair, number][], Pair[]] = [[], [], [[length, 0]]];
    let norm = length;
    for (let j = 0; j < RESTART && Math.hypot(...target[j]) > wanted; j++) {
      const [last, next] = [this.vector(j), this.vector(j + 1)];
      for (let i = 0; i < last.length; i++) last[i] /= norm;
      work.set(last);
      system.precondition?.(work);
      system.multiply(next, work);
      const column = this.basis.slice(0, j + 1).map((vector) => {
        const share = this.dot(vector, next);
        this.add(next, scaled(-1, share), vector);
        return share;
      });
      norm = lengthOf(next);
      for (const [i, [cosine, sine]] of rotations.entries()) {
        const [upper, lower] = [column[i], column[i + 1]];
        column[i] = plus(times(conjugate(cosine), upper), scaled(sine, lower));
        column[i + 1] = plus(times(cosine, lower), scaled(-sine, upper));
      }
      const diagonal = Math.hypot(...column[j], norm);
      const [cosine, sine] = [scaled(1 / diagonal, column[j]), norm / diagonal];
      column[j] = [diagonal, 0];
      target.splice(j, 1, times(conjugate(cosine), target[j]), scaled(-sine, target[j]));
      rotations.push([cosine, sine]);
      columns.push(column);
    }
    const isMet = Math.hypot(...target[columns.length]) <= wanted;
    work.fill(0);
    for (let j = columns.length - 1; j >= 0; j--) {
      const weight = scaled(1 / columns[j][j][0], target[j]);
      for (let i = 0; i < j; i++) target[i] = plus(target[i], scaled(-1, times(columns[j][i], weight)));
      this.add(work, weight, this.basis[j]);
    }
    system.precondition?.(work);
    this.add(x, [1, 0], work);
    return isMet;
  }

  private vector(index: number): Float64Array {
    this.basis[index] ??= new Float64Array(this.work.length);
    return this.basis[index];
  }

  private dot(a: Float64Array, b: Float64Array): Pair {
    const { size } = this;
    let [re, im] = [0, 0];
    for (let i = 0; i < a.length; i++) re += a[i] * b[i];
    if (this.isComplex) for (let i = 0; i < size; i++) im += a[i] * b[size + i] - a[size + i] * b[i];
    return [re, im];
  }

  private add(out: Float64Array, [re, im]: Pair, v: Float64Array): void {
    const { size } = this;
    for (let i = 0; i < out.length; i++) out[i] += re * v[i];
    for (let i = 0; im !== 0 && i < size; i++) {
      out[i] -= im * v[size + i];
      out[size + i] += im * v[i];
    }
  }
}
