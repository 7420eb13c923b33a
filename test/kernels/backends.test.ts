import fc from 'fast-check';
import { describe, expect } from 'vitest';
import { solution } from '../../kernels/backend.js';
import * as z from '../../kernels/expr/complex.js';
import { OPERATIONS } from '../../kernels/expr/operations.js';
import * as r from '../../kernels/expr/real.js';
import { along, restrict, stridesOf, volume, wrap } from '../../kernels/space.js';
import { DEVICES, GPUJS } from '../support/devices.js';
import { periodicSweep } from '../support/sweeps.js';

function noise(count, seed) {
  let state = seed + 1;
  return Float64Array.from({ length: count }, () => {
    state = (state * 48271) % 2147483647;
    return Math.fround((state % 20011) / 10005 - 1);
  });
}

function filled(backend, planes) {
  const [slabs, rows, length] = backend.shape;
  const buffer = backend.allocate({ shape: backend.shape, planes: planes.length });
  buffer.write((accept) => {
    for (let row = 0; row < slabs * rows; row++) {
      const values = planes.map((plane) => plane.subarray(row * length, (row + 1) * length));
      accept(values, Math.floor(row / rows), row % rows);
    }
  });
  return buffer;
}

function* nodes(shape) {
  for (let i = 0; i < shape[0]; i++)
    for (let j = 0; j < shape[1]; j++) for (let k = 0; k < shape[2]; k++) yield [i, j, k];
}

const flat = (shape, node, offset = [0, 0, 0]) =>
  stridesOf(shape).reduce((total, stride, axis) => total + stride * wrap(node[axis] + offset[axis], shape[axis]), 0);

const size = (most) => fc.integer({ min: 3, max: most });
const shapes = fc.oneof(
  size(700).map((n) => [1, 1, n]),
  fc.tuple(size(90), size(150)).map((sizes) => [1, ...sizes]),
  fc.tuple(size(20), size(20), size(37)),
);

async function using(device, shape, work) {
  const backend = await device.open(shape);
  try {
    return await work(backend, { shape, planes: 1 });
  } finally {
    backend.dispose();
  }
}

