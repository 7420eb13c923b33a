// Whatever its shape, place, width and units, a pulse gives a field its whole area.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { lump, rod } from '../trust/pulse-shapes.js';

/** In s, with their integrals over it. */
const SHAPES = [
  ['if(0 < s < 1, 1, 0)', 1],
  ['(1 - sign(s^2 - 1))/2', 2],
  ['max(0, 1 - abs(s))', 1],
  ['cos(pi/2*min(1, abs(s)))^2', 1],
  ['exp(-s^2)', Math.sqrt(Math.PI)],
  ['exp(-abs(s))', 2],
  ['sech(s)^2', 2],
  ['(1 + s^2)^(-2)', Math.PI / 2],
  ['tanh(s + 2) - tanh(s - 2)', 8],
  ['if(s > 0, s*exp(-s), 0)', 1],
];

const between = (low, high) => fc.integer({ min: 0, max: 1000 }).map((share) => low + ((high - low) * share) / 1000);
const decades = (low, high) => between(low, high).map((power) => 10 ** power);

const pulse = fc.record({
  shape: fc.constantFrom(...SHAPES),
  count: fc.constantFrom(1, 1, 3),
  phase: between(0.2, 0.8),
  width: decades(-8, -3),
  area: between(0.2, 1),
});

/** The pulses in units T of time and A of the field, and their whole area over A. */
function sourceOf(pulses, T, A) {
  const terms = pulses.map(({ shape: [shape, integral], count, phase, width, area }) => {
    const time = count > 1 ? `mod(t, ${T / count})` : 't';
    const s = `((${time} - ${(phase * T) / count})/${width * T})`;
    return `${(area * A) / (integral * width * T * count)}*(${shape.replace(/\bs\b/g, s)})`;
  });
  return [terms.join(' + '), pulses.reduce((sum, { area }) => sum + area, 0)];
}

test.each([
  ['on a grid', 15, (source, T) => rod(source, { equations: `u_t = u_xx/${T} + ${source}` })],
  ['with no grid', 25, (source) => lump(source)],
])('%s', async (_, numRuns, modelOf) => {
  const pulses = fc.array(pulse, { minLength: 1, maxLength: 2 });
  const law = async (given, T, A, start) => {
    const [source, area] = sourceOf(given, T, A);
    const { fields, summary } = await solve({ ...modelOf(source, T), initial: { u: start * A }, time: { to: T } });
    expect(Math.abs(fields.u.data[0] / A / (start + area) - 1), source).toBeLessThan(2e-5);
    expect(summary.warnings).toEqual([]);
  };
  await fc.assert(fc.asyncProperty(pulses, decades(-30, 30), decades(-30, 30), fc.constantFrom(0, 1), law), {
    seed: 1,
    numRuns: numRuns * Number(process.env.MORE ?? 1),
    endOnFailure: true,
  });
});
