// Observed orders in the largest error, on manufactured solutions with every kind of term and boundary.
import { describe, expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { difference, manufactured } from '../support/models.js';
import { CASES } from './cases.js';

async function orderBetween(...models) {
  const [coarse, fine] = await Promise.all(models.map(async (model) => (await solve(model)).summary));
  return { order: Math.log2(coarse.error.u.max / fine.error.u.max), summary: fine };
}

describe.each(Object.entries(CASES))('%s', (_, kind) => {
  const n = kind.ends.length === 3 ? 16 : 32;

  // The other cases show both orders apart, below.
  if (kind.highest === 2 || kind.ends.length < 3)
    test('order 2 when the step and the spacing are halved together', async () => {
      const model = (count) => manufactured({ ...kind, spaceOrder: 2 }, count, { to: 0.1, steps: count });
      const { order } = await orderBetween(model(n), model(2 * n));
      expect(Math.abs(order - 2)).toBeLessThan(0.2);
    });

  if (kind.highest === 2 && kind.ends.length < 3) {
    test('by default, order 4 is declined, with the reason', async () => {
      const { summary } = await solve(manufactured(kind, 12, { to: 0.03, steps: 4 }));
      expect(summary).toMatchObject({ spaceOrder: 2, warnings: [] });
      expect(summary.notes.join()).toMatch(/Order 4 in space cannot hold, since/);
    });
  }

  if (kind.highest === 4) {
    test('order 4 in space', async () => {
      const model = (count) => manufactured({ ...kind, spaceOrder: 4 }, count, { to: 0.03, steps: count ** 2 / 8 });
      const { order, summary } = await orderBetween(model(12), model(24));
      expect(summary).toMatchObject({ spaceOrder: 4, warnings: [] });
      expect(Math.abs(order - 4)).toBeLessThan(0.2);
    });

    test('order 2 in time, with steps far beyond the explicit limit', async () => {
      const model = (steps) => manufactured(kind, kind.ends.length === 3 ? 24 : 64, { to: 0.25, steps });
      const { order } = await orderBetween(model(n), model(2 * n));
      expect(Math.abs(order - 2)).toBeLessThan(0.2);
    });
  }
});

test('error control carries the balances of the averaged form with each trial step', async () => {
  const model = (time) => manufactured(CASES['3-D, flux form'], 8, { to: 0.25, ...time });
  expect(difference(await solve(model({ rtol: 1e-7 })), await solve(model({ steps: 2000 })))).toBeLessThan(2e-5);
});
