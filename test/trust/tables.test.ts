// Tables with labels, as pandas 1.5, NumPy and R write them: each is read right, or refused with its cause.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { readProblem } from '../../src/model/problem.js';
import { emptyFolder } from '../support/command.js';

const file = join(emptyFolder(), 'table.csv');
const LINE = { x: { from: 0, to: 1, points: 5 } };
const SQUARE = { x: { from: 0, to: 1, points: 3 }, y: { from: 0, to: 4, points: 3 } };

async function read(text: string, grid: object = LINE, time = 't'): Promise<[number[], string[]]> {
  writeFileSync(file, text);
  const model = { grid, equations: `T_${time} = T`, initial: { T: { file } }, time: { name: time, to: 1 } };
  const { fields, findings } = await readProblem(model);
  return [[...fields[0].initial.re.array.values], [...findings.warnings]];
}

const VALUES = [2.5, 1.75, 3.25, 0.5, 4.5];
const [COUNT, PLACES] = [
  [0, 1, 2, 3, 4],
  ['0.0', 0.25, 0.5, 0.75, '1.0'],
];
const table = (heading: string, columns: unknown[][], separator = ','): string =>
  [
    ...(heading ? [heading] : []),
    ...columns[0].map((_, row) => columns.map((each) => each[row]).join(separator)),
    '',
  ].join('\n');
const R_NAMES = COUNT.map((row) => `"${row + 1}"`);

test.each([
  table('0', [VALUES]),
  table(',0', [COUNT, VALUES]),
  table(',x,T', [COUNT, PLACES, VALUES]),
  table(',T,x', [COUNT, VALUES, PLACES]),
  table('Unnamed: 0,x (m),T (K)', [COUNT, PLACES, VALUES]),
  table('x,t', [PLACES, VALUES]),
  table('A run of 3 days,,\n,x,T\n-,m,K', [COUNT, PLACES, VALUES]),
  table('# x T', [PLACES, VALUES]),
  table('"","x"', [R_NAMES, VALUES]),
  table('"x" "T"', [R_NAMES, PLACES, VALUES], ' '),
  `,${COUNT}\n0,${VALUES}\n`,
  `${COUNT}\n${VALUES}\n`,
])('%j has one reading', async (text) => {
  expect(await read(text)).toEqual([VALUES, []]);
});

test.each([
  [0, 0.25, 0.5, 0.75, 1],
  [0, 1, 2, 3, 4],
  [0, 3, 0, 1, 0],
  ['0.0', ...VALUES.slice(1)],
])('data may start %s, %s, %s', async (...values) => {
  expect(await read(table('', [values]))).toEqual([values.map(Number), []]);
});

test.each([
  [table('', [[0, 0.1, 0.2, 0.3, 0.4]]), /line 1 \("0"\) may be the heading .* read as data/],
  [table('', [[0, 7, 3, 9, 4]]), /line 1 \("0"\) may be the heading .* read as data/],
  [table('0', [[0.1, 0.2, 0.3, 0.4, 0.5]]), /first row is a count/],
  [table('depth,T', [PLACES, VALUES]), /first column \("depth"\) is the coordinates of x/],
  [table('', [COUNT, VALUES]), /first column is a count/],
])('%j is read with a warning', async (text, warning) => {
  expect((await read(text))[1]).toEqual([expect.stringMatching(warning)]);
});

test.each([
  [table('0', [VALUES.slice(1)]), /line 1 \("0"\) may be the heading .* 4 rows for the 5 nodes of x.* 0\.0/],
  [table('0', [[0.25, 0.5, 0.75, '1.0']]), /line 1 \("0"\) is the heading/],
  [table('0', [[1, 2, 3, 4, 5]]), /may be a label, or the first of 6 rows/],
  [`,0,1,2,3\n0,${VALUES.slice(1)}\n`, /shape \(1, 4\) without its labels/],
  [table(',x', [COUNT, PLACES]), /no values beside them/],
  [table('T,q', [PLACES, VALUES]), /"T", which is a field/],
  [table('level,T', [COUNT, VALUES]), /"level": its numbers are not the coordinates of x.*head them index/],
  [table('x,T', [COUNT, VALUES]), /4 times as far.*units of x/],
  [table('x (mm),T', [[0, 250, 500, 750, 1000], VALUES]), /1000 times as far/],
  [table('x,T', [[1, 1.25, 1.5, 1.75, 2], VALUES]), /from 1 to 2, and its nodes from 0 to 1/],
  [table('x,T', [PLACES.toReversed(), VALUES]), /run backwards/],
  [table(',T', [[0, 0.1, 0.3, 0.6, 1], VALUES]), /not evenly spaced/],
])('%j is refused', async (text, cause) => {
  await expect(read(text)).rejects.toThrow(cause);
});

