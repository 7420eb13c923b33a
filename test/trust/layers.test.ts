import fc from 'fast-check';
import ndarray from 'ndarray';
import { expect, test } from 'vitest';
import { Analysis } from '../../src/discretise/analysis.js';
import { readProblem } from '../../src/model/problem.js';
import { arrayLayerCautions } from '../../src/run/array-layers.js';
import { layerCautions } from '../../src/run/layer-cautions.js';
import { CPU64 } from '../support/devices.js';
import { axis } from '../support/models.js';
import { RESOLVED, THIN } from './layer-models.js';
import { testLayers } from './layers.js';

const cautionsOf = async (model) => layerCautions(new Analysis(await readProblem(model)));

testLayers(CPU64);

test.each(THIN)('a thin feature is found (%#)', async (model, expected) => {
  expect(await cautionsOf(model)).toEqual([expect.stringMatching(expected)]);
});

test.each(RESOLVED)('what the grid can hold gets no warning (%#)', async (model) => {
  expect(await cautionsOf(model)).toEqual([]);
});

test('a film is found anywhere and in any units, and the points that are named resolve it', async () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  const power = fc.integer({ min: -30, max: 30 }).map((exponent) => 10 ** exponent);
  await fc.assert(
    fc.asyncProperty(between(0.1, 0.9), between(1e-4, 7e-3), power, power, async (place, width, length, size) => {
      const model = (points) => ({
        grid: { x: axis(0, length, points) },
        equations: `u_t = div(${size}*if(abs(x/${length} - ${place}) < ${width / 2}, 1e-4, 1)*grad(u))`,
        initial: { u: 0 },
        boundary: { all: 'u = 1' },
        time: { to: 1 },
      });
      const [, thickness, points] = (await cautionsOf(model(101)))[0].match(/It is (\S+) thick.* (\d+) points/);
      expect(Math.abs(thickness / (width * length) - 1)).toBeLessThan(0.06);
      expect(await cautionsOf(model(Number(points)))).toEqual([]);
    }),
    { seed: 1, numRuns: 25 },
  );
});

test.each([
  ['a film of one node', (i) => i === 8, [expect.stringMatching(/thin layer at x = 0.5, .*averaged between nodes/)]],
  ['a layer of five', (i) => Math.abs(i - 8) < 3, []],
  ['the rim of a disc', (i, j) => Math.hypot(i - 8, j - 8) <= 5, []],
])('an array in a nonlinear flux: %s', async (_, isInside, expected) => {
  const nodes = Array.from({ length: 17 }, (_, at) => at);
  const problem = await readProblem({
    grid: { x: axis(0, 1, 17), y: axis(0, 1, 17) },
    parameters: {
      k: ndarray(Float64Array.from(nodes.flatMap((i) => nodes.map((j) => (isInside(i, j) ? 1e-3 : 1)))), [17, 17]),
    },
    equations: 'u_t = div(k*(1 + u)*grad(u))',
    initial: { u: 0 },
    boundary: { all: 'u = x' },
    time: { to: 1 },
  });
  expect(arrayLayerCautions(new Analysis(problem))).toEqual(expected);
});
