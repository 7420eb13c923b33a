// Vectors of one length, and linear combinations of several into several, each in one pass over memory.
import { type Code, type FunctionBuilder, i32 } from '../../kernels/cpu/wasm.js';
import { F64, integersOf, SimdHeap } from './simd-heap.js';

/** Vectors end to end, with zeros between them. */
export interface Bundle {
  readonly all: Float64Array;
  readonly parts: readonly Float64Array[];
}

/** Reads its rows anew at each call. */
export type Combination = () => void;

/** The most that one kernel takes. */
const [OUTPUTS, INPUTS] = [6, 13];
/** In numbers: two copies of each weight, then the length and the addresses. */
const ADDRESSES = 2 * OUTPUTS * INPUTS;
const ARGUMENTS = ADDRESSES + 12;

/** `pattern` lists the inputs of each output. The arguments are at address 0. */
function writeCombination(builder: FunctionBuilder, pattern: readonly number[][], adds: boolean): void {
  const integer = (slot: number): Code => builder.int(i32.load(8 * ADDRESSES + 4 * slot)).get;
  const used = [...new Set(pattern.flat())];
  const [length, outs] = [integer(0), pattern.map((_, i) => integer(1 + i))];
  const ins = used.map((j) => integer(1 + OUTPUTS + j));
  builder.repeat(0, length, 16, (at) => {
    const values = ins.map((address) => builder.vector(F64.load(i32.add(address, at), 0)).get);
    for (const [i, inputs] of pattern.entries()) {
      const address = i32.add(outs[i], at);
      const terms = inputs.map((j) =>
        F64.operation('mul', [F64.load(0, 16 * (i * INPUTS + j)), values[used.indexOf(j)]]),
      );
      if (adds || terms.length === 0) terms.push(adds ? F64.load(address, 0) : F64.constant(0));
      builder.emit(
        F64.store(
          address,
          0,
          terms.reduce((sum, term) => F64.operation('add', [sum, term])),
        ),
      );
    }
  });
}

/** Its arguments are the length, the stride and the addresses of `to`, `change` and the weights. The sums are left at address 0. */
function writeCorrection(builder: FunctionBuilder, count: number): void {
  const [length, stride, to, change, weights] = [0, 1, 2, 3, 4].map((slot) => builder.int(i32.load(4 * slot)).get);
  const sum = builder.vector(F64.constant(0));
  builder.repeat(0, length, 16, (at) => {
    const weight = builder.vector(F64.load(i32.add(weights, at), 0)).get;
    const squares = builder.vector(F64.constant(0));
    for (let j = 0; j < count; j++) {
      const offset = i32.add(at, i32.mul(j, stride));
      const value = builder.vector(F64.load(i32.add(change, offset), 0)).get;
      const [address, weighted] = [i32.add(to, offset), F64.operation('mul', [value, weight])];
      builder.emit(F64.store(address, 0, F64.operation('add', [F64.load(address, 0), value])));
      squares.set(F64.operation('add', [squares.get, F64.operation('mul', [weighted, weighted])]));
    }
    sum.set(F64.operation('add', [sum.get, squares.get]));
  });
  builder.emit(F64.store(0, 0, sum.get));
}

function plainCorrection(to: Bundle, change: Bundle, weights: Float64Array): number {
  let sum = 0;
  for (let from = 0; from < to.all.length; from += weights.length) {
    for (let i = 0; i < weights.length; i++) {
      const weighted = change.all[from + i] * weights[i];
      to.all[from + i] += change.all[from + i];
      sum += weighted * weighted;
    }
  }
  return sum;
}

const patternOf = (row: readonly number[]): number[] => row.flatMap((weight, j) => (weight === 0 ? [] : [j]));

export class Workspace {
  private readonly heap?: SimdHeap;
  private readonly arguments?: Float64Array;
  /** An odd number of cache lines, so that the vectors of a pass do not evict each other. */
  private readonly stride: number;

