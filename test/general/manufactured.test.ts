// Each kind of term and boundary, on a solution that is known because the sources were made from it.
import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { CPU32, WEBGPU } from '../support/devices.js';
import { KINDS, manufacturedModel, worstError } from '../support/manufactured.js';
import { on } from '../support/models.js';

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

const ON_DEVICES = [
  'two fields, one of them local',
  'a damped plate, supported and clamped',
  'a third derivative',
  'a cylinder',
];

for (const device of [CPU32, WEBGPU]) {
  for (const name of device === CPU32 ? Object.keys(KINDS) : ON_DEVICES) {
    device.test(`${device.name}: ${name} agrees with f64`, async () => {
      const model = manufacturedModel(KINDS[name][1], 12, { to: 0.1, steps: 4 });
      const [single, double] = [await on(device, model), await solve(model)];
      for (const field of Object.keys(KINDS[name][1].exact)) {
        const [a, b] = [single, double].map(({ fields }) => (fields[field].re ?? fields[field]).data);
        expect(Math.max(...b.map((value, at) => Math.abs(value - a[at])))).toBeLessThan(1e-4);
      }
    });
  }
}