test.each(['t,T', 'time (s),T', 'Time [min],T', 't/s,T', 't_s,T', 'tau,T', 'Zeit,T', '# t T', 'a,b\n(s),(K)', 'T,t'])(
  'a table headed %j is one in time, whatever the times are',
  async (heading) => {
    for (const times of [COUNT, PLACES, [0, 10, 30, 60, 120], [0, 5, 10]])
      await expect(read(table(heading, [times, VALUES]), LINE, 'tau')).rejects.toThrow(
        /line \d heads .* table in time/,
      );
  },
);

const MATRIX = [
  [1.5, 7.5, 2.5],
  [4.5, 0.5, 9.5],
  [3.5, 8.5, 6.5],
];
const matrix = (heading: string, labels?: unknown[], rows = MATRIX): string =>
  table(heading, [rows.map((row, at) => (labels ? [labels[at], ...row] : row))]);

test.each([
  matrix('0,1,2'),
  matrix(',0,1,2', [0, 1, 2]),
  matrix('x,0.0,2.0,4.0', [0, 0.5, 1]),
  matrix('x\\y,0,2,4', [0, 0.5, 1]),
  matrix('"","V1","V2","V3"', R_NAMES),
])('%j has one reading on two axes', async (text) => {
  expect(await read(text, SQUARE)).toEqual([MATRIX.flat(), []]);
});

test.each([
  [matrix('0,1,2', undefined, MATRIX.slice(1)), /line 1 \("0,1,2"\) may be the heading/],
  [
    matrix(
      '',
      [0, 1, 2],
      MATRIX.map((row) => row.slice(1)),
    ),
    /column 1 may be the index/,
  ],
  [
    matrix(
      ',0,1',
      [0, 1, 2],
      MATRIX.map((row) => row.slice(1)),
    ),
    /shape \(3, 2\) without its labels/,
  ],
  [matrix('y,0,1,2', [0, 1, 2]), /rows run along y. Transpose/],
  [matrix(',0.0,0.5,1.0', [0, 2, 4]), /coordinates of y. Transpose/],
  [matrix(',0.0,0.5,1.0', [0, 1, 2]), /line 1 .* coordinates of x. Transpose/],
  [matrix('x=0,x=0.5,x=1'), /Transpose/],
  [matrix('x,4,2,0', [0, 0.5, 1]), /line 1 are not the coordinates of y, as they run backwards/],
  [matrix('t,0,2,4', [0, 0.5, 1]), /table in time/],
  [matrix('x,t=0,t=2,t=4', [0, 0.5, 1]), /table in time/],
  [matrix('x,y,T'), /each row is one node. Pivot/],
])('%j is refused on two axes', async (text, cause) => {
  await expect(read(text, SQUARE)).rejects.toThrow(cause);
});

test('a profile across a beam is not one along it', async () => {
  writeFileSync(file, table('z,n', [COUNT, VALUES]));
  const path = [{ type: 'medium', length: '1 um', index: { file } }];
  const source = { type: 'gaussian', waist: '5 um' };
  const beam = { wavelength: '1 um', window: '40 um', points: 32, geometry: 'slab', source, path };
  await expect(solve({ beam })).rejects.toThrow(/"z", so this is a table in z/);
});

test('a data frame in any units is read right, and never in silence when it is a row short', async () => {
  const float = (value: number): string =>
    Number.isInteger(value) && Math.abs(value) < 1e16 ? `${value}.0` : `${value}`;
  const holds = async (digits: number[], decade: number, hasIndex: boolean, isSeries: boolean): Promise<void> => {
    const [values, length] = [digits.map((each) => each * 10 ** decade), 10 ** -decade];
    const places = COUNT.map((node) => float((node * length) / 4));
    const columns = [...(hasIndex ? [COUNT] : []), ...(isSeries ? [] : [places]), values.map(float)];
    const text = table(`${hasIndex ? ',' : ''}${isSeries ? '0' : 'x,T'}`, columns);
    const grid = { x: { ...LINE.x, to: length } };
    expect((await read(text, grid))[0]).toEqual(values);
    const said = await read(text.replace(/[^\n]*\n$/, ''), grid).then(
      ([, warnings]) => warnings.join(),
      (error) => error.message,
    );
    expect(said).toMatch(/heading that pandas writes|shape \(4, |there are 4 /);
  };
  const digits = fc.uniqueArray(fc.integer({ min: -999, max: 999 }), { minLength: 5, maxLength: 5 });
  const property = fc.asyncProperty(digits, fc.integer({ min: -30, max: 12 }), fc.boolean(), fc.boolean(), holds);
  await fc.assert(property, { seed: 14, numRuns: 100 });
});
