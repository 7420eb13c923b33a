// Only grids that outgrow the cache are fetched ahead and swept in parts, so the suite for all back ends misses them.
import { expect, test } from 'vitest';
import { solution } from '../../kernels/backend.js';
import { openCpu } from '../../kernels/cpu/backend.js';
import * as z from '../../kernels/expr/complex.js';
import * as r from '../../kernels/expr/real.js';
import { along } from '../../kernels/space.js';
import { solve } from '../../src/index.js';

/** Lines repeat after this many, which shares no factor with the width of a batch. */
const PERIOD = 5;

async function swept(shape, { axis, cyclic, isShared, precision, threads }) {
  const backend = await openCpu(shape, precision, threads);
  const layout = { shape, planes: 2 };
  const buffer = backend.allocate(layout);
  buffer.write((accept) => {
    for (let i = 0; i < shape[0]; i++)
      for (let j = 0; j < shape[1]; j++) {
        const period = (plane) => Array.from({ length: PERIOD }, (_, k) => Math.sin(i * i + 3 * j + 7 * k + plane));
        const rows = [period(0), period(1)].map((some) => new Float64Array(shape[2]).map((_, k) => some[k % PERIOD]));
        accept(rows, i, j);
      }
  });
  const u = z.load('u', 2);
  const beside = (end) => [
    [z.select(cyclic ? r.ZERO : r.equal(r.index(axis), end), 0, z.complex(-40, isShared ? 3 : u.re))],
  ];
  const sweep = await backend.sweep({
    ...{ label: 'test', buffers: { u: layout }, axis, cyclic, planes: 2, output: 'u' },
    ...{ lower: beside(0), upper: beside(shape[axis] - 1), rowSum: [[z.ONE]] },
    rhs: [z.sub(z.shift(u, along(axis, 1)), z.shift(u, along(axis, -1)))],
    result: z.toPlanes(z.add(u, solution(2)), 2),
  });
  sweep({ u: buffer });
  const planes = await buffer.read();
  backend.dispose();
  return planes;
}

test.each([
  [[1, 1100, 531], { axis: 1, cyclic: false, isShared: true, precision: 'f64', threads: 1 }],
  [[1, 1057, 587], { axis: 1, cyclic: true, isShared: false, precision: 'f64', threads: 2 }],
  [[1031, 3, 371], { axis: 0, cyclic: true, isShared: true, precision: 'f32', threads: 1 }],
  [[41, 50, 301], { axis: 0, cyclic: false, isShared: false, precision: 'f64', threads: 2 }],
  [[41, 50, 301], { axis: 1, cyclic: true, isShared: true, precision: 'f64', threads: 1 }],
])('the lines of %j have the bits that they have on a narrow grid (%#)', async (shape, settings) => {
  const wide = await swept(shape, settings);
  const narrow = await swept(shape.with(2, PERIOD), settings);
  const twin = (at) => Math.floor(at / shape[2]) * PERIOD + ((at % shape[2]) % PERIOD);
  for (const plane of [0, 1]) expect(wide[plane].findIndex((value, at) => value !== narrow[plane][twin(at)])).toBe(-1);
});

// One thread takes this grid in two parts, of 35 slabs and 31, and two threads take it whole.
test.each([
  ['per-axis', 'u_t = laplace(u)'],
  ['per-axis', 'i*u_t = div((2 + x*y*z)*grad(u))'],
  ['factorised', 'u_t = laplace(u) + x*y*z'],
])('the %s form of %s has the same bits when swept a few slabs at a time', async (form, equations) => {
  const [x, y, z] = [66, 60, 64].map((points) => ({ from: 0, to: 1, points }));
  const run = (threads) =>
    solve({
      ...{ grid: { x, y, z }, equations, initial: { u: 'sin(pi*x)*sin(2*pi*y)*sin(3*pi*z)' } },
      ...{ boundary: { all: 'u = 0' }, time: { to: 1e-3, steps: 2 } },
      solver: { backend: 'cpu', spaceOrder: 2, threads },
    });
  const [inParts, whole] = [await run(1), await run(2)];
  const [a, b] = [inParts, whole].map(({ fields: { u } }) => (u.re ?? u).data);
  expect(inParts.summary.form).toBe(form);
  expect(a.findIndex((value, at) => value !== b[at])).toBe(-1);
});
