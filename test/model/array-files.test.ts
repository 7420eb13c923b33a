// How the array in a file is laid on the grid.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { encodeNpy } from '../../src/io/npy.js';
import { readProblem } from '../../src/model/problem.js';

const folder = mkdtempSync(join(tmpdir(), 'linesweep-'));
afterAll(() => rmSync(folder, { recursive: true }));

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
  ['positions and values', 'x,u\n0,7\n0.5,8.5\n1,9\n', [3], LINE, /first column is the coordinates of x/],
  ['whole positions and values', 'n,u\n1,7\n2,8\n3,9\n', [3], [7, 8, 9], /first column is a count/],
  ['a data frame', ',0,1,2\n0,1.5,2,3\n1,4,5,6\n2,7,8,9\n', [3, 3], SQUARE, /skipped.*\n.*first column is a count/],
  ['numbered columns', '0,1,2\n1.5,2,3\n4,5,6\n7,8,9\n', [3, 3], SQUARE, /first row is a count/],
  ['one row for two axes', '7,8.5,9', [4, 3], LINE, /one value along x/],
])('%s', async (_, contents, points, values, warning) => {
  expect(await initial(contents, points)).toEqual([values, expect.stringMatching(warning)]);
});

test.each([
  ['title\n1\n2\n', [3], /shape \(2, 1\), but the grid has \(3\); line 1 \("title"\) was skipped/],
  ['1 2 3\n4 5 6\n7 8 9\n1 2 3\n', [3, 4], /shape \(4, 3\), but the grid has \(3, 4\). Transpose/],
  ['0 1 2 3\n0.5 1.5 2.5 3.5\n1 2 3 4\n', [3, 3], /shape \(3, 4\), but the grid has \(3, 3\)/],
  ['0.1,7\n0.5,8\n0.7,9\n', [3], /shape \(3, 2\)/],
  ['1 2 3', [3, 3, 3], /save the array as .npy/],
  ['1\nx\n3\n', [3], /initial.u: .*u.dat: line 2, column 1/],
  [readFileSync('test/io/fixtures/archive.npz'), [3], /zip archive/],
])('refusal %#', async (contents, points, cause) => {
  await expect(initial(contents, points)).rejects.toThrow(cause);
});
