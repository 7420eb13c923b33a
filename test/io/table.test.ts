// Arrays as spreadsheets, MATLAB, NumPy and Fortran write them in text.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FileError } from '../../src/io/file-error.js';
import { decodeTable, type Table } from '../../src/io/table.js';

const read = (text: string): Table => decodeTable(Buffer.from(text));
const VALUES = { shape: [2, 3], re: Float64Array.of(1.5, -2, 1234.5, 0.004, 5, 6), im: undefined };

test.each([
  '1.5,-2,1234.5\n0.004,5,6',
  '1.5, -2, 1234.5,\r\n0.004, 5, 6,\r\n,,,\r\n',
  '# a b c\n1.500e+00 -2.000e+00 1.2345e+03\n4.0e-03 5.0e+00 6.0e+00 # last\n',
  '% saved\n   1.5e+00\t  -2.0e+00\t 1.2345e+03\t\n   4.0e-03\t   5.0e+00\t 6.0e+00\t\n',
  ' 0.15D+01 -0.2D+01 1234.5\r 0.4D-02 5. +6\r',
  'Heat, run A\n\nleft;middle;right\nK;K;K\n1,5;-2;1.234,5\n\n4E-3;5;6\n',
  'sep=;\n1.5;-2;1234.5\n0.004;5;6\n',
  '1,5\t−2\t1\u00a0234,5\n0,004\t5\t6\n',
  '1,5 -2 1234,5\n0,004 5 6\n',
  '"a","b","c"\n"1.5","-2","1,234.5"\n"4×10⁻³","5","6"\n',
  '"1,5",-2,"1234,5"\n"0,004",5,6\n',
  ',,,\n,a,b,c\n,1.5,-2,1234.5\n,0.004,5,6\n',
  '| a | b | c |\n|---|---|---|\n| 1.5 | -2 | 1234.5 |\n| 0.004 | 5 | 6 |\n',
])('%j is read with no doubt', (text) => {
  expect(read(text)).toMatchObject({ ...VALUES, doubts: [] });
});

test('so is text in UTF-16 or Windows-1252', () => {
  const text = 'µm\t°C\tm²\r\n1.5\t-2\t1234.5\r\n0.004\t5\t6\r\n';
  for (const bytes of [
    Buffer.from(`\ufeff${text}`, 'utf16le'),
    Buffer.from(text, 'utf16le'),
    Buffer.from(text, 'latin1'),
  ])
    expect(decodeTable(bytes)).toMatchObject(VALUES);
});

test.each([
  ' (1.5e+00+2.0e-01j)  (3.0e+00+0.0e+00j)\n (0.0e+00-1.0e+00j)  (-4.0e+00+-5.0e+00j)\n',
  '1.5+0.2i,3\n-i,-4-5i\n',
  '1.5 + 0.2i   3.0 + 0.0i\n0.0 - 1.0i  -4.0 - 5.0i\n',
  '1,5+0,2i;3\n-1i;-4-5i\n',
  '(1.5,0.2) (3.0,0.0)\n(0.0,-1.0) (-4.0,-5.0)\n',
])('%j is complex', (text) => {
  expect(read(text)).toMatchObject({ re: Float64Array.of(1.5, 3, 0, -4), im: Float64Array.of(0.2, 0, -1, -5) });
});

test.each([
  ['Points,3\n1,2,3\n4,5,6\n', [1, 2, 3, 4, 5, 6], /line 1 \("Points,3"\) was skipped/],
  ['1\n2\n3\nEnd of data\n', [1, 2, 3], /line 4 \("End of data"\) was skipped/],
  ['0,5\n0,25\n0,75\n', [0.5, 0.25, 0.75], /decimal comma, not as two columns/],
  ['1,234;2\n3;4\n', [1.234, 2, 3, 4], /line 1, column 1: "1,234" was read with a decimal comma/],
  ['0,5;1.234\n3;4\n', [0.5, 1234, 3, 4], /"1.234" was read as 1234/],
])('%j is read with a doubt', (text, values, doubt) => {
  expect(read(text)).toMatchObject({ re: Float64Array.from(values), doubts: [expect.stringMatching(doubt)] });
});

test.each([
  ['a,b\n1,2.5\n3.5,oops\n5,6', /line 3, column 2: "oops" is not a number/],
  ['n/a,2,3\n4,5,6\n', /line 1, column 1: "n\/a" is not a finite number/],
  ['1,2,3\n#DIV/0!,5,6\n', /line 2, column 1: "#DIV\/0!"/],
  ['u\nNaN\n1\n2\n', /line 2, column 1: "NaN"/],
  ['1 2\n3 1e999\n', /line 2, column 2: "1e999" is not a finite/],
  ['1,,3\n4,5,6\n', /line 1, column 2: the cell is empty/],
  ['1,2,3\n\n4,5\n', /line 3, column 3: this row has 2 cells, but line 1 has 3/],
  ['1 2\n3 4 5\n', /line 2, column 3: this row has 3 cells/],
  ['1 2\nsecond block\n3 4\n', /line 2, column 1: "second"/],
  ['0,5;1.5\n', /column 2: "1.5" does not have the decimal comma/],
  ['1,234\t2\n3\t4\n', /decimal comma or a comma for thousands/],
  ['0,1\n1,4\n2,9\n', /two columns, or one number/],
  ['   1.0e+03 *\n\n 1.5 2.5\n 3.5 4.5\n', /line 1 holds a common factor/],
  ['a,b\n', /no row of numbers/],
  ['\n', /empty/],
])('%j is refused', (text, cause) => {
  expect(() => read(text)).toThrow(cause);
});

test('any table comes back exactly, in any dialect', () => {
  const value = fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.integer({ min: -9, max: 9 }));
  const rows = fc
    .constantFrom(1, 3, 4)
    .chain((width) =>
      fc.array(fc.array(value, { minLength: width, maxLength: width }), { minLength: 1, maxLength: 4 }),
    );
  const dialect = fc.constantFrom([',', '.'], [', ', '.'], [';', '.'], [';', ','], ['\t', '.'], ['  ', '.']);
  const holds = (table: number[][], [separator, mark]: readonly string[], heading: string): void => {
    // One column has no separator that would show a comma to be decimal.
    fc.pre(mark === '.' || table[0].length > 1);
    const text = table.map((row) => row.map((each) => `${each}`.replace('.', mark)).join(separator)).join('\n');
    const { shape, re } = read(heading + text);
    expect([shape, [...re]]).toEqual([[table.length, table[0].length], table.flat().map((each) => each + 0)]);
  };
  fc.assert(fc.property(rows, dialect, fc.constantFrom('', 'A title\n\n', '# 1, 2\n'), holds), {
    seed: 3,
    numRuns: 200,
  });
});

test('any bytes give a full table or a FileError', () => {
  const piece = fc.constantFrom(...'\n\n\n,,;\t |"()#%.-+eij×²a0123', '1.5', '000', 'nan', 'sep=');
  const text = fc.array(piece, { maxLength: 30, size: 'max' }).map((pieces) => Buffer.from(pieces.join('')));
  const holds = (bytes: Uint8Array): void => {
    let table: Table;
    try {
      table = decodeTable(bytes);
    } catch (error) {
      expect(error).toBeInstanceOf(FileError);
      return;
    }
    expect(table.re.filter(Number.isFinite).length).toBe(table.shape[0] * table.shape[1]);
    expect(table.re.length).toBeGreaterThan(0);
  };
  fc.assert(fc.property(fc.oneof(fc.uint8Array(), text, text), holds), { seed: 4, numRuns: 800 });
});
