// Kernels like those of a coupled nonlinear step, with their results as plain arrays. It also runs in a page.
import { solution } from '../../kernels/backend.js';
import { blockOf } from '../../kernels/expr/block.js';
import * as z from '../../kernels/expr/complex.js';
import { forEachRow } from '../../kernels/expr/evaluate.js';
import * as r from '../../kernels/expr/real.js';
import { along } from '../../kernels/space.js';

export const WORKLOAD_SHAPE = [5, 7, 11];

const PLANES = { u: 9, a: 1, b: 2, c: 3, d: 5, e: 12 };
const range = (count) => [...Array(count).keys()];
const wave = (seed) =>
  r.apply('sin', [0.7, 1.3, 2.1].map((rate, axis) => r.mul(rate + seed / 7, r.index(axis))).reduce(r.add));

/** `size` is that of the largest block, and `terms` sets the length of the map's expressions. */
export async function workload(backend, { size = 3, terms = 3 } = {}) {
  const { shape } = backend;
  const buffers = Object.fromEntries(Object.entries(PLANES).map(([name, planes]) => [name, { shape, planes }]));
  const bound = Object.fromEntries(Object.keys(buffers).map((name) => [name, backend.allocate(buffers[name])]));
  for (const buffer of Object.values(bound)) {
    const values = range(buffer.planes).map((plane) => wave(plane + 13 * buffer.planes));
    buffer.write((accept) => forEachRow(values, { shape }, accept));
  }
  const s = r.scalar('s');
  const other = (seed, offset) => r.load('abcde'[seed % 5], seed % PLANES['abcde'[seed % 5]], offset);
  const term = (seed) => r.mul(wave(seed % 20), other(seed, [(seed % 7) - 3, (seed % 5) - 2, 3 - (seed % 6)]));
  const logOrGrowth = (x) => r.select(r.less(0.2, x), r.apply('log', x), r.apply('exp', r.mul(s, x)));
  const values = range(PLANES.u).map((plane) =>
    range(terms).reduce((sum, at) => r.add(sum, r.div(term(plane * terms + at), terms)), logOrGrowth(r.load('a'))),
  );
  const boxes = [
    { from: [0, 1, 0], to: [4, 5, 6] },
    { from: [2, 3, 4], to: [5, 7, 10] },
  ];
  const map = await backend.map({ label: 'map', buffers, output: 'u', values, boxes });

  const faceLayout = { shape: [shape[0], 1, shape[2]], planes: 1 };
  const face = backend.allocate(faceLayout);
  const toFace = await backend.map({
    label: 'face',
    buffers: { u: buffers.u, face: faceLayout },
    output: 'face',
    values: [r.add(r.load('face'), r.load('u', 1, along(1, -1)))],
    boxes: [{ from: [1, 4, 0], to: [5, 5, 11] }],
  });

  const sweepOf = (axis, cyclic, unknowns, planes, entry) => {
    const matrix = (which, diagonal) =>
      blockOf(unknowns, unknowns, (i, j) => {
        const isOpen = cyclic || which === 2 ? 0 : r.equal(r.index(axis), which * (shape[axis] - 1));
        const value = z.add(i === j ? diagonal : 0, z.mul(r.div(s, 4 * unknowns), entry(which + 3 * i + 7 * j)));
        return z.select(r.lift(isOpen), 0, value);
      });
    const solved = range(unknowns).flatMap((i) => z.toPlanes(solution(planes, i), planes));
    return backend.sweep({
      ...{ label: 'sweep', buffers, axis, cyclic, planes, output: 'u' },
      ...{ lower: matrix(0, -4), upper: matrix(1, -3), rowSum: matrix(2, 2) },
      rhs: range(unknowns).map((i) => z.fromPlanes(planes, (part) => r.load('u', i * planes + part, along(axis, 1)))),
      result: range(PLANES.u).map((plane) => r.add(r.load('u', plane), solved[plane - 1] ?? 0)),
    });
  };
  const sweeps = [
    await sweepOf(2, true, size, 1, (seed) => other(seed, along(2, (seed % 3) - 1))),
    await sweepOf(1, false, 1, 2, (seed) => z.complex(other(seed), wave(seed))),
    await sweepOf(0, true, 2, 1, (seed) => r.apply('cos', r.mul(seed, r.index(0)))),
  ];
  const reduce = (combine, value) => backend.reduce({ label: combine, buffers: { u: buffers.u }, combine, value });
  const mean = await reduce('sum', r.div(r.square(r.load('u', 2)), shape[0] * shape[1] * shape[2]));
  const root = await reduce('max', r.apply('sqrt', r.add(s, r.abs(r.load('u', 8)))));

  const queued = [];
  for (const value of [0.5, 1, 0.25]) {
    for (const launch of [map, toFace, ...sweeps]) launch({ ...bound, face }, { s: value });
    queued.push(mean(bound), root(bound, { s: value }));
  }
  const spoilt = root(bound, { s: -0.5 });
  const planes = [...(await bound.u.read()), ...(await face.read())].flatMap((plane) => [...plane]);
  const results = [...planes, ...(await Promise.all(queued.map((result) => result())))];
  return { results, noticedNaN: !Number.isFinite(await spoilt()) };
}

export const largestGap = (a, b) => a.reduce((worst, value, at) => Math.max(worst, Math.abs(value - b[at])), 0);
