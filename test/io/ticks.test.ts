import fc from 'fast-check';
import { expect, it } from 'vitest';
import { drawable, formatCoordinate, fractionOf, linearScale } from '../../src/io/plot/ticks.js';

it.each([
  [0, 1, 'u', '0.0 0.2 0.4 0.6 0.8 1.0'],
  [-12, 12, 'u', '−10 −5 0 5 10'],
  [-2e-5, 2e-5, 'u (×10⁻⁶)', '−20 −10 0 10 20'],
  [0, 3e12, 'u (×10¹²)', '0 1 2 3'],
  [101324.98, 101325.02, 'u − 101325', '−0.02 −0.01 0.00 0.01 0.02'],
  [1 - 1e-9, 1 + 1e-9, 'u − 1 (×10⁻⁹)', '−1.0 −0.5 0.0 0.5 1.0'],
  [-1e9, -1e9 + 4, 'u + 10⁹', '0 1 2 3 4'],
])('labels %d to %d', (low, high, title, labels) => {
  const scale = linearScale('u', { low, high }, 6);
  expect([scale.title, scale.ticks.map((tick) => tick.label).join(' ')]).toEqual([title, labels]);
});

it('gives any range a few short, evenly spaced labels at round steps inside it', () => {
  const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
  const narrow = fc.tuple(finite, fc.integer({ min: 1, max: 17 })).map(([a, digits]) => [a, a * (1 - 10 ** -digits)]);
  fc.assert(
    fc.property(fc.oneof(fc.tuple(finite, finite), narrow), fc.integer({ min: 2, max: 11 }), (ends, maxTicks) => {
      const range = drawable({ low: Math.min(...ends), high: Math.max(...ends) });
      const { ticks } = linearScale('u', range, maxTicks);
      expect(ticks.length).toBeGreaterThanOrEqual(2);
      expect(ticks.length).toBeLessThanOrEqual(Math.max(5, maxTicks));
      const numbers = ticks.map((tick) => Number(tick.label.replace('−', '-')));
      const steps = new Set(numbers.slice(1).map((number, i) => (number - numbers[i]).toExponential(3)));
      expect([...steps].join()).toMatch(/^[125]\.000e[+-]\d+$/);
      for (const { value, label } of ticks) {
        expect(Math.abs(fractionOf(range, value) - 0.5)).toBeLessThan(0.52);
        expect(label.length).toBeLessThanOrEqual(9);
      }
    }),
    { seed: 3, numRuns: 2000 },
  );
});

it('writes a coordinate without its rounding error', () => {
  expect(formatCoordinate(-1e-17, 0.1)).toBe('0');
  expect(formatCoordinate(0.1 + 0.2, 0.1)).toBe('0.3');
  expect(formatCoordinate(-2.5e-7, 1e-8)).toBe('−2.5×10⁻⁷');
});
