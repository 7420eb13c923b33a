// The laws of what the page writes, which need no browser.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { layOut, widestLabel } from '../../src/web/page/layout.js';
import { Provenance } from '../../src/web/page/provenance.js';
import { readingOf } from '../../src/web/page/reading.js';
import { chart } from '../../src/web/worker/charts.js';
import { formatPlace, nodeNear } from '../../src/web/worker/places.js';

const SEEDED = { seed: 15, numRuns: 60 };
const numberOf = (text) => Number(text.replaceAll('−', '-'));
const power = (min, max) => fc.double({ min, max, noNaN: true }).map((exponent) => 10 ** exponent);
const sign = fc.constantFrom(-1, 0, 1);

const gridOf = (axis) => ({ axes: [{ slot: 2, ...axis }], fields: [{ box: { from: [0, 0, 0] } }], units: {} });

test('the label of a place leads back to its node, at any offset', () => {
  const leadsBack = (spacing, side, offset, node) => {
    const grid = gridOf({ from: side * offset * spacing, spacing, points: 1000 });
    expect(nodeNear(grid, [numberOf(formatPlace(grid, grid.axes[0], [0, 0, node]))])).toEqual([0, 0, node]);
  };
  fc.assert(fc.property(power(-12, 9), sign, power(0, 11), fc.nat(999), leadsBack), SEEDED);
});

test('a place near the end of a periodic axis is read at its start', () => {
  const axis = { from: 0, spacing: 0.25, points: 4 };
  expect(nodeNear(gridOf({ ...axis, periodic: true }), [0.95])).toEqual([0, 0, 0]);
  expect(nodeNear(gridOf(axis), [0.95])).toBeUndefined();
});

test('each value in a reading is that of its curve at the time that is given for it', () => {
  const series = fc.record({
    start: fc.nat(900),
    stride: fc.integer({ min: 1, max: 7 }),
    rows: fc.integer({ min: 1, max: 3000 }),
  });
  const isTrue = (all, share) => {
    const law = (curve, time) => 500 + Math.sin((curve + 1) * time);
    const curves = all.map(({ start, stride, rows }, curve) => {
      const x = Array.from({ length: rows }, (_, row) => 2020 + (start + stride * row) / 1000);
      return { label: `c${curve}`, x, y: x.map((time) => law(curve, time)) };
    });
    const [moment, values] = readingOf(chart('', { name: 't', low: 2020, high: 2030 }, curves), [share, 0]).split(
      ':  ',
    );
    const time = numberOf(moment.slice(4));
    const parts = values.split(', ');
    expect(parts).toHaveLength(curves.length);
    for (const [curve, part] of parts.entries()) {
      const [, value, own = time] = part.match(/ = (\S+)(?: at t = (\S+))?$/) ?? [];
      const { x } = curves[curve];
      expect(value === undefined).toBe(time < x[0] - 1e-9 || time > x.at(-1) + 1e-9);
      if (value) expect(numberOf(value)).toBeCloseTo(law(curve, Number(own)), 2);
    }
  };
  fc.assert(
    fc.property(fc.array(series, { minLength: 1, maxLength: 9 }), fc.double({ min: 0, max: 1, noNaN: true }), isTrue),
    SEEDED,
  );
});

test('the curves of a long series are thinned together, and so read at one time', () => {
  const x = Float64Array.from({ length: 20000 }, (_, row) => row);
  const curves = [1, 2, 3, 4, 5, 6].map((rate) => ({ label: `c${rate}`, x, y: x.map((t) => Math.sin(rate * t)) }));
  const picture = chart('', { name: 't', low: 0, high: 20000 }, curves);
  expect(picture.curves[0].x.length).toBeLessThan(5000);
  expect(readingOf(picture, [0.37, 0])).toMatch(/^t = \d+: ( c\d = [^ ]+){6}$/);
});

test('every label and every entry of a legend has room on the canvas', () => {
  const measure = (text) => 7 * text.length;
  const fits = (width, size, side, spread, count) => {
    const curves = Array.from({ length: count }, (_, at) => ({ label: `u(1000.${at}5, 0.25)`, x: [0], y: [0] }));
    const y = { name: '', low: side * size, high: side * size + size * spread };
    const picture = { title: 'Probes', x: { name: 't', low: 0, high: 1 }, y, curves };
    const { leastHeight } = layOut([width, 160], picture, measure);
    const { box, up, heading } = layOut([width, Math.max(160, leastHeight)], picture, measure);
    expect(box.left).toBeGreaterThan(widestLabel(up, measure) + 7);
    expect(heading.map(({ text }) => text).join(' ')).toContain(curves.map(({ label }) => label).join(' '));
    for (const { text, at } of heading) expect(at[0] + measure(text) <= width && at[1] > 6).toBe(true);
  };
  const widths = fc.integer({ min: 170, max: 900 });
  fc.assert(fc.property(widths, power(-9, 9), sign, power(-8, 0), fc.integer({ min: 1, max: 20 }), fits), SEEDED);
});

test('a run keeps account of its sliders, but not of values that it never stepped with', () => {
  const model = (a, b) => `parameters: { a: ${a}, b: ${b} }\n`;
  const run = new Provenance(model(1, '2 mm'));
  const turn = (time, ...values) => run.retune(time, { moment: `t = ${time}`, text: model(...values) });
  turn(1, 5, '2 mm');
  turn(1, 1, '2 mm');
  expect(run.mismatchWith(model(1, '2 mm'))).toBeUndefined();
  turn(2, 3, '4 mm');
  turn(3, 1, '4 mm');
  expect(run.mismatchWith(model(1, '4 mm'))).toMatch(/^Parameters were changed in mid-run, from t = 2 on/);
  expect(run.mismatchWith('broken')).toMatch(/previous model.*mid-run/);
  expect(run.record()).toBe(
    `# At t = 2, a slider set a to 3, b to 4 mm.\n# At t = 3, a slider set a to 1.\n${model(1, '2 mm')}`,
  );
});
