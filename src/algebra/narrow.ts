// A banded LU that takes the WebAssembly kernels for a complex matrix with a narrow band, and BandedLu for any other.
import { BandedLu } from './banded.js';
import type { Layout, Lu } from './matrix.js';
import { ARGUMENTS, partWidths, writeFactorise, writeSolve } from './narrow-kernels.js';
import { integersOf, type Kernel, SimdHeap } from './simd-heap.js';

/** Diagonals beside the main one. More do not fit the registers, and plain loops over them are long enough to be quick. */
const WIDEST = 12;

class SimdLu {
  private readonly numbers: Float64Array;
  private readonly arrays: Record<'matrix' | 'mass' | 're' | 'im' | 'pivots', Float64Array>;
  private readonly pivots: Int32Array;
  private solver?: Kernel;
  /** How far below the diagonal the furthest pivot of the last matrix was. */
  private fill = 0;

  static create(layout: Layout, hasMass: boolean): SimdLu | undefined {
    const { size, lower, upper, width } = layout;
    const rows = size + lower + 1;
    const [matrix, parts] = [rows * width, partWidths(layout).map((count) => 2 * count * size)];
    const lengths = [16, matrix, hasMass ? matrix : 0, rows, rows, Math.ceil(size / 2), ...parts];
    const capacity = lengths.reduce((sum, length) => sum + length + 8, 0);
    const heap = lower + upper <= WIDEST ? SimdHeap.create(size, capacity) : undefined;
    return heap && new SimdLu(layout, hasMass, heap, lengths);
  }

  private constructor(
    private readonly layout: Layout,
    readonly hasMass: boolean,
    private readonly heap: SimdHeap,
    lengths: readonly number[],
  ) {
    const [numbers, matrix, mass, re, im, pivots, ...parts] = lengths.map((length) => heap.allocate(length));
    this.numbers = numbers;
    this.arrays = { matrix, mass, re: re.subarray(0, layout.size), im: im.subarray(0, layout.size), pivots };
    this.pivots = integersOf(pivots);
    const integers = integersOf(numbers);
    for (const [at, part] of parts.entries()) integers[ARGUMENTS.parts / 4 + at] = part.byteOffset;
    integers[ARGUMENTS.size / 4] = layout.size;
    for (const [name, array] of Object.entries(this.arrays)) {
      integers[ARGUMENTS[name as keyof typeof ARGUMENTS] / 4] = array.byteOffset;
    }
  }

  /** False if the square of a pivot is zero or out of range. */
  factorise(a: Float64Array, weight: number, re: number, im: number, mass?: Float64Array): boolean {
    const { layout, heap, numbers, pivots, hasMass } = this;
    const { lower, upper } = layout;
    this.load(this.arrays.matrix, a);
    if (mass) this.load(this.arrays.mass, mass);
    numbers.set([weight, 0, re, im]);
    const isFactorised = (swaps: boolean): boolean => {
      const key = `factorise ${lower} ${upper} ${hasMass} ${swaps}`;
      heap.kernel(key, (builder) => writeFactorise(builder, layout, hasMass, swaps))(0);
      return numbers[ARGUMENTS.health / 8] + numbers[ARGUMENTS.health / 8 + 1] < 1e290;
    };
    // A matrix is much like the one before it, and most need no swaps.
    if (this.fill > 0 || !isFactorised(false)) {
      if (!isFactorised(true)) return false;
      this.fill = pivots.reduce((most, pivot) => Math.max(most, pivot), 0);
    }
    const reach = upper + this.fill;
    this.solver = heap.kernel(`solve ${lower} ${upper} ${reach}`, (builder) => writeSolve(builder, layout, reach));
    return true;
  }

  solve(re: Float64Array, im: Float64Array): void {
    const { arrays } = this;
    arrays.re.set(re);
    arrays.im.set(im);
    this.solver?.(0);
    re.set(arrays.re);
    im.set(arrays.im);
  }

  private load(to: Float64Array, matrix: Float64Array): void {
    const { size, lower, upper, width } = this.layout;
    to.set(matrix);
    for (let i = 0; i < lower; i++) to.fill(0, i * width, i * width + lower - i);
    for (let i = 0; i < upper; i++) to.fill(0, (size - i) * width - upper + i, (size - i) * width);
  }
}

export class NarrowLu implements Lu {
  private plain?: BandedLu;
  private simd?: SimdLu;
  private isInSimd = false;

  constructor(private readonly layout: Layout) {}

  factorise(a: Float64Array, weight = 1, re = 0, im = 0, mass?: Float64Array): void {
    const hasMass = mass !== undefined;
    if (im !== 0 && this.simd?.hasMass !== hasMass) this.simd = SimdLu.create(this.layout, hasMass);
    this.isInSimd = im !== 0 && this.simd?.factorise(a, weight, re, im, mass) === true;
    if (this.isInSimd) return;
    this.plain ??= new BandedLu(this.layout);
    this.plain.factorise(a, weight, re, im, mass);
  }

  solve(re: Float64Array, im?: Float64Array): void {
    if (this.isInSimd && im) this.simd?.solve(re, im);
    else this.plain?.solve(re, im);
  }
}
