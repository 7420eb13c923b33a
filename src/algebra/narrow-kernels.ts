// The complex banded LU of banded.ts as WebAssembly for one narrow band: a complex number is one SIMD value, and the
// rows being eliminated stay in registers. Each pass of a solve reads only its own part of the factor: the multipliers
// with the reciprocal of the pivot; U over the pivot; and what pivoting has added to U, if anything.
import { type Code, type FunctionBuilder, i32, type Local, simd } from '../../kernels/cpu/wasm.js';
import { F64 } from './simd-heap.js';

export interface Band {
  readonly lower: number;
  readonly upper: number;
}

/** Addresses of the arguments: three complex numbers, then integers. */
export const ARGUMENTS = {
  weight: 0,
  shift: 16,
  health: 32,
  size: 48,
  matrix: 52,
  mass: 56,
  re: 60,
  im: 64,
  pivots: 68,
  parts: 72,
};

/** The complex numbers in a row of each part of the factor. */
export const partWidths = ({ lower, upper }: Band): number[] => [lower + 1, upper, lower];

/** Points at one row of the factor. Its places are counted through the three parts. */
class FactorRow {
  private readonly pointers: Local[];
  private readonly widths: number[];

  constructor(builder: FunctionBuilder, band: Band) {
    this.pointers = [0, 1, 2].map((part) => builder.int(i32.load(ARGUMENTS.parts + 4 * part)));
    this.widths = partWidths(band);
  }

  at(place: number, part = 0): Address {
    return place < this.widths[part]
      ? [this.pointers[part].get, 16 * place]
      : this.at(place - this.widths[part], part + 1);
  }

  move(rows: number): void {
    for (const [part, pointer] of this.pointers.entries())
      pointer.set(i32.add(pointer.get, 16 * rows * this.widths[part]));
  }
}

type Address = readonly [base: Code, offset: number];

const [CONSTANT, SHUFFLE, ANY_TRUE, LESS, OR, XOR, LOAD_WORD, STORE_WORD] = [12, 13, 83, 73, 80, 81, 0x28, 0x36];
const SWAPPED_BYTES = Array.from({ length: 16 }, (_, byte) => byte ^ 8);
const SIGN_BYTES = [0, 0, 0, 0, 0, 0, 0, 128];

const operation =
  (op: 'add' | 'sub' | 'mul' | 'div' | 'abs') =>
  (...operands: Code[]): Code =>
    F64.operation(op, operands);
const [add, sub, mul, div, abs] = (['add', 'sub', 'mul', 'div', 'abs'] as const).map(operation);
const shuffled = (z: Code, bytes: Code): Code => [simd(SHUFFLE, z, z), bytes];
const swapped = (z: Code): Code => shuffled(z, SWAPPED_BYTES);
const part = (z: Code, lane: number): Code =>
  shuffled(
    z,
    SWAPPED_BYTES.map((byte) => (byte % 8) + 8 * lane),
  );
const range = (count: number): number[] => Array.from({ length: count }, (_, k) => k);

/** A complex number beside i times itself, which makes a product with it two multiplications. */
type Pair = readonly [z: Code, iz: Code];

class ComplexBuilder {
  private readonly realSign: Code;

  constructor(private readonly builder: FunctionBuilder) {
    this.realSign = this.held([simd(CONSTANT), SIGN_BYTES, SIGN_BYTES.map(() => 0)]);
  }

  held(value: Code): Code {
    return this.builder.vector(value).get;
  }

  pair(value: Code): Pair {
    const z = this.held(value);
    return [z, this.held(simd(XOR, swapped(z), this.realSign))];
  }

  conjugate(z: Code): Code {
    return simd(XOR, z, swapped(this.realSign));
  }

  integer(address: number): Local {
    return this.builder.int(i32.load(address));
  }

  exchange(a: Local, b: Local): void {
    const first = this.held(a.get);
    a.set(b.get);
    b.set(first);
  }
}

const times = (a: Code, [z, iz]: Pair): Code => add(mul(part(a, 0), z), mul(part(a, 1), iz));
const lessStored = (from: Code, [address, offset]: Address, [z, iz]: Pair): Code =>
  sub(sub(from, mul(F64.loadSplat(address, offset), z)), mul(F64.loadSplat(address, offset + 8), iz));

/**
 * The matrices have zeros outside themselves, and `lower` + 1 more rows of them. `health` sums |pivot|² and its
 * inverse. A kernel that `swaps` no rows has no fill to carry, and makes `health` NaN where it should have swapped.
 */
