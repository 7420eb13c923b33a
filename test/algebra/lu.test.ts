import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createLu } from '../../src/algebra/linearisation.js';
import {
  bandedLayout,
  createMatrix,
  denseLayout,
  entryOf,
  type Layout,
  multiply,
  rowNorm,
  SingularMatrixError,
} from '../../src/algebra/matrix.js';
import { largestOf } from '../../src/methods/host-vectors.js';

/** Values in (−1, 1) with no pattern, so that the pivots are seldom on the diagonal. */
const noise = (length: number, seed: number): Float64Array =>
  Float64Array.from({ length }, (_, at) => (43758.5453 * Math.sin(seed + 12.9898 * at)) % 1);

function times(layout: Layout, a: Float64Array | undefined, v: Float64Array): Float64Array {
  const out = v.slice();
  if (a) multiply(layout, a, out, v);
  return out;
}

const size = fc.integer({ min: 1, max: 24 });
const layouts = {
  dense: size.map(denseLayout),
  banded: fc.tuple(size, fc.nat(5), fc.nat(5)).map((shape) => bandedLayout(...shape)),
  // Long enough for the WebAssembly kernels.
  long: fc.tuple(fc.integer({ min: 48, max: 61 }), fc.nat(3), fc.nat(3)).map((shape) => bandedLayout(...shape)),
};
const matrices = fc.record({
  seed: fc.integer({ min: 1, max: 1e6 }),
  im: fc.constantFrom(0, 0.3, -2),
  hasMass: fc.boolean(),
  // The larger makes the diagonal dominant.
  re: fc.constantFrom(0.1, 9),
  scale: fc.constantFrom(1, 1e-170, 1e170),
});

describe.each(['dense', 'banded', 'long'] as const)('%s LU', (kind) => {
  test('leaves a residual of rounding, for one real or complex matrix after another', () => {
    const property = fc.property(layouts[kind], fc.array(matrices, { minLength: 1, maxLength: 3 }), (layout, all) => {
      const lu = createLu(layout);
      for (const { seed, re, im, hasMass, scale } of all) {
        const a = noise(layout.size * layout.width, seed);
        const mass = hasMass ? noise(a.length, seed + 0.25) : undefined;
        const b = [noise(layout.size, seed + 0.5), noise(layout.size, seed + 0.75).map((value) => value * im)];
        const x = b.map((part) => part.map((value) => value * scale));
        lu.factorise(a, -scale, re * scale, im * scale, mass);
        lu.solve(x[0], im ? x[1] : undefined);
        const [ax, mx] = [a, mass].map((matrix) => x.map((part) => times(layout, matrix, part)));
        const residuals = [
          b[0].map((value, i) => value + ax[0][i] - re * mx[0][i] + im * mx[1][i]),
          b[1].map((value, i) => value + ax[1][i] - re * mx[1][i] - im * mx[0][i]),
        ];
        const bound = 1e-14 * (rowNorm(layout, a) + (1 + re) * layout.width) * Math.max(...x.map(largestOf));
        expect(Math.max(...residuals.map(largestOf))).toBeLessThan(bound);
      }
    });
    fc.assert(property, { seed: 5, numRuns: 120 });
  });

  test('names a column of zeros', () => {
    const property = fc.property(layouts[kind], fc.nat(), fc.constantFrom(0, 1), (layout, pick, im) => {
      const column = pick % layout.size;
      const a = noise(layout.size * layout.width, 1 + (pick % 1000));
      for (let row = Math.max(0, column - layout.upper); row <= column + layout.lower; row++) {
        if (row < layout.size) a[entryOf(layout, row, column)] = 0;
      }
      expect(() => createLu(layout).factorise(a, 1, 0, im, a)).toThrow(new SingularMatrixError(column));
    });
    fc.assert(property, { seed: 6, numRuns: 40 });
  });
});

test('a long band solves the discrete Poisson equation', () => {
  const n = 100_000;
  const layout = bandedLayout(n, 1, 1);
  const lu = createLu(layout);
  lu.factorise(createMatrix(layout).map((_, at) => (at % 3 === 1 ? 2 : -1)));
  const x = new Float64Array(n).fill(2);
  lu.solve(x);
  expect(largestOf(x.map((value, i) => value / ((i + 1) * (n - i)) - 1))).toBeLessThan(1e-7);
});
