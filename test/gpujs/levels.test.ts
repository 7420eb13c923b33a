// Where the cyclic reduction of a shared matrix stops.
import { expect, test } from 'vitest';
import { blockOf } from '../../kernels/expr/block.js';
import * as r from '../../kernels/expr/real.js';
import { SharedLevels } from '../../kernels/gpujs/shared-levels.js';

const LENGTH = 1000;

/** The levels taken for x − stiffness·(x₋ − 2x + x₊), with each unknown leaking into the next if there are several. */
function levelsTaken(stiffness, size = 1) {
  const tie = (end) => r.select(r.equal(r.index(2), end), 0, -stiffness);
  const [lower, upper] = [0, LENGTH - 1].map((end) => blockOf(size, size, (i, j) => (i === j ? tie(end) : 0)));
  const rowSum = blockOf(size, size, (i, j) => (i === j ? 1 : i === j + 1 ? 1e-12 : 0));
  const sweep = { axis: 2, cyclic: false, planes: 1, lower, upper, rowSum };
  return new SharedLevels(sweep, [1, 2, LENGTH]).weights({}).levels.length;
}

/** Far from the ends, each tie after that many levels is 1/(2 cosh(2^levels·θ)), where cosh θ = 1 + 1/(2·stiffness). */
const tiesAfter = (levels, stiffness) => 1 / Math.cosh(2 ** levels * Math.acosh(1 + 1 / (2 * stiffness)));

test.each([1e-3, 0.3, 5, 100])('at stiffness %d, it stops at the first level with ties below rounding', (stiffness) => {
  const levels = levelsTaken(stiffness);
  expect(2 * tiesAfter(levels, stiffness)).toBeLessThan(2 ** -24);
  expect(2 * tiesAfter(levels - 1, stiffness)).toBeGreaterThan(2 ** -24);
});

test('a stiff line takes every level', () => expect(levelsTaken(1e6)).toBe(Math.ceil(Math.log2(LENGTH))));

test('coupled unknowns go on until f32 cannot hold their ties', () => {
  expect(Math.fround(tiesAfter(levelsTaken(0.3, 2), 0.3))).toBe(0);
});
