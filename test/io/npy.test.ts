import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeNpy, encodeNpy, NpyError } from '../../src/io/npy.js';

const RAMP = [0, 1, 2, 3, 4, 5];
const FLOATS = RAMP.map((i) => i / 4 - 0.5);
const VALUES_BY_KIND: Record<string, number[]> = {
  u: RAMP.map((i) => i * 50),
  i: RAMP.map((i) => i - 3),
  f: FLOATS,
  c: FLOATS,
};

function fixture(name: string): Uint8Array {
  return new Uint8Array(readFileSync(new URL(`fixtures/${name}`, import.meta.url)));
}

function encode(array: Parameters<typeof encodeNpy>[0]): Uint8Array {
  return new Uint8Array(Buffer.concat(Array.from(encodeNpy(array), (chunk) => chunk.slice())));
}

function fileWith(shape: string, descr = '<f8', fortranOrder = 'False'): Uint8Array {
  const header = `{'descr': '${descr}', 'fortran_order': ${fortranOrder}, 'shape': ${shape}, }\n`;
  const length = String.fromCharCode(header.length & 255, header.length >> 8);
  return Buffer.from(`\x93NUMPY\x01\x00${length}${header}${'\0'.repeat(64)}`, 'latin1');
}

function expectResultOrNpyError(bytes: Uint8Array): void {
  let array: ReturnType<typeof decodeNpy>;
  try {
    array = decodeNpy(bytes);
  } catch (error) {
    if (!(error instanceof NpyError)) throw error;
    expect(error.remedy).not.toBe('');
    return;
  }
  expect(array.re.length).toBe(array.shape.reduce((a, b) => a * b, 1));
  expect(array.re.length).toBeLessThan(bytes.length);
}

describe('decodeNpy', () => {
  const wideTypes = 'u2 u4 u8 i2 i4 i8 f2 f4 f8 c8 c16'.split(' ').flatMap((code) => [`${code}-little`, `${code}-big`]);

  it.each(['u1-little', 'i1-little', ...wideTypes])("reads NumPy's %s at an odd address", (name) => {
    const { shape, re, im } = decodeNpy(Uint8Array.of(0, ...fixture(`${name}.npy`)).subarray(1));
    expect(shape).toEqual([2, 3]);
    expect([...re]).toEqual(VALUES_BY_KIND[name[0]]);
    expect(im && [...im]).toEqual(name[0] === 'c' ? RAMP.map((i) => i + 1) : undefined);
  });

  it.each([
    ['bool', [2, 3], [0, 1, 0, 1, 0, 1]],
    ['version-2', [2, 3], FLOATS],
    ['version-3', [2, 3], FLOATS],
    ['scalar', [], [2.5]],
    ['empty', [0, 3], []],
    ['half-limits', [6], [2 ** -24, 65504, -0, Infinity, -Infinity, NaN]],
  ])('reads %s', (name, shape, values) => {
    expect(decodeNpy(fixture(`${name}.npy`))).toEqual({ shape, re: Float64Array.from(values) });
  });

  it('returns a Fortran-order file in C order', () => {
    const re = Float64Array.from({ length: 24 }, (_, i) => i);
    expect(decodeNpy(fixture('fortran.npy'))).toEqual({ shape: [2, 3, 1, 4], re, im: re.map((value) => 2 * value) });
  });

  it.each([
    [/pickled/, fixture('object.npy')],
    [/structured/, fixture('structured.npy')],
    [/strings/, fixture('strings.npy')],
    [/dates/, fixture('dates.npy')],
    [/\.npz/, fixture('archive.npz')],
    [/empty/, new Uint8Array(0)],
    [/signature/, Buffer.from('1.0, 2.0, 3.0\n')],
    [/version 4\.0/, fixture('scalar.npy').with(6, 4)],
    [/unsupported type.*<f16/, fileWith('(1,)', '<f16')],
    [/fortran_order/, fileWith('(1,)', '<f8', 'maybe')],
    [/non-negative/, fileWith('(-1,)')],
    [/truncated/, fileWith('(100000, 100000)')],
    [/impossibly large/, fileWith('(0, 99999999999999999999)')],
    [/65 dimensions/, fileWith(`(${'1,'.repeat(65)})`)],
  ])('names the cause %s', (cause, bytes) => {
    expect(() => decodeNpy(bytes)).toThrow(NpyError);
    expect(() => decodeNpy(bytes)).toThrow(cause);
  });

  it('counts the bytes that follow the array', () => {
    expect(decodeNpy(fileWith('(2,)')).unreadBytes).toBe(48);
  });

  it('reports every truncation', () => {
    const whole = fixture('c8-big.npy');
    for (let length = 1; length < whole.length; length++) {
      expect(() => decodeNpy(whole.subarray(0, length))).toThrow(/truncated/);
    }
  });

  it('gives a result or an NpyError for any input', () => {
    const original = fc.constantFrom(...['fortran.npy', 'version-2.npy', 'f2-big.npy', 'scalar.npy'].map(fixture));
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from("0129,()' ")));
    const damaged = fc
      .tuple(original, fc.array(fc.tuple(fc.nat(80), byte), { maxLength: 3 }))
      .map(([bytes, edits]) => edits.reduce((edited, [at, value]) => edited.with(at, value), bytes));
    const invented = fc
      .tuple(fc.array(fc.oneof(fc.nat(3), fc.maxSafeInteger())), fc.constantFrom('|u1', '>c8', '<i3', 'valueOf'))
      .map(([shape, descr]) => fileWith(`(${shape})`, descr, 'True'));
    fc.assert(fc.property(fc.oneof(fc.uint8Array(), damaged, invented), expectResultOrNpyError), {
      seed: 1,
      numRuns: 3000,
    });
  });
});