export function writeFactorise(
  builder: FunctionBuilder,
  { lower, upper }: Band,
  hasMass: boolean,
  swaps: boolean,
): void {
  const z = new ComplexBuilder(builder);
  const width = lower + upper + 1;
  const factor = new FactorRow(builder, { lower, upper });
  const [weight, shift] = [ARGUMENTS.weight, ARGUMENTS.shift].map((address) => z.held(F64.load(0, address)));
  const [size, matrix, mass, pivots] = (['size', 'matrix', 'mass', 'pivots'] as const).map((name) =>
    z.integer(ARGUMENTS[name]),
  );
  const entry = (row: number, place: number): Code => {
    if (place >= width) return F64.constant(0);
    const value = mul(F64.loadSplat(matrix.get, 8 * (row * width + place)), weight);
    if (hasMass) return add(value, mul(F64.loadSplat(mass.get, 8 * (row * width + place)), shift));
    return place === lower ? add(value, shift) : value;
  };
  const rows = range(lower + 1).map((i) => range(width).map((j) => builder.vector(entry(i, j + lower - i))));
  const health = builder.vector(F64.constant(0));
  const magnitude = (value: Code): Code => add(abs(value), abs(swapped(value)));
  builder.repeat(0, size.get, 1, () => {
    const [best, largest] = [builder.int(0), builder.vector(magnitude(rows[0][0].get))];
    for (let i = 1; i <= lower; i++) {
      const candidate = z.held(magnitude(rows[i][0].get));
      const isLarger = simd(LESS, largest.get, candidate);
      if (!swaps) {
        health.set(simd(OR, health.get, isLarger));
        continue;
      }
      builder.when(simd(ANY_TRUE, isLarger), () => {
        largest.set(candidate);
        best.set(i);
      });
    }
    builder.emit(pivots.get, best.get, [STORE_WORD, 0, 0]);
    forChoice(builder, best.get, swaps ? lower : 0, (i) => {
      for (const j of range(width)) z.exchange(rows[0][j], rows[i][j]);
    });
    const pivot = rows[0][0].get;
    const squares = z.held(mul(pivot, pivot));
    const square = z.held(add(squares, swapped(squares)));
    const inverse = z.pair(div(z.conjugate(pivot), square));
    health.set(add(health.get, add(square, mul(inverse[0], inverse[0]))));
    const store = (place: number, value: Code): void => builder.emit(F64.store(...factor.at(place), value));
    store(lower, inverse[0]);
    const scaled = range(swaps ? width - 1 : upper).map((j) => z.held(times(rows[0][j + 1].get, inverse)));
    for (const [j, value] of scaled.entries()) store(lower + 1 + j, value);
    for (let i = 1; i <= lower; i++) {
      const leading = z.pair(rows[i][0].get);
      store(i - 1, times(rows[i][0].get, inverse));
      for (const j of range(width - 1)) {
        const entry = rows[i][j + 1].get;
        rows[i - 1][j].set(scaled[j] ? sub(entry, times(scaled[j], leading)) : entry);
      }
      rows[i - 1][width - 1].set(F64.constant(0));
    }
    for (const j of range(width)) rows[lower][j].set(entry(lower + 1, j));
    for (const pointer of [matrix, mass]) pointer.set(i32.add(pointer.get, 8 * width));
    factor.move(1);
    pivots.set(i32.add(pivots.get, 4));
  });
  builder.emit(F64.store(0, ARGUMENTS.health, health.get));
}

/** Runs `body` for the value of `choice`, if that is from 1 to `most`. */
function forChoice(builder: FunctionBuilder, choice: Code, most: number, body: (value: number) => void): void {
  if (most === 0) return;
  builder.when(choice, () => {
    for (let i = 1; i <= most; i++) builder.when(i32.less(i32.sub(choice, i), 1), () => body(i));
  });
}

/** The vectors have `lower` + 1 zeros after them. `reach` is the length of a row of U, fill included. */
export function writeSolve(builder: FunctionBuilder, band: Band, reach: number): void {
  const z = new ComplexBuilder(builder);
  const { lower } = band;
  const factor = new FactorRow(builder, band);
  const [size, pivots, re, im] = (['size', 'pivots', 're', 'im'] as const).map((name) => z.integer(ARGUMENTS[name]));
  const load = (row: number): Code => F64.loadLane(im.get, 8 * row, F64.loadSplat(re.get, 8 * row), 1);
  const store = (value: Code): void =>
    builder.emit(F64.storeLane(re.get, 0, value, 0), F64.storeLane(im.get, 0, value, 1));
  const move = (rows: number): void => {
    for (const pointer of [re, im]) pointer.set(i32.add(pointer.get, 8 * rows));
    factor.move(rows);
  };

  const ahead = range(lower + 1).map((i) => builder.vector(load(i)));
  builder.repeat(0, size.get, 1, () => {
    forChoice(builder, builder.int([pivots.get, LOAD_WORD, 0, 0]).get, reach - band.upper, (i) =>
      z.exchange(ahead[0], ahead[i]),
    );
    const x = z.pair(ahead[0].get);
    for (const i of range(lower)) ahead[i].set(lessStored(ahead[i + 1].get, factor.at(i), x));
    ahead[lower].set(load(lower + 1));
    const [inverseRe, inverseIm] = [0, 8].map((offset) => F64.loadSplat(factor.at(0)[0], 16 * lower + offset));
    store(z.held(add(mul(inverseRe, x[0]), mul(inverseIm, x[1]))));
    pivots.set(i32.add(pivots.get, 4));
    move(1);
  });

  const behind = range(reach).map(() => [0, 1].map(() => builder.vector(F64.constant(0))));
  builder.repeat(0, size.get, 1, () => {
    move(-1);
    // The nearest row goes last: the next row waits for nothing else.
    const x = z.pair(
      behind.reduceRight((sum, [a, b], j) => lessStored(sum, factor.at(lower + 1 + j), [a.get, b.get]), load(0)),
    );
    store(x[0]);
    for (let j = reach - 1; j >= 0; j--) for (const k of [0, 1]) behind[j][k].set(j > 0 ? behind[j - 1][k].get : x[k]);
  });
}