  /** For up to `count` vectors. */
  constructor(
    private readonly size: number,
    count: number,
  ) {
    const padded = 8 * (Math.ceil(size / 8) | 1);
    this.heap = SimdHeap.create(size, ARGUMENTS + count * padded);
    this.arguments = this.heap?.allocate(ARGUMENTS);
    this.stride = this.heap ? padded : size;
  }

  bundle(count: number): Bundle {
    const { stride, size } = this;
    const all = this.heap?.allocate(count * stride) ?? new Float64Array(count * stride);
    return { all, parts: Array.from({ length: count }, (_, j) => all.subarray(j * stride, j * stride + size)) };
  }

  /** Adds `change` to `to`, and returns the sum of its squares, with each of its vectors times the weights. */
  correction(to: Bundle, change: Bundle, weights: Float64Array): () => number {
    const { heap, arguments: numbers, size, stride } = this;
    if (!heap || !numbers) return () => plainCorrection(to, change, weights);
    const count = to.parts.length;
    const kernel = heap.kernel(`correction ${count}`, (builder) => writeCorrection(builder, count));
    const integers = integersOf(numbers);
    const given = Int32Array.of(8 * size, 8 * stride, to.all.byteOffset, change.all.byteOffset, weights.byteOffset);
    return () => {
      integers.set(given);
      kernel(0);
      return numbers[0] + numbers[1];
    };
  }

  /**
   * outs[i] ← Σ rows[i][j]·ins[j], or that added to outs[i]. The vectors are this workspace's, and none is in both
   * lists. The weights may change later, but for those that are 0 now.
   */
  combination(
    outs: readonly Float64Array[],
    rows: readonly number[][],
    ins: readonly Float64Array[],
    adds = false,
  ): Combination {
    const { heap, arguments: numbers } = this;
    if (!heap || !numbers) return plainCombination(outs, rows, ins, adds);
    const integers = integersOf(numbers).subarray(2 * ADDRESSES);
    const passes: Combination[] = [];
    for (let top = 0; top < outs.length; top += OUTPUTS) {
      for (let left = 0; left < ins.length; left += INPUTS) {
        const pattern = rows.slice(top, top + OUTPUTS).map((row) => patternOf(row.slice(left, left + INPUTS)));
        const isAdded = adds || left > 0;
        if (isAdded && pattern.flat().length === 0) continue;
        const key = `combination ${isAdded} ${pattern.join(';')}`;
        const kernel = heap.kernel(key, (builder) => writeCombination(builder, pattern, isAdded));
        const addresses = new Int32Array(1 + OUTPUTS + INPUTS).fill(8 * this.size, 0, 1);
        for (const [i, out] of outs.slice(top, top + OUTPUTS).entries()) addresses[1 + i] = out.byteOffset;
        for (const [j, input] of ins.slice(left, left + INPUTS).entries())
          addresses[1 + OUTPUTS + j] = input.byteOffset;
        passes.push(() => {
          integers.set(addresses);
          for (let i = 0; i < pattern.length; i++) {
            for (const j of pattern[i]) {
              const at = 2 * (i * INPUTS + j);
              numbers[at] = numbers[at + 1] = rows[top + i][left + j];
            }
          }
          kernel(0);
        });
      }
    }
    return () => {
      for (const pass of passes) pass();
    };
  }
}

function plainCombination(
  outs: readonly Float64Array[],
  rows: readonly number[][],
  ins: readonly Float64Array[],
  adds: boolean,
): Combination {
  const pattern = rows.map(patternOf);
  return () => {
    for (let i = 0; i < outs.length; i++) {
      const out = outs[i];
      const row = rows[i];
      const inputs = pattern[i];
      for (let at = 0; at < out.length; at++) {
        let sum = adds ? out[at] : 0;
        for (let k = 0; k < inputs.length; k++) sum += row[inputs[k]] * ins[inputs[k]][at];
        out[at] = sum;
      }
    }
  };
}