describe('encodeNpy', () => {
  it.each([
    ['f4', Float32Array],
    ['f8', Float64Array],
    ['c8', Float32Array],
    ['c16', Float64Array],
  ])('writes the same %s bytes as NumPy', (code, Floats) => {
    const im = code[0] === 'c' ? new Floats(RAMP.map((i) => i + 1)) : undefined;
    expect(encode({ shape: [2, 3], re: new Floats(FLOATS), im })).toEqual(fixture(`${code}-little.npy`));
  });

  it('round-trips any array', () => {
    const arrays = fc.array(fc.nat(4), { maxLength: 4 }).chain((shape) => {
      const length = shape.reduce((a, b) => a * b, 1);
      const size = { minLength: length, maxLength: length };
      const part = fc.oneof(fc.float32Array(size), fc.float64Array(size));
      return fc.record({ shape: fc.constant(shape), re: part, im: fc.option(part, { nil: undefined }) });
    });
    fc.assert(
      fc.property(arrays, ({ shape, re, im }) => {
        const expected = { shape, re: Float64Array.from(re), im: im && Float64Array.from(im) };
        expect(decodeNpy(encode({ shape, re, im }))).toEqual(expected);
      }),
      { seed: 2, numRuns: 200 },
    );
  });

  it.each([false, true])('streams a large view in chunks of at most 1 MiB (complex: %s)', (complex) => {
    const re = Float64Array.from({ length: 300_001 }, (_, i) => i).subarray(1);
    const array = { shape: [re.length], re, im: complex ? re.map((value) => -value) : undefined };
    expect(Math.max(...Array.from(encodeNpy(array), (chunk) => chunk.length))).toBe(1 << 20);
    const decoded = decodeNpy(encode(array));
    expect(re.every((value, i) => decoded.re[i] === value && decoded.im?.[i] === array.im?.[i])).toBe(true);
  });

  it('refuses a shape that does not match the data', () => {
    expect(() => encode({ shape: [3], re: new Float32Array(2) })).toThrow(RangeError);
  });
});
