// Each kind of term and boundary, on a solution that is known because the sources were made from it.
import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { KINDS, manufacturedModel, worstError } from '../support/manufactured.js';

test.each(Object.entries(KINDS))('%s converges at its order in space', async (_, [order, kind]) => {
  const coarse = [0, 32, 12, 8][Object.keys(kind.axes).length];
  const time = { to: 0.1, steps: order === 4 ? 200 : 50 };
  const [first, second] = [
    await solve(manufacturedModel(kind, coarse, time)),
    await solve(manufacturedModel(kind, 2 * coarse, time)),
  ];
  expect(second.summary).toMatchObject({ spaceOrder: order, warnings: [] });
  expect(Math.log2(worstError(first) / worstError(second))).toBeGreaterThan(order - 0.2);
});
