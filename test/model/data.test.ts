// Models as JSON and objects, arrays as data, boundary precedence, and the JSON Schema.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Ajv from 'ajv';
import ndarray from 'ndarray';
import { afterAll, expect, test } from 'vitest';
import { loadModel, solve } from '../../src/index.js';
import { encodeNpy } from '../../src/io/npy.js';
import { readProblem } from '../../src/model/problem.js';
import { CPU64, WEBGPU } from '../support/devices.js';
import { axis, difference, on } from '../support/models.js';

const folder = mkdtempSync(join(tmpdir(), 'linesweep-'));
afterAll(() => rmSync(folder, { recursive: true }));

const sampled = ([rows, columns], value) =>
  Float64Array.from({ length: rows * columns }, (_, at) =>
    value(Math.floor(at / columns) / (rows - 1), (at % columns) / (columns - 1)),
  );

function save(name, array) {
  writeFileSync(join(folder, name), Buffer.concat(Array.from(encodeNpy(array), (chunk) => Buffer.from(chunk))));
  return { file: name };
}

function fromFile(model) {
  writeFileSync(join(folder, 'model.json'), JSON.stringify(model, null, '\t'));
  return loadModel(join(folder, 'model.json'));
}

const model = ([rows, columns], changes) => ({
  grid: { x: axis(0, 1, rows), y: axis(0, 1, columns) },
  equations: 'u_t = laplace(u)',
  initial: { u: 'cos(x + 2*y)' },
  boundary: { x: 'u_x = 0', y: 'u = cos(x + 2*y)' },
  time: { to: 0.02, steps: 20 },
  ...changes,
});

for (const device of [CPU64, WEBGPU]) {
  device.test(`${device.name}: .npy files beside the model give what expressions give`, async () => {
    const shape = [21, 30];
    const equations = 'u_t = a*laplace(u) + V*u + f';
    const written = model(shape, {
      equations,
      parameters: { a: '1 + x*y', V: 'i*x', f: 'y^2' },
      initial: { u: 'x + i*y' },
    });
    const stored = await fromFile({
      ...written,
      parameters: {
        a: save('a.npy', { shape, re: sampled(shape, (x, y) => 1 + x * y) }),
        V: save('V.npy', { shape: [21, 1], re: new Float64Array(21), im: sampled([21, 1], (x) => x) }),
        f: save('f.npy', { shape, re: sampled(shape, (_, y) => y * y) }),
      },
      initial: { u: save('u.npy', { shape, re: sampled(shape, (x) => x), im: sampled(shape, (_, y) => y) }) },
    });
    expect(difference(await on(device, stored), await on(device, written))).toBeLessThan(100 * device.epsilon);
  });
}

test('a conductivity from an array, and its derivative, converge to those of the expression', async () => {
  for (const equations of ['u_t = div(D*grad(u))', 'u_t = D*laplace(u) + diff(D, x)*u_x']) {
    const gaps = [];
    for (const shape of [
      [21, 17],
      [41, 33],
    ]) {
      const D = ndarray(
        sampled(shape, (x, y) => Math.exp(x * y + Math.sin(3 * x))),
        shape,
      );
      const results = [D, 'exp(x*y + sin(3*x))'].map((value) =>
        solve(model(shape, { equations, parameters: { D: value } })),
      );
      gaps.push(difference(...(await Promise.all(results))));
    }
    expect(Math.log2(gaps[0] / gaps[1])).toBeGreaterThan(1.8);
  }
});

test('a result, or any view of one, can start the next run', async () => {
  const first = model([12, 12], { equations: 'u_t = i*laplace(u)', boundary: { all: 'u = 0' } });
  const { re, im } = (await solve(first)).fields.u;
  const whole = await solve({ ...first, initial: { u: 'cos(y + 2*x)' }, time: { to: 0.04, steps: 40 } });
  const resumed = await solve({ ...first, initial: { u: { re: re.transpose(1, 0), im: im.transpose(1, 0) } } });
  expect(difference(resumed, whole)).toBeLessThan(1e-13);
});

test('an array of the wrong shape, with a NaN, or not a .npy file is refused', async () => {
  writeFileSync(join(folder, 'text.npy'), '1, 2, 3');
  const faults = [
    [
      save('turned.npy', { shape: [7, 5], re: new Float64Array(35) }),
      /model.json:\d+:\d+: initial.u: .*shape \(7, 5\), but the grid has \(5, 7\)/,
    ],
    [save('nan.npy', { shape: [5, 7], re: new Float64Array(35).with(3, Number.NaN) }), /element 3 of the array is NaN/],
    [{ file: 'text.npy' }, /text.npy: /],
  ];
  for (const [u, message] of faults)
    await expect(solve(await fromFile(model([5, 7], { initial: { u } })))).rejects.toThrow(message);
});