for (const device of [...DEVICES, GPUJS]) {
  describe(device.name, () => {
    device.test('a sweep in place satisfies its equations, whatever the shape, axis and matrix', async () => {
      const cases = fc.record({
        shape: shapes,
        turn: fc.nat(2),
        cyclic: fc.boolean(),
        planes: fc.integer({ min: 1, max: 2 }),
        complexMatrix: fc.boolean(),
        varies: fc.nat(7),
        seed: fc.nat(1000),
      });
      const holds = ({ shape, turn, cyclic, planes, complexMatrix, varies, seed }) =>
        using(device, shape, async (backend) => {
          const axis = shape[turn] > 1 ? turn : 2;
          const entryShape = restrict(shape, varies % 2 ? (varies >> 1) | (varies & 4) : 1 << axis);
          const entries = [0, 1, 2, 3, 4, 5].map((which) =>
            noise(volume(entryShape), seed + which).map((value) =>
              which % 2 ? (planes > 1 && complexMatrix ? 0.3 * value : 0) : which < 4 ? value - 4 : value + 2,
            ),
          );
          const entry = (which) => {
            const part = (values) =>
              values.every((value) => value === values[0]) ? values[0] : r.hostArray({ shape: entryShape, values });
            return z.complex(part(entries[2 * which]), part(entries[2 * which + 1]));
          };
          const isEnd = (index, which) => !cyclic && index === (which === 0 ? 0 : shape[axis] - 1);
          const open = (which) =>
            cyclic ? entry(which) : z.select(r.equal(r.index(axis), which * (shape[axis] - 1)), 0, entry(which));
          const input = [noise(volume(shape), seed + 7), noise(volume(shape), seed + 8)].slice(0, planes);
          const buffer = filled(backend, input);
          const u = z.load('u', planes);
          const sweep = await backend.sweep({
            label: 'test',
            buffers: { u: { shape, planes } },
            axis,
            cyclic,
            planes,
            lower: [[open(0)]],
            upper: [[open(1)]],
            rowSum: [[entry(2)]],
            rhs: [z.mul(r.scalar('scale'), z.sub(z.shift(u, along(axis, 1)), z.shift(u, along(axis, -1))))],
            output: 'u',
            result: z.toPlanes(z.add(u, solution(planes)), planes),
          });
          sweep({ u: buffer }, { scale: 3 });
          const output = await buffer.read();
          let worst = 0;
          for (const node of nodes(shape)) {
            const at = (data, part, distance) => data[part]?.[flat(shape, node, along(axis, distance))] ?? 0;
            const x = (part, distance) => at(output, part, distance) - at(input, part, distance);
            const residual = [0, 1].map((part) => -3 * (at(input, part, 1) - at(input, part, -1)));
            for (const which of [0, 1, 2]) {
              if (which < 2 && isEnd(node[axis], which)) continue;
              const [re, im] = [0, 1].map((part) => entries[2 * which + part][flat(entryShape, node)]);
              const [a, b] = [0, 1].map((part) => (which < 2 ? x(part, 2 * which - 1) - x(part, 0) : x(part, 0)));
              residual[0] += re * a - im * b;
              residual[1] += re * b + im * a;
            }
            worst = Math.max(worst, Math.hypot(...residual));
          }
          expect(worst).toBeLessThan(100 * device.epsilon);
        });
      await fc.assert(fc.asyncProperty(cases, holds), {
        seed: 1,
        // Pieces of one chunk, whose first writes to workgroup memory follow the last reads of the joints.
        examples: [[{ shape: [1, 5, 512], turn: 2, cyclic: false, planes: 1, varies: 7, seed: 1 }]],
        numRuns: { webgpu: 14, gpujs: 8 }[device.name] ?? 80,
        endOnFailure: true,
      });
    });

    device.test('a block sweep satisfies its equations, on very long lines too', async () => {
      const holds = (shape, turn, cyclic, size, kind, seed) =>
        using(device, shape, async (backend) => {
          const axis = shape[turn] > 1 ? turn : 2;
          const entryShape = kind === 'diagonal' ? restrict(shape, 1 << axis) : shape;
          const unknowns = [...Array(size).keys()];
          const isHeld = (i, j) => i === j || kind === 'full' || (kind === 'triangular' && j < i);
          const entries = [0, 1, 2].map((which) =>
            unknowns.map((i) =>
              unknowns.map((j) =>
                noise(volume(entryShape), seed + 100 * which + 10 * i + j).map((value) =>
                  i === j ? value + (which < 2 ? -4 : 3) : isHeld(i, j) ? value / 4 : 0,
                ),
              ),
            ),
          );
          const [lower, upper, rowSum] = entries.map((rows, which) =>
            rows.map((row, i) =>
              row.map((values, j) => {
                const isOpen = which < 2 && !cyclic ? r.equal(r.index(axis), which * (shape[axis] - 1)) : r.ZERO;
                return z.select(isOpen, 0, isHeld(i, j) ? r.hostArray({ shape: entryShape, values }) : 0);
              }),
            ),
          );
          const input = unknowns.map((i) => noise(volume(shape), seed + 7 + i));
          const u = filled(backend, input);
          const sweep = await backend.sweep({
            label: 'test',
            buffers: { u: { shape, planes: size } },
            ...{ axis, cyclic, planes: 1, lower, upper, rowSum },
            rhs: unknowns.map((i) => z.complex(r.load('u', i, along(axis, 1)))),
            output: 'u',
            result: unknowns.map((i) => solution(1, i).re),
          });
          sweep({ u });
          const x = await u.read();
          let worst = 0;
          for (const node of nodes(shape)) {
            const [below, own, above] = [-1, 0, 1].map((distance) => flat(shape, node, along(axis, distance)));
            const open = [node[axis] === 0, node[axis] === shape[axis] - 1].map((isEnd) => cyclic || !isEnd);
            const at = flat(entryShape, node);
            for (const i of unknowns) {
              let residual = -input[i][above];
              for (const j of unknowns) {
                residual += open[0] * entries[0][i][j][at] * (x[j][below] - x[j][own]);
                residual +=
                  open[1] * entries[1][i][j][at] * (x[j][above] - x[j][own]) + entries[2][i][j][at] * x[j][own];
              }
              worst = Math.max(worst, Math.abs(residual));
            }
          }
          expect(worst).toBeLessThan(100 * device.epsilon);
        });
      const kinds = fc.constantFrom('full', 'triangular', 'diagonal');
      const property = fc.asyncProperty(
        shapes,
        fc.nat(2),
        fc.boolean(),
        fc.integer({ min: 2, max: 4 }),
        kinds,
        fc.nat(99),
        holds,
      );
      const examples = [
        [[1, 1, 70001], 2, true, 2, 'full', 1],
        [[1, 9001, 3], 1, false, 2, 'diagonal', 2],
      ];
      await fc.assert(property, {
        seed: 3,
        examples,
        numRuns: { webgpu: 6, gpujs: 4 }[device.name] ?? 25,
        endOnFailure: true,
      });
    });

    device.test('a stiff line keeps its row sums', async () => {
      const [length, stiffness] = [4096, 1e6];
      for (const shape of [
        [1, 1, length],
        [1, length, 3],
      ]) {
        await using(device, shape, async (backend, layout) => {
          const axis = shape.indexOf(length);
          const wave = r.apply('cos', r.mul((2 * Math.PI) / length, r.index(axis)));
          const sweep = await periodicSweep(backend, layout, axis, stiffness, z.complex(wave));
          const u = backend.allocate(layout);
          sweep({ u });
          const exact = 1 / (1 + 4 * stiffness * Math.sin(Math.PI / length) ** 2);
          // A matrix given by its diagonal would be wrong by about stiffness × epsilon.
          expect(Math.abs((await u.read())[0][0] / exact - 1)).toBeLessThan(1000 * device.epsilon);
        });
      }
    });

    device.test(
      'a map reads wrapped neighbours and writes only its box; a reduction covers the same nodes',
      async () => {
        const triple = (arbitrary) => fc.tuple(arbitrary, arbitrary, arbitrary);
        const holds = (shape, offset, low, high) =>
          using(device, shape, async (backend, layout) => {
            const from = shape.map((count, axis) => low[axis] % count);
            const to = shape.map((count, axis) => Math.max(from[axis] + 1, count - high[axis]));
            const [before, input] = [noise(volume(shape), 1), noise(volume(shape), 2)];
            const bound = { out: filled(backend, [before]), u: filled(backend, [input]) };
            const value = r.add(r.load('u', 0, offset), r.mul(r.scalar('s'), r.add(r.index(1), r.index(2))));
            const common = { label: 'test', buffers: { u: layout }, value: r.abs(value), box: { from, to } };
            const map = await backend.map({
              label: 'test',
              buffers: { out: layout, u: layout },
              output: 'out',
              values: [value],
              boxes: [{ from, to }],
            });
            const [sum, max] = await Promise.all(
              ['sum', 'max'].map((combine) => backend.reduce({ ...common, combine })),
            );
            map(bound, { s: 2 ** -10 });
            const results = [sum(bound, { s: 2 ** -10 }), max(bound, { s: 2 ** -10 })];
            const [output] = await bound.out.read();
            let [worst, total, largest] = [0, 0, 0];
            for (const node of nodes(shape)) {
              const inside = node.every((index, axis) => from[axis] <= index && index < to[axis]);
              const expected = inside
                ? input[flat(shape, node, offset)] + (node[1] + node[2]) / 1024
                : before[flat(shape, node)];
              worst = Math.max(worst, Math.abs(output[flat(shape, node)] - expected));
              if (inside) [total, largest] = [total + Math.abs(expected), Math.max(largest, Math.abs(expected))];
            }
            expect(worst).toBeLessThan(2 * device.epsilon);
            expect(Math.abs((await results[0]()) - total)).toBeLessThan(100 * device.epsilon * total);
            expect(Math.abs((await results[1]()) - largest)).toBeLessThan(2 * device.epsilon);
          });
        const property = fc.asyncProperty(
          shapes,
          triple(fc.integer({ min: -2, max: 2 })),
          triple(fc.nat(6)),
          triple(fc.nat(6)),
          holds,
        );
        await fc.assert(property, { seed: 2, numRuns: device === GPUJS ? 6 : 20, endOnFailure: true });
      },
    );

    device.test('one value that is not finite spoils a reduction, and only that one of many queued', async () => {
      await using(device, [1, 9, 70], async (backend, layout) => {
        for (const combine of ['sum', 'max']) {
          const reduce = await backend.reduce({
            label: 'test',
            buffers: { u: layout },
            combine,
            value: r.abs(r.load('u')),
          });
          for (const bad of [Number.NaN, Number.POSITIVE_INFINITY]) {
            const [good, spoilt] = [1, bad].map((value) => filled(backend, [noise(630, 3).with(333, value)]));
            const queued = Array.from({ length: 300 }, (_, turn) => reduce({ u: turn === 270 ? spoilt : good }));
            const results = await Promise.all(queued.map((result) => result()));
            expect(results.flatMap((result, turn) => (Number.isFinite(result) ? [] : [turn]))).toEqual([270]);
          }
        }
      });
    });

    const ranges = { exp: 80, expm1: 1e-3, log: 1e6, sin: 300, cos: 300, atan: 8, erfc: 5, pow: 9 };
    for (const [name, range] of Object.entries(ranges)) {
      device.test(`${name} is right to a few roundings`, async () => {
        await using(device, [1, 1, 2000], async (backend, layout) => {
          const positive = name === 'log' || name === 'pow';
          const input = noise(2000, 4).map((value) => Math.fround(range * (positive ? value ** 6 : value)));
          const u = filled(backend, [input]);
          const value = r.apply(name, r.load('u'), ...(name === 'pow' ? [0.25] : []));
          (await backend.map({ label: name, buffers: { u: layout }, output: 'u', values: [value] }))({ u });
          const [output] = await u.read();
          const errors = input.map((x, at) => {
            const exact = OPERATIONS[name](x, 0.25);
            return exact === output[at]
              ? 0
              : Math.abs(output[at] - exact) / Math.max(Math.abs(exact), name.startsWith('exp') ? 0 : 1);
          });
          expect(Math.max(...errors)).toBeLessThan(8 * device.epsilon);
        });
      });
    }
  });
}
