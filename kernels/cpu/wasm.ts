// Writes WebAssembly modules of one function, `run(task, scratch)`, straight to the binary format. Kernels use a few
// dozen opcodes, and loading an assembler would take longer than a small run does.
import { BackendError } from '../backend.js';

/** Bytes, nested freely. */
export type Code = readonly (number | Code)[];

/** An i32 operand: a constant, or code that leaves one on the stack. */
export type Int = number | Code;

export const PAGE_BYTES = 65536;
export const MAX_PAGES = 65536;
/** Engines allow 50,000, with the two arguments. */
const MAX_LOCALS = 49_998;

const I32 = 0x7f;
const V128 = 0x7b;

function unsigned(value: number): Code {
  return value < 128 ? [value] : [(value % 128) | 128, unsigned(Math.floor(value / 128))];
}

function signed(value: number): Code {
  return value >= -64 && value < 64 ? [value & 127] : [(value & 127) | 128, signed(value >> 7)];
}

function flatten(code: Code, bytes: number[] = []): number[] {
  for (const item of code) {
    if (typeof item === 'number') bytes.push(item);
    else flatten(item, bytes);
  }
  return bytes;
}

function sized(code: Code): Code {
  const bytes = flatten(code);
  return [unsigned(bytes.length), bytes];
}

const text = (name: string): Code => sized([...new TextEncoder().encode(name)]);

export const int = (value: Int): Code => (typeof value === 'number' ? [0x41, signed(value | 0)] : value);

const binary =
  (opcode: number) =>
  (a: Int, b: Int): Code => [int(a), int(b), opcode];

/** Unsigned arithmetic and comparisons. */
export const i32 = {
  add: binary(0x6a),
  sub: binary(0x6b),
  mul: binary(0x6c),
  div: binary(0x6e),
  rem: binary(0x70),
  and: binary(0x71),
  less: binary(0x49),
  atMost: binary(0x4d),
  min: (a: Int, b: Int): Code => [int(a), int(b), i32.less(a, b), 0x1b],
  load: (offset: number, base: Int = 0): Code => [int(base), 0x28, 0, unsigned(offset)],
};

export const drop = (value: Code): Code => [value, 0x1a];

export const simd = (opcode: number, ...operands: Code[]): Code => [operands, 0xfd, unsigned(opcode)];

/** A SIMD load or store at `address + offset`. */
export const simdMemory = (opcode: number, address: Int, offset: number, ...operands: Code[]): Code => [
  simd(opcode, int(address), ...operands),
  0,
  unsigned(offset),
];

export interface Local {
  readonly get: Code;
  set(value: Int): void;
}

export const TASK: Code = [0x20, 0];
export const SCRATCH: Code = [0x20, 1];

export class FunctionBuilder {
  private readonly locals: number[] = [];
  private readonly body: Code[] = [];

  emit(...code: Code[]): void {
    this.body.push(code);
  }

  int(value: Int): Local {
    return this.local(I32, value);
  }

  vector(value: Code): Local {
    return this.local(V128, value);
  }

  when(condition: Code, yes: () => void, no?: () => void): void {
    this.emit(condition, [0x04, 0x40]);
    yes();
    this.emit([0x05]);
    no?.();
    this.emit([0x0b]);
  }

  /** Runs `body` for from, from + step, ... below `to`; and at least once. */
  repeat(from: Int, to: Int, step: number, body: (counter: Code, skipTo: Local['set']) => void): void {
    const counter = this.int(from);
    this.emit([0x03, 0x40]);
    body(counter.get, counter.set);
    counter.set(i32.add(counter.get, step));
    this.emit(i32.less(counter.get, to), [0x0d, 0, 0x0b]);
  }

  assemble(sharedMemory: boolean): Uint8Array<ArrayBuffer> {
    const declarations = [unsigned(this.locals.length), this.locals.map((type) => [1, type])];
    const section = (id: number, entry: Code): Code => [id, sized([1, entry])];
    return new Uint8Array(
      flatten([
        [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
        section(1, [0x60, 2, I32, I32, 0]),
        section(2, [text('env'), text('memory'), 2, sharedMemory ? 3 : 1, 1, unsigned(MAX_PAGES)]),
        section(3, [0]),
        section(7, [text('run'), 0, 0]),
        section(10, sized([declarations, this.body, 0x0b])),
      ]),
    );
  }

  private local(type: number, value: Int): Local {
    if (this.locals.length === MAX_LOCALS) {
      const remedy = 'Simplify the equations, or give their fixed parts as arrays.';
      throw new BackendError('range', `a kernel needs over ${MAX_LOCALS} values, the limit of WebAssembly`, remedy);
    }
    const position = unsigned(this.locals.push(type) + 1);
    const local: Local = { get: [0x20, position], set: (next) => this.emit(int(next), [0x21], position) };
    local.set(value);
    return local;
  }
}
