// 128-bit vector instructions in either precision.
import { BYTES, type Precision } from '../backend.js';
import type { Operation } from '../expr/operations.js';
import { type Code, type FunctionBuilder, type Int, int, simd, simdMemory } from './wasm.js';

export const VECTOR_BYTES = 16;

/** Opcodes for f32x4 and for f64x2. */
const OPCODES = {
  add: [228, 240],
  sub: [229, 241],
  mul: [230, 242],
  div: [231, 243],
  neg: [225, 237],
  abs: [224, 236],
  sqrt: [227, 239],
  min: [232, 244],
  max: [233, 245],
  plainMax: [235, 247],
  floor: [104, 117],
  equal: [65, 71],
  notEqual: [66, 72],
  less: [67, 73],
  lessEqual: [69, 75],
  shiftLeft: [171, 203],
  shiftRight: [173, 205],
  loadSplat: [9, 10],
  loadLane: [86, 87],
  storeLane: [90, 91],
} as const;

const [LOAD, STORE, CONSTANT, SHUFFLE, AND, OR, BIT_SELECT] = [0, 11, 12, 13, 78, 80, 82];

export class Simd {
  readonly bytes: number;
  readonly lanes: number;
  private readonly column: 0 | 1;
  private readonly mantissaBits: number;
  private readonly exponentBias: number;

  constructor(readonly precision: Precision) {
    this.bytes = BYTES[precision];
    this.lanes = VECTOR_BYTES / this.bytes;
    this.column = precision === 'f32' ? 0 : 1;
    this.mantissaBits = precision === 'f32' ? 23 : 52;
    this.exponentBias = precision === 'f32' ? 127 : 1023;
  }

  constant(value: number): Code {
    const lanes = this.precision === 'f32' ? new Float32Array(4) : new Float64Array(2);
    return [simd(CONSTANT), [...new Uint8Array(lanes.fill(value).buffer)]];
  }

  load(address: Int, offset: number): Code {
    return simdMemory(LOAD, address, offset);
  }

  store(address: Int, offset: number, value: Code): Code {
    return simdMemory(STORE, address, offset, value);
  }

  loadSplat(address: Int, offset: number): Code {
    return simdMemory(OPCODES.loadSplat[this.column], address, offset);
  }

  loadLane(address: Int, offset: number, into: Code, lane: number): Code {
    return [simdMemory(OPCODES.loadLane[this.column], address, offset, into), lane];
  }

  storeLane(address: Int, offset: number, value: Code, lane: number): Code {
    return [simdMemory(OPCODES.storeLane[this.column], address, offset, value), lane];
  }

  operation(op: Operation, [a, b, c]: Code[]): Code {
    // Adding 2^mantissaBits to a small whole number leaves it in the low bits, in either direction.
    const magic = 2 ** this.mantissaBits;
    const biased = (): Code => this.constant(magic + this.exponentBias);
    switch (op) {
      case 'less':
      case 'lessEqual':
      case 'equal':
        return simd(AND, this.instruction(op, a, b), this.constant(1));
      case 'select':
        return simd(BIT_SELECT, b, c, this.instruction('notEqual', a, this.constant(0)));
      case 'twoTo':
        return this.instruction('shiftLeft', this.instruction('add', a, biased()), int(this.mantissaBits));
      case 'exponent': {
        const field = this.instruction('shiftRight', a, int(this.mantissaBits));
        return this.instruction('sub', simd(OR, field, this.constant(magic)), biased());
      }
      default:
        if (!(op in OPCODES)) throw new Error(`${op} was not expanded`);
        return this.instruction(op as keyof typeof OPCODES, a, b ?? []);
    }
  }

  /** One instruction, where `max` is several: it gives `a` if `b` is NaN. */
  plainMax(a: Code, b: Code): Code {
    return this.instruction('plainMax', a, b);
  }

  /** `a`, but NaN in the lanes where `b` is. */
  withNaNsOf(a: Code, b: Code): Code {
    return simd(OR, a, this.instruction('notEqual', b, b));
  }

  /** Transposes a square block, given and returned as one vector a row. */
  transpose(builder: FunctionBuilder, rows: Code[]): Code[] {
    const half = this.lanes / 2;
    const interleave = (a: Code, b: Code, upper: number): Code => {
      const order = Array.from({ length: VECTOR_BYTES }, (_, byte) => {
        const lane = Math.floor(byte / this.bytes);
        return (lane % 2) * VECTOR_BYTES + (upper * half + (lane >> 1)) * this.bytes + (byte % this.bytes);
      });
      return builder.vector([simd(SHUFFLE, a, b), order]).get;
    };
    let block = rows.map((row) => builder.vector(row).get);
    for (let size = 1; size < this.lanes; size *= 2) {
      block = block.map((_, row, all) => interleave(all[row >> 1], all[(row >> 1) + half], row % 2));
    }
    return block;
  }

  private instruction(name: keyof typeof OPCODES, ...operands: Code[]): Code {
    return simd(OPCODES[name][this.column], ...operands);
  }
}