test('the most specific boundary condition wins, at corners too', async () => {
  const { u } = (await solve(model([5, 7], { boundary: { 'y.max': 'u = 3', x: 'u = 2', all: 'u = 1' } }))).fields;
  expect([u.get(2, 0), u.get(0, 3), u.get(4, 0), u.get(2, 6), u.get(0, 6)]).toEqual([1, 2, 2, 3, 3]);
});

async function initial(contents: string | Uint8Array, points: number[]): Promise<[number[], string]> {
  const file = join(folder, 'u.dat');
  writeFileSync(file, contents);
  const grid = Object.fromEntries(points.map((count, at) => ['xyz'[at], { from: 0, to: 1, points: count }]));
  const { fields, findings } = await readProblem({
    grid,
    equations: 'u_t = u',
    initial: { u: { file } },
    time: { to: 1 },
  });
  const { re } = fields[0].initial;
  return [re.op === 'array' ? [...re.array.values] : [], [...findings.warnings].join('\n')];
}

const LINE = [7, 8.5, 9];
const SQUARE = [1.5, 2, 3, 4, 5, 6, 7, 8, 9];
const npy = (shape: number[]): Buffer => Buffer.concat([...encodeNpy({ shape, re: Float64Array.from(LINE) })]);

test.each([
  ['a column', 'u\n7\n8.5\n9\n', [3], LINE, /^$/],
  ['a row', '7,8.5,9', [3], LINE, /^$/],
  ['a column in .npy', npy([3, 1]), [3], LINE, /^$/],
  ['two arrays in one .npy', Buffer.concat([npy([3]), npy([3])]), [3], LINE, /152 bytes after the first array/],
  ['positions and values', 'x,u\n0,7\n0.5,8.5\n1,9\n', [3], LINE, /^$/],
  ['the same with no heading', '0,7\n0.5,8.5\n1,9\n', [3], LINE, /first column is the coordinates of x/],
  ['whole positions and values', 'n,u\n1,7\n2,8\n3,9\n', [3], [7, 8, 9], /^$/],
  ['a data frame', ',0,1,2\n0,1.5,2,3\n1,4,5,6\n2,7,8,9\n', [3, 3], SQUARE, /^$/],
  ['numbered columns', '0,1,2\n1.5,2,3\n4,5,6\n7,8,9\n', [3, 3], SQUARE, /first row is a count/],
  ['one row for two axes', '7,8.5,9', [4, 3], LINE, /one value along x/],
])('%s', async (_, contents, points, values, warning) => {
  expect(await initial(contents, points)).toEqual([values, expect.stringMatching(warning)]);
});

test.each([
  ['title\n1\n2\n', [3], /shape \(2, 1\), but the grid has \(3\); line 1 \("title"\) was skipped/],
  ['1 2 3\n4 5 6\n7 8 9\n1 2 3\n', [3, 4], /shape \(4, 3\), but the grid has \(3, 4\). Transpose/],
  ['0 1 2 3\n0.5 1.5 2.5 3.5\n1 2 3 4\n', [3, 3], /column 1 may be a label, or the first of 4 columns for the 3 nodes/],
  ['0.1,7\n0.5,8\n0.7,9\n', [3], /shape \(3, 2\)/],
  ['1 2 3', [3, 3, 3], /save the array as .npy/],
  ['1\nx\n3\n', [3], /initial.u: .*u.dat: line 2, column 1/],
  [readFileSync('test/io/fixtures/archive.npz'), [3], /zip archive/],
])('refusal %#', async (contents, points, cause) => {
  await expect(initial(contents, points)).rejects.toThrow(cause);
});

test('the JSON Schema accepts every built-in problem, and no misspelt key', async () => {
  const isValid = new Ajv({ allowUnionTypes: true, strictTuples: false }).compile(
    JSON.parse(readFileSync('dist/model.schema.json', 'utf8')),
  );
  for (const file of readdirSync('problems')) expect(isValid(await loadModel(join('problems', file))), file).toBe(true);
  expect(isValid(model([5, 7], { initial: { u: { file: 'u.npy' } } }))).toBe(true);
  expect(isValid(model([5, 7], { time: { to: 1, step: 3 } }))).toBe(false);
  expect(isValid(model([5, 7], { initial: { u: [1] } }))).toBe(false);
});
