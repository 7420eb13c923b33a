// Solves a stage exactly, by GMRES on the host with the kernels of the cpu back end.
//
// The sum of shifted products preconditions from the left, and each field is divided by its own size. What GMRES
// reduces is then near the relative error of every field, however stiff it is and whatever its units.
import { Gmres } from '../../algebra/krylov.js';
import { StepFailure } from '../../methods/failure.js';
import { largestOf } from '../../methods/host-vectors.js';
import type { Vector } from '../../methods/system.js';
import type { Mesh } from '../mesh.js';
import { type StageMatrix, shiftedSum, shiftsFor } from '../stage-matrix.js';
import { Numbering, viewOf } from './numbering.js';

const POWER_ROUNDS = 8;

/** Twice the growth in the last rounds of the power method, from a vector with every wavelength in it. */
export function normEstimator(size: number, multiply: (out: Float64Array, v: Float64Array) => void): () => number {
  const [v, product] = [new Float64Array(size), new Float64Array(size)];
  return () => {
    for (let i = 0; i < size; i++) v[i] = Math.sin(i * i + 1);
    let growth = 1;
    // In pairs, since a field and its velocity are of different sizes.
    for (let round = 0; round < POWER_ROUNDS && growth > 0; round += 2) {
      multiply(product, v);
      multiply(v, product);
      growth = largestOf(v);
      for (let i = 0; i < size; i++) v[i] /= growth;
    }
    return 2 * Math.sqrt(growth);
  };
}

export class Iteration {
  readonly numbering: Numbering;
  private readonly planes: number;
  private readonly size: number;
  private readonly vectors: readonly Vector[];
  private readonly spaces: { gmres: Gmres; x: Float64Array; start: Float64Array; work: Float64Array }[] = [];
  private readonly estimateNorm: () => number;
  private readonly values: Float64Array;
  private c = 0;

  /** `groups` has the planes of each field or velocity. A solve stops at a relative error near `tolerance`. */
  constructor(
    private readonly matrix: StageMatrix,
    mesh: Mesh,
    private readonly groups: readonly (readonly number[])[],
    private readonly tolerance: number,
  ) {
    this.vectors = Array.from({ length: 3 }, () => matrix.createVector());
    const { strides, planes } = viewOf(this.vectors[0]);
    this.numbering = new Numbering(mesh, strides);
    this.planes = planes.length;
    this.size = this.numbering.nodes * this.planes;
    this.values = new Float64Array(this.size);
    this.estimateNorm = normEstimator(this.size, (out, v) => this.multiply(out, v));
  }

  /** r ← A⁻¹·r, where r is the residual that `x` leaves in a step from `u`. */
  correction(r: Vector, x: Vector, u: Vector, c: number): void {
    const { x: values, start } = this.space(false);
    this.c = c;
    this.numbering.read(values, r);
    this.numbering.read(start, x);
    this.iterate(false, u, (out, v) => this.multiply(out, v));
    this.numbering.write(r, values);
  }

  /** Solves with (re + i·im)·I − J in place, in a step from `u`. The products are real, and match that shift in size. */
  solve(parts: readonly Float64Array[], u: Vector, re: number, im: number): void {
    const { size, numbering } = this;
    const { x, start, work } = this.space(im !== 0);
    const c = 1 / Math.hypot(re, im);
    this.c = c;
    const multiply = (out: Float64Array, v: Float64Array): void => {
      const [outs, ins] = [this.partsOf(out), this.partsOf(v)];
      for (const [which, part] of outs.entries()) {
        const [own, other, turn] = [ins[which], ins[ins.length - 1 - which], c * (which === 0 ? -im : im)];
        this.multiply(part, own);
        for (let i = 0; im !== 0 && i < size; i++) part[i] += (c * re - 1) * own[i] + turn * other[i];
      }
    };
    for (const [which, part] of this.partsOf(x).entries()) {
      for (let i = 0; i < size; i++) part[i] = c * parts[which][i];
      this.matrix.solve(numbering.write(this.vectors[0], part), c);
      numbering.read(this.partsOf(start)[which], this.vectors[0]);
    }
    multiply(work, start);
    for (let i = 0; i < x.length; i++) x[i] -= work[i];
    this.iterate(im !== 0, u, multiply);
    for (const [which, part] of this.partsOf(x).entries())
      for (let i = 0; i < size; i++) parts[which][i] = start[which * size + i] + part[i];
  }

  /** Turns the residual in the space's `x` into what its `start` lacks. */
  private iterate(isComplex: boolean, u: Vector, multiply: (out: Float64Array, v: Float64Array) => void): void {
    const { matrix, numbering, planes, c } = this;
    const { gmres, x, start, work } = this.space(isComplex);
    const [given, ...rest] = this.vectors;
    const norm = this.estimateNorm();
    if (!Number.isFinite(norm)) throw new StepFailure('not-finite', 'the matrix of a stage is not finite');
    const precondition = (v: Float64Array): void => {
      for (const part of this.partsOf(v)) {
        shiftedSum(matrix, rest, numbering.write(given, part), c, shiftsFor(norm));
        numbering.read(part, rest[0]);
      }
    };
    precondition(x);
    numbering.read(this.values, u);
    const scales = this.scalesOf([x, start, this.values]);
    const weigh = (v: Float64Array): void => {
      for (let i = 0; i < v.length; i++) v[i] /= scales[i % planes];
    };
    const preconditioned = (out: Float64Array, v: Float64Array): void => {
      for (let i = 0; i < v.length; i++) work[i] = v[i] * scales[i % planes];
      multiply(out, work);
      precondition(out);
      weigh(out);
    };
    weigh(x);
    let [lacking, whole] = [0, 0];
    for (let i = 0; i < x.length; i++) {
      lacking += x[i] ** 2;
      whole += (x[i] + start[i] / scales[i % planes]) ** 2;
    }
    const tolerance = this.tolerance * Math.max(1, Math.sqrt(whole / lacking) || 1);
    if (lacking !== 0 && !gmres.solve({ multiply: preconditioned, norm: 1 }, x, Math.min(1, tolerance)))
      throw new StepFailure('singular', 'the iteration that solves for a stage did not converge');
    for (let i = 0; i < x.length; i++) x[i] *= scales[i % planes];
  }

  /** For each plane, the largest value of its field in any of these. */
  private scalesOf(arrays: readonly Float64Array[]): Float64Array {
    const { planes } = this;
    const sizes = new Float64Array(planes);
    for (const values of arrays)
      for (let i = 0; i < values.length; i++) sizes[i % planes] = Math.max(sizes[i % planes], Math.abs(values[i]));
    for (const group of this.groups) {
      const size = Math.max(...group.map((plane) => sizes[plane])) || 1;
      for (const plane of group) sizes[plane] = size;
    }
    return sizes;
  }

  private multiply(values: Float64Array, v: Float64Array): void {
    const [input, out] = this.vectors;
    this.matrix.multiply({ out }, this.numbering.write(input, v), this.c);
    this.numbering.read(values, out);
  }

  private partsOf(v: Float64Array): Float64Array[] {
    return v.length > this.size ? [v.subarray(0, this.size), v.subarray(this.size)] : [v];
  }

  private space(isComplex: boolean): Iteration['spaces'][number] {
    const vector = (): Float64Array => new Float64Array(isComplex ? 2 * this.size : this.size);
    this.spaces[Number(isComplex)] ??= {
      gmres: new Gmres(this.size, isComplex),
      x: vector(),
      start: vector(),
      work: vector(),
    };
    return this.spaces[Number(isComplex)];
  }
}
